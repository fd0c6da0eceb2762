"""What a reader must be told of the inputs, wherever results are shown."""

import csv
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache

import xarray as xr

from sweep.builtin import CONFIGS
from sweep.errors import listing
from sweep.inputs.assemble.provenance import attrs_at, place_attrs, place_of
from sweep.inputs.places.place import DATASETS, IHME, UN, Place


def input_notes(parameters: xr.Dataset, locations: Sequence[str]) -> list[str]:
    """The dataset and its year, and each figure that is not the location's own."""
    if not parameters.data_vars:
        return []
    places = [place_of(parameters, each) for each in locations]
    return [
        *dataset_notes(places),
        *filter(None, [mixture(places)]),
        *_stand_in_notes(parameters, locations),
        *_fallback_notes(parameters),
        *borrowed_notes(parameters, locations),
    ]


def dataset_notes(places: Sequence[Place]) -> list[str]:
    """A sentence for each dataset, and for each country that districts are based on."""
    by_dataset, districts = defaultdict(list), defaultdict[str, list[str]](list)
    for each in places:
        by_dataset[each.dataset].append(each.label)
        districts[each.base] += [each.label] * each.is_district
    notes = []
    for name, labels in by_dataset.items():
        where = f" of {listing(labels, most=4)}" if len(by_dataset) > 1 else ""
        year, meaning = DATASETS.get(name, (None, ""))
        what = f"{name}, for {year}: {meaning}" if year else "your own or borrowed figures"
        notes.append(f"Dataset{where}: {what}.")
    return notes + [
        f"Where there is no local figure, {base}'s rates are used for {listing(labels)}."
        for base, labels in districts.items()
        if labels
    ]


def mixture(places: Iterable[Place]) -> str | None:
    """A warning, if the locations are on both datasets."""
    if not {UN, IHME} <= {each.dataset for each in places}:
        return None
    return (
        "These locations mix the datasets ihme and un, which differ by up to three times in "
        "maternal deaths; and only un has a cost of delivery. To compare or add them, run with "
        "--set dataset=un."
    )


def _stand_in_notes(parameters: xr.Dataset, locations: Sequence[str]) -> list[str]:
    lacking = defaultdict(list)
    for location in locations:
        for name in filter(
            None, place_attrs(parameters, location).get("stand_ins", "").split("; ")
        ):
            lacking[name].append(location)
    parts = [
        name if len(locations) == 1 else f"{name} ({listing(places, most=2)})"
        for name, places in sorted(lacking.items(), key=lambda item: -len(item[1]))
    ]
    start = "These have no published figure, so a stand-in from like countries is assumed"
    return [f"{start}: {', '.join(parts)}."] if parts else []


def _fallback_notes(parameters: xr.Dataset) -> list[str]:
    found = []
    sources = {k: parameters.variables[k].attrs["source"].split("; ") for k in parameters.data_vars}
    for source, row in _source_notes().items():
        names = [k for k, v in sources.items() if source in v]
        found += (
            [f"{row['fallback']}: {listing(names, most=6)}."] if row["fallback"] and names else []
        )
    return found


def borrowed_notes(parameters: xr.Dataset, locations: Iterable[str]) -> list[str]:
    """A sentence for each set of figures that some locations took from another."""
    borrowers: dict[tuple[str, tuple[str, ...]], list[str]] = {}
    borrowed = {k: v.attrs for k, v in parameters.data_vars.items() if v.attrs.get("borrowed_from")}
    for location in locations if borrowed else ():
        lenders = {
            str(k): attrs_at(attrs, location)["borrowed_from"] for k, attrs in borrowed.items()
        }
        for lender in sorted(set(lenders.values()) - {""}):
            names = tuple(name for name, each in lenders.items() if each == lender)
            borrowers.setdefault((lender, names), []).append(location)
    return [
        f"For {listing(places)}, these figures are borrowed from {lender}, wholly or in part: "
        f"{', '.join(names)}."
        for (lender, names), places in borrowers.items()
    ]


@cache
def _source_notes() -> dict[str, dict[str, str]]:
    lines = (CONFIGS / "inputs" / "source_notes.csv").read_text("utf-8").splitlines()
    return {row["source"]: row for row in csv.DictReader(lines)}


def cautions(parameters: xr.Dataset, names: Iterable[str]) -> list[str]:
    """What must be said of the sources behind these parameters."""
    used = {each for name in names for each in parameters[name].attrs["source"].split("; ")}
    return [row["caution"] for k, row in _source_notes().items() if k in used and row["caution"]]


def source_titles(sources: str) -> list[str]:
    """Those of a parameter's `source`, in words where we have them."""
    return [_source_notes().get(each, {}).get("title") or each for each in sources.split("; ")]
