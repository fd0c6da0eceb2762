"""What the nutrition model stores, and what its summaries show."""

from dataclasses import replace

import xarray as xr

from sweep.inputs.dimensions import LABELS as INPUT_LABELS
from sweep.models.interface import Measure, Output, Tally
from sweep.models.shared import measures
from sweep.models.shared.cohort import ANEMIA_LEVELS, CAUSES, OUTCOMES, TRANSITIONS

LABELS = {
    "outcome": OUTCOMES,
    "state": ("pregnant", "parturition", "postpartum"),
    "transition": TRANSITIONS,
    "anemia": ANEMIA_LEVELS,
    "bmi_anemia": INPUT_LABELS["bmi_anemia"],
    "cause": CAUSES,
    "severity": INPUT_LABELS["hemorrhage_severity"],
    "sex": INPUT_LABELS["sex"],
}

OUTPUTS = {
    "deaths": Output("Maternal deaths", "deaths"),
    "ylls": Output("Mothers' years of life lost", "years"),
    "ylds": Output("Mothers' years lived with disability", "years", ("cause", "state")),
    "state_person_time": Output("Time in each state", "person-years", ("state", "outcome")),
    "transitions": Output("Moves between states", "women", ("transition", "outcome")),
    "anemia_person_time": Output(
        "Time at each level of anemia", "person-years", ("anemia", "state", "supplement")
    ),
    "bmi_person_time": Output(
        "Time by BMI and anemia at the start", "person-years", ("bmi_anemia", "state", "anemia")
    ),
    "pregnancy_ends": Output("Women, by anemia at the end of pregnancy", "women", ("anemia",)),
    "maternal_disorder_cases": Output("Women with a maternal disorder", "women", ("anemia",)),
    "hemorrhage_cases": Output("Women with a hemorrhage", "women", ("anemia", "severity")),
    "births": Output("Live births and stillbirths", "births", ("outcome", "sex")),
    "outcomes": Output("Pregnancies, by outcome", "pregnancies", ("outcome", "supplement")),
    "supplement_counts": Output("Women, by supplement", "women", ("supplement",)),
    "low_birth_weight_births": Output("Live births under 2,500 g", "births"),
    "preterm_births": Output("Live births before 37 weeks", "births"),
    "newborn_deaths": Output("Deaths in the first 28 days", "deaths", ("sex",)),
    "newborn_ylls": Output("Newborns' years of life lost", "years", ("sex",)),
}

MEASURES = {
    **measures.of_mothers("outcomes"),
    "anemia_prevalence": measures.ANEMIA_PREVALENCE,
    **measures.OF_NEWBORNS,
}


def _live_births(tally: Tally) -> xr.DataArray:
    return tally("births").sel(outcome=["live_birth"])


COMPARABLES = {
    **{
        name: MEASURES[name]
        for name in ("live_births", "maternal_deaths", "maternal_mortality_ratio")
    },
    "stillbirth_rate": measures.stillbirth_rate("outcomes"),
    "neonatal_mortality_rate": replace(
        MEASURES["newborn_deaths"], denominator=_live_births, scale=1000
    ),
    **measures.ANEMIA_SHARES,
    **{
        f"{size}_share": replace(
            MEASURES[f"{size}_births"],
            denominator=_live_births,
        )
        for size in ("preterm", "low_birth_weight")
    },
}


def _newborn_death_risk(title: str, *sexes: str) -> Measure:
    return Measure(
        title,
        "per live birth",
        lambda tally: tally("newborn_deaths").sel(sex=list(sexes)),
        lambda tally: _live_births(tally).sel(sex=list(sexes)),
    )


EARLY_LOSSES = measures.early_losses("outcomes")
TRIAL_OUTCOMES = {
    "anemia": Measure(
        "Anemia at delivery",
        "share of women",
        lambda tally: tally("pregnancy_ends").sel(anemia=list(ANEMIA_LEVELS[1:])),
        lambda tally: tally("pregnancy_ends"),
    ),
    "low_birth_weight": COMPARABLES["low_birth_weight_share"],
    "preterm": COMPARABLES["preterm_share"],
    "stillbirth": COMPARABLES["stillbirth_rate"],
    "newborn_death": _newborn_death_risk("Newborn deaths", "female", "male"),
    "newborn_death_girls": _newborn_death_risk("Newborn deaths, girls", "female"),
    "newborn_death_boys": _newborn_death_risk("Newborn deaths, boys", "male"),
    "maternal_death": MEASURES["maternal_deaths"],
}
HEADLINES = (
    "maternal_deaths",
    "dalys",
    "stillbirths",
    "low_birth_weight_births",
    "preterm_births",
    "newborn_deaths",
)
