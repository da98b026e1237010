"""What all long runs share: their options, and their locks across a fork."""

import os
import weakref
from typing import Any

from . import _arguments
from ._arguments import Path
from ._dask import Workers

_live: weakref.WeakKeyDictionary[object, Any] = weakref.WeakKeyDictionary()


def options_of_run(
    run: Path | None, shard: str | None, client: Any
) -> tuple[Path | None, str | None, Workers | None]:
    if client is not None and not hasattr(client, "nthreads"):
        raise _arguments.wrong_type("client", "a dask.distributed.Client", client)
    return (
        _arguments.path(run, "run"),
        _arguments.text(shard, "shard"),
        None if client is None else Workers(client),
    )


def doubt_gaps(missing: str | None, depth: int) -> None:
    """Says what the folders of a partial merge lack."""
    _arguments.doubt([] if missing is None else [f"the result is partial; {missing}"], depth=depth + 1)


class Owner:
    """Lives as long as a run does."""


def watch(owner: object, native: Any) -> None:
    """While the owner lives, a forked child lets go of the run's lock, or it would outlast the parent."""
    _live[owner] = native


def _release_locks() -> None:
    for native in list(_live.values()):
        native.release_lock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_release_locks)
