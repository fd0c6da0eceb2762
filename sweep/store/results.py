"""A run's results as analysis sees them."""

from collections.abc import Callable, Collection, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from sweep.config.schema import Config
from sweep.errors import InputError, suggestion
from sweep.inputs.assemble.provenance import place_of
from sweep.inputs.assemble.world import runnable
from sweep.inputs.places.locations import country_named, gbd_locations, groups, title_of
from sweep.inputs.places.names import key, stored_key
from sweep.inputs.places.place import Place
from sweep.models.interface import Array, Model
from sweep.models.scenarios import BASELINE
from sweep.store.births import records_reader
from sweep.store.layout import Store, require_same_store
from sweep.store.lazy import parameter_at, tally_at

# Tallies of one seed get less room, since their expectation beside them takes as much again.
_SLAB_BYTES, _ONE_SEED_SLAB_BYTES = 38 * 2**20, 16 * 2**20
_HELD_BYTES, _HELD_SUM_BYTES = 40 * 2**20, 2**17


@dataclass(frozen=True)
class Results:
    """Tallies with the inputs and configuration that made them. The datasets may be lazy."""

    # The model's outputs and `weight`.
    tallies: xr.Dataset
    # By location and draw, like `tallies`.
    parameters: xr.Dataset
    # Its locations, draws, seeds and scenarios are those of `tallies`.
    config: Config
    # None for results kept in memory.
    path: Path | None = None
    # Where analysis keeps what it would otherwise work out again. Parts of these results under
    # other switches share it, so a key must name any switch that matters.
    memo: dict[Any, Any] = field(default_factory=dict, repr=False)
    # Runs a function of these results at each of some locations, elsewhere, and reports in order.
    spread: "Callable[[Results, ByLocation, Sequence[str], Receiver], None] | None" = None
    # Where `parameters` come from, if they have all of its draws.
    store: Store | None = field(default=None, repr=False)
    # Some locations' `parameters`, which the run still has in memory.
    kept: Mapping[str, xr.Dataset] = field(default_factory=dict, repr=False)
    # In the results of `holding`: the arrays read or added up so far, by kind, location and name.
    held: dict[tuple[str, str, Hashable], Array | None] | None = field(default=None, repr=False)

    def holding(self) -> "Results":
        """Results that read each tally and parameter once, for many analyses of one location."""
        return replace(self, held={}) if self.held is None else self

    def holding_tallies(self, location: str, tallies: Mapping[str, Array]) -> "Results":
        """Results that are `holding`, and start with these whole tallies of a location."""
        whole = {k: np.ascontiguousarray(v, float) for k, v in tallies.items()}
        return replace(self, held={("tallies", location, k): v for k, v in whole.items()})

    def for_each(
        self, function: "ByLocation", receive: "Receiver", locations: Sequence[str] | None = None
    ) -> None:
        """Give `receive` each location with its result, in order. `function` must pickle."""
        locations = self.config.locations if locations is None else locations
        if self.spread and len(locations) > 1:
            self.spread(self, function, locations, receive)
            return
        for location in locations:
            receive(location, function(self, location))

    def by_location(
        self, function: "ByLocation", locations: Sequence[str] | None = None
    ) -> dict[str, Any]:
        """The function's result at each location, where those are small enough to keep."""
        found: dict[str, Any] = {}
        self.for_each(function, found.__setitem__, locations)
        return found

    @cached_property
    def model(self) -> Model[Any]:
        """The model, with the run's switches."""
        return self.config.build_model()

    @cached_property
    def places(self) -> list[Place]:
        """What each location is, and its dataset."""
        return [place_of(self.parameters, each) for each in self.config.locations]

    @cached_property
    def options(self) -> dict[str, tuple[str, str]]:
        """What economics chooses among: each scenario with each child scenario, by name."""
        return {
            name if child == BASELINE else f"{name} + {child}": (name, child)
            for name in self.config.scenarios
            for child in self.model.child_scenarios or [BASELINE]
        }

    def title(self, option: str) -> str:
        """A built-in scenario's title for people; the name of a user's own."""
        if option not in self.options:
            return self.model.scenarios[option].title
        scenario, child = self.options[option]
        if child != BASELINE:
            for_children = self.model.child_scenarios[child].title
            return (
                for_children if scenario == BASELINE else f"{self.title(scenario)} + {for_children}"
            )
        built_in = self.model.built_in(scenario, self.config.scenarios[scenario])
        return built_in.title if built_in else scenario

    def place_title(self, label: str) -> str:
        """The name of a location or a group, for people."""
        return self._titles.get(label) or title_of(label)

    @cached_property
    def _titles(self) -> dict[str, str]:
        pools = {key(label): label for each in self.places for _, label in each.groups}
        return pools | {each.label: each.title for each in self.places}

    def parameters_at(
        self, location: str, names: Collection[str] | None = None
    ) -> dict[str, Array]:
        """The parameters by [draw, ...], without the optional ones that this location lacks."""
        if not self.parameters.data_vars:
            raise InputError(
                "These results have been parted from their inputs. Give the store's path."
            )
        at = self.config.locations.index(location)

        def read(name: str) -> Array | None:
            if location in self.kept and name in self.kept[location]:
                return self.kept[location].variables[name].values
            values = parameter_at(self.store, location, name) if self.store else None
            if values is None:
                values = self.parameters.variables[name][at].values
            return None if np.isnan(values).all() else values

        held, found = {} if self.held is None else self.held, {}
        for name in (str(k) for k in self.parameters.data_vars if names is None or k in names):
            if (entry := ("parameters", location, name)) not in held:
                held[entry] = read(name)
            found[name] = held[entry]
        if self.store:
            require_same_store(self.store.path, self.store.id)
        return {name: each for name, each in found.items() if each is not None}

    def position(self, scenario: str) -> int:
        """The scenario's position among the scenarios."""
        return list(self.config.scenarios).index(scenario)

    def _draws_at_once(self) -> int:
        variables = [each for each in self.tallies.variables.values() if each.ndim > 4]
        cohorts = len(self.config.locations) * len(self.config.draws)
        room = _SLAB_BYTES if len(self.config.seeds) > 1 else _ONE_SEED_SLAB_BYTES
        step = max(1, room * cohorts // max(1, sum(each.nbytes for each in variables)))
        # Whole chunks, so that none is read twice.
        chunk = max(each.encoding.get("preferred_chunks", {}).get("draw", 1) for each in variables)
        return int(max(chunk, step // chunk * chunk))

    def runs_of_draws(self) -> list[slice]:
        """Runs of draws whose tallies, for one location, fit in little memory."""
        if (step := self.memo.get("draws at once")) is None:
            step = self.memo["draws at once"] = self._draws_at_once()
        return [slice(at, at + step) for at in range(0, len(self.config.draws), step)]

    def read(self, location: str, draws: slice, name: str) -> Array:
        """A part of one tally."""
        variable, at = self.tallies.variables[name], self.config.locations.index(location)
        held, entry = self.held or {}, ("tallies", location, name)
        if self.held is not None and entry not in held:
            used = sum(e.nbytes for k, e in held.items() if k[0] == "tallies" and e is not None)
            fits = used + variable.nbytes // len(variable) <= _HELD_BYTES
            self.held[entry] = self._whole(location, name) if fits else None
        whole = (self.held or {}).get(entry)
        return np.asarray(variable[at, draws].values) if whole is None else whole[draws]

    def summed(
        self, location: str, tally: str, key: Hashable, add_up: Callable[[], Array]
    ) -> Array:
        """A sum over a part of this tally. While `holding`, a small one is worked out once."""
        held, entry = {} if self.held is None else self.held, ("sums", location, (tally, key))
        if (found := held.get(entry)) is None:
            found = add_up()
            if self.held is not None and found.nbytes <= _HELD_SUM_BYTES:
                found.flags.writeable, held[entry] = False, found
        return found

    def _whole(self, location: str, name: str) -> Array:
        store, config = self.store, self.config
        is_as_stored = store and (config.seeds, list(config.scenarios)) == (
            store.config.seeds,
            list(store.config.scenarios),
        )
        if store and is_as_stored and (values := tally_at(store, location, name)) is not None:
            return values
        return np.asarray(self.tallies.variables[name][config.locations.index(location)].values)

    def slabs(self, location: str) -> Iterator[xr.Dataset]:
        """A location's tallies, unread, in `runs_of_draws`."""
        tallies = self.tallies.sel(location=location, drop=True)
        return (tallies.isel(draw=draws) for draws in self.runs_of_draws())

    def birth_records(
        self, location: str, draws: Sequence[int], columns: list[str]
    ) -> Iterator[Any]:
        """These draws' records, as Arrow batches. Raises RunError unless all are there."""
        config = self.config
        wanted: dict[str, Any] = {
            "location": [location],
            "draw": draws,
            "scenario": list(config.scenarios),
        }
        return self._births(wanted | {"seed": config.seeds}, columns)

    @cached_property
    def _births(self) -> Callable[..., Iterator[Any]]:
        assert self.path is not None
        return records_reader(self.path)

    def _labels(self, name: str) -> list[str]:
        """The labels that a country's other name, or a group's, stands for."""
        held = self.config.locations
        country = country_named(gbd_locations().get(int(name), "") if name.isdecimal() else name)
        if name in groups() and name not in held:
            return [each.label for each in runnable(name) if each.label in held] or [name]
        return [country.label if country and name not in held else name]

    def only(self, locations: Sequence[str]) -> "Results":
        """These locations' part, in this order."""
        held, typed = self.config.locations, {each.label: each.name for each in self.places}
        names = list(
            dict.fromkeys(
                label for each in locations for label in self._labels(stored_key(each, typed))
            )
        )
        for name in set(names) - set(held):
            raise InputError(f"The results have no location '{name}'. {suggestion(name, held)}")
        return replace(
            self,
            tallies=self.tallies.sel(location=names),
            parameters=self.parameters.sel(location=names) if self.parameters else self.parameters,
            config=self.config.model_copy(update={"locations": tuple(names)}),
        )


ByLocation = Callable[[Results, str], Any]
Receiver = Callable[[str, Any], None]
