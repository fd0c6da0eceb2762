"""A run whose results stay in the client's memory."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from sweep.config.schema import Config
from sweep.errors import InputError
from sweep.execution.backends import backend
from sweep.execution.blocks import block_shape, unfinished
from sweep.execution.parameters import InputsLike, RunParameters
from sweep.execution.plan import Review, review
from sweep.execution.progress import progress
from sweep.execution.space import require_memory
from sweep.execution.tasks import Task, narrowed, release, whole_batch
from sweep.inputs.assemble.provenance import merge_attrs
from sweep.inputs.dimensions import label_array
from sweep.inputs.terms import terms_attrs
from sweep.models.interface import Model, Tallies, values_of
from sweep.store.layout import (
    RUN_KEYS,
    WEIGHT_ATTRS,
    root_attrs,
    run_labels,
    run_shape,
    tally_attrs,
    tally_dims,
)
from sweep.store.results import Results


def run_in_memory(config: Config, inputs: InputsLike, client: Any | None) -> Results:
    """Compute every cell, on any back end."""
    if config.births:
        raise InputError("Birth records are written beside a store. Give `out` as well.")
    model = config.build_model()
    require_memory(config, model)
    sampled = RunParameters(inputs, config, config, None)
    parameters = _parameters(config, review(model, sampled))
    tallies = _empty_tallies(config, model)
    tallies.attrs |= terms_attrs(each.attrs for each in parameters.data_vars.values())
    regions = [
        region
        for _, region in unfinished(
            np.zeros(run_shape(config)[1:], bool), block_shape(config, model)
        )
    ]
    places: dict[int, tuple[Any, ...]] = {}

    def tasks() -> Iterator[Task]:
        for row, location in enumerate(config.locations):
            values = values_of(sampled(location))
            for name, each in values.items():
                parameters.variables[name].values[row] = each
            weight = model.national_size(values) / config.cohort_size
            tallies.variables["weight"].values[row] = weight
            batch = whole_batch(config, location, values)
            for region in regions:
                task = Task(model, config.method, narrowed(batch, region), release(model))
                places[id(task)] = (row, *region)
                yield task

    def finished(task: Task, result: Tallies) -> None:
        place = places.pop(id(task))
        for name in model.outputs:
            tallies.variables[name].values[place] = result.pop(name)
        advance(1)

    total = len(config.locations) * len(regions)
    with backend(config, client, None) as run, progress(total) as advance:
        run(tasks(), finished)
    return Results(tallies, parameters, config)


def _empty_tallies(config: Config, model: Model[Any]) -> xr.Dataset:
    shape, variables = run_shape(config), {}
    for name, strata in model.strata_shapes().items():
        output = model.outputs[name]
        dims, attrs = tally_dims(output), tally_attrs(output)
        variables[name] = (dims, np.full((*shape, *strata), np.nan), attrs)
    variables["weight"] = (RUN_KEYS[:2], np.full(shape[:2], np.nan), WEIGHT_ATTRS)
    labels = {**run_labels(config), **model.labels()}
    coords = {dim: label_array(each) for dim, each in labels.items()}
    return xr.Dataset(variables, coords, root_attrs(config, model.revision))


def _parameters(config: Config, found: Review) -> xr.Dataset:
    labels = {"location": config.locations, "draw": config.draws, **found.labels}
    variables = {}
    for name, rest in found.dims.items():
        dims = (*RUN_KEYS[:2], *rest)
        values = np.full([len(labels[dim]) for dim in dims], np.nan)
        variables[name] = (dims, values, merge_attrs(found.provenance[name]))
    return xr.Dataset(variables, {dim: label_array(each) for dim, each in labels.items()})
