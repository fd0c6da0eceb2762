"""The terms of use of the built-in figures, and those that bear on a run."""

import csv
from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any, NamedTuple

import xarray as xr

from sweep.builtin import CONFIGS


class Terms(NamedTuple):
    """A row of `terms.csv`."""

    title: str
    # What goes with any result that rests on them. Blank if nothing need be said.
    notice: str
    explanation: str


@cache
def terms() -> dict[str, Terms]:
    """Each kind of terms by its name, the strictest first."""
    lines = (CONFIGS / "inputs" / "terms.csv").read_text("utf-8").splitlines()
    return {name: Terms(*rest) for name, *rest in csv.reader(lines[1:])}


@cache
def source_rows() -> list[dict[str, str]]:
    """Each `source` with its `title` and `terms`, from every `sources.csv` among the inputs.

    A model's own table may list a shared source again. The strictest terms then hold.
    """
    files = sorted((CONFIGS / "inputs").rglob("sources.csv"), key=lambda e: (len(e.parts), e))
    rows = (row for each in files for row in csv.DictReader(each.read_text("utf-8").splitlines()))
    order, found = list(terms()), dict[str, dict[str, str]]()
    for row in sorted(rows, key=lambda row: order.index(row["terms"])):
        found.setdefault(row["source"], row)
    return list(found.values())


def _notices(described: Iterable[Mapping[Any, Any]]) -> list[str]:
    listed = {attrs.get("source", "") for attrs in described}
    used = {source for each in listed for source in each.split("; ")}
    names = {row["terms"] for row in source_rows() if row["source"] in used}
    return [each.notice for name, each in terms().items() if name in names and each.notice]


def terms_notices(parameters: xr.Dataset) -> list[str]:
    """Plain sentences on the terms that bear on a run with these parameters, strictest first."""
    return _notices(parameters.variables[name].attrs for name in parameters.data_vars)


def terms_attrs(described: Iterable[Mapping[Any, Any]]) -> dict[str, str]:
    """The attribute `data_terms` of results whose parameters have these attributes."""
    where = (
        "DATA-TERMS.md, which comes with draw-sweeper, has each built-in source's terms. Figures "
        "taken from your own files, or from another store, keep the terms that they came with."
    )
    return {"data_terms": " ".join([*_notices(described), where])}
