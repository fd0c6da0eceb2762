"""A plan in words and sizes: the run's first line, and `--dry-run`."""

from math import prod
from pathlib import Path

from sweep.config.schema import Config
from sweep.errors import InputError, counted
from sweep.execution.backends import worker_count
from sweep.execution.blocks import bytes_per_cell, part_shape
from sweep.execution.parameters import InputsLike
from sweep.execution.plan import Plan, make_plan
from sweep.execution.space import birth_bytes_per_cell, free_bytes, in_units, size_on_disk
from sweep.execution.tasks import whole_batch
from sweep.models.interface import values_of
from sweep.store.births import births_folder
from sweep.store.layout import coordinate, run_shape
from sweep.store.status import extent

# The group's size is not known until it is computed.
_SUMMARY_FILES = 100


def opening_line(plan: Plan) -> str:
    """What the run is about to do."""
    blocks, parts = plan.count_tasks()
    if not blocks + parts:
        return "The store already has everything that was asked for."
    line = f"Running {extent(plan.store.config)}"
    if plan.old is None:
        return line
    left = int((~plan.done).sum())
    line += f"\nLeft to do: {left:,} of {plan.done.size:,} cells"
    return line + (f", and {counted(parts, 'file')} of birth records" if parts else "")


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
    """Files and folders, once the store is complete."""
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
        "Disk": f"at most {in_units(left * bytes_per_cell(plan.model))} of tallies; "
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
    kind, script = config.cluster.kind, ""
    if kind == "slurm":
        from sweep.execution.slurm import job_script

        workers = f"up to {counted(config.cluster.jobs, 'Slurm job')}"
        script = f"\n\nJob script:\n{job_script(config.cluster, path).rstrip()}"
    else:
        nouns = {"threads": "thread", "local": "local worker"}
        workers = counted(worker_count(config), nouns[kind]) if kind in nouns else kind
    lines = {"Model": whole.model, "Plan": extent(whole), **details, "Workers": workers}
    return "\n".join(f"{name:<14}{text}" for name, text in lines.items()) + script
