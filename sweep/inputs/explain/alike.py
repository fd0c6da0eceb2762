"""Warnings that differ only in their place and their numbers, as one."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable

from sweep.errors import listing
from sweep.inputs.places.place import Place

_NUMBERS = re.compile(r"\b\d+([,.-]\d+)*( and \d[\d-]*)*")


def once_each(warnings: Iterable[tuple[Place, str]]) -> list[str]:
    """The first warning of each kind, followed by the other places that it applies to."""
    kinds = defaultdict[tuple[str, int], dict[str, str]](dict)
    seen = Counter[tuple[str, str]]()
    for place, text in warnings:
        if text.startswith((f"{place.label}:", f"{place.label} ")):
            text = place.title + text.removeprefix(place.label)
        names = rf"(?<!\w)({re.escape(place.title)}|{re.escape(place.label)})(?!\w)"
        kind = _NUMBERS.sub("", re.sub(names, "", text))
        # Two warnings about one place stay two.
        seen[place.label, kind] += 1
        kinds[kind, seen[place.label, kind]].setdefault(text, place.title)
    found = []
    for titles in kinds.values():
        first, *others = titles
        more = listing((titles[each] for each in others), most=4)
        found.append(f"{first} Much the same holds for {more}." if others else first)
    return found
