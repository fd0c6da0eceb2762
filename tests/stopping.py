"""For tests that stop a run on its way, at the same point however fast the machine is."""

import os
import signal
import time
from contextlib import contextmanager
from pathlib import Path

from tests.conftest import assert_same_results, cli, spawn, succeeds

# Only a hang takes so long.
PATIENCE_S = 600

# A worker that is about to put a block in place waits, for as long as the folder `gate` is there.
_GATE = """
import os, sys, time

def hook(event, arguments):
    if event == "os.rename" and "/deaths/c." in (target := str(arguments[1])):
        if not target.rpartition("/")[2].startswith({free!r}) and os.path.isdir({gate!r}):
            try:
                open(f"{gate}/{{os.getpid()}}", "w").close()
            except FileNotFoundError:
                pass
            while os.path.isdir({gate!r}):
                time.sleep(0.01)

sys.addaudithook(hook)
"""


def with_startup_code(code):
    """An environment in which every Python process, a cluster's workers too, first runs `code`."""
    Path("startup").mkdir(exist_ok=True)
    Path("startup/sitecustomize.py").write_text(code)
    return os.environ | {"PYTHONPATH": str(Path("startup").absolute())}


@contextmanager
def held_run(*arguments, free="c.0.0.", **options):
    """A run that, until `open_gate`, finishes only the blocks whose names start with `free`."""
    Path("gate").mkdir()
    environment = with_startup_code(_GATE.format(gate=str(Path("gate").absolute()), free=free))
    with spawn("run", *arguments, env=environment, **options) as process:
        try:
            yield process
        finally:
            open_gate()
            process.terminate()


def held_workers():
    """The ids of the processes that have reached the gate."""
    return [int(each.name) for each in Path("gate").iterdir()]


def open_gate():
    if Path("gate").exists():
        Path("gate").rename("opened")


def as_in_a_terminal():
    os.setsid()
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def wait_for(condition):
    deadline = time.monotonic() + PATIENCE_S
    while not (found := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.01)
    return found


def ending(process):
    """The status and the messages of a run that is let go on, which hold no traceback."""
    open_gate()
    messages = process.communicate(timeout=PATIENCE_S)[1]
    assert "Traceback" not in messages, messages
    return process.returncode, messages


def assert_undisturbed(*arguments):
    succeeds("run", *arguments, "--out", "calm.zarr")
    succeeds("status", "s.zarr")
    assert_same_results("calm.zarr", "s.zarr")
    assert cli("summary", "s.zarr").out == cli("summary", "calm.zarr").out
