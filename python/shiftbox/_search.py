"""Searches and censuses."""

from __future__ import annotations

import inspect
import json
from collections import deque
from collections.abc import Iterable, Iterator
from typing import Any, SupportsIndex, cast

from . import _arguments, _design, _native
from ._arguments import Budget, Keys, Path, Rings, natural
from ._rule import Rule
from ._runs import doubt_gaps, options_of_run, watch
from ._trail import finish
from ._values import for_frames
from .errors import BudgetError, InputError

Diameters = SupportsIndex | range | str

_CLASSES = ("almost", "proper", "virtual", "apn", "bijective")
_CHOICES = {"class_": _CLASSES, "class": _CLASSES, "members": ("canonical", "any")}


def _with_rule(flat: dict[str, Any], run: _native.Run) -> dict[str, Any]:
    row: dict[str, Any] = for_frames(flat)
    if "anf" not in row:
        return row
    del row["name"]
    q, steps = run.settings
    table = _native.Rule.parse(row["anf"], q, [], steps).key()[2]
    return {"rule": Rule._wrap(_native.Rule.from_table(table, q, row["offset"], None, steps)), **row}


def _diameters(k: Diameters) -> str:
    if isinstance(k, range):
        if k.step != 1 or not k:
            raise InputError(f"k must be a range of diameters in a row, such as range(3, 10), not {k!r}")
        return f"{k[0]}..{k[-1]}"
    if isinstance(k, str) and ".." in k:
        return k
    return str(natural(cast("SupportsIndex", k), "k", 64))


class Search(Iterator[dict[str, Any]]):
    """The rows of a search, computed as they are asked for. Closing it, or dropping it, stops the work.

    If the budget leaves some classes undecided, BudgetError follows the last row.
    """

    def __init__(self, run: _native.Run | None, rows: Iterable[dict[str, Any]] = ()) -> None:
        self._run = run
        if run is not None:
            watch(self, run)
        self._rows = deque(rows)

    def __next__(self) -> dict[str, Any]:
        if self._run is None:
            if not self._rows:
                raise StopIteration
            return self._rows.popleft()
        if not self._rows:
            try:
                self._rows.extend(self._run.next())
            except KeyboardInterrupt as interrupt:
                vars(interrupt)["partial"] = self.so_far()
                self.close()
                raise
        if not self._rows:
            doubt_gaps(self._run.missing(), depth=1)
            undecided, first = self._run.undecided()
            if undecided:
                raise BudgetError(
                    f"{undecided} classes are undecided and not in the result, such as {first[0]}"
                )
            raise StopIteration
        return _with_rule(self._rows.popleft(), self._run)

    def so_far(self) -> list[dict[str, Any]]:
        """Stops a ranked search, as Ctrl-C does, and gives its best rows so far, each marked `partial`.

        A KeyboardInterrupt has them as its attribute `partial`.
        """
        return [] if self._run is None else [_with_rule(row, self._run) for row in self._run.so_far()]

    @property
    def coverage(self) -> str | None:
        """For a search with `max_ands`, a sentence on which circuits it covers."""
        return None if self._run is None else self._run.coverage()

    @property
    def progress(self) -> tuple[int, int]:
        """The work units that have ended, and their number."""
        return (0, 0) if self._run is None else self._run.progress()

    def close(self) -> None:
        """Stops the work, and frees the run folder."""
        if self._run is not None:
            self._run.close()

    def __enter__(self) -> Search:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


def search(
    k: Diameters,
    *,
    q: SupportsIndex = 2,
    class_: str = "almost",
    min_degree: SupportsIndex | None = None,
    max_degree: SupportsIndex | None = None,
    max_ands: SupportsIndex | None = None,
    permutive: bool | None = None,
    landscape: bool = False,
    n: Rings = (),
    where: str | None = None,
    sort: Keys = (),
    top: SupportsIndex | None = None,
    pareto: Keys = (),
    metrics: Keys | None = None,
    members: str | None = None,
    sample: SupportsIndex | None = None,
    seed: SupportsIndex = 0,
    budget: Budget = "1x",
    units: SupportsIndex | None = None,
    run: Path | None = None,
    shard: str | None = None,
    client: Any = None,
) -> Search:
    """One canonical rule from each class of diameter k, as flat rows that a DataFrame takes.

    Give it `dtype=object` on wide rings: pandas rounds a column of integers that has a None to floats.

    k may be a range, as `range(3, 10)` or "3..9".
    The options are those of `shiftbox search`. With several rings each rule has a row for each. `run` is a
    folder that saves and resumes the work, and `client` is a `dask.distributed` client to compute it on.

    >>> rows = search(4, n=10, where="dpu <= 1/8", sort="image", top=1)
    >>> [(row["rule"].degree, row["dpu"]) for row in rows]
    [(2, Fraction(1, 8))]
    """
    return _start("list", **locals())


def count(k: Diameters, *, by_degree: bool = False, **options: Any) -> Any:
    """The numbers of classes and of rules that `search` would find. With `by_degree`, or several k, a list.

    >>> count(4)
    {'classes': 73, 'rules': 528}
    """
    rows = list(_start("count_by_degree" if by_degree else "count", k=k, **options))
    return rows if by_degree or isinstance(k, range | str) else rows[0]


def explain(k: Diameters, **options: Any) -> list[dict[str, Any]]:
    """How `search` would go about it: for each stage its steps and its estimated seconds.

    >>> explain(5, n=64, class_="bijective")[0]["steps"][0]
    'k = 5: a bijection on 64 cells is an almost lifting, since n ≥ 20'
    """
    stages: list[dict[str, Any]] = _native.Run.explain(json.dumps(_fields("list", {"k": k, **options})))
    return stages


def census(k: SupportsIndex, n: Rings, **options: Any) -> list[dict[str, Any]]:
    """The rows of the paper's Appendix A. It takes `max_degree`, and the options of a long run.

    >>> census(4, 8)
    [{'n': 8, 'potential': 73, 'ends_differ': 36, 'liftings': 4, 'by_degree': {1: 1, 3: 3}}]
    """
    return list(_start("census", k=k, n=n, **options))


def merge(*folders: Path, partial: bool = False) -> Search:
    """The rows of the whole run, from the run folders of its shards.

    An unfinished run is an InputError. With `partial=True` it gives what is known, in rows that are
    marked "partial", and a Doubt names what is missing.
    """
    paths = [_arguments.path(folder, "each folder") for folder in folders]
    if trails := _native.Trails.merge(paths, bool(partial)):
        return Search(None, finish(trails))
    if designs := _native.Designs.merge(paths, bool(partial)):
        return Search(None, _design.finish(designs))
    run = _native.Run.merge(paths, bool(partial))
    _arguments.doubt(run.warnings()[0])
    return Search(run)


def _fields(task: str, options: dict[str, Any]) -> dict[str, Any]:
    fields: dict[str, Any] = {"task": task}
    known = inspect.signature(search).parameters
    for key, value in options.items():
        if key not in known and key != "class":
            raise InputError(f"{key} is no option of a search; they are {', '.join(known)}")
        if value is None:
            continue
        if key == "k":
            fields[key] = _diameters(value)
        elif key == "n":
            fields["rings"] = _arguments.rings(value)
        elif key == "budget":
            fields[key] = _arguments.steps(value)
        elif key in ("sort", "pareto", "metrics"):
            fields[key] = _arguments.keys(value, key)
        elif key in ("permutive", "landscape"):
            fields[key] = _arguments.of_type(value, bool, key, "True or False")
        elif key in _CHOICES:
            if value not in _CHOICES[key]:
                raise InputError(f"{key} must be one of {', '.join(_CHOICES[key])}, not {value!r}")
            fields[key.rstrip("_")] = value
        else:
            fields[key] = _arguments.text(value, key) if key == "where" else natural(value, key, 64)
    return fields


def _start(
    task: str, /, run: Path | None = None, shard: str | None = None, client: Any = None, **options: Any
) -> Search:
    fields = _fields(task, options)
    started = _native.Run.start(json.dumps(fields), *options_of_run(run, shard, client))
    of_folders, of_members = started.warnings()
    _arguments.doubt(of_folders + ([] if "members" in fields else of_members), depth=2)
    return Search(started)
