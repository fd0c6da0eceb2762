"""Everything that a run will do, worked out before anything on disk changes."""

import logging
import uuid
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, cast

import numpy as np
import xarray as xr

from sweep.config.schema import Config
from sweep.errors import InputError
from sweep.execution.blocks import (
    Box,
    Shape,
    block_shape,
    boxes,
    part_shape,
    unfinished,
)
from sweep.execution.by_location import for_each_location
from sweep.execution.changes import extended
from sweep.execution.parameters import InputsLike, RunParameters, digest
from sweep.execution.space import require_room_for_tallies
from sweep.inputs.assemble.provenance import merge_attrs, place_of
from sweep.inputs.explain.alike import once_each
from sweep.models.interface import Model, Remark, values_of
from sweep.store.arrays import StoredArray
from sweep.store.births import births_folder, owner, survey_births
from sweep.store.files import require_writable
from sweep.store.inventory import CellMask, survey_tallies
from sweep.store.layout import (
    LABELS_PER_CHUNK,
    RUN_KEYS,
    WEIGHT_ATTRS,
    Labels,
    Store,
    run_shape,
    store_id,
    tally_attrs,
    tally_dims,
)

log = logging.getLogger("sweep")
_DRAWS_STEP = 100


@dataclass
class Review:
    """What one pass over every location's parameters found."""

    dims: dict[str, tuple[str, ...]] = field(default_factory=dict)
    labels: dict[str, Labels] = field(default_factory=dict)
    provenance: dict[str, dict[str, dict[str, str]]] = field(default_factory=dict)
    digests: dict[str, str] = field(default_factory=dict)

    def add(self, location: str, parameters: xr.Dataset) -> None:
        """Note one location's parameters."""
        indexes = {dim: each.tolist() for dim, each in parameters.indexes.items()}
        for name in map(str, parameters.data_vars):
            variable = parameters.variables[name]
            dims = tuple(map(str, variable.dims[1:]))
            labels = {dim: indexes[dim] for dim in dims}
            if self.dims.setdefault(name, dims) != dims or any(
                self.labels.setdefault(dim, each) != each for dim, each in labels.items()
            ):
                raise InputError(
                    f"{name} has other categories in {location} than in the other locations. "
                    "Give the same ones everywhere, or run it with an --out of its own."
                )
            self.provenance.setdefault(name, {})[location] = dict(variable.attrs)


def review(model: Model[Any], parameters: RunParameters) -> Review:
    """Sample and check every location, and warn of what the user can act on."""
    found, config, warnings = Review(), parameters.config, []

    def look(location: str) -> tuple[xr.Dataset, str, list[Remark]]:
        dataset = parameters(location)
        remarks = model.review(location, values_of(dataset), config.scenarios)
        # Of those that are not kept, only the labels need travel back.
        shown = dataset if parameters.has_room(location, dataset) else dataset.isel(draw=slice(0))
        return shown, digest(dataset), remarks

    def note(location: str, seen: tuple[xr.Dataset, str, list[Remark]]) -> None:
        dataset, found.digests[location], remarks = seen
        found.add(location, dataset)
        if dataset.sizes["draw"]:
            parameters.kept[location] = dataset
        from_user = set(dataset.attrs.get("from_user", ()))
        for text, concerns in remarks if location in parameters.asked.locations else ():
            if not concerns or from_user & set(concerns):
                warnings.append((place_of(dataset, location), text))

    for_each_location(config, look, note)
    for text in once_each(warnings):
        log.warning("%s", text)
    return found


@dataclass(frozen=True)
class Plan:
    """The store as it will be, and which of its cells are there already."""

    model: Model[Any]
    parameters: RunParameters
    # None unless the run adds to a store.
    old: Store | None
    store: Store
    done: CellMask
    # None if the store has no birth records.
    births_done: CellMask | None
    bad_parts: list[Path]

    @property
    def block(self) -> Shape:
        return cast(Shape, self.store.outputs[0].chunks[1:4])

    def blocks(self, row: int) -> Iterator[tuple[tuple[int, ...], tuple[slice, ...]]]:
        """The index and region of each unfinished block of a location."""
        return unfinished(self.done[row], self.block)

    def parts(self, row: int) -> Iterator[Box]:
        """The cells of each missing file of a location's birth records."""
        if self.births_done is None:
            return
        done = self.births_done[row]
        for _, region in unfinished(done, part_shape(self.store.config)):
            for box in boxes(~done[region]):
                pairs = zip(region, box, strict=True)
                yield cast(Box, tuple([part.start + i for i in at] for part, at in pairs))

    def count_tasks(self) -> tuple[int, int]:
        """The blocks of tallies and the files of birth records that are left to write."""
        rows = range(len(self.done))
        blocks = sum(1 for row in rows for _ in self.blocks(row))
        return blocks, sum(1 for row in rows for _ in self.parts(row))


def make_plan(asked: Config, inputs: InputsLike, path: Path, overwrite: bool) -> Plan:
    """The plan of a run. Raises InputError for anything that should stop it."""
    model = asked.build_model()
    old = _existing(path, overwrite)
    config = asked if old is None else extended(old, asked)
    births = _keeps_births(asked, path, old, overwrite)
    config = config.model_copy(update={"births": births})
    if refusal := model.refusal(config.scenarios, config.method, births):
        raise InputError(refusal)
    require_room_for_tallies(config, model, path, old)
    parameters = RunParameters(inputs, asked, config, old)
    store = _describe_store(path, config, model, review(model, parameters), old)
    done = np.zeros(run_shape(config), dtype=bool)
    if old is not None and len(old.outputs) == len(store.outputs):
        stored, _ = survey_tallies(old)
        done[tuple(map(slice, stored.shape))] = stored
    births_done, bad_parts = survey_births(store) if births else (None, [])
    return Plan(model, parameters, old, store, done, births_done, bad_parts)


def _is_vacant(folder: Path) -> bool:
    return not folder.exists() or (
        folder.is_dir() and all(each.match(".*.partial") for each in folder.iterdir())
    )


def check_destination(path: Path) -> None:
    """Refuse a path that cannot be written, or that holds something of the user's."""
    if path.parent == path or not (_is_vacant(path) or store_id(path)):
        raise InputError(
            f"{path} exists and is not a results store, so even --overwrite leaves it alone. "
            "Give another --out."
        )
    require_writable(path)


def _existing(path: Path, overwrite: bool) -> Store | None:
    check_destination(path)
    return None if overwrite or _is_vacant(path) else Store.open(path)


def _keeps_births(asked: Config, path: Path, old: Store | None, overwrite: bool) -> bool:
    """Whether the run writes birth records: a store's grow with it while their folder is there."""
    folder = births_folder(path)
    belongs_to = owner(folder)
    if old is not None and belongs_to == old.id:
        return True
    if asked.births and belongs_to is None and not _is_vacant(folder):
        raise InputError(f"{folder} is in the way of the birth records. Move it, or change --out.")
    if belongs_to is not None and not (
        overwrite and (asked.births or belongs_to == store_id(path))
    ):
        if asked.births:
            raise InputError(
                f"{folder} holds the birth records of another run. Move it, give another --out, "
                "or replace it with --overwrite."
            )
        log.warning("%s holds the birth records of another run, not of this one.", folder)
    return asked.births


def _describe_store(
    path: Path, config: Config, model: Model[Any], found: Review, old: Store | None
) -> Store:
    shape = run_shape(config)
    block = old.outputs[0].chunks[:4] if old else (1, *block_shape(config, model))
    arrays = []
    for name, strata in model.strata_shapes().items():
        output = model.outputs[name]
        dims, attrs = tally_dims(output), tally_attrs(output)
        arrays.append(StoredArray(name, dims, (*shape, *strata), (*block, *strata), attrs=attrs))

    # A chunk is written whole, so a small run's is kept small.
    fitting = min(LABELS_PER_CHUNK, -(-shape[1] // _DRAWS_STEP) * _DRAWS_STEP)
    draws_per_chunk = old.arrays["weight"].chunks[1] if old else fitting

    def by_draw(key: str, dims: tuple[str, ...], attrs: dict[str, str]) -> StoredArray:
        sizes = tuple(len(found.labels[dim]) for dim in dims)
        chunks = (1, draws_per_chunk, *sizes)
        return StoredArray(key, (*RUN_KEYS[:2], *dims), (*shape[:2], *sizes), chunks, attrs=attrs)

    arrays.append(by_draw("weight", (), WEIGHT_ATTRS))
    for name, dims in found.dims.items():
        arrays.append(by_draw(f"parameters/{name}", dims, merge_attrs(found.provenance[name])))
    labels = {**model.labels(), **{f"parameters/{dim}": of for dim, of in found.labels.items()}}
    store = Store(
        path,
        old.id if old else uuid.uuid4().hex,
        config,
        model.revision,
        {array.key: array for array in arrays},
        labels,
        found.provenance,
        found.digests,
        summary_attrs={},
    )
    if (
        old is not None
        and run_shape(old.config) == shape
        and len(old.outputs) == len(store.outputs)
        and all(store.digests[k].startswith(v) for k, v in old.digests.items())
    ):
        return replace(old, config=config)
    return store
