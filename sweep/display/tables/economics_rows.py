"""`sweep economics` as rows for a spreadsheet."""

import pandas as pd
import xarray as xr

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
