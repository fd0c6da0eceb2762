"""For tests that stop a run on its way."""

import os
import signal
import time
from pathlib import Path

from tests.conftest import assert_same_results, cli


def as_in_a_terminal():
    os.setsid()
    signal.signal(signal.SIGINT, signal.SIG_DFL)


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
