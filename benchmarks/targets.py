"""Whole commands against their targets, in yardsticks of CPU time."""

import shutil
from collections.abc import Sequence
from pathlib import Path
from random import Random
from typing import NamedTuple

from benchmarks.measure import TINY, Cost, command, show, yardstick_s

_ETHIOPIA = "run --location ethiopia"
_SHEET = "districts.csv"


class Target(NamedTuple):
    """A command, and the most that it may cost in yardsticks."""

    title: str
    line: str
    most: float | None = None


_TORNADO = Target("its tornado", "sensitivity", 1)
# By name: a command that makes a store, and any analyses of that store.
TARGETS = {
    "nutrition": [Target("the default run", _ETHIOPIA, 0.95), Target("its report", "report", 0.6)],
    "children": [Target("the default run with --children", f"{_ETHIOPIA} --children")],
    "expected": [
        Target("one country, expected, 100 draws", "run --location kenya --method expected", 0.3),
        _TORNADO,
    ],
    "complications": [
        Target(
            "complications, expected, 1,000 draws",
            f"{_ETHIOPIA} --model complications --method expected --draws 1000",
            0.7,
        )
    ],
    "open-cohort": [Target("the default open cohort", f"{_ETHIOPIA} --model open-cohort", 1.6)],
    "care-100": [
        Target("care in Kenya, with both pages", "run --location kenya --model care --report", 4),
        _TORNADO,
    ],
    "portfolio": [
        Target("the portfolio in Kenya", "run --location kenya --model portfolio", 0.5),
        Target("its report", "report"),
        _TORNADO,
    ],
    "portfolio-world": [
        Target("the portfolio in 194 countries", "run --location all --model portfolio")
    ],
    "plan": [
        Target("a plan for Tanzania, with its files", "plan --location tanzania --budget 25e6", 1.2)
    ],
    "plan-world": [
        Target("a plan for 194 countries, with its files", "plan --location all --budget 1e9", 3)
    ],
    "plan-districts": [
        Target(
            "a plan for 700 districts",
            f"plan --inputs {_SHEET} --set based_on=india --budget 5e8",
            6,
        )
    ],
    "world-report": [Target("the world", "run world", 3), Target("its report", "report", 3)],
}


def _districts(path: Path) -> Path:
    """A sheet of 700 made-up districts, each with its own size, death rates and coverage."""
    ranges = {
        "Live births": (8000, 58000),
        "NMR": (8, 28),
        "U5MR": (30, 55),
        "ANC 1+ (%)": (70, 99),
        "Institutional births (%)": (55, 99),
        "C-section (%)": (3, 35),
        "Penta3 (%)": (60, 97),
        "ORS (%)": (30, 80),
        "Wasting (%)": (8, 28),
    }
    random, lines = Random(1), [",".join(["State", "District", *ranges])]
    for at in range(700):
        figures = (f"{random.uniform(*each):.1f}" for each in ranges.values())
        lines.append(",".join([f"State {at // 20}", f"District {at}", *figures]))
    path.write_text("\n".join(lines))
    return path


def against_yardstick(targets: Sequence[Target], folder: Path, smoke: bool) -> None:
    """A busy machine changes speed, so each has the mean of the yardsticks on either side of it."""
    before = yardstick_s()
    for target in targets:
        cost, after = _cost(target.line.split(), folder, smoke), yardstick_s()
        ratio, before, most = cost.cpu_s / ((before + after) / 2), after, target.most
        verdict = f", {'within' if ratio <= most else 'OVER'} {most}" if most else ""
        figures = (
            f"{cost.cpu_s:5.1f} CPU-s, {cost.wall_s:.1f} s by the clock, {cost.peak_mb:.0f} MB"
        )
        show(target.title, f"{figures}: {ratio:.2f} yardsticks{verdict}")


def _cost(words: list[str], folder: Path, smoke: bool) -> Cost:
    """The lesser cost of two runs, or that of one if it is long."""
    is_long = not {"world", "all", _SHEET}.isdisjoint(words)
    store, repeats = folder / "s.zarr", 1 if smoke or is_long else 2
    if words[0] not in ("run", "plan"):
        return command(*words, store, repeats=repeats)
    line = [*(_districts(folder / each) if each == _SHEET else each for each in words)]
    line += ["--out", store]
    if smoke:
        # A plan has no cohort.
        return command(*line, *(TINY if words[0] == "run" else ["--draws", 2]))
    if words[0] == "run" and not (is_long or "portfolio" in words):
        command(*line, *TINY)  # which compiles
    costs = []
    for _ in range(repeats):
        shutil.rmtree(store, ignore_errors=True)
        costs.append(command(*line))
    return min(costs)
