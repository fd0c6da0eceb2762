"""What a part takes of its country, where its own figures leave off."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from sweep.errors import InputError
from sweep.inputs.assemble import world
from sweep.inputs.assemble.entries import Entry, checked
from sweep.inputs.assemble.layers import Layer
from sweep.inputs.assemble.merge import MergedInputs, Stack, central, users_figure
from sweep.inputs.indicators import INDICATORS
from sweep.inputs.parts.roll import Member, Roll
from sweep.inputs.places.locations import Country
from sweep.inputs.places.names import GLOBAL
from sweep.inputs.places.part import PEOPLE, SHARE, WEIGHT
from sweep.inputs.places.place import Place
from sweep.inputs.portfolio import tables
from sweep.inputs.portfolio.declarations import DEATH_RISKS

_NEWBORNS = "neonatal_mortality_rate"
_OF_CHILDREN = ("infant_mortality_rate", "under_five_mortality_rate")


def own_entries(users: Sequence[Layer], place: Place, name: str) -> list[Entry]:
    """The user's entries for a part, without those that it has from its country."""
    return [e for e in users_figure(users, place, name).values() if e.location != place.base]


def has_own_rate(users: Sequence[Layer], place: Place, who: str) -> bool:
    """Whether the user gives the part a death rate for this group."""
    risk = DEATH_RISKS[who]
    return any(own_entries(users, place, name) for name in (*risk.indicators, risk.parameter))


def without_local_figures(stack: Stack) -> Stack:
    """The stack for the country of a run's only place, whose figures need not name it."""

    def is_local(location: str, name: str) -> bool:
        return location == GLOBAL and (name in INDICATORS or name.startswith("today_"))

    users = [{k: v for k, v in each.items() if not is_local(*k)} for each in stack.users]
    return replace(stack, users=users)


def _size(member: Member, kind: str) -> Entry | None:
    """Its size of this kind, from the last file that has one."""
    held = [e for each in member.records.values() for e in each.figures if e.parameter == kind]
    return held[-1] if held else None


def births_from_sizes(
    roll: Roll, stack: Stack, places: Sequence[Place], whole: Mapping[str, float]
) -> Iterator[Entry]:
    """Live births, for the parts that have another size. `whole` has the country's indicators."""
    weights = (_size(each, WEIGHT) for each in roll.members.values())
    all_weights = math.fsum(each.mean for each in weights if each)
    for place in places:
        member = roll.members.get(place.label)
        if not member or any(
            own_entries(stack.users, place, e) for e in ("live_births", "population")
        ):
            continue
        sizes = [size for kind in (SHARE, PEOPLE, WEIGHT) if (size := _size(member, kind))]
        if (size := min(sizes, key=lambda each: each.grade == "assumed", default=None)) is None:
            continue
        if not size.mean > 0 or (size.parameter == SHARE and size.mean > 1):
            raise size.fault(f"cannot be {size.mean:g}. Correct it, or delete the row")
        if size.parameter == PEOPLE:
            own = own_entries(stack.users, place, "total_fertility_rate")
            fertility = central(own[0]) / whole["total_fertility_rate"] if own else 1.0
            factor = fertility / _people_per_birth(size, place.country)
        else:
            factor = whole["live_births"] / (all_weights if size.parameter == WEIGHT else 1)
        yield _derived(size.scaled(factor), "live_births", place)


def _people_per_birth(size: Entry, country: Country | None) -> float:
    if country is None or not tables.covers(country):
        raise InputError(f"{size.place}: we lack the country's birth rate. Give live_births.")
    return tables.figures(country)["people_per_birth"].mean


def _derived(entry: Entry, name: str, place: Place) -> Entry:
    grade = "assumed" if entry.grade == "assumed" else "derived"
    return entry._replace(parameter=name, location=place.label, grade=grade, objection="")


def other_ages(stack: Stack, place: Place, whole: Mapping[str, float]) -> Iterator[Entry]:
    """The death rates up to a month, a year or five years that follow from the part's others.

    Newborns have the share that they have in the country. Built-in rates of older children follow
    by themselves, but those that the user gives for the country might contradict the part's.
    """
    rates = [each for each in (_NEWBORNS, *_OF_CHILDREN) if each in whole]
    own = {
        name: checked(each, stack.needs.catalogue)
        for name in rates
        for each in own_entries(stack.users, place, name)
    }
    older = next((own[name] for name in _OF_CHILDREN if name in own), None)
    if older and not has_own_rate(stack.users, place, "newborns"):
        yield _derived(older.scaled(whole[_NEWBORNS] / whole[older.parameter]), _NEWBORNS, place)
    for name in (e for e in rates[1:] if own and e not in own and stack.has(place, e)):
        younger = [own[e] for e in rates[: rates.index(name)] if e in own]
        if younger:
            known = younger[-1]
            rate = central(known) + whole[name] - whole[known.parameter]
        else:
            known = own[_OF_CHILDREN[-1]]
            rate = central(known) * whole[name] / whole[known.parameter]
        yield _derived(known.scaled(rate / central(known)), name, place)


def with_countrys_interval(entry: Entry, country: Country) -> Entry:
    """A figure without an interval, with the relative one of the country's built-in figure."""
    name = "child_death_risk" if entry.parameter in _OF_CHILDREN else entry.parameter
    ours = tables.figures(country).get(name) or world.indicator(name, country)
    is_plain = not (entry.is_built_in or entry.draws or entry.lower < entry.upper)
    if not (is_plain and ours and ours.lower < ours.upper and ours.mean > 0 and entry.mean > 0):
        return entry
    declared = INDICATORS[entry.parameter]
    lower, upper = (end * entry.mean / ours.mean for end in (ours.lower, ours.upper))
    if declared.valid[1] <= 1:
        if ours.mean >= 1 or entry.mean >= 1:
            return entry
        # A share keeps the ratios of the odds, so that it stays below 1.
        times = entry.mean / (1 - entry.mean) * (1 - ours.mean) / ours.mean
        lower, upper = (times * e / (1 - e + times * e) for e in (ours.lower, ours.upper))
    return entry._replace(
        lower=lower, upper=upper, distribution=declared.distribution, interval_grade="assumed"
    )


def share_draws(merged: MergedInputs, held: Sequence[str]) -> None:
    """Give a part's indicators its country's quantiles, and intervals unless they are `held`."""
    indicators, country = merged.derivation.indicators, merged.place.country
    for name, entry in indicators.items():
        if country and not entry.is_built_in and name not in held:
            indicators[name] = with_countrys_interval(entry, country)._replace(
                location=country.label
            )
