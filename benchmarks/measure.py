"""Clocks, and the yardstick that makes times comparable between machines."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from subprocess import PIPE
from typing import NamedTuple

import numpy as np
import psutil

DEFAULT_WOMEN = 160_000_000
# The flags of a run that does little but compile.
TINY = ("--draws", "2", "--cohort-size", "1000")
_LOOK_EVERY_S = 0.5
# A child's peak memory starts at its parent's, so the parent is this small process.
_LAUNCHER = """
import os, subprocess, sys
child = subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL)
_, status, usage = os.wait4(child.pid, 0)
print(usage.ru_utime + usage.ru_stime, usage.ru_maxrss)
sys.exit(status != 0)
"""


class Cost(NamedTuple):
    """The time and memory of a whole process, with its children."""

    cpu_s: float
    wall_s: float
    peak_mb: float
    # Of the first process alone, as last seen.
    client_cpu_s: float
    client_mb: float


def show(what: str, figure: str) -> None:
    """One line of the results."""
    print(f"  {what:<44}{figure}", flush=True)


def cpu_s(work: Callable[[], object], repeats: int = 3) -> float:
    """The fastest of a few, because a busy neighbour can double one."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def yardstick_s() -> float:
    """The CPU time that NumPy needs to draw 16 numbers for each woman of the default run."""
    generator, block, calls = np.random.default_rng(), np.empty(8192), 2000

    def draw() -> None:
        for _ in range(calls):
            generator.random(out=block)

    return cpu_s(draw, repeats=20) / (calls * len(block)) * 16 * DEFAULT_WOMEN


def command(
    *arguments: object, repeats: int = 1, python: str | Path = sys.executable, watch: bool = True
) -> Cost:
    """The least cost of a few runs of the `sweep` that this Python has installed.

    To `watch` the client and its workers' memory takes a share of a core, which slows the clock.
    """
    # Without -P, every Python would take `sweep` from the working folder.
    line = [str(each) for each in (python, "-P", "-m", "sweep", *arguments)]
    return Cost(*map(min, zip(*(_once(line, watch) for _ in range(repeats)), strict=True)))


def _once(line: list[str], watch: bool) -> Cost:
    words = [sys.executable, "-S", "-c", _LAUNCHER, *line]
    environment = {k: v for k, v in os.environ.items() if k != "PYTHONDONTWRITEBYTECODE"}
    start = time.perf_counter()
    launcher = subprocess.Popen(words, stdout=PIPE, stderr=PIPE, text=True, env=environment)
    together_mb = client_cpu_s = client_mb = 0.0
    while launcher.returncode is None:
        try:
            out, err = launcher.communicate(timeout=_LOOK_EVERY_S if watch else None)
        except subprocess.TimeoutExpired:
            with suppress(psutil.Error, IndexError):
                client = psutil.Process(launcher.pid).children()[0]
                client_cpu_s = sum(client.cpu_times()[:2])
                client_mb = max(client_mb, client.memory_info().rss / 2**20)
                together_mb = max(together_mb, _with_workers_mb(client))
    wall_s = time.perf_counter() - start
    if launcher.returncode:
        raise SystemExit(err)
    cpu, peak = map(float, out.split())
    peak_mb = max(together_mb, peak / (2**20 if sys.platform == "darwin" else 2**10))
    return Cost(cpu, wall_s, peak_mb, client_cpu_s, client_mb)


def _with_workers_mb(client: psutil.Process) -> float:
    """The memory of the client and its forked workers, on Linux. What they share counts once."""
    workers = client.children() if sys.platform == "linux" else []
    held = (each.memory_full_info().pss for each in (client, *workers))
    return float(sum(held)) / 2**20 if workers else 0.0
