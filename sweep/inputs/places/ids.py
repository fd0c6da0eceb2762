"""GBD's ids of places and age groups: ours, those that files name, and those that the user sets."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from sweep.errors import InputError
from sweep.inputs.assemble.entries import Wanted
from sweep.inputs.assemble.sources import Source
from sweep.inputs.places import locations, names
from sweep.inputs.request import Request


def known_ids(request: Request, sources: Sequence[Source] = ()) -> Wanted:
    """The ids' meanings, with no location wanted yet. Places of one name get their ids as well."""
    ours, age_group_ids = locations.gbd_locations(), dict(names.GBD_AGE_GROUPS)
    learnt = {k: v for source in sources for k, v in source.location_ids.items() if k not in ours}
    counts = Counter(learnt.values())
    for number, name in learnt.items():
        if counts[name] > 1 or ((country := locations.country_named(name)) and country.gbd_id):
            learnt[number] = f"{name}_{number}"
    for source in sources:
        age_group_ids = {**source.age_group_ids, **age_group_ids}
    for number, name in request.age_group_ids.items():
        if (ages := names.age_range(name)) is None:
            raise InputError(f"age_group_ids.{number}: write an age group like 15-19.")
        age_group_ids[number] = ages
    given = {number: names.key(name) for number, name in request.location_ids.items()}
    location_ids, catalogue = learnt | ours | given, request.needs.catalogue
    known = Wanted(frozenset(), catalogue, None, request.year, location_ids, age_group_ids)
    return replace(known, stored_names=request.stored_names)


def likely_wanted(request: Request, given: Sequence[str]) -> Wanted:
    """Every location that the run could want, before any file has been opened."""
    known, labels, spellings = known_ids(request), set[str](), dict[str, str]()
    others = filter(None, (request.borrow_from, request.based_on)) if given else ()
    for name in map(known.label, (*given, *others)):
        country = locations.country_named(name)
        labels.add(name)
        for each in [country] if country else locations.members(name):
            labels.add(each.label)
            spellings |= dict.fromkeys(each.spellings, each.label)
    return replace(known, locations=frozenset(labels), spellings=spellings)
