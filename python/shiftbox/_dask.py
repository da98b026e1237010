"""Computes the units of a run on a Dask cluster. Only the driver touches the run folder."""

import logging
import queue
import threading
import time
from typing import Any

from . import _native
from .errors import Error

# Each worker thread has the next units waiting, which hides the round trip to the driver.
_UNITS_PER_THREAD = 4
# An adaptive cluster sizes itself by the work that it sees, and aims to end that in 5 seconds by default.
_BACKLOG_SECONDS = 20
_MAX_BACKLOG = 1 << 14
_MAX_BACKLOG_BYTES = 8 << 20
_RETRIES = 2
# A unit whose worker dies this often while no other unit ends is taken for the cause.
_MAX_KILLS = 5
_FETCHERS = 4
_PATIENCE_SECONDS = 5

# A worker keeps the job of its last query, whose tables take a moment to build.
_last_job: tuple[str, _native.Job] | None = None


def run_unit(version: str, query: str, index: int) -> tuple[bytes, float]:
    global _last_job
    if version != _native.VERSION:
        raise Error(f"the driver has shiftbox {version} and a worker has {_native.VERSION}")
    job = _last_job
    if job is None or job[0] != query:
        job = _last_job = query, _native.Job.from_json(query)
    started = time.perf_counter()
    return job[1].run_unit(index), time.perf_counter() - started


class Workers:
    """The library's `Workers` on a client."""

    def __init__(self, client: Any, *, owned: bool = False) -> None:
        self._client = client
        self._owned = owned
        # The query and the number of each unit in flight.
        self._in_flight: dict[Any, tuple[str, int]] = {}
        self._ended: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._fetched: queue.SimpleQueue[tuple[Any, Any]] = queue.SimpleQueue()
        self._fetchers: list[threading.Thread] = []
        self._kills: dict[int, int] = {}
        self._threads = 0
        self._counted = -float("inf")
        self._last_seen = time.monotonic()
        self._units = self._bytes = 0
        self._seconds = 0.0

    def _count_threads(self) -> None:
        # Workers come and go, but asking the scheduler for every unit would slow the run.
        now = time.monotonic()
        if now - self._counted < 1:
            return
        self._threads, self._counted = sum(self._client.nthreads().values()), now
        if self._threads:
            self._last_seen = now
        elif now - self._last_seen > _PATIENCE_SECONDS:
            logging.getLogger("shiftbox").warning("the cluster has no worker; waiting for one to start")
            self._last_seen = now + 60

    def capacity(self) -> int:
        self._count_threads()
        threads = max(self._threads, 1)
        if not self._units:
            return _UNITS_PER_THREAD * threads
        # The backlog grows with the ended units, so that a search that is stopped early wastes little.
        backlog = min(
            self._units,
            _BACKLOG_SECONDS * threads * self._units / max(self._seconds, 1e-9),
            _MAX_BACKLOG_BYTES * self._units / self._bytes,
            _MAX_BACKLOG,
        )
        return _UNITS_PER_THREAD * threads + int(backlog)

    def submit(self, query: str, index: int) -> None:
        while len(self._fetchers) < _FETCHERS:
            self._fetchers.append(threading.Thread(target=self._fetch, daemon=True))
            self._fetchers[-1].start()
        # Results are collected in order, so earlier units go first.
        future = self._client.submit(
            run_unit, _native.VERSION, query, index, pure=False, retries=_RETRIES, priority=-index
        )
        self._in_flight[future] = query, index
        future.add_done_callback(self._ended.put)

    def _fetch(self) -> None:
        """Here neither a slow transfer nor computing a lost result again holds up the run."""
        while (future := self._ended.get()) is not None:
            try:
                self._fetched.put((future, future.result()))
            except BaseException as error:
                self._fetched.put((future, error))

    def wait(self) -> tuple[int, bytes] | None:
        from distributed import KilledWorker

        try:
            future, outcome = self._fetched.get(timeout=0.1)
        except queue.Empty:
            self._count_threads()
            return None
        query, index = self._in_flight.pop(future)
        # Dask's retries do not cover this: it blames a task once a few workers have ended with it.
        if isinstance(outcome, KilledWorker):
            self._kills[index] = self._kills.get(index, 0) + 1
            if self._kills[index] == _MAX_KILLS:
                raise Error(
                    f"unit {index} keeps ending its workers; give them more memory or time, or cut more units"
                )
            self.submit(query, index)
            return None
        if isinstance(outcome, BaseException):
            raise Error(f"unit {index} failed: {outcome!r}") from outcome
        result, seconds = outcome
        self._kills.clear()
        self._units, self._bytes, self._seconds = (
            self._units + 1,
            self._bytes + len(result),
            self._seconds + seconds,
        )
        return index, result

    def close(self) -> None:
        for _ in self._fetchers:
            self._ended.put(None)
        if self._owned:
            self._client.close()
        elif self._in_flight:
            self._client.cancel(list(self._in_flight))


def connect(address: str) -> Workers:
    try:
        from distributed import Client
    except ImportError:
        raise Error("--scheduler needs Dask: pip install distributed") from None
    return Workers(Client(address, set_as_default=False), owned=True)
