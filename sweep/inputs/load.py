"""From a request to each location's draws."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
import xarray as xr

from sweep.errors import InputError, listing, suggestion
from sweep.inputs import names
from sweep.inputs.dimensions import AGE_STARTS, LABELS, label_array
from sweep.inputs.entries import Entry, Wanted
from sweep.inputs.layers import Layer, layer
from sweep.inputs.merge import CONVERSIONS, CORRELATION, MergedInputs, Stack, require_no_gaps
from sweep.inputs.parameters import PARAMETERS
from sweep.inputs.provenance import attrs_of, merge_attrs
from sweep.inputs.request import Request
from sweep.inputs.sampling import sample
from sweep.inputs.sources import Source, built_in, open_source


class Inputs:
    """The figures behind a run. Files are opened once; draws are made a location at a time."""

    def __init__(self, request: Request) -> None:
        self.request = request
        self._sources = [open_source(each) for each in request.sources]
        location_ids, age_group_ids = dict(names.GBD_LOCATIONS), dict(names.GBD_AGE_GROUPS)
        for source in self._sources:
            location_ids |= source.location_ids
            age_group_ids |= source.age_group_ids
        location_ids |= {number: names.key(name) for number, name in request.location_ids.items()}
        for number, name in request.age_group_ids.items():
            if (ages := names.age_range(name)) is None:
                raise InputError(f"age_group_ids.{number}: write an age group like 15-19.")
            age_group_ids[number] = ages
        self._wanted = Wanted(frozenset(), None, request.year, location_ids, age_group_ids)
        self._borrow_from = request.borrow_from and self._location(request.borrow_from)
        self.locations = tuple(map(self._location, request.locations)) or self._implied_locations()
        if repeated := {each for each in self.locations if self.locations.count(each) > 1}:
            raise InputError(f"locations: {listing(sorted(repeated))} is repeated. List it once.")

    @cached_property
    def figures(self) -> dict[str, MergedInputs]:
        """By location, perhaps with gaps. Refuses a file that gives the run nothing."""
        stack = self._stack(self.locations)
        found = {location: stack.figures(location) for location in self.locations}
        used = {name for each in found.values() for name in (*each.given, *each.gaps)}
        for source, laid in zip(self._sources, stack.users, strict=False):
            if not any(name in used for _, name in laid):
                raise InputError(self._nothing_from(source, laid))
        if unused := sorted(set(self.request.fixed) - used):
            raise InputError(f"parameters: this run does not read {listing(unused)}. Leave it out.")
        for location, figures in found.items():
            stack.note_partial_files(location, figures)
        return found

    def require_complete(self) -> None:
        """Refuse a location that nothing describes, and name every gap of the others."""
        if self._borrow_from:
            self._require_known("borrow_from", self._borrow_from)
        for location, figures in self.figures.items():
            if figures.gaps and not any(_is_own(each, location) for each in figures.given.values()):
                self._require_known("locations", location, figures)
        require_no_gaps(list(self.figures.values()))

    def sample(self, location: str, draws: Sequence[int]) -> xr.Dataset:
        """One location's parameters, which is then a scalar coordinate."""
        # A store may hold locations that this run does not name.
        figures = self.figures.get(location) or self._stack([location]).figures(location)
        require_no_gaps([figures])
        values = sample(figures, draws, self.request.uncertainty, self.request.needs.central)
        variables = {
            name: (("draw", *PARAMETERS[name].dims), values[name], self._attrs(figures, name))
            for name in PARAMETERS
            if name in values
        }
        dims = dict.fromkeys(dim for name in variables for dim in PARAMETERS[name].dims)
        coords = {dim: label_array(LABELS[dim]) for dim in dims}
        return xr.Dataset(variables, {"location": location, "draw": label_array(draws), **coords})

    def dataset(self, draws: Sequence[int]) -> xr.Dataset:
        """Every location's. An optional parameter is NaN where it is absent."""
        parts = {location: self.sample(location, draws) for location in self.locations}
        whole = xr.Dataset(coords={"location": label_array(self.locations)})
        for name in PARAMETERS:
            if present := {k: part[name] for k, part in parts.items() if name in part}:
                model = next(iter(present.values())).drop_vars("location")
                blank = np.full(model.shape, np.nan)
                values = np.stack([present.get(location, blank) for location in parts])
                attrs = merge_attrs({location: each.attrs for location, each in present.items()})
                whole = whole.assign_coords(model.coords)
                whole[name] = (("location", *model.dims), values, attrs)
        return whole

    def _attrs(self, figures: MergedInputs, name: str) -> dict[str, str]:
        made_from = CONVERSIONS[name][:2] if name in figures.converted else (name,)
        entries = [entry for each in made_from for entry in figures.given[each].values()]
        attrs = attrs_of(name, entries)
        if name in figures.converted:
            attrs |= {"grade": "derived", "interval_grade": "derived"}
        held = name in self.request.needs.central and all(each.draws is None for each in entries)
        return attrs | ({"interval_grade": ""} if held or not self.request.uncertainty else {})

    def _location(self, given: str) -> str:
        name = names.key(given)
        if name.isdecimal() and len(name) < 20:
            if int(name) not in self._wanted.location_ids:
                known = listing(f"{k} ({v})" for k, v in self._wanted.location_ids.items())
                raise InputError(
                    f"unknown location id {given}. Choose from {known}, or name it with "
                    f"--set location_ids.{name}=NAME."
                )
            return self._wanted.location_ids[int(name)]
        if name in ("", names.GLOBAL) or len(name) > 100:
            raise InputError(f"'{given[:100]}' cannot name a location. Give a country's name.")
        return name

    def _named_locations(self, sources: Sequence[Source]) -> list[str]:
        ids = self._wanted.location_ids
        return list(dict.fromkeys(each for source in sources for each in source.locations(ids)))

    def _implied_locations(self) -> tuple[str, ...]:
        held = self._named_locations(self._sources)
        in_memory = any(isinstance(each, xr.Dataset) for each in self.request.sources)
        if len(held) == 1 or (held and in_memory):
            return tuple(map(self._location, held))
        choices = listing(held or names.GBD_LOCATIONS.values())
        raise InputError(f"No location was given. Add --location with one of {choices}.")

    def _require_known(self, key: str, location: str, figures: MergedInputs | None = None) -> None:
        known = self._named_locations([built_in(), *self._sources])
        if location in known:
            return
        message = f"{key}: unknown location '{location}'. {suggestion(location, known)}"
        if figures is not None and "Did you mean" not in message:
            try:
                require_no_gaps([figures])
            except InputError as gaps:
                message += f" As a new location, {gaps}"
        elif figures is not None:
            message += f" To add it, see `sweep inputs --location {location} --template FILE`."
        raise InputError(message)

    def _stack(self, locations: Sequence[str]) -> Stack:
        lender = [self._borrow_from] if self._borrow_from else []
        wanted = replace(self._wanted, locations=frozenset([*locations, *lender]))
        needs = self.request.needs
        relevant = {*needs.names, *needs.variants.values(), CORRELATION}
        relevant |= {each for name in relevant for each in CONVERSIONS.get(name, ())[:2]}
        users = []
        for source in self._sources:
            entries = source.entries(replace(wanted, parameter=source.parameter))
            users.append(layer(e for e in entries if source.parameter in (None, e.parameter)))
        ours = layer(each for each in built_in().entries(wanted) if each.parameter in relevant)
        fixed = layer(_fixed_entries(self.request.fixed))
        return Stack(ours, [*users, fixed], needs, self._borrow_from or None)

    def _nothing_from(self, source: Source, laid: Layer) -> str:
        nothing = f"{source.name} gives this run nothing"
        if laid:
            held = listing(sorted({name for _, name in laid}))
            return f"{nothing}: it holds {held}, which the run does not read. Leave it out."
        return f"{nothing} for {listing(self.locations)}. {source.describe()}"


def _is_own(figure: Mapping[tuple[int, ...], Entry], location: str) -> bool:
    return any(entry.location == location for entry in figure.values())


def _fixed_entries(fixed: Mapping[str, float | Mapping[str, float]]) -> Iterator[Entry]:
    for name, value in fixed.items():
        entry = Entry(f"parameters.{name}", name, "set in the configuration", grade="assumed")
        if isinstance(value, Mapping):
            yield from (_labelled(entry, label)._replace(mean=v) for label, v in value.items())
        elif name == "population":
            yield from (entry._replace(mean=value, ages=(age, age + 5)) for age in AGE_STARTS)
        else:
            yield entry._replace(mean=value)


def _labelled(entry: Entry, label: str) -> Entry:
    if PARAMETERS[entry.parameter].dims[-1:] not in (("age_group",), ("age",)):
        return entry._replace(category=names.key(label))
    if (ages := names.age_range(label)) is None:
        raise entry.fault(f"has no age '{label}'. Write one like 15_to_19")
    return entry._replace(ages=ages)
