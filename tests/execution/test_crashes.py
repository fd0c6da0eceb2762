"""Whatever befalls a run, the same command ends in the store of an undisturbed one."""

import errno
import os
import random
import signal
import subprocess
from pathlib import Path

import pandas as pd
import psutil
import pytest
import xarray as xr
from distributed import Client, LocalCluster

import sweep
from sweep.inputs.assemble import sampling
from sweep.store import arrays
from tests.conftest import TINY, assert_same_results, cli, refused, spawn, succeeds
from tests.stopping import (
    as_in_a_terminal,
    assert_undisturbed,
    ending,
    held_run,
    held_workers,
    wait_for,
    with_startup_code,
)

SIZES = "--location ethiopia --seeds 2 --cohort-size 20000".split()
SIZES += ["--scenario=baseline", "--scenario=mms"]
LONG = ["--location", "ethiopia", "--draws", 60, "--seeds", 4]
LOCAL = ["--cluster", "local", "--workers", 2, "--out", "s.zarr"]
# The process kills itself just before its nth change to the files of a run.
KILLING = """
import itertools, os, sys

def hook(event, arguments, changes=itertools.count(1)):
    writes = event == "open" and arguments[2] & os.O_CREAT
    if (writes or event in ("os.rename", "os.remove")) and str(arguments[0]).startswith({here!r}):
        if next(changes) == {nth}:
            os.kill(os.getpid(), 9)

sys.addaudithook(hook)
"""


def births(folder):
    frame = pd.read_parquet(folder).astype({"scenario": str})
    return frame.sort_values(["draw", "scenario", "seed", "maternal_id"], ignore_index=True)


@pytest.mark.slow
def test_kill_9_at_random_moments_of_creating_and_extending():
    chance, killed = random.Random(5), 0
    # A new store takes some 300 changes to files. Each run goes on from where the last stopped.
    by_draws = {14: (6, 10, 40, 100, 200, 300, 330), 33: (30, 300, 300, 100, 30, 10, 10)}
    for draws, stages in by_draws.items():
        arguments = [*SIZES, "--draws", draws, "--births"]
        for most in stages:
            code = KILLING.format(here=str(Path.cwd()), nth=chance.randint(most // 2, most))
            with spawn("run", *arguments, "--out", "s.zarr", env=with_startup_code(code)) as run:
                status = ending(run)[0]
            assert status in (0, -signal.SIGKILL)
            killed += status != 0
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
    with held_run(*SIZES, "--draws", 40, *LOCAL) as process:
        worker = wait_for(held_workers)[0]
        children = psutil.Process(process.pid).children(recursive=True)
        listening = [
            c.laddr.ip
            for p in (psutil.Process(process.pid), *children)
            for c in p.net_connections()
            if c.status == "LISTEN"
        ]
        os.kill(worker, signal.SIGKILL)
        status, messages = ending(process)
    assert status == 0, messages
    assert set(listening) == {"127.0.0.1"}
    assert_undisturbed(*SIZES, "--draws", 40)


@pytest.mark.slow
@pytest.mark.parametrize("writes", [3, 75, 120])
def test_a_disk_that_fills_up(monkeypatch, writes):
    left, encoded = iter(range(writes)), arrays.StoredArray._encoded

    def until_full(self, values):
        if next(left, None) is None:
            raise OSError(errno.ENOSPC, "No space left on device")
        return encoded(self, values)

    arguments = [*SIZES, "--draws", 40]
    with monkeypatch.context() as patch:
        patch.setattr(arrays.StoredArray, "_encoded", until_full)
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
        succeeds("run", *TINY, "--cluster", cluster.scheduler_address, "--out", "s.zarr")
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


@pytest.mark.slow
def test_ctrl_c_on_a_local_cluster_prints_no_traceback():
    with held_run(*SIZES, "--draws", 40, *LOCAL, preexec_fn=as_in_a_terminal) as process:
        wait_for(held_workers)
        os.killpg(process.pid, signal.SIGINT)
        assert ending(process)[0] == 130


def test_damage_inside_a_part_of_the_birth_records_is_found_and_mended():
    arguments = ["run", *SIZES, "--draws", 1, "--births", "--out", "s.zarr"]
    cli(*arguments)
    sound, (part,) = births("s.births"), Path("s.births").glob("*.parquet")
    with part.open("r+b") as file:
        file.seek(part.stat().st_size // 2)
        file.write(bytes(4096))
    outcome = cli("status", "s.zarr")
    assert (outcome.status, part.name in outcome.out) == (1, True)
    refused("export", "s.zarr", "--format", "vivarium", "--out", "x", naming="damaged", status=1)
    assert cli(*arguments).status == 0
    assert births("s.births").equals(sound)


def test_chunks_that_nfs_remembers_as_missing_are_looked_for_again(monkeypatch):
    cli("run", *TINY, "--out", "s.zarr")
    contents, listdir, missing = arrays.contents, os.listdir, set()

    def remembering(file):
        if not Path(file).exists():
            missing.add(Path(file))
        return b"" if Path(file) in missing else contents(file)

    def listing(folder):
        missing.difference_update([each for each in missing if each.parent == folder])
        return listdir(folder)

    next(Path("s.zarr/deaths").glob("c.*")).unlink()
    with monkeypatch.context() as patch:
        patch.setattr(arrays, "contents", remembering)
        patch.setattr(os, "listdir", listing)
        succeeds("run", *TINY, "--out", "s.zarr")
    assert_undisturbed(*TINY)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("left_by_a_killed_run", ["", "4242\nanother-host\n"])
def test_a_file_system_without_locks_is_refused(left_by_a_killed_run, monkeypatch):
    def absent(*_):
        raise OSError(errno.ENOSYS, "Function not implemented")

    if left_by_a_killed_run:
        Path(".s.zarr.sweep-lock").write_text(left_by_a_killed_run)
    monkeypatch.setattr("fcntl.flock", absent)
    refused("run", *TINY, "--out", "s.zarr", naming="has no locks")


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("keep_attributes", [False, True])
def test_an_array_that_xarray_appends_is_left_alone(keep_attributes):
    cli("run", *TINY, "--out", "s.zarr")
    ds = xr.open_zarr("s.zarr", chunks=None)
    mine = xr.Dataset(
        {"national": ds["deaths"] * ds["weight"]}, attrs=ds.attrs if keep_attributes else {}
    )
    mine.to_zarr("s.zarr", mode="a")
    assert cli("status", "s.zarr").status == 0
    assert cli("run", *TINY, "--out", "s.zarr").status == 0
    assert xr.open_zarr("s.zarr")["national"].equals(mine["national"])
    assert cli("run", *TINY, "--draws", 3, "--out", "s.zarr").status == 0
    assert_undisturbed(*TINY, "--draws", 3)


@pytest.mark.parametrize(("error", "statuses"), [(7e-14, (0, 0)), (1e-4, (2, 1))])
def test_a_lost_input_is_drawn_again_if_only_rounding_differs(error, statuses, monkeypatch):
    cli("run", *TINY, "--out", "s.zarr")
    next(Path("s.zarr/parameters/baseline_ifa_coverage").glob("c.*")).unlink()
    exact = sampling.betaincinv

    def inexact(a, b, q):
        is_ifa_coverage = 0.43 < a / (a + b) < 0.44  # known by its mean
        return exact(a, b, q) * (1 + (error if is_ifa_coverage else 7e-14))

    monkeypatch.setattr(sampling, "betaincinv", inexact)
    assert (cli("run", *TINY, "--out", "s.zarr").status, cli("status", "s.zarr").status) == statuses
