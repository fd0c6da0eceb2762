"""The speed and memory of each sampled model, against the yardstick."""

import json
import subprocess
import sys
from functools import partial
from pathlib import Path

import numba
import numpy as np
import pyarrow.dataset

from benchmarks.measure import DEFAULT_WOMEN, command, cpu_s, show, yardstick_s
from kernels.jit import Scalar
from kernels.random import fine_uniform
from sweep.config.resolve import resolve
from sweep.interventions.portfolio import PORTFOLIO
from sweep.models import MODELS
from tests.reference.harness import model_and_batch, reference

# For each woman of the nutrition model: 11 uniforms, and 5 more for the 64% who reach term.
_UNIFORMS_PER_WOMAN = 14.2


def _stages(model: str, cohort_size: int) -> dict[str, float]:
    words = [sys.executable, "-m", "benchmarks.stages", model, str(cohort_size)]
    printed = subprocess.run(words, capture_output=True, text=True, check=True).stdout
    return dict(json.loads(printed.splitlines()[-1]))


@numba.njit
def _draw_uniforms(key: Scalar, blocks: int, out: Scalar) -> None:
    for block in range(blocks):
        for i in range(len(out)):
            out[i] = fine_uniform(key, block * len(out) + i)


def speed(folder: Path, smoke: bool) -> None:
    """`make bench ARGS=speed`."""
    shrink, repeats = (100, 1) if smoke else (1, 3)
    yardstick = yardstick_s()
    print(f"Yardstick: {yardstick:.2f} CPU-seconds")
    run = partial(
        command, "run", "--location", "ethiopia", "--overwrite", "--out", folder / "s.zarr"
    )
    tiny = ("--draws", 1, "--seeds", 1, "--cohort-size", 1000)

    def cost(seconds: float) -> str:
        return f"{seconds:6.2f} s  {seconds / yardstick:5.2f} yardsticks"

    sampling = [name for name in MODELS if name != PORTFOLIO]
    for model in sampling[: 1 if smoke else None]:
        config = resolve(None, model=model, method="sample")
        # The care model is seldom sampled, and a tenth shows its speed.
        size = config.cohort_size // shrink // (10 if model == "care" else 1)
        women = len(config.draws) * len(config.seeds) * size
        print(f"\n{model}: {women:,} women, {len(config.scenarios)} scenario(s)")
        sampled = ("--model", model, "--method", "sample")
        run(*sampled, *tiny)
        whole = run(*sampled, "--cohort-size", size, repeats=repeats)
        stages = min(
            (_stages(model, size) for _ in range(repeats)), key=lambda each: each["kernel"]
        )
        show("whole process, CPU", cost(whole.cpu_s))
        show(
            "kernel alone",
            f"{cost(stages['kernel'])}  {1e9 * stages['kernel'] / women:.0f} ns a woman",
        )
        each = women * len(config.scenarios) / stages["kernel"] * yardstick
        show("woman-scenarios per yardstick", f"{each / 1e6:6.0f} million")
        show("wall clock; peak memory", f"{whole.wall_s:6.2f} s  {whole.peak_mb:.0f} MB")
        if years := config.options.get("years"):
            show(
                "woman-years per CPU-second, whole process",
                f"{women * years / whole.cpu_s / 1e6:6.1f} million",
            )
        few = range(100_000 // shrink)
        plain = cpu_s(partial(reference, *model_and_batch(model=model), few, by_woman=False), 1)
        show("plain NumPy version", f"{1e9 * plain / len(few):,.0f} ns a woman")
        if model == "nutrition":
            default, default_stages = whole, stages

    print("\nWhere the default run's CPU time goes, on one worker")
    block = np.empty(256, np.float32)
    per_uniform = cpu_s(lambda: _draw_uniforms(np.uint64(1), 100_000, block)) / 25_600_000
    random_s = per_uniform * _UNIFORMS_PER_WOMAN * DEFAULT_WOMEN / shrink
    for stage, seconds in default_stages.items():
        show(stage, cost(seconds))
        if stage == "kernel":
            show("  of which random numbers, timed apart", cost(random_s))

    print("\nOther runs")
    records = run("--births", "--draws", 8, "--cohort-size", 160_000 // shrink)
    rows = pyarrow.dataset.dataset(folder / "s.births").count_rows()
    show(
        f"{rows:,} birth records, whole process",
        f"{rows / records.cpu_s / 1e6:6.1f} million a CPU-second, {records.peak_mb:.0f} MB",
    )
    show("sweep --help", f"{command('--help', repeats=repeats).wall_s:6.2f} s")
    show("a tiny run", f"{run(*tiny, repeats=repeats).wall_s:6.2f} s")

    print("\nTen times the default size")
    one, two = (run("--cohort-size", 1_600_000 // shrink, "--workers", n) for n in (1, 2))
    more_draws = run("--draws", 10 if smoke else 1000, "--cohort-size", 160_000 // shrink)
    for what, larger in (("the cohort size", two), ("the draws", more_draws)):
        show(
            what,
            f"{larger.cpu_s / default.cpu_s:6.1f} x the CPU, "
            f"{larger.peak_mb / default.peak_mb:.2f} x the memory",
        )
    show(
        "two workers against one",
        f"{one.wall_s / two.wall_s:6.2f} x ({one.wall_s:.1f} s to {two.wall_s:.1f} s)",
    )
    print(f"\nYardstick again: {yardstick_s():.2f} CPU-seconds")
