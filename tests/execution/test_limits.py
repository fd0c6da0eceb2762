"""A low limit on processes, threads, files, cores or memory gives fewer workers or one message."""

import errno
import itertools
import os
import shutil
import subprocess
import sys
import threading
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import psutil
import pytest
from distributed import Client, LocalCluster

import sweep
from sweep.errors import InputError, RunError
from sweep.execution import backends, clusters, machine
from sweep.execution.by_location import in_order
from sweep.store import births
from sweep.store.threads import thread_pool
from tests.conftest import TINY, cli, refused, succeeds
from tests.execution.test_workers import MANY, on_forks
from tests.stopping import PATIENCE_S, assert_undisturbed


def allow_threads(monkeypatch, most):
    start, before = threading.Thread.start, set(threading.enumerate())

    def limited(thread):
        if len(set(threading.enumerate()) - before) >= most:
            raise RuntimeError("can't start new thread")
        start(thread)

    monkeypatch.setattr(threading.Thread, "start", limited)


def test_a_pool_has_as_many_threads_as_are_allowed(monkeypatch):
    allow_threads(monkeypatch, 3)
    both = threading.Barrier(2, timeout=PATIENCE_S)
    with thread_pool(8) as pool:
        assert sorted(pool.map(lambda _: both.wait(), range(4))) == [0, 0, 1, 1]


def test_with_no_thread_allowed_a_run_goes_on_and_an_export_says_why_not(monkeypatch):
    with monkeypatch.context() as patch:
        allow_threads(patch, 0)
        patch.setattr("dask.threaded.default_pool", None)
        for draws in (1, 2):
            succeeds("run", *TINY, "--draws", draws, "--workers", 4, "--out", "s.zarr")
        refused("export", "s.zarr", "--format=netcdf", "--out=s.nc", naming="ulimit -u", status=1)
        refused("run", *TINY, "--cluster", "local", naming="ulimit -u", status=1)
    assert_undisturbed(*TINY)


@on_forks
@pytest.mark.parametrize("allowed", [0, 1])
def test_if_a_fork_is_refused_one_process_does_the_work(allowed, monkeypatch):
    fork, calls = os.fork, itertools.count()

    def limited():
        if next(calls) >= allowed:
            raise BlockingIOError(errno.EAGAIN, "Resource temporarily unavailable")
        return fork()

    monkeypatch.setattr(os, "fork", limited)
    before, found = psutil.Process().children(), {}
    in_order(partial(backends._on_forks, 2), lambda _: os.getpid(), "abcd", found.__setitem__)
    assert found == dict.fromkeys("abcd", os.getpid())
    assert psutil.Process().children() == before


def test_too_few_files_are_not_blamed_on_the_folder_or_on_the_records(monkeypatch):
    def exhausted(*_, **__):
        raise OSError(errno.EMFILE, "Too many open files")

    run = ["run", *TINY, "--births", "--out", "s.zarr"]
    cli(*run)
    parts = list(Path("s.births").glob("*.parquet"))
    for name in ("sweep.store.files.open", "sweep.store.births.open_part"):
        with monkeypatch.context() as patch:
            patch.setattr(name, exhausted, raising=False)
            refused(*run, naming="ulimit -n", status=1)
    assert list(Path("s.births").glob("*.parquet")) == parts != []


def test_birth_records_are_read_by_label_without_arrows_threads():
    cli("run", *TINY, "--births", "--out", "s.zarr")
    wanted = {"location": ["ethiopia"], "draw": (1, 7), "scenario": ["mms", "ifa"], "seed": [0]}
    read = births.records_reader(Path("s.zarr"))
    found = [e for batch in read(wanted, ["birth_weight"]) for e in batch[0].to_pylist()]
    frame = pd.read_parquet("s.births").query("draw == 1 & seed == 0 & scenario in ('mms', 'ifa')")
    assert found == frame["birth_weight"].tolist() != []
    assert not list(read(wanted | {"location": ["kenya"]}, ["birth_weight"]))


@pytest.mark.slow
@pytest.mark.skipif(
    not shutil.which("setpriv") or os.geteuid() != 0, reason="needs root, to be an unused user"
)
@pytest.mark.parametrize(
    ("limit", "more", "naming"),
    [
        ("-u 1", [], ""),
        ("-u 3", [], ""),
        ("-u 5", [], ""),
        ("-n 10", [], ""),
        ("-u 12", ["--cluster=local"], "ulimit -u"),
        ("-n 24", ["--cluster=local"], "ulimit -n"),
    ],
)
def test_under_the_systems_own_limits(limit, more, naming):
    """Root is exempt from the limit on processes, and a user's other processes would count."""
    user = f"setpriv --ruid {200_000 + os.getpid()} --bounding-set -sys_resource,-sys_admin"
    limited = ["bash", "-c", f'ulimit {limit}; exec {user} "$@"', "-"]
    arguments = [*MANY, "--draws=2", "--workers=2"]
    command = [*limited, sys.executable, "-m", "sweep", "run", *arguments, *more, "--out=s.zarr"]
    ended = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE_S, check=False)
    assert "Traceback" not in ended.stderr
    assert (ended.returncode, naming in ended.stderr) == (1 if naming else 0, True), ended.stderr
    if not naming:
        assert_undisturbed(*arguments)


def test_a_local_cluster_whose_workers_stay_dead_ends_the_run(monkeypatch):
    now, workers = [0.0], {"one": {}}
    monkeypatch.setattr(clusters, "time", SimpleNamespace(monotonic=lambda: now[0]))
    client = SimpleNamespace(scheduler_info=lambda: {"workers": workers})
    watch = clusters._waiting_for_workers(client, 180)
    now[0] = 1000
    watch(0)
    workers.clear()
    now[0] = 1170
    watch(0)
    now[0] = 1190
    with pytest.raises(RunError, match="workers died"):
        watch(0)


def test_a_scheduler_that_goes_away_is_named_as_the_cause():
    keys = {"n_workers": 0, "processes": False, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(**keys) as cluster, Client(cluster, set_as_default=False) as client:
        tasks = [SimpleNamespace(run=int)]
        with pytest.raises(RunError, match="The cluster failed"):
            clusters._run(client, lambda done: cluster.close(), tasks, print)


VERSION_1 = {
    "cgroup": "4:memory:/user/session\n3:cpu,cpuacct:/user/session\n1:name=systemd:/",
    "cpu,cpuacct/user/cpu.cfs_quota_us": "350000",
    "cpu,cpuacct/user/cpu.cfs_period_us": "100000",
    "cpu,cpuacct/user/session/cpu.cfs_quota_us": "-1",
    "cpu,cpuacct/user/session/cpu.cfs_period_us": "100000",
    "memory/user/memory.limit_in_bytes": "1000",
    "memory/user/session/memory.limit_in_bytes": "9223372036854771712",
}
VERSION_2 = {
    "cgroup": "0::/users/user/session\n",
    "users/cpu.max": "6400000 100000\n",
    "users/user/cpu.max": "400000 100000\n",
    "users/user/session/cpu.max": "max 100000\n",
    "users/user/memory.max": "1000\n",
    "users/user/session/memory.max": "max\n",
}


@pytest.mark.parametrize("files", [VERSION_1, VERSION_2])
def test_a_limit_on_an_outer_control_group_counts(files, monkeypatch):
    monkeypatch.setattr("dask.system.CPU_COUNT", 128)
    monkeypatch.setattr(machine, "_MEMBERSHIP", Path("cgroup"))
    monkeypatch.setattr(machine, "_GROUPS", Path())
    assert machine.cores.__wrapped__() == 128
    for name, text in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text)
    assert machine.cores.__wrapped__() == 4
    with pytest.raises(InputError, match="0 bytes of memory is free"):
        sweep.run(locations="ethiopia", draws=2)
