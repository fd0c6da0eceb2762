"""Each location's parameters: sampled, compared with those stored, and joined to them."""

import hashlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np
import xarray as xr

from sweep.config.schema import Config
from sweep.errors import InputError, listing
from sweep.execution.changes import WAYS_ON, refusal
from sweep.inputs.assemble.provenance import place_of
from sweep.inputs.dimensions import label_array
from sweep.inputs.places.place import IHME, UN
from sweep.inputs.request import Needs
from sweep.models.interface import Array, Values, values_of
from sweep.store.layout import Store

# A location's parameters for these draws; on this dataset, if only the store names the location.
# Raises InputError if it has none.
InputsLike = Callable[[str, Sequence[int], str], xr.Dataset]

# Another processor or NumPy may round a sampled value differently.
_ROUNDING = 1e-12
_KEPT_BYTES = 96 * 2**20
# With more places than the world has countries, drawing them again is a sixth of a plan's time.
_MANY_PLACES, _KEPT_BYTES_OF_MANY = 250, 320 * 2**20


@lru_cache(maxsize=32)
def _weights(count: int) -> Array:
    return np.asarray(1 + np.arange(count) * np.sqrt(2) % 1)


def digest(parameters: xr.Dataset) -> str:
    """A hash of the values; and a weighted sum of their logarithms, which rounding barely moves."""
    hasher, total = hashlib.sha256(), 0.0
    for name, values in sorted(values_of(parameters).items()):
        hasher.update(name.encode())
        hasher.update(np.ascontiguousarray(values, "<f8").data)
        # The largest tables are the same in every draw, and the logarithms are most of the work.
        rows = values[:1] if values.ndim > 1 and (values == values[:1]).all() else values
        terms = _weights(values.size).reshape(values.shape) * np.arcsinh(1e9 * rows)
        total += float(np.nansum(terms) if np.isnan(found := terms.sum()) else found)
    return f"{hasher.hexdigest()[:16]} {total!r}"


def _has_digest(parameters: xr.Dataset, stored: str) -> bool | None:
    """Whether they match a stored digest; None if it cannot tell, being older than the sum."""
    (their_hash, *their_sum), (our_hash, our_sum) = stored.split(), digest(parameters).split()
    if their_hash == our_hash or not their_sum:
        return their_hash == our_hash or None
    size = sum(each.size for each in parameters.data_vars.values())
    return abs(float(their_sum[0]) - float(our_sum)) <= _ROUNDING * size


def stored_parameters(store: Store, location: str) -> tuple[xr.Dataset, list[str]]:
    """A location's parameters as stored, and the names of those that are lost."""
    row, variables, lost = store.config.locations.index(location), {}, []
    for array in store.group("parameters"):
        if (attrs := store.provenance[array.name].get(location)) is not None:
            if (values := array.load(store.path, row)) is None:
                lost.append(array.name)
            else:
                variables[array.name] = (array.dims[1:], values, attrs)
    dims = {"draw", *(dim for dims, _, _ in variables.values() for dim in dims)}
    coords = {dim: label_array(store.labels[f"parameters/{dim}"]) for dim in dims}
    return xr.Dataset(variables, {**coords, "location": location}), lost


def _changes(stored: xr.Dataset, fresh: xr.Dataset, needs: Needs) -> Iterator[str]:
    """How the inputs differ, in words. A required one that is newer than the store is no change."""
    shared = stored.indexes["draw"].intersection(fresh.indexes["draw"])
    old, new = (values_of(each.sel(draw=shared)) for each in (stored, fresh))
    for name in old | new:
        subject = f"the input {name} of {stored['location'].item()}"
        if name not in old:
            if name not in (*needs.required, *needs.for_analysis):
                yield f"{subject} was not given"
        elif name not in new:
            yield f"{subject} is no longer given"
        elif old[name].shape != new[name].shape or not np.allclose(
            old[name], new[name], rtol=_ROUNDING, atol=0, equal_nan=True
        ):
            yield f"{subject} had other values"


@dataclass
class RunParameters:
    """The parameters of `config`: what was asked for, together with what `store` holds."""

    inputs: InputsLike
    asked: Config
    config: Config
    store: Store | None
    kept: dict[str, xr.Dataset] = field(default_factory=dict)

    def __call__(self, location: str) -> xr.Dataset:
        """One location's parameters, for every draw."""
        return self.kept[location] if location in self.kept else self._gather(location)

    def has_room(self, location: str, parameters: xr.Dataset) -> bool:
        """Whether to keep them in memory. Those of all but the first locations are drawn again."""
        locations = self.config.locations
        room = _KEPT_BYTES_OF_MANY if len(locations) > _MANY_PLACES else _KEPT_BYTES
        return (locations.index(location) + 1) * parameters.nbytes <= room

    def as_written(self, store: Store, location: str) -> Values:
        """A location's values, read back from this store, which is faster than drawing them."""
        if location in self.kept:
            return values_of(self.kept[location])
        stored, lost = stored_parameters(store, location)
        return values_of(self(location) if lost else stored)

    def _gather(self, location: str) -> xr.Dataset:
        store = self.store
        if store is None or location not in store.config.locations:
            return self._sample(location, self.config.draws)
        stored, lost = stored_parameters(store, location)
        if lost:
            stored = self._with_lost(store, location, stored, lost)
        new = list(self.config.draws[len(store.config.draws) :])
        needs = self.config.build_model().needs()
        lacking = set(needs.required) - set(stored.data_vars)
        if not new and not lacking and location not in self.asked.locations:
            return stored
        try:
            # Stored draws too, even if not asked for: only they can show that inputs changed.
            fresh = self.inputs(location, self.config.draws, self._stored_dataset(location))
        except InputError:
            fresh = self._sample(location, self.config.draws if lacking else self.asked.draws)
            fresh = fresh.drop_vars(set(needs.for_analysis) - set(stored), errors="ignore")
        if changes := list(_changes(stored, fresh, needs)):
            raise self._refusal(store, location, fresh, changes)
        gained = fresh.drop_vars(list(stored.data_vars))
        if new:
            later = fresh[list(stored.data_vars)].sel(draw=new)
            stored = xr.concat([stored, later], "draw", coords="minimal", compat="override")
        return stored.assign(gained.data_vars).assign_attrs(fresh.attrs)

    def _stored_dataset(self, location: str) -> str:
        """The dataset that the store has a location on; blank if it has not got the location."""
        provenance = self.store.provenance if self.store else {}
        if (attrs := provenance.get("population", {}).get(location)) is None:
            return ""
        return place_of(xr.Dataset({"population": ((), 0, attrs)}), location).dataset

    def _refusal(
        self, store: Store, location: str, fresh: xr.Dataset, changes: list[str]
    ) -> InputError:
        """The error for changed inputs, which names their cause if that is known."""
        old, new = self._stored_dataset(location), place_of(fresh, location).dataset
        if {old, new} == {IHME, UN}:
            cause = f"{location} was on the dataset {old}, and is now on {new}"
            return refusal(store.path, [f"{cause}. To add to it, give --set dataset={old}"])
        if location not in self.asked.locations:
            cause = f"it needs more of {location} too, so give that location's inputs again"
            return refusal(store.path, [f"{listing(changes, most=2)}; {cause}"])
        return refusal(store.path, changes)

    def _with_lost(
        self, store: Store, location: str, stored: xr.Dataset, lost: list[str]
    ) -> xr.Dataset:
        """The stored parameters with the lost ones drawn again, if only rounding then differs."""
        fresh = self._sample(location, store.config.draws)
        whole = stored.assign({name: fresh[name] for name in lost if name in fresh})
        if (is_same := _has_digest(whole, store.digests[location])) is None:
            # Built-in figures of the same source have not changed.
            sources = {k: store.provenance[k][location]["source"] for k in lost}
            built_in = set(fresh.data_vars) - set(fresh.attrs.get("from_user", ()))
            is_same = all(
                k in built_in and fresh[k].attrs["source"] == v for k, v in sources.items()
            )
        if not is_same:
            raise refusal(store.path, [f"the inputs of {location}, now damaged, had other values"])
        return whole

    def _sample(self, location: str, draws: Sequence[int]) -> xr.Dataset:
        try:
            return self.inputs(location, draws, self._stored_dataset(location))
        except InputError as error:
            as_asked = location in self.asked.locations and set(draws) == set(self.asked.draws)
            if self.store is None or as_asked:
                raise
            raise InputError(
                f"{self.store.path} keeps every draw for every location, so this run needs more "
                f"of {location} than its inputs have. {error} {WAYS_ON}"
            ) from None
