"""A run's figures in the project's own table format: to read, to edit, or to fill in."""

import logging
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from sweep.errors import counted, listing
from sweep.inputs.dimensions import AGE_STARTS, LABELS
from sweep.inputs.entries import Draws, Entry, checked
from sweep.inputs.layers import Cell
from sweep.inputs.load import Inputs
from sweep.inputs.merge import central
from sweep.inputs.names import GLOBAL
from sweep.inputs.parameters import PARAMETERS
from sweep.inputs.readers.own_table import COLUMNS
from sweep.inputs.sampling import given_draws

log = logging.getLogger("sweep")


def figure_rows(inputs: Inputs, draws: Sequence[int]) -> pd.DataFrame:
    """Every figure that the run would use. A file's own draws are summarised."""
    rows, said = {}, False
    for figures in inputs.figures.values():
        for name in filter(figures.given.__contains__, PARAMETERS):
            for cell, entry in figures.given[name].items():
                if entry.draws is not None:
                    if (lacking := set(draws) - set(entry.draws.labels.tolist())) and not said:
                        said = True
                        log.warning(
                            "%s has no draw %s, so a run needs --draws or --draw-ids.",
                            entry.place,
                            listing(sorted(lacking), most=4),
                        )
                    entry = _summarised(entry, draws)
                held = not inputs.request.uncertainty or name in inputs.request.needs.central
                if held and figures.given[name][cell].draws is None:
                    entry = checked(entry._replace(lower=np.nan, upper=np.nan, distribution=""))
                rows[entry.location, name, cell] = _row(name, cell, entry)
    return pd.DataFrame(rows.values(), columns=list(COLUMNS))


def template_rows(inputs: Inputs) -> pd.DataFrame:
    """A blank row for each gap; for a location without gaps, its own figures to edit."""
    rows = []
    for location, figures in inputs.figures.items():
        cells = [
            (name, cell, Entry("", name, "", location, grade=""))
            for name in PARAMETERS
            for cell in figures.gaps.get(name, ())
        ] or [
            (name, cell, entry)
            for name, figure in figures.given.items()
            for cell, entry in figure.items()
            if entry.location != GLOBAL and entry.draws is None
        ]
        for name, cell, entry in cells:
            notes = {"meaning": PARAMETERS[name].long_name, "where_to_find": PARAMETERS[name].where}
            rows.append(_row(name, cell, entry) | notes)
    return pd.DataFrame(rows, columns=[*COLUMNS, "meaning", "where_to_find"])


def _summarised(entry: Entry, draws: Sequence[int]) -> Entry:
    assert entry.draws is not None
    labels = np.intersect1d(entry.draws.labels, draws)
    labels = labels if labels.size else entry.draws.labels
    values = given_draws(entry, labels)
    mean = central(entry._replace(draws=Draws(labels, values)))
    lower, upper = np.quantile(values, (0.025, 0.975)).tolist()
    source = f"{entry.source} ({counted(len(labels), 'draw')})"
    bounds = {"mean": mean, "lower": min(lower, mean), "upper": max(upper, mean)}
    return checked(entry._replace(draws=None, source=source, **bounds))


def _row(name: str, cell: Cell, entry: Entry) -> dict[str, Any]:
    row: dict[str, Any] = dict.fromkeys(COLUMNS, "") | {"age_start": None, "age_end": None}
    for dim, at in zip(PARAMETERS[name].dims, cell, strict=True):
        if dim == "age_group":
            row |= {"sex": "female", "age_start": AGE_STARTS[at], "age_end": AGE_STARTS[at] + 5}
        elif dim == "age":
            row |= {"age_start": at, "age_end": at + 1}
        else:
            row["sex" if dim == "sex" else "category"] = LABELS[dim][at]
    lender = f"borrowed from {entry.borrowed_from}: " if entry.borrowed_from else ""
    return row | {
        "location": entry.location,
        "parameter": name,
        "mean": entry.mean,
        "lower": entry.lower,
        "upper": entry.upper,
        "distribution": entry.distribution,
        "unit": PARAMETERS[name].units,
        "grade": entry.grade,
        "interval_grade": entry.interval_grade,
        "source": lender + entry.source,
    }
