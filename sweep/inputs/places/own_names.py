"""The names of users' own places: kept as typed, and never taken for another's."""

from collections.abc import Iterable, Mapping

from sweep.errors import InputError, listing
from sweep.inputs.assemble.entries import Wanted
from sweep.inputs.assemble.sources import Source
from sweep.inputs.places.locations import country_named
from sweep.inputs.places.names import may_be_one, spelling

_REMEDY = "Add a word to one of the names, in the run and in its files"


def typed_names(typed: Iterable[tuple[str, str]], stored: Mapping[str, str]) -> dict[str, str]:
    """Names by label, from pairs of a label and what was typed. Refuses two names of one label."""
    found: dict[str, str] = {}
    for label, text in typed:
        text = " ".join(text.split())
        if spelling(found.setdefault(label, text)) != spelling(text) and not (
            text.isdecimal() or found[label].isdecimal() or country_named(label)
        ):
            raise InputError(
                f"locations: {found[label]} and {text} would both be stored as {label}. {_REMEDY}."
            )
        if stored.get(label) and not text.isdecimal() and not may_be_one(stored[label], text):
            raise InputError(
                f"locations: {text} would be stored as {label}, which in this store is "
                f"{stored[label]}. Give another --out."
            )
    # An id, or a key such as `homa_bay`, does not say how the name is written.
    named = {k: v for k, v in found.items() if not (v.isdecimal() or (v == k and v.islower()))}
    return named | {label: name for label, name in stored.items() if name}


def written_names(source: Source, wanted: Wanted, label: str) -> list[str]:
    """The ways in which a file writes the place of this label."""
    return [each for each in source.place_names if wanted.label(each) == label]


def namesakes(source: Source, wanted: Wanted, names: Mapping[str, str]) -> dict[str, str]:
    """A file's places that only share a key with one of `names`, each with that name."""
    found: dict[str, str] = {}
    for label, name in names.items():
        written = written_names(source, wanted, label)
        same = [each for each in written if spelling(each) == spelling(name)]
        same = same or [e for e in written if not name or may_be_one(e, name)]
        if len(set(map(spelling, same))) > 1:
            raise InputError(
                f"{source.name} has {listing(same)}, and {name or label} could be any of them. "
                "Write the location as the file does."
            )
        found |= {each: name for each in written if each not in same}
    return found
