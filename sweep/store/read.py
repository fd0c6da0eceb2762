"""From a store or a dataset to checked results, and back."""

import logging
import os
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import xarray as xr

from sweep.config.schema import Config
from sweep.errors import InputError, RunError, listing
from sweep.inputs.assemble.provenance import merge_attrs
from sweep.store.inventory import CellMask, lost_inputs, lost_labels, lost_summary, survey_tallies
from sweep.store.layout import (
    RERUN,
    RUN_KEYS,
    Labels,
    Store,
    config_of,
    root_attrs,
    run_labels,
    tally_dims,
    with_labels,
)
from sweep.store.lazy import open_group
from sweep.store.results import Results

log = logging.getLogger("sweep")
_GIVE_RESULTS = (
    "Give a store's path, or the dataset from sweep.run or xr.open_zarr, whole or cut down "
    "with .sel."
)


def open_results(source: str | Path | xr.Dataset, *, partial: bool = False) -> Results:
    """Open results after checking that all are there; with `partial`, the draws that are."""
    if isinstance(source, xr.Dataset):
        return _from_dataset(source, partial)
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"A {type(source).__name__} is not a run's results. {_GIVE_RESULTS}")
    path = Path(source).expanduser()
    store = Store.open(path)
    done, lost = survey_tallies(store)
    essential = lost_inputs(store)
    lost = essential if partial else essential + lost + lost_labels(store) + lost_summary(store)
    if lost and (essential or done.any(axis=None)):
        names = listing((file.relative_to(store.path) for file in lost), most=3)
        raise RunError(f"{path} is unfinished or damaged: it has lost {names}. {RERUN}.")
    draws = _complete_draws(done, store.config, path, partial)
    return select(store, store.config.model_copy(update={"draws": draws}), path)


def select(store: Store, config: Config, path: Path) -> Results:
    """The part of a store that `config` names, in its order, unchecked and unread."""
    tallies = _cut(open_group(store, ""), run_labels(config))
    tallies.attrs |= root_attrs(config, store.revision, store.package_version)
    tallies.encoding["source"] = str(store.path)
    whole = store if config.draws == store.config.draws else None
    return Results(tallies, _stored_parameters(store, config), config, path, store=whole)


def to_dataset(results: Results) -> xr.Dataset:
    """The tallies as a Dask-backed dataset, which `open_results` takes back."""
    tallies = results.tallies
    chunks = {
        dim: size
        for variable in tallies.data_vars.values()
        if "seed" in variable.dims
        for dim, size in variable.encoding.get("preferred_chunks", {}).items()
    }
    dataset = tallies.chunk(chunks)
    dataset.encoding = dict(tallies.encoding)
    if results.path is None:
        dataset.encoding["parameters"] = results.parameters
    return dataset


def ranges(labels: Labels) -> str:
    """`0-9, 13, 20-29`."""
    numbers = np.sort(np.asarray(labels))
    runs = np.split(numbers, np.flatnonzero(np.diff(numbers) != 1) + 1)
    return ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)


def _complete_draws(
    done: CellMask, config: Config, source: object, partial: bool
) -> tuple[int, ...]:
    complete = np.asarray(done.all(axis=(0, 2, 3)))
    draws = tuple(draw for draw, whole in zip(config.draws, complete, strict=True) if whole)
    if len(draws) == len(config.draws):
        return draws
    share = f"{len(draws):,} of {len(config.draws):,} draws"
    if not (partial and draws):
        otherwise = ", or summarise those with --partial" if draws else ""
        raise RunError(f"{source} is unfinished: {share} are complete. {RERUN}{otherwise}.")
    log.warning("%s is unfinished. Using %s: %s.", source, share, ranges(draws))
    return draws


def _cut(dataset: xr.Dataset, labels: Mapping[str, Labels]) -> xr.Dataset:
    differing = {
        dim: list(wanted)
        for dim, wanted in labels.items()
        if dim in dataset.dims and dataset.indexes[dim].tolist() != list(wanted)
    }
    return dataset.sel(differing)


def _stored_parameters(store: Store, config: Config) -> xr.Dataset:
    parameters = _cut(open_group(store, "parameters")[list(store.provenance)], run_labels(config))
    # The arrays' own attributes are those of all the locations.
    for name, everywhere in (
        store.provenance.items() if config.locations != store.config.locations else ()
    ):
        if here := {each: everywhere[each] for each in config.locations if each in everywhere}:
            parameters.variables[name].attrs = merge_attrs(here)
        else:
            del parameters[name]
    return parameters


def _from_dataset(dataset: xr.Dataset, partial: bool) -> Results:
    if "config" not in dataset.attrs or "weight" not in dataset:
        raise InputError(
            f"The dataset lacks the attributes or the `weight` of a run's results. {_GIVE_RESULTS}"
        )
    whole = config_of(dataset.attrs, "The dataset")
    tallies = _with_all_dimensions(dataset, whole)
    labels = {key: tallies.indexes[key].tolist() for key in RUN_KEYS}
    for key, known in run_labels(whole).items():
        if not labels[key] or len(set(labels[key]) & set(known)) < len(labels[key]):
            raise InputError(
                f"The dataset's {key} labels are empty, repeated or not of one run. "
                "Select labels that the run has, each once."
            )
    config = with_labels(whole, labels, whole)
    draws = _complete_draws(_computed_cells(tallies, config), config, "The dataset", partial)
    config = config.model_copy(update={"draws": draws})
    parameters, path = _parameters_of(dataset, config)
    return Results(_cut(tallies, run_labels(config)), parameters, config, path)


def _with_all_dimensions(dataset: xr.Dataset, config: Config) -> xr.Dataset:
    """Bring back the dimensions that selecting a single label dropped."""
    outputs = config.build_model().outputs
    dims = {name: tally_dims(output) for name, output in outputs.items()}
    variables, coords = {}, {}
    if not dims.keys() & dataset.keys():
        raise InputError(f"The dataset has none of the model's tallies. {_GIVE_RESULTS}")
    for name, wanted in (dims | {"weight": RUN_KEYS[:2]}).items():
        if name not in dataset:
            continue
        variable = dataset.variables[name]
        if other := [dim for dim in variable.dims if dim not in wanted]:
            raise InputError(
                f"The dataset's `{name}` has the dimension {listing(other)}, which no run has. "
                "Select one label of it, or unstack it. For two runs, use sweep.compare."
            )
        if variable.dtype.kind not in "fiu":
            raise InputError(f"The dataset's `{name}` holds no numbers. {_GIVE_RESULTS}")
        for dim in wanted:
            if dim not in dataset.coords or (dim in dataset.dims and dim not in variable.dims):
                raise InputError(
                    f"The dataset's `{name}` has no {dim}. Give results before summing them."
                )
            labels = coords[dim] = np.atleast_1d(dataset.variables[dim].values)
            if dim not in RUN_KEYS and not 0 < len(labels) == len(set(labels)):
                raise InputError(
                    f"The dataset's {dim} labels are empty or repeated. Give each once."
                )
        variables[name] = variable.set_dims(wanted)
    restored = xr.Dataset(variables, dataset.assign_coords(coords).coords, dataset.attrs)
    restored.encoding = dict(dataset.encoding)
    return restored


def _computed_cells(tallies: xr.Dataset, config: Config) -> CellMask:
    strata = [dim for dim in tallies.dims if dim not in RUN_KEYS]
    try:
        present = tallies.notnull().all(strata).compute()
    except RunError:
        raise
    except (ValueError, RuntimeError) as error:
        raise RunError(f"The dataset's store is damaged ({error}). {RERUN}.") from error
    return np.asarray(present.to_dataarray().all("variable").transpose(*RUN_KEYS))


def _parameters_of(dataset: xr.Dataset, config: Config) -> tuple[xr.Dataset, Path | None]:
    """The inputs behind a dataset; none if it has been parted from them."""
    if "parameters" in dataset.encoding:
        return _cut(dataset.encoding["parameters"], run_labels(config)), None
    try:
        store = Store.open(Path(dataset.encoding["source"]))
    except (KeyError, InputError):
        return xr.Dataset(), None
    if store.id != dataset.attrs.get("store_id"):
        return xr.Dataset(), None
    return _stored_parameters(store, config), store.path
