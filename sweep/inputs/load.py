"""From a request to each location's draws."""

import logging
import threading
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache, cached_property, lru_cache, partial
from typing import NamedTuple

import numpy as np
import xarray as xr

from sweep.errors import InputError, listing
from sweep.inputs.assemble import levels, provenance, world
from sweep.inputs.assemble.entries import RESIDUAL_CATEGORY, cells_of
from sweep.inputs.assemble.merge import (
    MergedInputs,
    Stack,
    require_no_gaps,
)
from sweep.inputs.assemble.sampling import Array, given_draws, sample
from sweep.inputs.dimensions import label_array
from sweep.inputs.explain import magnitudes, refusals, unused, usage
from sweep.inputs.explain.account import SAID, WARNED, Account
from sweep.inputs.explain.alike import once_each
from sweep.inputs.explain.contradictions import contradictions
from sweep.inputs.explain.notes import mixture
from sweep.inputs.lookups import build_lookups
from sweep.inputs.parts import add_up, inherit
from sweep.inputs.places import locations
from sweep.inputs.places.part import SIZES
from sweep.inputs.places.place import Place
from sweep.inputs.request import Needs, Request
from sweep.inputs.scope import Scope

log = logging.getLogger("sweep")
# Locations may be sampled on several threads.
_REOPENING = threading.Lock()


class Drawing(NamedTuple):
    """One location's parameters by [draw, ...], and their attributes."""

    values: dict[str, Array]
    attrs: dict[str, dict[str, str]]
    # Those that the user's figures have a part in.
    from_user: list[str]


class Inputs(Scope):
    """The figures behind a run. Files are opened once; draws are made a location at a time."""

    # The names that a subclass reads from the user's layers.
    _also_read: Collection[str] = ()

    def __init__(self, request: Request) -> None:
        super().__init__(request)
        self._said: set[str] = set()
        # How the parts compare with their country, and the level at which to say it.
        self._sum_of_parts: list[tuple[str, int]] = []
        self._middle: dict[str, dict[str, Array]] = {}

    @cached_property
    def _read(self) -> tuple[dict[str, MergedInputs], list[Account]]:
        """Figures by location, and each file's account. Refuses a file that gives nothing."""
        stack, reads = self._stack(self._with_siblings(self.places).values())
        found = self._merged(stack, self.places)
        used = self._names_in(found.values())
        standing = stack.standing(self.places.values())
        for at, read in enumerate(reads):
            usage.set_aside_unused(
                unused.without_unused_columns(read, used), used, standing, self.catalogue
            )
            is_of_design = read.source.has_interventions and bool(self.request.needs.design)
            # A sheet may do no more than name the parts, or group them.
            has_parts = any(
                label in self.roll.members and (label in found or self.request.scale_to_country)
                for label, _ in self.roll.records(at)
            )
            if not (is_of_design or has_parts) and not any(
                e.parameter in used and cells_of(e, self.catalogue)
                for e in read.offered
                if e.category != RESIDUAL_CATEGORY
            ):
                raise InputError(unused.nothing_from(read, self.places.values(), self.catalogue))
        for key, given in (
            ("parameters", self.request.fixed),
            ("indicators", self.request.indicators),
        ):
            if unread := sorted(set(given) - used):
                raise InputError(f"{key}: this run does not read {listing(unread)}. Leave it out.")
        usage.note_places_left_out(reads, self.places.values())
        for name, variant in self.request.needs.variants.items():
            if any(stack.has(place, name) for place in self.places.values()):
                log.warning("Your own %s wins over the built-in %s.", name, variant)
        for warning in warnings_of(found.values(), stack.partial_files):
            self._warn(warning)
        accounts = [each.account for each in reads]
        if (workbook := self.request.workbook) and (design := self.request.needs.design):
            accounts.append(workbook.account(stack.users, self.places.values(), design.typed))
        return found, accounts

    def _names_in(self, merged: Iterable[MergedInputs]) -> set[str]:
        used = {k for e in merged for k in (*e.given, *e.gaps, *e.derivation.indicators)}
        return used | {*SIZES, *self.request.needs.variants.values(), *self._also_read}

    @cached_property
    def names_read(self) -> set[str]:
        """The parameters and indicators that the run reads, in any place."""
        return self._names_in(self.merged.values())

    def _merged(self, stack: Stack, places: dict[str, Place]) -> dict[str, MergedInputs]:
        """These places' figures, with those of parts fitted to their country's."""
        found = {label: stack.merged(each) for label, each in self._with_siblings(places).items()}
        parts = [each for each in found.values() if each.place.is_district and not each.gaps]
        if parts and not (whole := self._whole(stack)).gaps:
            self._fit(parts, whole)
            if all(map(_is_sized, parts)) and (len(parts) > 1 or self.request.scale_to_country):
                self._add_up(parts, whole)
        return {label: found[label] for label in places}

    def _fit(self, parts: Sequence[MergedInputs], whole: MergedInputs) -> None:
        """Change what parts take of their country, in the ways that only one model has."""

    def _replaced_levels(self, parts: Sequence[MergedInputs]) -> set[str]:
        """The groups of deaths whose risk, in some part, is set by a parameter of one model."""
        return set()

    def _add_up(self, parts: Sequence[MergedInputs], whole: MergedInputs) -> None:
        own = [levels.levels(self._central(each)) for each in parts]
        national = levels.levels(sample(whole, [0], False, ()))
        factors = add_up.factors(own, national)
        if is_asked := self.request.scale_to_country:
            add_up.require_whole(factors, len(parts), whole.place.title)
            for each in parts:
                each.factors = {k: v * each.factors.get(k, 1) for k, v in factors.items()}
        # A figure that is given whole wins over the rate that is compared and scaled here.
        replaced = self._replaced_levels(parts)
        compared = {k: v for k, v in factors.items() if k not in replaced}
        said = add_up.in_words(compared, len(parts), whole.place.title, is_asked)
        self._sum_of_parts = [(said, WARNED if add_up.is_too_much(factors) else SAID)]
        births = {e.place.title: each[levels.BIRTHS] for e, each in zip(parts, own, strict=True)}
        self._sum_of_parts += (
            (e, WARNED) for e in add_up.odd_sizes(births, national[levels.BIRTHS])
        )

    def _warn(self, text: str, level: int = WARNED) -> None:
        """Log a sentence, unless it has been said."""
        if text not in self._said:
            self._said.add(text)
            log.log(level, "%s", text)

    @property
    def merged(self) -> dict[str, MergedInputs]:
        """Each location's figures, perhaps with gaps."""
        return self._read[0]

    @property
    def accounts(self) -> list[Account]:
        """What became of each file's rows."""
        return self._read[1]

    def require_complete(self, least: int = SAID) -> None:
        """Refuse a location that nothing describes, and name every gap of the others.

        What the files' accounts have of this level, or above, is said.
        """
        for account in self.accounts:
            account.tell(least)
        self._require_described()
        for text, level in self._remarks:
            self._warn(text, level)

    def _require_described(self) -> None:
        in_files = self._named_locations(self._sources)
        if self._borrow_from:
            refusals.require_lender(self._borrow_from, in_files, self.places.values())
        if "live_births" in self.request.indicators and len(self.places) > 1:
            raise InputError(
                "indicators.live_births would give every location the same size. Give a table "
                "with a row for each, with --inputs."
            )
        self.roll.require_sizes([e.place for e in self.merged.values() if not _is_sized(e)])
        for each in self.merged.values():
            refusals.require_described(each, in_files, self.dataset)
        require_no_gaps(list(self.merged.values()))

    @cached_property
    def _remarks(self) -> list[tuple[str, int]]:
        """What is to be said of complete figures, each with its level."""
        return [*self._sum_of_parts, *((each, WARNED) for each in self._doubts())]

    def _doubts(self) -> Iterator[str]:
        built_in_values = cache(partial(_built_in_values, self.request.needs))
        overridden = partial(unused.overridden, middle=self.before_factors)
        of_size = partial(magnitudes.doubts, built_in=built_in_values)
        for find in (contradictions, overridden, of_size):
            yield from warnings_of(self.merged.values(), find)
        if warning := mixture(self.places.values()):
            yield f"{warning} To compare or add them, run with --set dataset=un."

    def central_values(self, location: str) -> dict[str, Array]:
        """One draw at the central values, with the parameters that only recipes use."""
        return self._central(self.merged[location])

    def _central(self, merged: MergedInputs) -> dict[str, Array]:
        return levels.scaled(self.before_factors(merged), merged.factors)

    def before_factors(self, merged: MergedInputs) -> dict[str, Array]:
        """A place's central values by [1, ...], before any factor."""
        if merged.location not in self._middle:
            self._middle[merged.location] = sample(replace(merged, factors={}), [0], False, ())
        return self._middle[merged.location]

    def sample(self, location: str, draws: Sequence[int], dataset: str = "") -> xr.Dataset:
        """One location's parameters. `dataset` is that of a stored location that is not named."""
        merged = self.merged.get(location) or self._of_another(location, dataset)
        require_no_gaps([merged])
        request = self.request
        for entry in (e for each in merged.given.values() for e in each.values() if e.draws):
            # A blank would go unseen in the mean of the draws.
            if entry.draws and not request.uncertainty:
                given_draws(entry, entry.draws.labels)
        values, attrs, from_user = self._drawing(merged, draws)
        dims = {name: e.dims for name, e in self.catalogue.parameters.items() if name in values}
        labels = {dim: self.catalogue.labels[dim] for each in dims.values() for dim in each}
        blank = _blank(tuple(dims.items()), (*labels.items(), ("draw", tuple(draws))))
        found = blank.copy(data={name: values[name] for name in dims})
        for name in dims:
            found.variables[name].attrs = attrs[name]
        found.variables["location"].data = np.array(location)
        found.attrs = {"from_user": from_user}
        return found

    def _drawing(self, merged: MergedInputs, draws: Sequence[int]) -> Drawing:
        values = sample(merged, draws, self.request.uncertainty, self.request.needs.central)
        wanted = {name: each for name, each in values.items() if name in merged.wanted}
        return Drawing(wanted, *provenance.of_location(merged, self.request))

    def sample_all(self, draws: Sequence[int]) -> xr.Dataset:
        """Every location's parameters. An optional parameter is NaN where it is absent."""
        parts = {location: self.sample(location, draws) for location in self.locations}
        whole = xr.Dataset(coords={"location": label_array(self.locations)})
        for name in self.catalogue.parameters:
            if present := {k: part[name] for k, part in parts.items() if name in part}:
                model = next(iter(present.values())).drop_vars("location")
                blank = np.full(model.shape, np.nan)
                values = np.stack([present.get(location, blank) for location in parts])
                attrs = provenance.merge_attrs({k: each.attrs for k, each in present.items()})
                whole = whole.assign_coords(model.coords)
                whole[name] = (("location", *model.dims), values, attrs)
        return whole

    def _of_another(self, location: str, dataset: str) -> MergedInputs:
        """The figures of a location that the store holds, and this run does not name."""
        with _REOPENING:
            if any(each.is_sifted for each in self._sources):
                self._open([*self.named, location])
            (place,) = self._places([location], self._described_alone([location])).values()
            place = place._replace(dataset=dataset or place.dataset)
            stack, _ = self._stack(self._with_siblings({place.label: place}).values())
            return self._merged(stack, {location: place._replace(label=location)})[location]


def warnings_of(
    merged: Iterable[MergedInputs], find: Callable[[MergedInputs], Iterable[str]]
) -> list[str]:
    """What `find` says of these places, with one warning for all those that are alike."""
    return once_each((each.place, text) for each in merged for text in find(each))


def _is_sized(merged: MergedInputs) -> bool:
    """Whether it is a country, or a part that has a size of its own."""
    sizes = (
        inherit.own_entries(merged.users, merged.place, e) for e in ("live_births", "population")
    )
    return not merged.place.is_district or any(sizes)


@lru_cache(maxsize=4)
def _blank(
    dims: tuple[tuple[str, tuple[str, ...]], ...],
    labels: tuple[tuple[str, tuple[str, ...] | tuple[int, ...]], ...],
) -> xr.Dataset:
    """A dataset of these parameters without values. To copy one is far faster than to build one."""
    sizes = {dim: len(each) for dim, each in labels}
    variables = {
        name: (("draw", *each), np.broadcast_to(np.nan, [sizes[dim] for dim in ("draw", *each)]))
        for name, each in dims
    }
    coords = {dim: label_array(each) for dim, each in labels}
    build_lookups(blank := xr.Dataset(variables, {**coords, "location": ""}))
    return blank


def _built_in_values(needs: Needs, country: str, dataset: str) -> dict[str, Array]:
    """A country's central values; none for a territory, which lacks essential indicators."""
    if locations.countries()[country] not in world.runnable(locations.ALL):
        return {}
    optional = Needs((), needs.names, catalogue=needs.catalogue, figures=needs.figures)
    return Inputs(Request((country,), optional, dataset=dataset)).central_values(country)
