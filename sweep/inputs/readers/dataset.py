"""An xarray dataset with the dimensions of `sweep.load_inputs`: in memory, NetCDF or Zarr."""

import json
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from sweep.errors import InputError, listing, sentence
from sweep.inputs.assemble.entries import UNGRADED, Draws, Entry, Wanted
from sweep.inputs.assemble.provenance import attrs_at, place_of
from sweep.inputs.catalogue import DEMOGRAPHIC_DIMS, Catalogue
from sweep.inputs.explain.account import SAID
from sweep.inputs.files import limits, units
from sweep.inputs.places import names

# Codecs that only move bytes. Others, such as pickle, could run code from the file.
_CODECS = frozenset(
    """blosc bytes bz2 crc32c delta gzip lz4 lzma sharding_indexed shuffle transpose vlen-utf8 zlib
    zstd""".split()
)


def open_dataset(path: Path, kind: str) -> xr.Dataset:
    """A file's dataset; from a results store or its export, the parameters of that run."""
    engine = {"zarr": "zarr", "hdf5": "h5netcdf", "netcdf3": "scipy"}[kind]
    try:
        if kind == "zarr":
            _require_plain_codecs(path)
        # Zarr warns of stores that are not consolidated.
        with warnings.catch_warnings(action="ignore"):
            dataset = xr.open_dataset(path, engine=engine, decode_timedelta=False)
            if dataset.attrs.get("format") == "draw-sweeper":
                dataset.close()
                dataset = xr.open_dataset(
                    path, engine=engine, group="parameters", decode_timedelta=False
                )
            with dataset:
                limits.require(dataset.nbytes, limits.BYTES, path, "bytes once unpacked")
                return dataset.load()
    except InputError:
        raise
    except (OSError, ValueError, KeyError, TypeError, RuntimeError) as error:
        reason = str(error).partition("\n")[0][:200]
        raise InputError(f"{path} does not open as a dataset ({reason}). Save it again.") from None


def _require_plain_codecs(path: Path) -> None:
    def codecs(node: Any, listed: bool = False) -> set[str]:
        if isinstance(node, list):
            return set().union(*(codecs(each, listed) for each in node))
        if not isinstance(node, dict):
            return {node} if listed and isinstance(node, str) else set()
        own = {str(node.get("id") or node.get("name"))} if listed else set()
        keys = ("codecs", "index_codecs", "filters", "compressor")
        return own.union(*(codecs(value, name in keys) for name, value in node.items()))

    for file in (
        each for name in ("zarr.json", ".zarray", ".zmetadata") for each in path.rglob(name)
    ):
        if others := codecs(json.loads(file.read_bytes())) - _CODECS:
            raise InputError(
                f"{file} asks for the codec {listing(sorted(others))}, which we do not run. "
                "Save the dataset again with xarray's default encoding."
            )


def locations(dataset: xr.Dataset) -> list[str]:
    """Its locations, by the names that a run stored with them, or else as it writes them."""
    labels = np.atleast_1d(dataset["location"].values) if "location" in dataset.coords else ()
    stored = {each: place_of(dataset, each).name for each in map(_word, labels)}
    return [
        stored[each] if names.key(stored[each]) == each else each for each in map(_word, labels)
    ]


def describe(dataset: xr.Dataset) -> str:
    held = listing(dataset.data_vars) or "no variables"
    return f"It is a dataset with {held}, for {listing(locations(dataset)) or 'every location'}."


def entries(title: str, dataset: xr.Dataset, wanted: Wanted) -> list[Entry]:
    """The wanted locations' figures, ungraded: they may have been edited since they were loaded."""
    dims_of = {name: _dims(title, name, wanted.catalogue) for name in dataset.data_vars}
    # Selecting one label leaves a coordinate that still says what the values are for.
    for dim in ("location", "draw", "age_group"):
        if dim in dataset.coords and dim not in dataset.dims:
            along = [k for k, v in dims_of.items() if dim in ("location", "draw", *v)]
            dataset = dataset.drop_vars(dim).assign(dataset[along].expand_dims(dim))
    held = list(map(wanted.label, locations(dataset)))
    if others := [each for each in held if each not in wanted.locations]:
        wanted.account.note(
            f"{title}: its other locations are set aside ({listing(others, most=4)})"
        )
    found = []
    for name, array in dataset.data_vars.items():
        dims = dims_of[name]
        _require_form(f"{title}, variable {name}", array, dims)
        array = _in_our_units(title, array, wanted)
        if "location" not in array.dims:
            found += _cells(title, array, names.GLOBAL, dims)
            continue
        for position, location in enumerate(held):
            if location in wanted.locations:
                found += _cells(title, array.isel(location=position), location, dims)
    return found


def _in_our_units(title: str, array: xr.DataArray, wanted: Wanted) -> xr.DataArray:
    name, unit = str(array.name), str(array.attrs.get("units", ""))
    try:
        times = units.factor(unit, name, wanted.catalogue)
    except ValueError as error:
        raise InputError(sentence(f"{title}, variable {name}, {error}")) from None
    if times == 1:
        return array
    ours = wanted.catalogue[name].units
    wanted.account.note(units.conversion(title, name, unit, times, ours), SAID)
    return array.copy(data=array.values * times)


def _word(label: Any) -> str:
    return label.decode() if isinstance(label, bytes) else str(label)


def _dims(title: str, name: object, catalogue: Catalogue) -> tuple[str, ...]:
    try:
        return catalogue[catalogue.known(str(name))].dims
    except ValueError as error:
        raise InputError(sentence(f"{title}: {error}")) from None


def _require_form(place: str, array: xr.DataArray, dims: tuple[str, ...]) -> None:
    allowed = ("location", "draw", *dims)
    for dim in array.dims:
        if dim not in allowed:
            raise InputError(f"{place} has the dimension {dim}. Give only {listing(allowed)}.")
        if dim not in array.indexes or not array.indexes[dim].is_unique:
            raise InputError(f"{place}: {dim} needs labels, each once. Give it a coordinate.")
    if array.dtype.kind not in "fiu":
        raise InputError(f"{place} holds {array.dtype} values. Give numbers.")
    for dim in {"draw", "age"} & set(array.dims):
        if array[dim].dtype.kind not in "iu":
            raise InputError(f"{place}: the labels of {dim} must be integers. Convert them.")


def _cells(title: str, array: xr.DataArray, location: str, dims: tuple[str, ...]) -> list[Entry]:
    present = [dim for dim in dims if dim in array.dims]
    values = array.variable.transpose(*present, ...).values.astype(float)
    # As `load_inputs` leaves an optional parameter that only other locations have.
    if location != names.GLOBAL and np.isnan(values).all():
        return []
    draws = array["draw"].values.astype(np.int64) if "draw" in array.dims else None
    labels = {dim: list(map(_word, array[dim].values)) for dim in present}
    borrowed_from = attrs_at(array.attrs, location).get("borrowed_from", "")
    found = []
    for index in np.ndindex(values.shape[: len(present)]):
        cell = {dim: labels[dim][at] for dim, at in zip(present, index, strict=True)}
        place = ", ".join([title, location, *cell.values()])
        entry = Entry(place, str(array.name), title, location, borrowed_from=borrowed_from)
        if (age := cell.pop("age_group", None) or cell.pop("age", None)) is not None:
            if (ages := names.age_range(age)) is None:
                raise entry.fault("has an age label that we cannot read. Write it like 15_to_19")
            entry = entry._replace(ages=ages)
        sex = cell.pop("sex", None)
        entry = entry._replace(sex=sex and names.key(sex))
        if len(set(dims) - set(DEMOGRAPHIC_DIMS)) > 1:
            entry = entry._replace(labels=tuple((k, names.key(v)) for k, v in cell.items()))
        else:
            entry = entry._replace(category=next(map(names.key, cell.values()), None))
        if draws is None:
            found.append(entry._replace(mean=float(values[index])))
        else:
            order = draws.argsort()
            given = Draws(draws[order], values[index][order])
            found.append(entry._replace(draws=given, interval_grade=UNGRADED))
    return found
