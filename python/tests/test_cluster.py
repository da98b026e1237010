"""Clusters on loopback that are slow, lose their workers or grow, and disks without working locks."""

import contextlib
import logging
import os
import shutil
import signal
import socket
import subprocess
import sys
import threading
import time

import pytest
import shiftbox
from conftest import need
from distributed import Client, LocalCluster

LOCAL = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}


@contextlib.contextmanager
def slow_link(port, bytes_a_second):
    """A port that forwards to `port`, and slowly back."""

    def pump(source, sink, rate):
        with contextlib.suppress(OSError), source, sink:
            while data := source.recv(1 << 14):
                time.sleep(len(data) / rate)
                sink.sendall(data)

    def serve():
        with contextlib.suppress(OSError):
            while True:
                near, far = listener.accept()[0], socket.create_connection(("127.0.0.1", port))
                threading.Thread(target=pump, args=(near, far, 1e12), daemon=True).start()
                threading.Thread(target=pump, args=(far, near, bytes_a_second), daemon=True).start()

    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=serve, daemon=True).start()
        yield listener.getsockname()[1]


def test_a_unit_may_take_seconds_to_arrive(output, tmp_path):
    search = ["search", "-k", "4", "-n", "5..9", "--units", "1", "--format", "json"]
    expected = output(*search, "--run", tmp_path)
    size = (tmp_path / "units" / "0000000.unit").stat().st_size
    with LocalCluster(n_workers=1, **LOCAL) as cluster, slow_link(cluster.scheduler.port, size / 3) as port:
        assert output(*search, "--scheduler", f"tcp://127.0.0.1:{port}") == expected


def test_workers_may_end_one_after_another():
    options = {"n": 12, "where": "image > 0.9", "units": 100}
    expected, found = shiftbox.count(5, **options), []
    # Dask gives a task up after so many deaths, and its default would only make the test longer.
    with (
        LocalCluster(n_workers=1, scheduler_kwargs={"allowed_failures": 0}, **LOCAL) as cluster,
        Client(cluster) as client,
    ):
        driver = threading.Thread(target=lambda: found.append(shiftbox.count(5, client=client, **options)))
        driver.start()
        killed = set()
        while len(killed) < 3:
            assert driver.is_alive()
            busy = {worker for worker, tasks in client.processing().items() if tasks} - killed
            for worker, pid in client.run(os.getpid, workers=list(busy)).items() if busy else ():
                os.kill(pid, signal.SIGKILL)
                killed.add(worker)
            time.sleep(0.02)
        driver.join()
    assert found == [expected]


def test_an_adaptive_cluster_grows():
    with LocalCluster(n_workers=1, **LOCAL) as cluster, Client(cluster) as client:
        cluster.adapt(minimum=1, maximum=2, interval="100ms")
        with shiftbox.search(6, permutive=False, where="degree < 0", units=1024, client=client) as rows:
            driver = threading.Thread(target=lambda: pytest.raises(KeyboardInterrupt, list, rows))
            driver.start()
            client.wait_for_workers(2, timeout=120)
        driver.join()
        assert rows.progress[0] < 1024


def test_a_cluster_without_workers_says_so_and_admits_what_shards_would(caplog, monkeypatch):
    monkeypatch.setattr("shiftbox._dask._PATIENCE_SECONDS", 0)
    with LocalCluster(n_workers=0, **LOCAL) as cluster, Client(cluster) as client:
        threading.Timer(1, cluster.scale, [1]).start()
        with caplog.at_level(logging.WARNING, "shiftbox"):
            assert shiftbox.count(4, client=client) == shiftbox.count(4)
        assert "no worker" in caplog.text
        with pytest.raises(shiftbox.InputError):
            shiftbox.search(9, max_degree=2)
        shiftbox.search(9, max_degree=2, client=client).close()


@pytest.mark.parametrize(("result", "warns"), [("0", False), ("(errno = ENOSYS, -1)", True)])
def test_thirty_shards_start_at_once_without_working_locks(command, output, tmp_path, result, warns):
    # Locks that are local to a node always succeed, and unsupported ones always fail.
    (tmp_path / "flock.c").write_text(
        f"#include <errno.h>\nint flock(int file, int how) {{ return {result}; }}\n"
    )
    subprocess.run([need(shutil.which("cc"), "cc"), "-shared", "-fPIC", "flock.c"], cwd=tmp_path, check=True)
    search, settings = ["search", "-k", "5", "--count"], {**os.environ, "LD_PRELOAD": str(tmp_path / "a.out")}
    shards = [
        subprocess.Popen(
            [*command, *search, "--run", tmp_path / "run", "--shard", f"{index}/30"],
            env=settings,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            text=True,
        )
        for index in range(30)
    ]
    said = [shard.communicate()[1] for shard in shards]
    assert [shard.returncode for shard in shards] == [0] * 30, said
    assert all(("-o flock" in text) == warns for text in said)
    assert output("merge", tmp_path / "run") == output(*search)


def test_a_forked_child_does_not_keep_the_lock(output, tmp_path):
    script = f"""
import os, shiftbox, sys
rows = shiftbox.search(4, run={str(tmp_path)!r})
if os.fork() == 0:
    print("forked", flush=True)
    sys.stdin.read()
os._exit(0)
"""
    with subprocess.Popen(
        [sys.executable, "-c", script], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as parent:
        assert (parent.stdout.readline(), parent.wait()) == (b"forked\n", 0)
        assert output("search", "-k", "4", "--run", tmp_path) == output("search", "-k", "4")
