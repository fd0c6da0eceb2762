"""Whether a run fits on the disk, or in memory."""

import io
import shutil
from dataclasses import replace
from math import prod
from pathlib import Path
from typing import Any

from sweep.config.schema import Config
from sweep.errors import InputError
from sweep.execution.machine import free_memory_bytes
from sweep.execution.tasks import narrowed
from sweep.models.interface import Batch, Model
from sweep.store.births import write_records
from sweep.store.files import nearest_existing
from sweep.store.layout import Store, run_shape

# Tallies shrink to about half, and those of tiny cohorts, mostly zeros, to a tenth.
_BEST_COMPRESSION = 20
_TRIAL_WOMEN = 20_000


def in_units(size: float) -> str:
    """A number of bytes in words, such as `1.2 GB`."""
    for unit in ("bytes", "kB", "MB", "GB", "TB"):
        if size < 999.5 or unit == "TB":
            break
        size /= 1000
    return f"{size:,.{1 if size < 10 and unit != 'bytes' else 0}f} {unit}"


def free_bytes(path: Path) -> int:
    """The room on the disk that holds, or would hold, `path`."""
    return shutil.disk_usage(nearest_existing(path)).free


def size_on_disk(folder: Path) -> int:
    """The bytes of a folder's files."""
    return sum(each.stat().st_size for each in folder.rglob("*") if each.is_file())


def require_room_for_tallies(
    config: Config, model: Model[Any], path: Path, old: Store | None
) -> None:
    """Refuse a plan that could not fit however well it compressed."""
    cells = prod(run_shape(config)) - (prod(run_shape(old.config)) if old else 0)
    size, free = cells * model.bytes_per_cell(), free_bytes(path)
    if size / _BEST_COMPRESSION > free + (0 if old or size < free else size_on_disk(path)):
        raise InputError(
            f"The tallies come to {in_units(size)} before compression, and the disk of {path} has "
            f"{in_units(free)} free. Free some space, give another --out, or use fewer seeds and "
            "a larger --cohort-size."
        )


def require_memory(config: Config, model: Model[Any]) -> None:
    """Refuse to keep in memory what cannot fit there."""
    size, free = prod(run_shape(config)) * model.bytes_per_cell(), free_memory_bytes()
    if size > free:
        raise InputError(
            f"The results come to {in_units(size)}, and {in_units(free)} of memory is free. "
            "Give `out`, to keep them on disk."
        )


def birth_bytes_per_cell(model: Model[Any], batch: Batch) -> float:
    """The bytes of one cell's birth records, from a small trial: they depend on the inputs."""
    women = min(batch.cohort_size, _TRIAL_WOMEN)
    seeds = batch.seeds[: _TRIAL_WOMEN // women]
    trial = replace(narrowed(batch, [slice(1)] * 3), cohort_size=women, seeds=seeds)
    buffer = io.BytesIO()
    write_records(buffer, trial, model.birth_records(trial))
    return buffer.tell() / (women * len(seeds)) * batch.cohort_size
