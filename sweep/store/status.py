"""What is done and what is left, in words."""

import json
from pathlib import Path

import numpy as np

from sweep.config.schema import Config
from sweep.errors import counted, listing
from sweep.store.births import survey_births
from sweep.store.inventory import CellMask, lost_inputs, lost_labels, lost_summary, survey_tallies
from sweep.store.layout import RERUN, RUN_KEYS, Store, run_shape
from sweep.store.read import ranges

_MOST_LOCATIONS = 10


def extent(config: Config) -> str:
    """A run's size: `1 location x 100 draws x 6 scenarios x 10 seeds x 160,000 women`."""
    sizes = [counted(*each) for each in zip(run_shape(config), RUN_KEYS, strict=True)]
    if config.method == "expected":
        return " x ".join(sizes[:3]) + ", as expected values"
    return " x ".join([*sizes, f"{config.cohort_size:,} women"])


def _lost_metadata(store: Store) -> list[Path]:
    """The `zarr.json` files that cannot be read. Only other programs need those below the root."""
    lost = []
    for key in store.metadata():
        try:
            json.loads((file := store.path / key / "zarr.json").read_bytes())
        except (OSError, ValueError):
            lost.append(file)
    return lost


def _share(done: CellMask) -> str:
    return f"{done.sum():,} of {done.size:,} cells done, {(~done).sum():,} left"


def _left_by_location(config: Config, done: CellMask) -> list[str]:
    lines = []
    for location, complete in zip(config.locations, np.asarray(done.all(axis=(2, 3))), strict=True):
        if left := [draw for draw, whole in zip(config.draws, complete, strict=True) if not whole]:
            lines.append(f"{location}: draws {listing(ranges(left).split(', '), most=5)}")
    if (more := len(lines) - _MOST_LOCATIONS) > 0:
        lines[_MOST_LOCATIONS:] = [f"and {more:,} more"]
    return lines


def status(path: Path) -> tuple[str, bool]:
    """A report on the store, and whether it is complete. Every chunk is read."""
    store = Store.open(path)
    config = store.config
    done, lost = survey_tallies(store)
    lost += lost_inputs(store) + lost_labels(store) + lost_summary(store) + _lost_metadata(store)
    rows = {"Store": [str(path)], "Model": [config.model], "Plan": [extent(config)]}
    rows["Tallies"] = [_share(done)]
    if config.births:
        records, bad_parts = survey_births(store)
        rows["Birth records"] = [_share(records)]
        done, lost = done & records, lost + bad_parts
    rows["Summary"] = ["written" if store.group("summary") else "not written yet"]
    rows["Left"] = _left_by_location(config, done)
    rows["Damaged"] = [str(file.relative_to(store.path.parent)) for file in lost[:5]]
    rows["Damaged"] += [f"and {len(lost) - 5:,} more"] if len(lost) > 5 else []
    complete = bool(done.all() and store.group("summary") and not lost)
    lines = [
        f"{'' if position else name:<14}{text}"
        for name, texts in rows.items()
        for position, text in enumerate(texts)
    ]
    return "\n".join([*lines, "Complete." if complete else f"Unfinished. {RERUN}."]), complete
