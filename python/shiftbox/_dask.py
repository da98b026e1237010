"""Computes the units of a run on a Dask cluster. Only the driver touches the run folder."""

import asyncio
import queue
import time
from typing import Any

from . import _native
from .errors import Error

# Each worker thread has the next units waiting, which hides the round trip to the driver.
_UNITS_PER_THREAD = 4
_RETRIES = 2

# A worker keeps the job of its last query, whose tables take a moment to build.
_last_job: tuple[str, _native.Job] | None = None


def run_unit(version: str, query: str, index: int) -> tuple[int, bytes]:
    global _last_job
    if version != _native.VERSION:
        raise Error(f"the driver has shiftbox {version} and a worker has {_native.VERSION}")
    job = _last_job
    if job is None or job[0] != query:
        job = _last_job = query, _native.Job.from_json(query)
    return index, job[1].run_unit(index)


class Workers:
    """The library's `Workers` on a client. Dask runs a unit again if its worker dies."""

    def __init__(self, client: Any, *, owned: bool = False) -> None:
        self._client = client
        self._owned = owned
        self._in_flight: set[Any] = set()
        self._ended: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._threads = 1
        self._counted = -float("inf")

    def capacity(self) -> int:
        # Workers come and go, but asking the scheduler for every unit would slow the run.
        if time.monotonic() - self._counted > 2:
            self._threads = max(sum(self._client.nthreads().values()), 1)
            self._counted = time.monotonic()
        return _UNITS_PER_THREAD * self._threads

    def submit(self, query: str, index: int) -> None:
        # Results are collected in order, so earlier units go first.
        future = self._client.submit(
            run_unit, _native.VERSION, query, index, pure=False, retries=_RETRIES, priority=-index
        )
        self._in_flight.add(future)
        future.add_done_callback(self._ended.put)

    def wait(self) -> tuple[int, bytes] | None:
        try:
            future = self._ended.get(timeout=0.1)
        except queue.Empty:
            return None
        try:
            result: tuple[int, bytes] = future.result(timeout=1)
        except (TimeoutError, asyncio.TimeoutError):
            # Its worker died with the result, which Dask now computes again.
            future.add_done_callback(self._ended.put)
            return None
        self._in_flight.discard(future)
        return result

    def close(self) -> None:
        if self._owned:
            self._client.close()
        elif self._in_flight:
            self._client.cancel(list(self._in_flight))


def connect(address: str) -> Workers:
    try:
        from distributed import Client
    except ImportError:
        raise Error("--scheduler needs Dask: pip install 'shiftbox[dask]'") from None
    return Workers(Client(address, set_as_default=False), owned=True)
