"""A run's figures in the project's own table format: to read, to edit, or to fill in."""

import logging
import math
from collections.abc import Iterator, Sequence
from functools import reduce
from typing import Any

import numpy as np
import pandas as pd

from sweep.errors import counted, listing
from sweep.inputs.assemble.derivation import derivation
from sweep.inputs.assemble.entries import Draws, Entry, checked
from sweep.inputs.assemble.merge import MergedInputs, central
from sweep.inputs.assemble.provenance import of_location
from sweep.inputs.assemble.sampling import given_draws, sample
from sweep.inputs.catalogue import Catalogue, Cell
from sweep.inputs.dimensions import AGE_STARTS
from sweep.inputs.indicators import INDICATORS
from sweep.inputs.load import Inputs
from sweep.inputs.places.names import GLOBAL
from sweep.inputs.places.place import IHME, UN
from sweep.inputs.readers.own_table import COLUMNS, TEMPLATE_COLUMNS
from sweep.inputs.recipes.implied import implied_indicators

log = logging.getLogger("sweep")
# Enough to show the interval of a derived parameter.
_DRAWS = 400


def figure_rows(inputs: Inputs, draws: Sequence[int]) -> pd.DataFrame:
    """Every figure that the run would use, indicators first. Draws are summarised."""
    rows, said, catalogue = {}, False, inputs.catalogue
    for location, merged in inputs.merged.items():
        for name, cell, entry in _figures(inputs, merged):
            held = not inputs.request.uncertainty or name in inputs.request.needs.central
            if entry.draws is not None:
                if (lacking := set(draws) - set(entry.draws.labels.tolist())) and not said:
                    said = True
                    log.warning(
                        "%s has no draw %s, so a run needs --draws or --draw-ids.",
                        entry.place,
                        listing(sorted(lacking), most=4),
                    )
                entry = summarised(entry, draws, catalogue)
            elif held:
                entry = entry._replace(lower=np.nan, upper=np.nan, distribution="")
                entry = checked(entry, catalogue)
            entry = entry if entry.location == GLOBAL else entry._replace(location=location)
            rows[entry.location, name, cell] = _row(name, cell, entry, catalogue)
    return _frame(list(rows.values()), COLUMNS)


def _figures(inputs: Inputs, merged: MergedInputs) -> Iterator[tuple[str, Cell, Entry]]:
    """Each figure with its parameter and cell. A derived one has the interval of some draws."""
    location, recipes = merged.location, merged.derivation.recipes
    if merged.place.dataset == UN:
        given = _indicators(inputs, merged)
        for name in (e for e in INDICATORS if e in given):
            yield name, (), given[name]._replace(location=location)
    middle, spread = (inputs.central_values(location), _spread(merged)) if recipes else ({}, {})
    described = of_location(merged, inputs.request)[0] if recipes else {}
    for name in (
        e for e in merged.catalogue.parameters if e in merged.given and e in merged.wanted
    ):
        making = [each for each in recipes if name in each.gives]
        attrs = described[name] if making else {}
        ends = np.quantile(spread[name], (0.025, 0.975), axis=0) if making else ()
        for cell in merged.catalogue.cells(name):
            entry = merged.given[name].get(cell)
            if entry is None or not all(merged.is_kept_from(each, entry) for each in making):
                mean = float(middle[name][0][cell])
                # Shares that must sum to 1 cannot be drawn one by one.
                lower, upper = [mean] * 2 if name == "lbwsg_exposure" else (e[cell] for e in ends)
                entry = Entry("", name, attrs["source"], location, mean=mean, grade=attrs["grade"])
                entry = entry._replace(interval_grade=attrs["interval_grade"])
                if not math.isclose(lower, upper, rel_tol=1e-9):
                    entry = entry._replace(lower=min(lower, mean), upper=max(upper, mean))
                entry = checked(entry, merged.catalogue)
            yield name, cell, entry


def _indicators(inputs: Inputs, merged: MergedInputs) -> dict[str, Entry]:
    """Its indicators; a part's as its coverage has moved them, or as they are scaled."""
    found = dict(merged.derivation.indicators)
    if merged.factors:
        before = implied_indicators(inputs.before_factors(merged))
        after = implied_indicators(inputs.central_values(merged.location))
        for name in found.keys() & after.keys():
            if not np.isclose(after[name][0], before[name][0], rtol=1e-9, atol=0):
                entry = found[name].scaled(float(after[name][0] / before[name][0]))
                found[name] = entry._replace(grade="derived")
    return found


def _spread(merged: MergedInputs) -> dict[str, Any]:
    """Draws of its parameters: those that the user's own draws have in common, if there are any."""
    entries = [
        *merged.derivation.indicators.values(),
        *(e for each in merged.given.values() for e in each.values()),
    ]
    held = [e.draws.labels[~np.isnan(e.draws.values)] for e in entries if e.draws is not None]
    labels = reduce(np.intersect1d, held).tolist() if held else range(_DRAWS)
    return sample(merged, labels or [0], bool(labels), ())


def headline_figures(inputs: Inputs, location: str) -> list[Entry]:
    """Its indicators as they are given; or else as its parameters imply them, with no source."""
    merged = inputs.merged[location]
    implied = (
        {}
        if merged.gaps or _lacks_births(merged)
        else implied_indicators(inputs.central_values(location))
    )
    found = {k: Entry("", k, "", mean=float(v[0])) for k, v in implied.items()}
    for name, entry in _indicators(inputs, merged).items():
        found[name] = entry if entry.draws is None else summarised(entry, (), inputs.catalogue)
    return [found[name] for name in INDICATORS if name in found]


def _lacks_births(merged: MergedInputs) -> bool:
    held = merged.derivation.indicators
    return merged.place.dataset == UN and not ("population" in held and "asfr" in held)


def template_rows(inputs: Inputs) -> pd.DataFrame:
    """A blank row for each indicator that the run reads, and each gap that no country fills."""
    rows = []
    for location, merged in inputs.merged.items():
        now = {each.parameter: each.mean for each in headline_figures(inputs, location)}
        if merged.place.is_district and "live_births" not in merged.derivation.indicators:
            now.pop("live_births", None)
        every = {name: Entry("", name, "") for name in INDICATORS}
        read = derivation(merged.place, inputs.request.needs.names, every).indicators
        by_parameters = inputs.request.sources or inputs.dataset == IHME
        cells: list[tuple[str, Cell]] = [(name, ()) for name in INDICATORS if name in read]
        if by_parameters:
            cells += [(k, e) for k in inputs.catalogue.parameters for e in merged.gaps.get(k, ())]
        for name, cell in cells:
            declared, shown = inputs.catalogue[name], float(f"{now.get(name, math.nan):.4g}")
            notes = dict(
                zip(TEMPLATE_COLUMNS, (shown, declared.long_name, declared.where), strict=True)
            )
            blank = Entry("", name, "", location, grade="")
            rows.append(_row(name, cell, blank, inputs.catalogue) | notes)
    frame = _frame(rows, [*COLUMNS, *TEMPLATE_COLUMNS])
    unused = [
        name
        for name in ("sex", "age_start", "age_end", "category")
        if not frame[name].dropna().astype(bool).any()
    ]
    return frame.drop(columns=[*unused, "distribution", "interval_grade"])


def summarised(entry: Entry, draws: Sequence[int], catalogue: Catalogue) -> Entry:
    """The mean and 95% interval of these draws; or of all the entry's, if it has none of them."""
    assert entry.draws is not None
    labels = np.intersect1d(entry.draws.labels, draws)
    labels = labels if labels.size else entry.draws.labels
    values = given_draws(entry, labels)
    mean = central(entry._replace(draws=Draws(labels, values)))
    lower, upper = np.quantile(values, (0.025, 0.975)).tolist()
    source = f"{entry.source} ({counted(len(labels), 'draw')})"
    bounds = {"mean": mean, "lower": min(lower, mean), "upper": max(upper, mean)}
    return checked(entry._replace(draws=None, source=source, **bounds), catalogue)


def _frame(rows: list[dict[str, Any]], columns: Sequence[str]) -> pd.DataFrame:
    """The rows under these columns, and then one for each dimension that they name."""
    blank = dict.fromkeys([*columns, *(name for row in rows for name in row)], "")
    return pd.DataFrame([blank | row for row in rows], columns=list(blank))


def _row(name: str, cell: Cell, entry: Entry, catalogue: Catalogue) -> dict[str, Any]:
    row: dict[str, Any] = dict.fromkeys(COLUMNS, "") | {"age_start": None, "age_end": None}
    for dim, at in zip(catalogue[name].dims, cell, strict=True):
        if dim == "age_group":
            row |= {"sex": "female", "age_start": AGE_STARTS[at], "age_end": AGE_STARTS[at] + 5}
        elif dim == "age":
            row |= {"age_start": at, "age_end": at + 1}
        else:
            is_only = catalogue.category_dims(name) == [dim]
            row["category" if is_only else dim] = str(catalogue.labels[dim][at])
    lender = f"borrowed from {entry.borrowed_from}: " if entry.borrowed_from else ""
    return row | {
        "location": entry.location,
        "parameter": name,
        "mean": entry.mean,
        "lower": entry.lower,
        "upper": entry.upper,
        "distribution": entry.distribution,
        "unit": catalogue[name].units,
        "grade": entry.grade,
        "interval_grade": entry.interval_grade,
        "source": lender + entry.source,
    }
