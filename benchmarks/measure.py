"""Clocks, and the yardstick that makes times comparable between machines."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

DEFAULT_WOMEN = 160_000_000
# A child's peak memory starts at its parent's, so the parent is this small process.
_LAUNCHER = """
import os, subprocess, sys
child = subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL)
_, status, usage = os.wait4(child.pid, 0)
print(usage.ru_utime + usage.ru_stime, usage.ru_maxrss)
sys.exit(status != 0)
"""


class Cost(NamedTuple):
    """Of a whole process, with its children."""

    cpu_s: float
    wall_s: float
    peak_mb: float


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


def command(*arguments: object, repeats: int = 1) -> Cost:
    """The least cost of a few runs of `sweep`."""
    return Cost(*map(min, zip(*(_once(arguments) for _ in range(repeats)), strict=True)))


def _once(arguments: tuple[object, ...]) -> Cost:
    words = [
        sys.executable,
        "-S",
        "-c",
        _LAUNCHER,
        sys.executable,
        "-m",
        "sweep",
        *map(str, arguments),
    ]
    environment = {k: v for k, v in os.environ.items() if k != "PYTHONDONTWRITEBYTECODE"}
    start = time.perf_counter()
    done = subprocess.run(words, capture_output=True, text=True, env=environment, check=False)
    wall_s = time.perf_counter() - start
    if done.returncode:
        raise SystemExit(done.stderr)
    cpu, peak = map(float, done.stdout.split())
    return Cost(cpu, wall_s, peak / (2**20 if sys.platform == "darwin" else 2**10))
