"""Which of a DHS's regions lie within which. It puts two dots before a name for each level down."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from sweep.inputs.places.names import key

NO_PART = "a region that holds smaller ones, or is of another survey"


class Region(NamedTuple):
    """One row's region."""

    name: str
    depth: int
    # The region that it lies in, if the table shows one.
    parent: str


def nested(labels: Sequence[str]) -> list[Region]:
    """The regions of one survey's rows, each taken to follow the one that it lies in."""
    found, above = [], list[Region]()
    for label in labels:
        name = label.lstrip(". …")
        depth = label[: len(label) - len(name)].replace("…", "..").count(".")
        above = [each for each in above if each.depth < depth]
        found.append(Region(name, depth, above[-1].name if above else ""))
        above.append(found[-1])
    return found


def smallest(regions: Sequence[Region], is_ordered: bool) -> tuple[list[Region], list[str]]:
    """The regions that hold no others, and the names of any that are left out since they may.

    Without DHS's own order, the larger regions may all be listed first, as STATcompiler lists
    Nigeria's zones. Several of them then seem to hold none, though the smaller are more.
    """
    distinct = list(dict.fromkeys(regions))
    holders = {(each.parent, each.depth) for each in distinct}
    leaves = [e for e in distinct if not any(k == e.name and v > e.depth for k, v in holders)]
    lower, alone = [e for e in leaves if e.depth], [e.name for e in leaves if not e.depth]
    are_apart = len(alone) > 1 and 2 * len(lower) > len(distinct) and not is_ordered
    if not (are_apart or any(not each.parent for each in lower)):
        return _without_sums(leaves), []
    return _without_sums(list(dict.fromkeys(e._replace(parent="") for e in lower))), alone


def _without_sums(regions: list[Region]) -> list[Region]:
    """The regions without any that is also given in two halves: `Zomba Rural` and `Zomba City`."""
    names = {key(each.name) for each in regions}

    def is_split(name: str) -> bool:
        return f"{name}_rural" in names and not names.isdisjoint((f"{name}_city", f"{name}_urban"))

    return [each for each in regions if not is_split(key(each.name))]


def matched(regions: Sequence[Region], parts: Sequence[Region]) -> list[Region | None]:
    """For each of a survey's regions, the part that has its name, at the nearest level."""
    namesakes = Counter(key(each.name) for each in parts)

    def identity(region: Region) -> tuple[str, str]:
        return key(region.name), region.parent if namesakes[key(region.name)] > 1 else ""

    depths = defaultdict(set)
    for region in regions:
        depths[identity(region)].add(region.depth)
    nearest = {
        (identity(part), min(held, key=lambda depth: abs(depth - part.depth))): part
        for part in parts
        if (held := depths.get(identity(part)))
    }
    return [nearest.get((identity(region), region.depth)) for region in regions]
