"""`sweep locations` as a table to read."""

from sweep.display.tables.table import PLAIN, Cell, Column, Table
from sweep.display.terminal import text
from sweep.errors import InputError, listing
from sweep.inputs.assemble import world
from sweep.inputs.places import locations
from sweep.inputs.places.locations import GROUP_KINDS, Country
from sweep.inputs.places.names import key
from sweep.inputs.places.place import IHME_COUNTRIES


def _matches(country: Country, word: str) -> bool:
    names = {*country.spellings, *map(country.group, GROUP_KINDS[1:])}
    return word in ("", locations.ALL, str(country.gbd_id)) or any(word in each for each in names)


def locations_text(word: str | None) -> str:
    """The countries and groups whose names hold the word; without one, all that can be run."""
    wanted, ready = key(word or ""), set(world.runnable(locations.ALL))
    found = [each for each in locations.countries().values() if _matches(each, wanted)]
    if not found:
        near = listing(locations.nearest(wanted))
        remedy = f"Did you mean {near}?" if near else "Leave the word out to see them all."
        raise InputError(f"no location matches '{word}'. {remedy}")
    rows: list[list[Cell]] = []
    for region in sorted({each.region for each in found if each in ready}):
        rows.append([f"{region} ({key(region)})"])
        rows += [
            [
                each.label,
                each.iso3,
                each.gbd_id,
                each.income_group.lower().removesuffix(" income") or "-",
                "ihme, un" if each.label in IHME_COUNTRIES else "un",
            ]
            for each in found
            if each.region == region and each in ready
        ]
    sizes = (f"{name} ({len(world.runnable(name))})" for name in locations.groups())
    notes = [f"Groups, with their numbers of countries: {', '.join(sizes)}."]
    if others := [each.label for each in found if each not in ready]:
        notes.insert(0, f"These run only with indicators of your own: {', '.join(others)}.")
    columns = [Column("location"), Column("code"), Column("GBD id", "", PLAIN)]
    table = Table("", [*columns, Column("income"), Column("dataset")], rows)
    return text.blocks([table if rows else None, notes])
