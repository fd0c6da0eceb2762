"""Why a location cannot be run, each with the way on."""

import logging
from collections.abc import Collection, Iterable

from sweep.errors import InputError, listing
from sweep.inputs.assemble import world
from sweep.inputs.assemble.merge import MergedInputs
from sweep.inputs.indicators import INDICATORS
from sweep.inputs.places import locations
from sweep.inputs.places.names import GLOBAL
from sweep.inputs.places.place import IHME, IHME_COUNTRIES, UN, Place
from sweep.inputs.recipes import RECIPES
from sweep.inputs.request import Request

log = logging.getLogger("sweep")
_DISTRICT = "For a district, use --set based_on=COUNTRY --set indicators.live_births=NUMBER."
SURVEYED = "wasting_prevalence"


def no_survey(places: Collection[Place]) -> str:
    """Why children cannot be followed there."""
    names = listing((each.title for each in places), most=len(places))
    return (
        f"{names} {'has' if len(places) == 1 else 'have'} no survey of wasting, which --children "
        "needs. Give your own as the indicators wasting and stunting, with --set or in a table."
    )


def _unknown(key: str, name: str, others: Iterable[str] = ()) -> str:
    near = " or ".join(f"'{each}'" for each in locations.nearest(name, others))
    guess = f"Did you mean {near}? " if near else ""
    return f"{key}: unknown location '{name}'. {guess}`sweep locations` lists the countries."


def base_country(request: Request, based_on: str | None) -> locations.Country | None:
    """The country of `based_on`."""
    if request.borrow_from and (based_on or request.dataset == UN):
        other = "based_on" if based_on else "dataset=un"
        raise InputError(f"{other} leaves no gaps for borrow_from to fill. Leave out borrow_from.")
    if based_on and not locations.country_named(based_on):
        raise InputError(_unknown("based_on", based_on))
    return locations.country_named(based_on) if based_on else None


def require_lender(lender: str, in_files: Collection[str], places: Iterable[Place]) -> None:
    """Refuse a `borrow_from` that has no parameters to lend, and point to the better way."""
    if lender not in (*IHME_COUNTRIES, *in_files):
        if locations.country_named(lender):
            raise InputError(
                f"borrow_from: only {listing(IHME_COUNTRIES)} and your own files' locations can "
                f"lend. To take {lender}'s rates, use --set based_on={lender} instead."
            )
        raise InputError(_unknown("borrow_from", lender, in_files))
    own = [e.label for e in places if e.country and e.label not in IHME_COUNTRIES]
    hint = f" Leave it out to use the built-in figures of {listing(own)}." if own else ""
    log.info("borrow_from lends every missing figure, even the population.%s %s", hint, _DISTRICT)


def require_described(merged: MergedInputs, in_files: Collection[str], dataset: str) -> None:
    """Refuse a place that is unknown, that lacks essential indicators, or that has no size."""
    place, indicators = merged.place, merged.derivation.indicators

    def is_given(name: str) -> bool:
        cells = merged.given.get(name, {}).values()
        own = sum(not e.is_built_in and e.location in (GLOBAL, place.label) for e in cells)
        return own == len(merged.catalogue.cells(name))

    if place.is_district and "live_births" not in indicators and not is_given("population"):
        raise InputError(
            f"{place.title} is based on {locations.title_of(place.base)}, and needs a size of its "
            "own. Add --set indicators.live_births=NUMBER, a row of that name in a table, or its "
            "population."
        )
    if place.dataset == UN and SURVEYED in merged.gaps:
        raise InputError(no_survey([place]))
    if place.dataset == UN:
        lacking = []
        for name in (each for each in world.ESSENTIAL if each not in indicators):
            made = next(each.gives[0] for each in RECIPES if name in each.of)
            needed = made in merged.wanted or made in merged.derivation.uses
            if needed and not is_given(made):
                lacking.append(name)
        if lacking:
            settings = " ".join(f"--set indicators.{k}=VALUE" for k in lacking if k in INDICATORS)
            other_way = f", or with {settings}" if settings else ""
            raise InputError(
                f"{place.base} has no published {listing(lacking)}, and nothing can stand in for "
                f"them. Give them in a table with --inputs{other_way}."
            )
    elif merged.gaps and place.label not in in_files:
        if place.country and dataset == IHME:
            raise InputError(
                f"dataset: ihme has only {listing(IHME_COUNTRIES)}, and not {place.label}. "
                "Use --set dataset=un."
            )
        raise InputError(f"{_unknown('locations', place.label, in_files)} {_DISTRICT}")
