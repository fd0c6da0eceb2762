"""Summary measures that several models share."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from sweep.models.cohort import ANEMIA_LEVELS
from sweep.models.interface import Measure, Tally

if TYPE_CHECKING:
    import xarray as xr


def of_mothers(outcomes: str) -> dict[str, Measure]:
    """From `deaths`, `ylls`, `ylds` and the output of this name, which counts pregnancies."""

    def live_births(tally: Tally) -> xr.DataArray:
        return tally(outcomes).sel(outcome=["live_birth"])

    def by_cause(tally: Tally, name: str) -> xr.DataArray:
        """A model with one cause of death stores no such dimension."""
        stored = tally(name)
        return (
            stored if "cause" in stored.dims else stored.expand_dims(cause=["maternal_disorders"])
        )

    deaths, ylls = partial(by_cause, name="deaths"), partial(by_cause, name="ylls")
    return {
        "pregnancies": Measure(
            "Pregnancies", "pregnancies", lambda tally: tally(outcomes), burden=False
        ),
        "live_births": Measure("Live births", "births", live_births, burden=False),
        "stillbirths": Measure(
            "Stillbirths", "births", lambda tally: tally(outcomes).sel(outcome=["stillbirth"])
        ),
        "maternal_deaths": Measure("Maternal deaths", "deaths", deaths),
        "ylls": Measure("Mothers' YLLs", "years", ylls),
        "ylds": Measure("Mothers' YLDs", "years", lambda tally: tally("ylds")),
        "dalys": Measure("Mothers' DALYs", "years", lambda tally: (ylls(tally), tally("ylds"))),
        "maternal_mortality_ratio": Measure(
            "Maternal mortality ratio",
            "deaths per 100,000 live births",
            deaths,
            live_births,
            scale=100_000,
        ),
    }


ANEMIA_PREVALENCE = Measure(
    "Anemia in pregnancy",
    "share of pregnant person-time",
    lambda tally: tally("anemia_person_time").sel(
        state=["pregnant"], anemia=list(ANEMIA_LEVELS[1:])
    ),
    lambda tally: tally("anemia_person_time").sel(state=["pregnant"]),
)
