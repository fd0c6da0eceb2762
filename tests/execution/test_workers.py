"""Many locations on several cores give what one gives, and fail as cleanly."""

import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil
import pytest
import xarray as xr
from dask.system import CPU_COUNT

import sweep
from sweep.analysis.economics.league import packages_of
from sweep.analysis.economics.ranking import ranking_pass
from sweep.analysis.map_reduce import together
from sweep.analysis.summary import usual_pass
from sweep.config.resolve import resolve
from sweep.execution.backends import on_threads
from sweep.execution.by_location import in_order
from sweep.store.read import open_results
from tests.conftest import assert_same_results, cli, spawn
from tests.stopping import as_in_a_terminal, assert_undisturbed, wait_for

COUNTRIES = "kenya peru india chad nepal ghana haiti yemen laos".split()
MANY = [*(f"--location={each}" for each in COUNTRIES), "--method", "expected"]
on_copies = pytest.mark.skipif(
    sys.platform != "linux" or CPU_COUNT < 2, reason="copies need Linux and two cores"
)


def test_tasks_start_in_their_order_so_that_few_results_wait():
    started, received = [], []
    names = [str(each) for each in range(150)]
    in_order(
        on_threads(resolve(None, workers=1)),
        started.append,
        names,
        lambda name, _: received.append((name, len(started))),
    )
    assert started == [name for name, _ in received] == names
    assert max(count - at for at, (_, count) in enumerate(received)) <= 2


def test_analyses_made_together_are_those_made_apart():
    sweep.run(locations=COUNTRIES[:3], method="expected", draws=3, out="s.zarr")
    results, apart = open_results("s.zarr"), [open_results("s.zarr") for _ in range(2)]
    summaries, ranking = together(results, [usual_pass(results), ranking_pass(results)])
    xr.testing.assert_identical(summaries[0].totals, usual_pass(apart[0]).over(apart[0])[0].totals)
    assert ranking.rows.equals(ranking_pass(apart[1]).over(apart[1]).rows)


# Another thread is inside a write to the standard error as each copy is made.
WHILE_PRINTING = """
import io, os, sys, threading, time
from sweep.execution import forks

class Slow(io.RawIOBase):
    def writable(self):
        return True

    def write(self, data):
        inside.set()
        time.sleep(0.2)
        return len(data)

def fork(really=os.fork):
    inside.clear()
    threading.Thread(target=lambda: print("Still working", file=sys.stderr)).start()
    inside.wait()
    return really()

inside, os.fork = threading.Event(), fork
sys.stderr = io.TextIOWrapper(io.BufferedWriter(Slow()), line_buffering=True)
with forks.copies(2, []) as pool:
    print(pool.submit(abs, -7).result())
"""


@on_copies
def test_a_copy_that_is_made_while_a_thread_prints_still_ends():
    command = [sys.executable, "-c", WHILE_PRINTING]
    assert subprocess.check_output(command, text=True, timeout=60) == "7\n"


def test_threads_keep_their_own_locations_packages():
    sweep.run(locations=COUNTRIES[:2], model="care", scenarios=["baseline"], draws=1, out="s.zarr")
    results = open_results("s.zarr")
    mine = packages_of(results, "kenya", {})
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(packages_of, results, "peru", {}).result() is not mine
    assert packages_of(results, "kenya", {}) is mine


def finished(*arguments):
    process = spawn(*arguments, stdout=subprocess.PIPE)
    out, err = process.communicate()
    assert "Traceback" not in err
    return process.returncode, out, err


@on_copies
@pytest.mark.slow
def test_copies_of_the_process_store_and_print_what_one_process_does():
    run = ["run", *MANY, "--draws", 40, "--workers", 2]
    status, table, _ = finished(*run, "--out", "s.zarr")
    assert (status, table.replace("s.zarr", "o.zarr")) == cli(*run, "--out", "o.zarr")[:2]
    assert_same_results("s.zarr", "o.zarr")
    for reader in ("summary", "economics", "precision", "check"):
        arguments = [reader, "s.zarr", "--format", "csv"]
        assert finished(*arguments)[:2] == cli(*arguments)[:2]


@on_copies
@pytest.mark.slow
def test_bad_input_that_a_copy_finds_is_one_message_and_no_store():
    too_much = "scenarios={mine: {everyone: {ifa: baseline, mms: 0.9}}}"
    status, _, err = finished("run", *MANY, "--set", too_much, "--workers", 2, "--out", "s.zarr")
    assert (status, err.count("Error: ")) == (2, 1)
    assert "scenarios.mine: the shares sum to" in err
    assert not Path("s.zarr").exists()


@on_copies
@pytest.mark.slow
@pytest.mark.parametrize(
    ("stop", "status", "message"),
    [
        (lambda run, copies: run.kill(), -signal.SIGKILL, ""),
        (lambda run, copies: os.killpg(run.pid, signal.SIGINT), 130, ""),
        (lambda run, copies: copies[0].kill(), 1, "A worker died"),
    ],
    ids=["the run is killed", "Ctrl-C", "a copy is killed"],
)
def test_a_run_that_is_stopped_leaves_no_copy_and_resumes(stop, status, message):
    arguments = [*MANY, "--draws", 600, "--workers", 2]
    with spawn("run", *arguments, "--out", "s.zarr", preexec_fn=as_in_a_terminal) as run:
        # The run does its first location itself.
        wait_for(lambda: any(Path("s.zarr/deaths").glob("c.1.*")))
        copies = psutil.Process(run.pid).children()
        stop(run, copies)
        # The pipe closes only when every copy has gone.
        err = run.communicate(timeout=60)[1]
    assert (run.returncode, len(copies)) == (status, 2)
    assert message in err
    assert "Traceback" not in err
    assert cli("run", *arguments, "--out", "s.zarr").status == 0
    assert_undisturbed(*arguments)
