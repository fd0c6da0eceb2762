"""The sizes of a DHS's regions or wealth fifths, from its weighted denominators."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from sweep.errors import InputError, listing
from sweep.inputs.assemble.entries import Entry, Wanted
from sweep.inputs.explain.account import SAID, WARNED
from sweep.inputs.files.tables import TextTable
from sweep.inputs.places.locations import title_of
from sweep.inputs.places.part import FIFTHS, SHARE, WEALTH, WEIGHT
from sweep.inputs.readers import dhs_regions, survey
from sweep.inputs.readers.survey import Stratum

# Series whose denominators are births, and then those whose are children under five.
_OF_BIRTHS = ("facility_delivery", "caesarean", "anc1", "anc4", "iron_any")
_OF_CHILDREN = ("stunting", "wasting", "severe_wasting")
# Denominators are rounded, so those of the parts fall a little short of the whole.
_NEARLY_ALL = 0.97
# A survey's weights average 1 over all its women, and so not far from 1 over their births.
_USUAL_MEAN_WEIGHT = (2 / 3, 3 / 2)


class _Series(NamedTuple):
    """One series of one survey. The later sorts higher, and then that of births."""

    country: str
    year: int
    is_of_births: bool
    figure: str


class _Denominator(NamedTuple):
    """One row's."""

    place: str
    stratum: Stratum
    region: dhs_regions.Region
    weighted: float
    unweighted: float


def _by_series(
    table: TextTable, strata: Sequence[Stratum], figures: Sequence[str], years: Sequence[int]
) -> dict[_Series, list[_Denominator]]:
    are_sizes = np.array([each in (*_OF_BIRTHS, *_OF_CHILDREN) for each in figures], bool)
    some, found = table.part(are_sizes), defaultdict(list)
    rows = zip(
        np.flatnonzero(are_sizes).tolist(),
        dhs_regions.nested(list(some.read("characteristiclabel"))),
        survey.counts(some, "denominatorweighted").tolist(),
        survey.counts(some, "denominatorunweighted").tolist(),
        strict=True,
    )
    for at, region, weighted, unweighted in rows:
        if weighted > 0:
            key = _Series(strata[at].country, years[at], figures[at] in _OF_BIRTHS, figures[at])
            found[key].append(
                _Denominator(table.place(at), strata[at], region, weighted, unweighted)
            )
    return found


def sizes(
    table: TextTable,
    wanted: Wanted,
    strata: Sequence[Stratum],
    figures: Sequence[str],
    years: Sequence[int],
) -> dict[Stratum, Entry]:
    """Each part's size, from the latest series that has every part. The sequences are by row."""
    unsized, found = defaultdict[str, set[Stratum]](set), dict[Stratum, Entry]()
    for stratum in (each for each in strata if each.name):
        unsized[stratum.country].add(stratum)
    for series, rows in sorted(_by_series(table, strata, figures, years).items(), reverse=True):
        parts = {each.stratum: each for each in rows if each.stratum.name}
        is_wanted = wanted.year is None or series.year <= wanted.year
        if is_wanted and parts and parts.keys() == unsized[series.country]:
            del unsized[series.country]
            found |= _of_series(table, series, parts, rows)
    return found


def _of_series(
    table: TextTable,
    series: _Series,
    parts: Mapping[Stratum, _Denominator],
    rows: Sequence[_Denominator],
) -> dict[Stratum, Entry]:
    """The parts' sizes; none if we cannot tell how much of their country they are."""
    own, country = math.fsum(e.weighted for e in parts.values()), title_of(series.country)
    whole = next((e.weighted for e in rows if e.stratum == Stratum(series.country)), None)
    if whole is None and (sign := _sign_of_gaps(list(parts.values()), rows)):
        table.account.note(
            f"{table.name} has no national total, and seems to hold only some of {country}: "
            f"{sign}. So its denominators give no sizes. Give the whole table, and choose places "
            "with --location; or give their sizes in a second file",
            WARNED,
        )
        return {}
    if whole and own > whole / _NEARLY_ALL:
        raise InputError(
            f"{table.name}: the denominators of its regions add up to {own / whole:.0%} of the "
            "country's, so some regions overlap. Keep the rows of one set of them."
        )
    text = (
        f"{table.name}: the sizes of {country}'s parts follow its weighted denominators of "
        f"{series.figure} in {series.year}"
    )
    if whole is None:
        text += (
            f". It has no national total, so its {len(parts)} parts are taken to be the whole "
            "country, and to have all its births. If any are missing, the others are made too "
            "large: give the whole table, or give sizes in a second file"
        )
    table.account.note(text, SAID if whole else WARNED)
    name, scale = (SHARE, whole) if whole and own < _NEARLY_ALL * whole else (WEIGHT, 1.0)
    source = f"{table.name} ({series.year})"
    return {
        k: Entry(v.place, name, source, mean=v.weighted / scale, grade="derived", year=series.year)
        for k, v in parts.items()
    }


def _sign_of_gaps(parts: Sequence[_Denominator], rows: Sequence[_Denominator]) -> str | None:
    """What shows that these are not all of a country's parts, as when a table has been filtered."""
    within = defaultdict[str, list[float]](list)
    for each in parts:
        within[dict(each.stratum.groups).get("region", each.stratum.name)].append(each.weighted)
    if any(each.region.depth for each in parts) and not any(each.stratum.groups for each in parts):
        return "it lacks the regions that its parts lie in"
    if len(within) < (len(FIFTHS) if WEALTH in dict(parts[0].stratum.groups) else 2):
        return f"it has only {listing(within)}"
    for holder in (each for each in rows if each.stratum.aside == dhs_regions.NO_PART):
        held = within.get(holder.region.name, ())
        if held and math.fsum(held) + len(held) < _NEARLY_ALL * holder.weighted:
            return f"some parts of {holder.region.name} are missing"
    weighted, people = sum(e.weighted for e in parts), sum(e.unweighted for e in parts)
    if weighted < _USUAL_MEAN_WEIGHT[0] * people or weighted > _USUAL_MEAN_WEIGHT[1] * people:
        return f"its denominators add up to {weighted:,.0f} weighted, but {people:,.0f} unweighted"
    return None
