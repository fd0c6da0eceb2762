"""What a planner must be told of the inputs, in plain words, wherever results are shown."""

import csv
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache

import xarray as xr

from sweep.builtin import CONFIGS
from sweep.errors import listing
from sweep.inputs.assemble.provenance import attrs_at, place_attrs
from sweep.inputs.catalogue import BUILT_IN
from sweep.inputs.places.locations import title_of
from sweep.inputs.places.place import DATASETS, IHME, UN, Place

# Built-in figures that only recipes read have no declaration to give their title.
_TITLES = {
    "_cases$": "cases of pregnancy complications",
    "_ylds$": "years lived with disability",
    "^maternal_death_share": "causes of maternal deaths",
    "^neonatal_death_share": "causes of newborn deaths",
}


def dataset_line(places: Sequence[Place]) -> str:
    """Whose estimates the run rests on, and of which year."""
    by_dataset = defaultdict(list)
    for each in places:
        by_dataset[each.dataset].append(each.title)
    sentences = []
    for name, titles in by_dataset.items():
        where = f" for {listing(titles, most=4)}" if len(by_dataset) > 1 else ""
        year, meaning = DATASETS.get(name, (None, "your own or borrowed figures"))
        sentences.append(f"Data{f' of {year}' if year else ''}{where}: {meaning}.")
    return " ".join(sentences)


def dataset_notes(places: Sequence[Place]) -> list[str]:
    """The `dataset_line`, and a sentence for each country that districts are based on."""
    return [dataset_line(places), *_district_notes(places)]


def figure_notes(parameters: xr.Dataset, places: Sequence[Place]) -> list[tuple[str, str]]:
    """Notes on figures that are not a place's own, the weightiest first: in a line, and in full."""
    kinds = (
        ("These places mix IHME's and the UN's estimates.", filter(None, [mixture(places)])),
        ("Where there is no local figure, the country's is used.", _district_notes(places)),
        (_borrowed_line(parameters), _borrowed_notes(parameters, places)),
        ("Some figures are assumed, from similar countries.", _stand_in_notes(parameters, places)),
        ("Some figures are global assumptions, not national ones.", _fallback_notes(parameters)),
    )
    return [(note if len(note) <= 80 else line, note) for line, notes in kinds for note in notes]


def mixture(places: Iterable[Place]) -> str | None:
    """A warning, if the locations are on both datasets."""
    if not {UN, IHME} <= {each.dataset for each in places}:
        return None
    return (
        "These places mix IHME's and the UN's estimates, which differ by up to three times in "
        "maternal deaths; and only those on the UN's have a cost of delivery."
    )


def _district_notes(places: Sequence[Place]) -> Iterator[str]:
    for base in dict.fromkeys(each.base for each in places if each.is_district):
        titles = listing((e.title for e in places if e.is_district and e.base == base), most=4)
        yield f"Where there is no local figure, {title_of(base)}'s rates are used for {titles}."


def _mid_sentence(title: str) -> str:
    """A title with a small first letter, unless it starts with an abbreviation."""
    return title if title[1:2].isupper() else title[:1].lower() + title[1:]


def _figure_title(name: str) -> str:
    if BUILT_IN.declares(name):
        return _mid_sentence(BUILT_IN[name].long_name)
    return next((v for k, v in _TITLES.items() if re.search(k, name)), name.replace("_", " "))


def _figures(titles: Iterable[str], most: int = 4) -> str:
    """A list of titles, which may have commas of their own."""
    found = list(dict.fromkeys(map(_mid_sentence, titles)))
    rest = [f"and {len(found) - most:,} more"] if len(found) > most else []
    return "; ".join([*found[:most], *rest])


def _stand_in_notes(parameters: xr.Dataset, places: Sequence[Place]) -> Iterator[str]:
    lacking = defaultdict[str, dict[str, None]](dict)
    for place in places:
        names = place_attrs(parameters, place.label).get("stand_ins", "").split("; ")
        for name in filter(None, names):
            lacking[_figure_title(name)][place.title] = None
    if parts := [
        title if len(places) == 1 else f"{title} ({listing(where, most=2)})"
        for title, where in sorted(lacking.items(), key=lambda item: -len(item[1]))
    ]:
        start = "These have no published figure, so one from similar countries is assumed"
        yield f"{start}: {_figures(parts, most=8)}."


def _fallback_notes(parameters: xr.Dataset) -> Iterator[str]:
    described = [parameters.variables[name].attrs for name in parameters.data_vars]
    for source, row in _source_notes().items():
        titles = [each["long_name"] for each in described if source in each["source"].split("; ")]
        if row["fallback"] and titles:
            yield f"{row['fallback']}: {_figures(titles)}."


def _borrowed_line(parameters: xr.Dataset) -> str:
    """A borrowed population is named, since every total is then another place's."""
    if "population" in parameters and parameters["population"].attrs.get("borrowed_from"):
        return "Figures are borrowed from another place, even the number of women."
    return "Some figures are borrowed from another place."


def _borrowed_notes(parameters: xr.Dataset, places: Sequence[Place]) -> Iterator[str]:
    """A sentence for each location that others took figures from."""
    borrowed = [e.attrs for e in parameters.data_vars.values() if e.attrs.get("borrowed_from")]
    lent = defaultdict(list)
    for place in places if borrowed else ():
        for attrs in borrowed:
            if lender := attrs_at(attrs, place.label)["borrowed_from"]:
                lent[lender].append((place.title, attrs["long_name"]))
    for lender, pairs in lent.items():
        borrowers, titles = zip(*pairs, strict=True)
        yield (
            f"For {listing(dict.fromkeys(borrowers), most=4)}, these figures are borrowed from "
            f"{title_of(lender)}, wholly or in part: {_figures(titles, most=8)}."
        )


@cache
def _source_notes() -> dict[str, dict[str, str]]:
    lines = (CONFIGS / "inputs" / "source_notes.csv").read_text("utf-8").splitlines()
    return {row["source"]: row for row in csv.DictReader(lines)}


def cautions(parameters: xr.Dataset, names: Iterable[str]) -> list[str]:
    """What must be said of the sources behind these parameters."""
    used = {each for name in names for each in parameters[name].attrs["source"].split("; ")}
    return [row["caution"] for k, row in _source_notes().items() if k in used and row["caution"]]


def source_titles(sources: str) -> list[str]:
    """The titles of the sources in a parameter's `source`; their keys, where they have none."""
    return [_source_notes().get(each, {}).get("title") or each for each in sources.split("; ")]
