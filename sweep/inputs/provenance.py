"""Where a parameter's values came from, as the attributes of its array."""

import csv
import json
from collections.abc import Iterable, Mapping
from typing import Any

import xarray as xr

from sweep.builtin import CONFIGS
from sweep.errors import listing
from sweep.inputs.entries import Entry
from sweep.inputs.parameters import PARAMETERS

_BY_LOCATION = "by_location"


def attrs_of(name: str, entries: Iterable[Entry]) -> dict[str, str]:
    """One location's. Where cells differ, each value is listed."""
    entries = list(entries)
    attrs = {"long_name": PARAMETERS[name].long_name, "units": PARAMETERS[name].units}
    for note in ("source", "grade", "interval_grade", "borrowed_from"):
        attrs[note] = _joined(getattr(entry, note) for entry in entries)
    return attrs


def _joined(values: Iterable[str]) -> str:
    return "; ".join(sorted(set(values) - {""}))


def merge_attrs(by_location: Mapping[str, Mapping[str, str]]) -> dict[str, str]:
    """Several locations'. Where they differ, `by_location` keeps each one's as JSON."""
    first = next(iter(by_location.values()))
    merged = {
        note: _joined(part for attrs in by_location.values() for part in attrs[note].split("; "))
        for note in first
    }
    differing = {
        location: {note: value for note, value in attrs.items() if value != merged[note]}
        for location, attrs in by_location.items()
        if attrs != merged
    }
    return merged | ({_BY_LOCATION: json.dumps(differing)} if differing else {})


def attrs_at(attrs: Mapping[Any, Any], location: str) -> dict[str, str]:
    """One location's, from merged ones."""
    try:
        own = dict(json.loads(attrs.get(_BY_LOCATION, "{}")).get(location, {}))
    except (ValueError, TypeError, AttributeError):
        own = {}
    return {
        str(note): str(value) for note, value in {**attrs, **own}.items() if note != _BY_LOCATION
    }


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


def cautions(parameters: xr.Dataset, names: Iterable[str]) -> list[str]:
    """What `cautions.csv` says of the sources behind these parameters."""
    used = {each for name in names for each in parameters[name].attrs["source"].split("; ")}
    rows = csv.DictReader((CONFIGS / "inputs" / "cautions.csv").read_text("utf-8").splitlines())
    return list(dict.fromkeys(row["caution"] for row in rows if row["source"] in used))
