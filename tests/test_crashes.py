"""Whatever befalls a run, the same command ends in the store of an undisturbed one."""

import errno
import os
import random
import signal
import subprocess
import time
from pathlib import Path

import pandas as pd
import psutil
import pytest
from distributed import Client, LocalCluster

import sweep
from sweep.store import arrays
from tests.conftest import TINY, assert_same_results, cli, refused, spawn

SIZES = [
    "--location",
    "ethiopia",
    "--seeds",
    2,
    "--cohort-size",
    20_000,
    "--scenario",
    "baseline",
    "--scenario",
    "mms",
]
LONG = ["--location", "ethiopia", "--draws", 60, "--seeds", 4]


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.002)
    return found


def has_a_block(store="s.zarr"):
    return any(Path(store, "deaths").glob("c.*"))


def assert_undisturbed(*arguments):
    assert cli("run", *arguments, "--out", "calm.zarr").status == 0
    assert cli("status", "s.zarr").status == 0
    assert_same_results("calm.zarr", "s.zarr")
    assert cli("summary", "s.zarr").out == cli("summary", "calm.zarr").out


def births(folder):
    frame = pd.read_parquet(folder).astype({"scenario": str})
    return frame.sort_values(["draw", "scenario", "seed", "maternal_id"], ignore_index=True)


@pytest.mark.slow
def test_kill_9_at_random_moments_of_creating_and_extending():
    chance, killed = random.Random(5), 0
    for draws in (14, 33):
        arguments = [*SIZES, "--draws", draws, "--births"]
        for longest_s in (0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 0.7, 0.9):
            with spawn("run", *arguments, "--out", "s.zarr") as process:
                # Nothing is written before this line.
                next((line for line in process.stderr if line.startswith("Running")), None)
                time.sleep(chance.uniform(0, longest_s))
                process.kill()
            assert process.returncode in (0, -signal.SIGKILL)
            killed += process.returncode != 0
        assert cli("run", *arguments, "--out", "s.zarr").status == 0
    assert killed >= 8
    assert_undisturbed(*arguments)
    assert births("s.births").equals(births("calm.births"))
    assert not list(Path().rglob("*.partial"))


@pytest.mark.slow
def test_two_runs_at_once():
    runs = [spawn("run", *LONG, "--out", "s.zarr") for _ in range(2)]
    for process in runs:
        messages = process.communicate()[1]
        assert process.returncode == 0 or "Another run is writing" in messages
    assert_undisturbed(*LONG)


@pytest.mark.slow
def test_a_worker_killed_mid_block():
    with spawn("run", *LONG, "--cluster", "local", "--workers", 2, "--out", "s.zarr") as process:
        wait_for(has_a_block)
        children = psutil.Process(process.pid).children(recursive=True)
        listening = [
            c.laddr.ip
            for p in (psutil.Process(process.pid), *children)
            for c in p.net_connections()
            if c.status == "LISTEN"
        ]
        os.kill(max(children, key=lambda child: child.cpu_times().user).pid, signal.SIGKILL)
        messages = process.communicate()[1]
    assert process.returncode == 0, messages
    assert "Traceback" not in messages
    assert set(listening) == {"127.0.0.1"}
    assert_undisturbed(*LONG)


@pytest.mark.parametrize("writes", [3, 75, 120])
def test_a_disk_that_fills_up(monkeypatch, writes):
    left, encode = iter(range(writes)), arrays.StoredArray.encode

    def until_full(self, values):
        if next(left, None) is None:
            raise OSError(errno.ENOSPC, "No space left on device")
        return encode(self, values)

    arguments = [*SIZES, "--draws", 40]
    with monkeypatch.context() as patch:
        patch.setattr(arrays.StoredArray, "encode", until_full)
        refused("run", *arguments, "--out", "s.zarr", naming="the disk is full", status=1)
    assert cli("run", *arguments, "--out", "s.zarr").status == 0
    assert_undisturbed(*arguments)


@pytest.mark.slow
@pytest.mark.parametrize("cluster", ["threads", "local"])
def test_a_write_that_the_system_cuts_short(cluster):
    """A limit on file size stands for a quota: the operating system itself fails the write."""
    import resource

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (1_000_000, 1_000_000))

    arguments = [*SIZES, "--draws", 5, "--births"]
    cli("run", *TINY, "--births")  # so that nothing is left to compile
    with spawn(
        "run", *arguments, "--cluster", cluster, "--out", "s.zarr", preexec_fn=limit
    ) as process:
        messages = process.communicate()[1]
    assert process.returncode == 1
    assert "a quota is reached" in messages
    assert "Traceback" not in messages
    assert cli("run", *arguments, "--out", "s.zarr").status == 0
    assert_undisturbed(*arguments)
    assert births("s.births").equals(births("calm.births"))


def test_a_users_own_cluster_by_client_or_address():
    keys = {"locations": "ethiopia", "draws": 12, "seeds": 2, "cohort_size": 500}
    with LocalCluster(
        n_workers=1,
        processes=False,
        protocol="tcp",
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
    ) as cluster:
        with Client(cluster, set_as_default=False) as client:
            assert_same_results(sweep.run(**keys), sweep.run(**keys, client=client))
            assert client.status == "running"
        assert (
            cli("run", *TINY, "--cluster", cluster.scheduler_address, "--out", "s.zarr").status == 0
        )
    assert_undisturbed(*TINY)


@pytest.mark.slow
def test_many_processes_compile_at_once_with_no_cache_of_their_own(tmp_path):
    """The usual places for a cache cannot be written, as with a read-only install and home."""
    environment = os.environ | {
        "XDG_CACHE_HOME": "/proc/none",
        "NUMBA_CACHE_DIR": "/proc/none",
        "TMPDIR": str(tmp_path),
    }
    runs = [
        spawn("run", *TINY, "--out", f"{name}.zarr", env=environment, stderr=subprocess.DEVNULL)
        for name in "abs"
    ]
    assert [process.wait() for process in runs] == [0, 0, 0]
    assert list(tmp_path.glob("draw-sweeper-*/**/*.nbi"))
    assert_undisturbed(*TINY)
