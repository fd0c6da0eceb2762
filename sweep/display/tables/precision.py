"""`sweep precision` as a table to read."""

import math
from collections.abc import Callable

import pandas as pd

from sweep.analysis.precision import FEWEST_DRAWS, MEAN_TOLERANCE
from sweep.display.terminal import text
from sweep.inputs.places.locations import title_of
from sweep.store.results import Results


def precision_rows(
    results: Results, rows: pd.DataFrame, title: Callable[[str], str] = str
) -> list[list[str]]:
    """One location's: a heading per measure, and a line per total and difference."""
    table = [["", "mean", "param. sd", "MC error", "noise", "cohort", "draws"]]
    shown = "baseline" if "averted" in set(rows["quantity"]) else None
    for name, group in rows.groupby("measure", sort=False):
        table.append([results.model.measures[str(name)].long_name])
        for row in group.to_dict("records"):
            if row["quantity"] == "averted" or shown in (None, row["scenario"]):
                table.append(
                    [
                        f"  {title(row['scenario'])}" + ", total" * (row["quantity"] == "total"),
                        *(text.compact(row[k]) for k in ("mean", "parameter_sd", "monte_carlo_se")),
                        "-" if math.isnan(row["noise_share"]) else f"{row['noise_share']:.0%}",
                        *(_count(row[k]) for k in ("cohort_size_needed", "draws_needed")),
                    ]
                )
    return table


def precision_key(results: Results, noise_ratio: float) -> list[str]:
    """What the columns mean."""
    config = results.config
    return [
        "Rows are totals per year, or amounts averted against baseline.",
        "param. sd: the standard deviation due to the parameters. MC error: the Monte Carlo "
        "standard error of one draw; four times the seeds halve it. "
        "noise: its share of the variance.",
        f"cohort: the cohort size at which, with {len(config.seeds):,} seeds, noise is at most "
        f"{noise_ratio:g} times the parameters' variance. This run has {config.cohort_size:,}.",
        f"draws: those needed for a standard error of the mean within {MEAN_TOLERANCE:.0%} of it, "
        f"and at least {FEWEST_DRAWS} for an interval. This run has {len(config.draws):,}.",
    ]


def precision_text(results: Results, rows: pd.DataFrame, noise_ratio: float) -> str:
    """A table per location, and the key."""
    blocks = [
        f"{title_of(str(location))}\n{text.table(precision_rows(results, group), range(1, 7))}"
        for location, group in rows.groupby("location", sort=False)
    ]
    return "\n\n".join([*blocks, text.paragraphs(precision_key(results, noise_ratio))])


def _count(value: float) -> str:
    return f"{value:.0f}" if value < 1000 else text.compact(value)
