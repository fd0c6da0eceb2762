"""Summary measures that several models share."""

from __future__ import annotations

from typing import TYPE_CHECKING

from sweep.models.cohort import ANEMIA_LEVELS
from sweep.models.interface import Measure

if TYPE_CHECKING:
    import xarray as xr


def of_mothers(outcomes: str) -> dict[str, Measure]:
    """From `deaths`, `ylls`, `ylds` and the output of this name, which counts pregnancies."""

    def live_births(ds: xr.Dataset) -> xr.DataArray:
        return ds[outcomes].sel(outcome=["live_birth"])

    return {
        "pregnancies": Measure("Pregnancies", "pregnancies", lambda ds: ds[outcomes], burden=False),
        "live_births": Measure("Live births", "births", live_births, burden=False),
        "stillbirths": Measure(
            "Stillbirths", "births", lambda ds: ds[outcomes].sel(outcome=["stillbirth"])
        ),
        "maternal_deaths": Measure("Maternal deaths", "deaths", lambda ds: ds["deaths"]),
        "ylls": Measure("Mothers' YLLs", "years", lambda ds: ds["ylls"]),
        "ylds": Measure("Mothers' YLDs", "years", lambda ds: ds["ylds"]),
        "dalys": Measure("Mothers' DALYs", "years", lambda ds: (ds["ylls"], ds["ylds"])),
        "maternal_mortality_ratio": Measure(
            "Maternal mortality ratio",
            "deaths per 100,000 live births",
            lambda ds: ds["deaths"],
            live_births,
            scale=100_000,
        ),
    }


ANEMIA_PREVALENCE = Measure(
    "Anemia in pregnancy",
    "share of pregnant person-time",
    lambda ds: ds["anemia_person_time"].sel(state=["pregnant"], anemia=list(ANEMIA_LEVELS[1:])),
    lambda ds: ds["anemia_person_time"].sel(state=["pregnant"]),
)
