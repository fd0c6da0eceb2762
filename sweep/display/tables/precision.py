"""The table of `sweep precision`."""

import pandas as pd

from sweep.analysis.precision import FEWEST_DRAWS, MEAN_TOLERANCE
from sweep.display.tables.table import AMOUNT, SHARE, Cell, Column, Style, Table
from sweep.display.words import numbers
from sweep.errors import counted
from sweep.models.scenarios import BASELINE
from sweep.store.results import Results

_SIZE = Style(lambda count: f"{count:.0f}" if count < 1000 else numbers.compact(count), "#,##0")
_COLUMNS = {
    "mean": Column("mean", "", AMOUNT),
    "parameter_sd": Column("param. sd", "", AMOUNT),
    "monte_carlo_se": Column("MC error", "", AMOUNT),
    "noise_share": Column("noise", "", SHARE),
    "cohort_size_needed": Column("cohort", "", _SIZE),
    "draws_needed": Column("draws", "", _SIZE),
}


def precision_table(results: Results, location: str, found: pd.DataFrame) -> Table:
    """One location's rows: a heading for each measure, and a line for each total and difference."""
    rows: list[list[Cell]] = []
    shown = BASELINE if "averted" in set(found["quantity"]) else None
    for name, group in found.groupby("measure", sort=False):
        rows.append([results.model.measures[str(name)].long_name])
        for row in group.to_dict("records"):
            if row["quantity"] == "averted" or shown in (None, row["scenario"]):
                label = results.title(row["scenario"])
                label = f"{label}, total" if row["quantity"] == "total" else label
                rows.append([label, *(row[key] for key in _COLUMNS)])
    return Table(results.place_title(location), [Column(), *_COLUMNS.values()], rows)


def precision_key(results: Results, noise_ratio: float) -> list[str]:
    """What the columns mean."""
    config = results.config
    return [
        "Rows are totals per year, or amounts averted against today.",
        "param. sd: the standard deviation due to the parameters. MC error: the Monte Carlo "
        "standard error of one draw; four times the seeds halve it. "
        "noise: its share of the variance.",
        f"cohort: the cohort size at which, with {counted(len(config.seeds), 'seed')}, noise is at "
        f"most {noise_ratio:g} times the parameters' variance. This run has "
        f"{config.cohort_size:,}.",
        f"draws: those needed for a standard error of the mean within {MEAN_TOLERANCE:.0%} of it, "
        f"and at least {FEWEST_DRAWS} for an interval. This run has {len(config.draws):,}.",
    ]
