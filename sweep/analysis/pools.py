"""Locations added up: within each draw, and before any ratio or interval."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from sweep.analysis import measures
from sweep.errors import InputError, suggestion
from sweep.inputs.locations import ALL, GROUP_KINDS, UNCLASSIFIED
from sweep.models.interface import Measure
from sweep.store.results import Results


def members(results: Results, pool: str | None) -> dict[str, list[str]]:
    """The locations of each group. Without `pool`, each is a group of its own."""
    if pool is None:
        return {each: [each] for each in results.config.locations}
    if pool not in GROUP_KINDS:
        raise InputError(f"pool: unknown grouping '{pool}'. {suggestion(pool, GROUP_KINDS)}")
    groups = defaultdict(list)
    for place in results.places:
        without_country = ALL if pool == ALL else UNCLASSIFIED
        groups[place.country.group(pool) if place.country else without_country].append(place.label)
        if place.is_district and place.base in results.config.locations:
            raise InputError(
                f"pool: {place.label} is a part of {place.base}, and would be counted twice. "
                "Pool a run of the districts alone."
            )
    return dict(sorted(groups.items()))


def quotients(
    results: Results,
    locations: Sequence[str],
    wanted: Mapping[str, Measure],
    by: Sequence[str] = (),
    per: float | None = None,
) -> dict[str, measures.Quotient]:
    """`measures.quotients`, for these locations together."""
    first, *others = locations
    total = measures.quotients(results, first, wanted, by, per)
    for location in others:
        found = measures.quotients(results, location, wanted, by, per)
        total = {name: each + found[name] for name, each in total.items()}
    return total
