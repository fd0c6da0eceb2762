"""Many locations on several cores give what one gives, and fail as cleanly."""

import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from functools import partial
from multiprocessing.connection import Connection
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest
import xarray as xr
from distributed import Client

import sweep
from sweep.analysis.economics.league import packages_of
from sweep.analysis.economics.ranking import ranking_job
from sweep.analysis.map_reduce import together
from sweep.analysis.summary import usual_job
from sweep.config.resolve import resolve
from sweep.errors import RunError
from sweep.execution import analyses, backends, clusters, forks
from sweep.execution.backends import on_threads
from sweep.execution.by_location import in_order
from sweep.execution.machine import cores
from sweep.inputs.assemble.world import runnable
from sweep.store.read import open_results
from sweep.workflow import study
from tests.conftest import assert_same_results, cli, spawn, succeeds
from tests.stopping import (
    PATIENCE_S,
    as_in_a_terminal,
    assert_undisturbed,
    ending,
    held_run,
    held_workers,
    wait_for,
)

COUNTRIES = "kenya peru india chad nepal ghana haiti yemen laos".split()
MANY = [*(f"--location={each}" for each in COUNTRIES), "--method", "expected"]
# So many that each is analysed as soon as it is computed.
VERY_MANY = [*(f"--location={each.label}" for each in runnable("all")[:21]), "--method=expected"]
on_forks = pytest.mark.skipif(
    sys.platform != "linux" or cores() < 2, reason="forked workers need Linux and two cores"
)


def test_tasks_start_in_their_order_so_that_few_results_wait():
    started, received = [], []
    names = [str(each) for each in range(150)]
    in_order(
        on_threads(1),
        started.append,
        names,
        lambda name, _: received.append((name, len(started))),
    )
    assert started == [name for name, _ in received] == names
    assert max(count - at for at, (_, count) in enumerate(received)) <= 2


def test_analyses_made_together_are_those_made_apart():
    sweep.run(locations=COUNTRIES[:3], method="expected", draws=3, out="s.zarr")
    results, apart = open_results("s.zarr"), [open_results("s.zarr") for _ in range(2)]
    summaries, ranking = together(results, [usual_job(results), ranking_job(results)])
    xr.testing.assert_identical(summaries[0].totals, usual_job(apart[0]).over(apart[0])[0].totals)
    assert ranking.rows.equals(ranking_job(apart[1]).over(apart[1]).rows)


def test_locations_analysed_as_they_are_computed_are_those_read_back(monkeypatch):
    run = ["run", *VERY_MANY, "--draws", 3, "--workers", 2]
    read = []
    monkeypatch.setattr("sweep.store.results.tally_at", lambda *where: read.append(where[-1]))
    at_once = succeeds(*run, "--out", "s.zarr").out
    assert set(read) == {"weight"}
    monkeypatch.setattr("sweep.execution.run.can_fill_on_demand", lambda plan: False)
    assert succeeds(*run, "--out", "o.zarr").out == at_once.replace("s.zarr", "o.zarr")
    assert "deaths" in read
    assert_same_results("s.zarr", "o.zarr")
    summaries = (xr.open_zarr(each, group="summary") for each in ("s.zarr", "o.zarr"))
    xr.testing.assert_identical(*summaries)


def test_no_thread_is_the_first_to_look_up_a_label():
    """pandas would answer a second thread wrongly while the first builds the table."""
    sweep.run(locations=COUNTRIES[:2], method="expected", draws=1, out="s.zarr")
    results = analyses.on_backend(open_results("s.zarr"), on_threads(2))

    def is_ready(shared, _):
        return all(each._engine.is_mapping_populated for each in shared.tallies.indexes.values())

    assert not is_ready(results, None)
    ready = {}
    results.for_each(is_ready, ready.__setitem__)
    assert ready == dict.fromkeys(COUNTRIES[:2], True)
    # A cluster's worker opens the store for all its threads.
    results = analyses.on_backend(open_results("s.zarr"), on_threads(2), results.store)
    assert results.by_location(is_ready) == ready
    # Every location's inputs have the same indexes.
    drawn = study(None, locations=COUNTRIES[:1]).inputs.sample(COUNTRIES[0], [7, 3, 11])
    assert all(each._engine.is_mapping_populated for each in drawn.indexes.values())


# Another thread is inside a write to the standard error as each worker is forked.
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
with forks.forked(2, [lambda: print("Warning", file=sys.stderr) or 7]) as calls:
    print(calls[0]())
"""


@on_forks
def test_a_worker_that_is_forked_while_a_thread_prints_can_print():
    command = [sys.executable, "-c", WHILE_PRINTING]
    assert subprocess.check_output(command, text=True, timeout=PATIENCE_S) == "7\n"


def die_while_sending():
    """The result is too large for the pipe, and its first part is the last thing written."""

    def send_a_part(pipe, data):
        os.write(pipe.fileno(), bytes(data)[:1000])
        if len(data) > 1000:
            os.kill(os.getpid(), signal.SIGKILL)

    Connection._send = send_a_part
    return bytes(10_000_000)


@on_forks
@pytest.mark.parametrize("death", [die_while_sending, lambda: os._exit(0)])
def test_a_forked_worker_that_dies_is_an_error_and_the_others_are_stopped(death):
    before = psutil.Process().children()
    with pytest.raises(RunError, match="A worker died"):
        in_order(
            partial(backends._on_forks, 2), lambda name: name == "c" and death(), "abcdefg", print
        )
    assert psutil.Process().children() == before


@on_forks
def test_a_forked_worker_that_died_while_idle_is_an_error():
    with forks.forked(1, [os.getpid]) as (call,):
        os.kill(call(), signal.SIGKILL)
        with pytest.raises(RunError, match="A worker died"):
            call()


def test_nothing_is_forked_once_a_cluster_is_up(monkeypatch):
    monkeypatch.setattr(forks, "_is_allowed", True)
    monkeypatch.setattr(backends, "cores", lambda: 2)
    monkeypatch.setattr("sweep.execution.clusters.cluster_backend", lambda *_: nullcontext())
    config = resolve(None, locations=COUNTRIES, cluster="local")
    assert backends.fork_count(config) == 2
    with backends.backend(config, None, None):
        assert backends.fork_count(config) == 0


@pytest.mark.parametrize("changed", [None, lambda *_, **ignored: None], ids=["gone", "silent"])
def test_tasks_run_without_dasks_private_scheduler_if_it_changes(changed, monkeypatch, caplog):
    monkeypatch.setattr("dask.local.get_async", changed)
    monkeypatch.setattr(backends, "_scheduler", backends._scheduler.__wrapped__)
    received = {}
    in_order(on_threads(2), str.upper, "abc", received.__setitem__)
    assert received == {"a": "A", "b": "B", "c": "C"}
    assert "Dask has changed" in caplog.text


def test_this_release_of_dask_schedules_the_tasks():
    assert backends._scheduler() is backends._through_dask


@pytest.mark.slow
def test_a_result_that_is_lost_with_the_last_worker_does_not_stop_its_replacement(monkeypatch):
    monkeypatch.setattr(clusters, "_FETCH_S", 0.2)
    fetch, fetched, results = clusters._result, [], []

    def fetch_too_late(*arguments):
        if not fetched:
            cluster.sync(cluster.workers[0].close)
        fetched.append(True)
        return fetch(*arguments)

    def replace_worker(done):
        if fetched and not done:
            cluster.scale(2)

    monkeypatch.setattr(clusters, "_result", fetch_too_late)
    with clusters._local_cluster(1) as cluster, Client(cluster, set_as_default=False) as client:
        task = SimpleNamespace(run=partial(abs, -3))
        clusters._run(client, replace_worker, [task], lambda _, result: results.append(result))
    assert results == [3]
    assert len(fetched) > 1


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


@on_forks
@pytest.mark.slow
def test_forked_workers_store_and_print_what_one_process_does():
    run = ["run", *MANY, "--draws", 40, "--workers", 2]
    status, table, _ = finished(*run, "--out", "s.zarr")
    assert (status, table.replace("s.zarr", "o.zarr")) == cli(*run, "--out", "o.zarr")[:2]
    assert_same_results("s.zarr", "o.zarr")
    for reader in ("summary", "economics", "precision", "check"):
        arguments = [reader, "s.zarr", "--format", "csv"]
        assert finished(*arguments)[:2] == cli(*arguments)[:2]


@on_forks
@pytest.mark.slow
def test_bad_input_that_a_forked_worker_finds_is_one_message_and_no_store():
    too_much = "scenarios={mine: {everyone: {ifa: baseline, mms: 0.9}}}"
    status, _, err = finished("run", *MANY, "--set", too_much, "--workers", 2, "--out", "s.zarr")
    assert (status, err.count("Error: ")) == (2, 1)
    assert "scenarios.mine: the shares sum to" in err
    assert not Path("s.zarr").exists()


@on_forks
@pytest.mark.slow
@pytest.mark.parametrize(
    ("stop", "status", "message"),
    [
        (lambda run, workers: run.kill(), -signal.SIGKILL, ""),
        (lambda run, workers: os.killpg(run.pid, signal.SIGINT), 130, ""),
        (lambda run, workers: os.kill(workers[0], signal.SIGKILL), 1, "A worker died"),
    ],
    ids=["the run is killed", "Ctrl-C", "a worker is killed"],
)
def test_a_run_that_is_stopped_leaves_no_forked_worker_and_resumes(stop, status, message):
    arguments = [*VERY_MANY, "--draws", 4, "--workers", 2]
    # The run does its first location itself.
    with held_run(*arguments, "--out", "s.zarr", free="c.0.", preexec_fn=as_in_a_terminal) as run:
        wait_for(lambda: len(held_workers()) == 2)
        stop(run, held_workers())
        # The pipe closes only when every worker has gone.
        ended, messages = ending(run)
    assert (ended, message in messages) == (status, True)
    assert cli("run", *arguments, "--out", "s.zarr").status == 0
    assert_undisturbed(*arguments)
