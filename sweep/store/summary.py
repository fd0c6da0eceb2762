"""The `summary` group."""

import shutil
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from sweep.store.arrays import StoredArray, data_type
from sweep.store.layout import Store


def _plain(attrs: Mapping[Any, Any]) -> dict[str, Any]:
    return {str(key): np.asarray(value).tolist() for key, value in attrs.items()}


def without_summary(store: Store) -> Store:
    """The store's description, less a summary that is about to be out of date."""
    arrays = {key: array for key, array in store.arrays.items() if array.group != "summary"}
    return replace(store, arrays=arrays, summary_attrs={})


def write_summary(store: Store, summary: xr.Dataset) -> Store:
    """Add the group to a store whose root lists none."""
    shutil.rmtree(store.path / "summary", ignore_errors=True)
    arrays = dict(store.arrays)
    for name, variable in summary.variables.items():
        attrs, values = _plain(variable.attrs), variable.values
        dims, chunks = tuple(map(str, variable.dims)), tuple(max(1, n) for n in values.shape)
        array = StoredArray(f"summary/{name}", dims, values.shape, chunks, data_type(values), attrs)
        array.update(store.path, values)
        arrays[array.key] = array
    summarised = replace(store, arrays=arrays, summary_attrs=_plain(summary.attrs))
    summarised.commit()
    return summarised


def read_summary(store: Store) -> xr.Dataset:
    """The group, which the caller has found whole."""
    variables = {
        a.name: (a.dims, a.load(store.path), dict(a.attrs)) for a in store.group("summary")
    }
    return xr.Dataset(variables, attrs=dict(store.summary_attrs))
