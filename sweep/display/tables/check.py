"""The tables of `sweep check`, and its verdict."""

import math
from collections.abc import Sequence
from functools import partial

import pandas as pd

from sweep.analysis.check import Finding, Verification
from sweep.analysis.external_figures import both_levels
from sweep.analysis.tolerance import RUNS_PER_FALSE_ALARM
from sweep.display.tables.table import FIGURE, PLAIN, TWO_DECIMALS, Cell, Column, Style, Table
from sweep.display.words import numbers
from sweep.inputs.indicators import INDICATORS
from sweep.inputs.places.place import DATASETS, IHME, UN, Place

OUTSIDE_KEY = (
    "Outside figures are for comparison, and fail nothing. * is not independent of the inputs."
)
_FINE = Style(partial(numbers.rounded, digits=4))
_ERRORS = Style(lambda z: f"{z:.1f} se" if z < 100 else ">99 se", "0.0")


def criteria_table(title: str, findings: Sequence[Finding]) -> Table:
    """A row for each criterion."""
    columns = [Column("quantity"), *(Column(each, "", _FINE) for each in ("simulated", "target"))]
    rows: list[list[Cell]] = [
        [
            f"{each.id:<4}{each.quantity}",
            *each.shown,
            "exact" if math.isnan(each.standard_errors) else each.standard_errors,
            "FAIL" if each.failure else "ok",
        ]
        for each in findings
    ]
    return Table(title, [*columns, Column("worst", "", _ERRORS), Column("verdict")], rows)


def outside_table(outside: pd.DataFrame) -> Table:
    """The baseline beside each figure from elsewhere."""
    figures = [Column(each, "", FIGURE) for each in ("simulated", "outside")]
    rows = [
        [
            *(row[key] for key in ("measure", "simulated", "mean", "year")),
            row["source"] + ("*" if row["independent"] == "no" else ""),
        ]
        for row in outside.to_dict("records")
    ]
    columns = [Column("outside figure"), *figures, Column("year", "", PLAIN), Column("source")]
    return Table("", columns, rows)


def datasets_table(place: Place) -> Table:
    """The headline figures of a country that has both datasets."""
    titles = {name: f"{each.long_name}, {each.units}" for name, each in INDICATORS.items()}
    columns = [
        Column(f"{title}, {DATASETS[name][0]}", "this run" if name == place.dataset else "", FIGURE)
        for name, title in ((IHME, "IHME"), (UN, "UN"))
    ]
    return Table(
        "IHME and the UN agencies differ on how large the problem is here. The amounts averted "
        "scale with these levels.",
        [Column(), *columns, Column("UN over IHME", "", TWO_DECIMALS)],
        [
            [titles.get(str(name), "Maternal deaths, per year"), *row]
            for name, row in both_levels(place.label).iterrows()
        ],
    )


def remarks(verification: Verification) -> list[str]:
    """What was skipped, what was capped, and what failed."""
    lines = [f"Not applicable: {each.ids}: {each.reason}." for each in verification.skipped]
    lines += [f"Inputs: {each}" for each in verification.remarks]
    for each in verification.findings:
        if each.capped_share > 1e-4:
            lines.append(
                f"Capped: {each.location}, {each.id} {each.quantity}: probabilities capped at 1 "
                f"lower the target by {each.capped_share:.2%}."
            )
    for each in verification.findings:
        if worst := each.failure:
            lines.append(
                f"FAILED: {each.location}, {each.id} {each.quantity}: {worst.simulated:,.6g} "
                f"against {worst.target:,.6g} at {worst.where}."
            )
    return lines


def verdict(verification: Verification) -> str:
    """Two sentences on whether the criteria hold."""
    count, failed = len(verification.findings), len(verification.failures)
    outcome = f"{failed} of {count:,} criteria fail" if failed else f"All {count:,} criteria hold"
    return (
        f"{outcome}, in {verification.comparisons:,} comparisons. A correct run fails less than "
        f"once in {RUNS_PER_FALSE_ALARM:,}."
    )
