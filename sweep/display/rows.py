"""Results as CSV and JSON, for other programs. Their columns are a promise."""

import csv
import io
import json
import math
from typing import Any

import pandas as pd
import xarray as xr

from sweep.analysis.measures import STATISTICS
from sweep.inputs.places.place import DATASETS
from sweep.store.results import Results

_KEYS = [
    "location",
    "perspective",
    "quantity",
    "scenario",
    "supplement",
    "willingness_to_pay",
    "budget",
]
# Only some runs have these, which come last.
_LATER_KEYS = ("child_scenario", "service", "step")


def economics_rows(found: xr.Dataset) -> pd.DataFrame:
    """One row per figure. A label that does not apply is blank."""
    frames = []
    for name, array in found.drop_vars(["status", "league_scenario"], errors="ignore").items():
        if "statistic" in array.dims:
            frame = array.to_dataset("statistic").to_dataframe().rename(columns={"mean": "value"})
        else:
            frame = array.to_dataframe("value")
        if name in ("icer", "cost_per_averted"):
            frame["status"] = found["status"].to_series()
        frame = frame.reset_index().assign(quantity=name)
        if "step" in array.dims:
            frame = frame.merge(found["league_scenario"].to_dataframe("scenario").reset_index())
            frame = frame[frame["scenario"] != ""]
        frames.append(frame)
    later = [key for key in _LATER_KEYS if key in found.dims]
    return pd.concat(frames).reindex(columns=[*_KEYS, "value", "lower", "upper", "status", *later])


def plan_rows(plan: xr.Dataset) -> pd.DataFrame:
    """A row for each step of each place's league, in order. Amounts are of the last year."""
    by_step = [
        str(k) for k, v in plan.isel(year=-1).items() if v.dims == ("location", "intervention")
    ]
    rows = plan.isel(year=-1)[by_step].to_dataframe(["location", "intervention"]).reset_index()
    rows = rows.dropna(subset="league_rank").sort_values(["location", "league_rank"])
    return rows[["location", "place", "intervention", "title", "among", "year", *by_step]]


def summary_rows(intervals: xr.Dataset) -> pd.DataFrame:
    """Rows of location, scenario, measure, any strata, mean, lower, upper, units."""
    stacked = intervals.to_dataarray("measure").transpose("location", "scenario", "measure", ...)
    dims = [str(dim) for dim in stacked.dims[:-1]]
    index = pd.MultiIndex.from_product([stacked[dim].values for dim in dims], names=dims)
    rows = pd.DataFrame(stacked.values.reshape(-1, 3), index, list(STATISTICS)).reset_index()
    return rows.assign(units=[intervals[name].attrs["units"] for name in rows["measure"]])


def with_dataset(rows: pd.DataFrame, results: Results) -> pd.DataFrame:
    """The rows with `dataset` and `dataset_year`. A group has its members', if they agree."""
    datasets = {each.label: each.dataset for each in results.places}
    of_groups = "+".join(sorted(set(datasets.values())))
    names = [datasets.get(each, of_groups) for each in rows["location"]]
    years = pd.array([DATASETS[each][0] if each in DATASETS else None for each in names], "Int64")
    return rows.assign(dataset=names, dataset_year=years)


def as_text(cell: Any) -> Any:
    """A cell that a spreadsheet shows as it is."""
    if isinstance(cell, str):
        # A spreadsheet would run these as formulas.
        return (
            f"'{cell}"
            if cell.lstrip().startswith(tuple("=+-@")) or cell[:1] in ("\t", "\r")
            else cell
        )
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e15:
        return int(cell)
    return "" if pd.isna(cell) else cell


def csv_text(frame: pd.DataFrame) -> str:
    """CSV at full precision, with a blank for what is not known."""
    buffer = io.StringIO()
    rows = [list(frame.columns), *frame.astype(object).to_numpy().tolist()]
    csv.writer(buffer, lineterminator="\n").writerows(map(as_text, row) for row in rows)
    return buffer.getvalue().removesuffix("\n")


def records(frame: pd.DataFrame) -> list[dict[Any, Any]]:
    """The rows for JSON, with None for what is not known or not finite."""
    known = frame.notna() & ~frame.isin([math.inf, -math.inf])
    return list(frame.astype(object).where(known, None).to_dict("records"))


def machine_text(frame: pd.DataFrame, format: str) -> str:
    """`csv`, or `json` as a list of the same rows."""
    return csv_text(frame) if format == "csv" else json.dumps(records(frame), indent=1)
