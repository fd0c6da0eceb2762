"""`sweep check` as tables to read."""

import math
from collections.abc import Mapping, Sequence

import pandas as pd

from sweep.analysis.check import Finding, Verification
from sweep.analysis.tolerance import FALSE_ALARM_RATE
from sweep.display.tables.evidence import TRIALS_KEY, Section
from sweep.display.terminal import text
from sweep.inputs.places.locations import title_of

OUTSIDE_KEY = (
    "Outside figures are for comparison, and fail nothing. * is not independent of the inputs."
)


def finding_rows(findings: Sequence[Finding]) -> list[list[str]]:
    """A header, and a row for each."""
    rows = [["quantity", "simulated", "target", "worst", "verdict"]]
    for each in findings:
        z = each.standard_errors
        figures = (
            value / each.per if each.per else value for value in (each.simulated, each.target)
        )
        rows.append(
            [
                f"{each.id:<4}{each.quantity}",
                *(text.rounded(value, 4) for value in figures),
                "exact" if math.isnan(z) else f"{z:.1f} se" if z < 100 else ">99 se",
                "FAIL" if each.failure else "ok",
            ]
        )
    return rows


def outside_rows(outside: pd.DataFrame) -> list[list[str]]:
    """A header, and a row for each."""
    return [["outside figure", "simulated", "outside", "year", "source"]] + [
        [
            row["measure"],
            *(text.compact(row[column]) for column in ("simulated", "mean")),
            str(row["year"]),
            row["source"] + ("*" if row["independent"] == "no" else ""),
        ]
        for row in outside.to_dict("records")
    ]


def remarks(verification: Verification) -> list[str]:
    """What was skipped, what was capped, and what failed."""
    lines = [f"Not applicable: {each.ids}: {each.reason}." for each in verification.skipped]
    lines += [f"Inputs: {each}" for each in verification.remarks]
    for each in verification.findings:
        if (lost := each.shortfall / ((each.target + each.shortfall) or 1)) > 1e-4:
            lines.append(
                f"Capped: {each.location}, {each.id} {each.quantity}: probabilities capped at 1 "
                f"lower the target by {lost:.2%}."
            )
    for each in verification.findings:
        if worst := each.failure:
            lines.append(
                f"FAILED: {each.location}, {each.id} {each.quantity}: {worst.simulated:,.6g} "
                f"against {worst.target:,.6g} at {worst.where}."
            )
    return lines


def verdict(verification: Verification) -> str:
    """One or two sentences."""
    count, failed = len(verification.findings), len(verification.failures)
    outcome = f"{failed} of {count:,} criteria fail" if failed else f"All {count:,} criteria hold"
    return (
        f"{outcome}, in {verification.comparisons:,} comparisons. A correct run fails less than "
        f"once in {1 / FALSE_ALARM_RATE:,.0f}."
    )


def check_text(
    verification: Verification, outside: pd.DataFrame, trials: Mapping[str, Section | None]
) -> str:
    """For each location the criteria, the outside figures and the trials; then the remarks."""
    blocks = []
    for location in dict.fromkeys(each.location for each in verification.findings):
        rows = finding_rows([each for each in verification.findings if each.location == location])
        blocks.append(f"{title_of(location)}\n{text.table(rows, right=(1, 2, 3))}")
        if len(here := outside[outside["location"] == location]):
            blocks.append(text.table(outside_rows(here), right=(1, 2)))
        if section := trials[location]:
            blocks.append(section._replace(notes=[]).as_text())
    key = [
        "Figures are per woman unless the row says otherwise. `worst` is the largest deviation in "
        f"any age group, stratum or draw; with the draws pooled, {verification.threshold:.1f} "
        "standard errors are allowed.",
        *([OUTSIDE_KEY] if len(outside) else []),
        *([TRIALS_KEY] if any(trials.values()) else []),
    ]
    return "\n\n".join(
        [*blocks, text.paragraphs([*key, *remarks(verification), verdict(verification)])]
    )
