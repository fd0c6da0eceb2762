"""A plan in words and sizes: the run's first line, and `--dry-run`."""

from math import prod
from pathlib import Path
from typing import Any

from sweep.config.schema import Config
from sweep.errors import InputError, counted
from sweep.execution.backends import fork_count, worker_count
from sweep.execution.blocks import part_shape
from sweep.execution.machine import cores
from sweep.execution.parameters import InputsLike
from sweep.execution.plan import Plan, make_plan
from sweep.execution.space import birth_bytes_per_cell, free_bytes, in_units, size_on_disk
from sweep.execution.tasks import whole_batch
from sweep.models.interface import Model, values_of
from sweep.store.births import births_folder
from sweep.store.layout import coordinate, run_shape
from sweep.store.status import extent

# A guess, since the summary's size is not known until it is computed.
_SUMMARY_FILES = 100
# Of one core, for drawing and storing inputs and for summaries.
_SECONDS_PER_LOCATION, _SECONDS_PER_CELL = 0.04, 4e-5
_LONG_S = 15


def opening_line(plan: Plan, asked: Config) -> str:
    """What the run is about to do."""
    blocks, parts = plan.count_tasks()
    if not blocks + parts:
        return "The store already has everything that was asked for."
    line = f"Running {extent(plan.store.config)}"
    if (seconds := _seconds(plan, asked)) >= _LONG_S:
        line += f"\nThis will take {_duration(seconds)}, on {_workers(asked)}"
    if plan.old is None:
        return line
    left = int((~plan.done).sum())
    line += f"\nLeft to do: {left:,} of {plan.done.size:,} cells"
    return line + (f", and {counted(parts, 'file')} of birth records" if parts else "")


def _seconds(plan: Plan, asked: Config) -> float:
    """Roughly how long until the findings are printed. Time in a queue is not known."""
    config, model, cluster = plan.store.config, plan.model, asked.cluster
    workers = (
        cluster.jobs * (cluster.cores or 1) if cluster.kind == "slurm" else worker_count(asked)
    )
    if cluster.kind in ("threads", "local"):
        workers = min(workers, cores())
    # Threads run side by side only in the kernels that sample.
    processes = (fork_count(asked) or 1) if cluster.kind == "threads" else workers
    cohorts, blocks = int((~plan.done).any(axis=2).sum()), max(1, plan.count_tasks()[0])
    if config.method == "expected":
        filling = cohorts * model.seconds_per_expected_draw / min(processes, blocks)
    else:
        # The model's figure is for its default scenarios, and more cost in proportion.
        cohorts = max(cohorts, int((~plan.done).sum()) // len(model.default_scenarios()))
        millions = cohorts * config.cohort_size / 1e6
        filling = millions * model.seconds_per_million_women / min(workers, blocks)
    locations = len(config.locations)
    each = _SECONDS_PER_LOCATION + _SECONDS_PER_CELL * plan.done[0].size
    each += len(config.draws) * _seconds_of_advice_per_draw(model, asked)
    return filling + locations * each / min(processes, locations)


def _seconds_of_advice_per_draw(model: Model[Any], asked: Config) -> float:
    """The model is worked out again for each reading; and for one location, a league table too."""
    if len(asked.scenarios) == 1:
        return 0.0
    buying, readings = model.buying, len(model.evidence.readings)
    league = buying.advice_seconds(asked.scenarios) if buying and len(asked.locations) == 1 else 0.0
    return readings * model.seconds_per_expected_draw + league


def _duration(seconds: float) -> str:
    for unit, size in (("hour", 3600), ("minute", 60)):
        if seconds >= 1.5 * size:
            return f"about {counted(round(seconds / size), unit)}"
    return f"about {counted(max(5, 5 * round(seconds / 5)), 'second')}"


def _workers(config: Config) -> str:
    if (kind := config.cluster.kind) == "slurm":
        return f"up to {counted(config.cluster.jobs, 'Slurm job')}"
    nouns = {"threads": "core", "local": "local worker"}
    return counted(worker_count(config), nouns[kind]) if kind in nouns else kind


def _birth_bytes(plan: Plan) -> float:
    """The size of the birth records that are left to write."""
    if plan.births_done is None or plan.births_done.all():
        return 0.0
    config = plan.store.config
    location = config.locations[0]
    batch = whole_batch(config, location, values_of(plan.parameters(location)))
    return birth_bytes_per_cell(plan.model, batch) * int((~plan.births_done).sum())


def require_room_for_births(plan: Plan) -> None:
    """Refuse birth records that cannot fit."""
    folder = births_folder(plan.store.path)
    needed, free = _birth_bytes(plan), free_bytes(folder)
    if needed > free and needed > free + (0 if plan.old else size_on_disk(folder)):
        raise InputError(
            f"The birth records need about {in_units(needed)}, and the disk of {folder} has "
            f"{in_units(free)} free. Free some space, give another --out, or run fewer women."
        )


def _file_count(plan: Plan) -> int:
    """The number of files and folders, once the store is complete."""
    store, config = plan.store, plan.store.config
    arrays = [a for a in store.arrays.values() if a.group != "summary"]
    arrays += [coordinate(*each) for each in store.labels.items()]
    grids = [(array.shape, array.chunks) for array in arrays]
    grids += [(run_shape(config), (1, *part_shape(config)))] if config.births else []
    chunks = sum(prod(-(-n // step) for n, step in zip(*grid, strict=True)) for grid in grids)
    return chunks + 2 * len(arrays) + _SUMMARY_FILES


def _store_lines(plan: Plan, out: Path, overwrite: bool) -> dict[str, str]:
    blocks, parts = plan.count_tasks()
    left, (draws, scenarios, seeds) = int((~plan.done).sum()), plan.block
    state = "add to" if plan.old else "replace" if overwrite and out.exists() else "create"
    free, births = free_bytes(plan.store.path), _birth_bytes(plan)
    lines = {
        "Store": f"{state} {out}",
        "Left to do": f"{left:,} of {plan.done.size:,} cells, in {counted(blocks, 'block')}",
        "Block": f"up to {counted(draws, 'draw')} x {counted(scenarios, 'scenario')} x "
        + counted(seeds, "seed"),
        "Disk": f"at most {in_units(left * plan.model.bytes_per_cell())} of tallies; "
        f"{in_units(free)} is free",
    }
    if plan.store.config.births:
        verdict = ", which will not fit" if births > free else ""
        lines["Birth records"] = f"about {in_units(births)} in {counted(parts, 'file')}{verdict}"
    return lines | {"Files": f"about {_file_count(plan):,}, with folders"}


def describe_plan(config: Config, inputs: InputsLike, out: Path, *, overwrite: bool = False) -> str:
    """What `execute` would do. Nothing is written or submitted."""
    path = out.expanduser().resolve()
    plan = make_plan(config, inputs, path, overwrite)
    whole, details = plan.store.config, _store_lines(plan, out, overwrite)
    script = ""
    if config.cluster.kind == "slurm":
        from sweep.execution.slurm import job_script

        script = f"\n\nJob script:\n{job_script(config.cluster, path).rstrip()}"
    lines = {"Model": whole.model, "Plan": extent(whole), **details}
    lines |= {"Workers": _workers(config), "Time": _duration(_seconds(plan, config))}
    return "\n".join(f"{name:<14}{text}" for name, text in lines.items()) + script
