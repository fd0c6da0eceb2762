"""Summary measures that several models share."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from sweep.models.interface import Measure, Tally
from sweep.models.shared.cohort import ANEMIA_LEVELS

if TYPE_CHECKING:
    import xarray as xr

_STILLBORN = ("stillbirth",)


def of_mothers(
    outcomes: str, whose: str = "Mothers'", stillborn: Sequence[str] = _STILLBORN
) -> dict[str, Measure]:
    """Mothers' measures, from `deaths`, `ylls`, `ylds` and the named count of pregnancies."""

    def live_births(tally: Tally) -> xr.DataArray:
        return tally(outcomes).sel(outcome=["live_birth"])

    def maternal(tally: Tally, name: str) -> xr.DataArray:
        stored = tally(name)
        if "cause" not in stored.dims:  # the model has one cause of death
            return stored.expand_dims(cause=["maternal_disorders"])
        return stored.drop_sel(cause="other_causes", errors="ignore")

    deaths, ylls = partial(maternal, name="deaths"), partial(maternal, name="ylls")
    return {
        "pregnancies": Measure(
            "Pregnancies", "pregnancies", lambda tally: tally(outcomes), burden=False
        ),
        "live_births": Measure("Live births", "births", live_births, burden=False),
        "stillbirths": Measure(
            "Stillbirths", "births", lambda tally: tally(outcomes).sel(outcome=list(stillborn))
        ),
        "maternal_deaths": Measure("Maternal deaths", "deaths", deaths),
        "ylls": Measure(f"{whose} YLLs", "YLLs", ylls),
        "ylds": Measure(f"{whose} YLDs", "YLDs", lambda tally: tally("ylds")),
        "dalys": Measure(f"{whose} DALYs", "DALYs", lambda tally: (ylls(tally), tally("ylds"))),
        "maternal_mortality_ratio": Measure(
            "Maternal mortality ratio",
            "deaths per 100,000 live births",
            deaths,
            live_births,
            scale=100_000,
        ),
    }


def of_some_causes(measures: dict[str, Measure], causes: str) -> dict[str, Measure]:
    """The measures of `of_mothers`, with units that say which causes the mothers' burden is of."""
    names = ("maternal_deaths", "maternal_mortality_ratio", "ylls", "ylds", "dalys")
    return measures | {name: replace(measures[name], scope=f"from {causes} only") for name in names}


def stillbirth_rate(outcomes: str, stillborn: Sequence[str] = _STILLBORN) -> Measure:
    """Stillbirths per 1,000 births, from the named output that counts pregnancies."""
    return Measure(
        "Stillbirth rate",
        "stillbirths per 1,000 births",
        lambda tally: tally(outcomes).sel(outcome=list(stillborn)),
        lambda tally: tally(outcomes).sel(outcome=["live_birth", *stillborn]),
        scale=1000,
    )


def early_losses(outcomes: str) -> Measure:
    """The measure of early losses, from the named output that counts pregnancies."""
    return Measure(
        "Early losses", "pregnancies", lambda tally: tally(outcomes).sel(outcome=["partial_term"])
    )


def _anemia_share(*levels: str) -> Measure:
    return Measure(
        "Anemia in pregnancy",
        "share of pregnant time",
        lambda tally: tally("anemia_person_time").sel(state=["pregnant"], anemia=list(levels)),
        lambda tally: tally("anemia_person_time").sel(state=["pregnant"]),
    )


OF_NEWBORNS = {
    "low_birth_weight_births": Measure(
        "Low birth weight", "births", lambda tally: tally("low_birth_weight_births")
    ),
    "preterm_births": Measure("Preterm births", "births", lambda tally: tally("preterm_births")),
    "newborn_deaths": Measure("Newborn deaths", "deaths", lambda tally: tally("newborn_deaths")),
    "newborn_ylls": Measure("Newborn YLLs", "YLLs", lambda tally: tally("newborn_ylls")),
}
ANEMIA_PREVALENCE = _anemia_share(*ANEMIA_LEVELS[1:])
ANEMIA_SHARES = {
    "anemia_any": ANEMIA_PREVALENCE,
    "anemia_moderate_or_severe": _anemia_share("moderate", "severe"),
    **{f"anemia_{level}": _anemia_share(level) for level in ANEMIA_LEVELS[1:]},
}

# What the opening sentences call the deaths around birth, and what they set them against.
NOUNS = {"maternal_deaths": "maternal deaths", "stillbirths": "stillbirths"}
NOUNS_WITH_NEWBORNS = NOUNS | {"newborn_deaths": "newborn deaths"}
PREGNANCIES = ("pregnancies", "pregnancies")
BY_AGE = (("maternal_deaths", "age_group"), ("dalys", "age_group"))
BY_AGE_AND_CAUSE = (*BY_AGE, ("dalys", "cause"))
