"""Times one search on two local threads and on two one-thread Dask workers, and the units of larger ones."""

import time
from typing import Any

import shiftbox
from distributed import Client, LocalCluster


def seconds(k: int, **options: Any) -> tuple[float, Any]:
    started = time.perf_counter()
    counts = shiftbox.count(k, max_degree=2, **options)
    return time.perf_counter() - started, counts


def main() -> None:
    search: dict[str, Any] = {"n": 15, "where": "image >= 1/2", "permutive": True, "shard": "0/3"}
    shiftbox.set_threads(2)
    local, expected = seconds(7, **search)
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(**options) as cluster, Client(cluster) as client:
        remote, counts = seconds(7, client=client, **search)
    assert counts == expected
    print(f"two threads {local:.1f} s, two workers {remote:.1f} s: {remote / local:.2f} times as long")

    shiftbox.set_threads(1)
    for k, shards in [(7, 1), (8, 256)]:
        share, _ = seconds(k, shard=f"0/{shards}")
        print(f"quadratic k={k}: 1/{shards} takes {share:.2f} s, so all about {share * shards:.0f} s")


if __name__ == "__main__":
    main()
