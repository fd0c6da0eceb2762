"""What the care model stores, and what its summaries show."""

from dataclasses import replace
from typing import Any

import numpy as np

from kernels.causes import APH
from sweep.inputs.dimensions import AGE_GROUPS
from sweep.inputs.dimensions import LABELS as INPUT_LABELS
from sweep.interventions.care import PLACES
from sweep.models.care import newborns
from sweep.models.care.scenarios import SUPPLEMENTS
from sweep.models.interface import Array, Measure, Output, Tallies, Values
from sweep.models.shared import cohort, complications, measures, supplements

STILLBORN = ("antepartum_stillbirth", "intrapartum_stillbirth")
# The labels of `service` that come before the run's treatments.
ANTENATAL = (
    *("anc", "hemoglobin_test", "ferritin_test", "iv_iron"),
    *("standard_ultrasound", "ai_ultrasound"),
)
LABELS = {
    "age_group": AGE_GROUPS,
    "outcome": ("live_birth", *STILLBORN, "partial_term"),
    "sex": cohort.SEXES_OF_PREGNANCIES,
    "preterm": ("not_preterm", "preterm"),
    "cause": complications.CAUSES,
    "severity": complications.SEVERITIES,
    "supplement": supplements.labels(SUPPLEMENTS),
    "antenatal_care": ("none", "attends"),
    "place": PLACES,
    "believed": ("not_preterm", "preterm"),
    "anemia": cohort.ANEMIA_LEVELS,
    "period": INPUT_LABELS["neonatal_period"],
    "newborn_cause": newborns.CAUSES,
}
_OF_NEWBORNS = ("sex", "period", "newborn_cause")
OUTPUTS = {
    **complications.OUTPUTS,
    "supplement_counts": Output("Women, by supplement", "women", ("outcome", "supplement")),
    "deliveries": Output(
        "Full-term pregnancies", "births", ("antenatal_care", "place", "preterm", "believed")
    ),
    "anemia_at_delivery": Output("Women at full term, by anemia", "women", ("anemia",)),
    "services": Output("Women or babies with a service, or access to it", "people", ("service",)),
    "treatment_eligible": Output(
        "Births eligible for a treatment", "births", ("treatment", "place")
    ),
    "treatment_given": Output("Births with it, or access to it", "births", ("treatment", "place")),
    "low_birth_weight_births": Output("Live births under 2,500 g", "births"),
    "preterm_births": Output("Live births before 37 weeks", "births"),
    "newborn_deaths": Output("Deaths in the first 28 days", "deaths", _OF_NEWBORNS),
    "newborn_ylls": Output("Newborns' years of life lost", "years", _OF_NEWBORNS),
    "term_newborn_deaths": Output("Those of babies born at term", "deaths", ("newborn_cause",)),
}


def constants(p: Values) -> dict[str, Array]:
    """The YLDs per case and the years lost at birth, which `assembled` multiplies by."""
    return {
        "ylds_per_case": complications.ylds_per_case(p)[..., None],
        "years_at_birth": p["reference_life_expectancy"][..., 0, None, None, None, None],
    }


def assembled(constant: Values, **part: Array) -> Tallies:
    """The outputs, from the parts that both methods count, each by [*two axes, age, ...].

    births: outcome, sex, preterm. takers: outcome, supplement. losses: supplement.
    small: low weight, then preterm. tests: hemoglobin, then ferritin. scans: standard, then AI.
    newborn_deaths: preterm, sex, period, cause. The rest are outputs, or one number.
    """
    births, losses, deaths = part["births"], part["losses"], part["deaths"]
    pregnancies = np.zeros((*births.shape[:3], 4, 3, 2))
    pregnancies[..., :3, :2, :], pregnancies[..., 3, 2, 1] = births, losses.sum(axis=-1)
    full_term = births.sum(axis=(3, 4, 5))
    delivering = full_term - deaths[..., APH, :3].sum(axis=-1)
    newborn_deaths = np.zeros((*births.shape[:3], 3, *part["newborn_deaths"].shape[-2:]))
    newborn_deaths[..., :2, :, :] = part["newborn_deaths"].sum(axis=3)
    attenders = part["deliveries"][:, :, :, 1].sum(axis=(3, 4, 5))[..., None]
    antenatal = [attenders, part["tests"], part["infusions"][..., None], part["scans"]]
    return {
        "pregnancies": pregnancies,
        "at_risk": np.stack([full_term + losses.sum(axis=-1), *[delivering] * 3], axis=-1),
        "cases": part["cases"],
        "ylds": part["cases"] * constant["ylds_per_case"],
        "deaths": deaths,
        "ylls": part["ylls"],
        "supplement_counts": np.concatenate([part["takers"], losses[..., None, :]], axis=3),
        "deliveries": part["deliveries"],
        "anemia_at_delivery": part["anemia"],
        "services": np.concatenate([*antenatal, part["given"].sum(axis=-1)], axis=-1),
        "treatment_eligible": part["eligible"],
        "treatment_given": part["given"],
        "low_birth_weight_births": part["small"][..., 0],
        "preterm_births": part["small"][..., 1],
        "newborn_deaths": newborn_deaths,
        "newborn_ylls": newborn_deaths * constant["years_at_birth"],
        "term_newborn_deaths": part["newborn_deaths"][:, :, :, 0].sum(axis=(3, 4)),
    }


def _part(output: str, **labels: str) -> Any:
    return lambda tally: tally(output).sel({dim: label.split() for dim, label in labels.items()})


def _share(output: str, given: dict[str, str], **labels: str) -> Measure:
    return Measure("", "share", _part(output, **given, **labels), _part(output, **given))


_MOTHERS = measures.of_some_causes(
    measures.of_mothers("pregnancies", stillborn=STILLBORN), complications.CAUSES_IN_WORDS
)
_LIVE = _part("pregnancies", outcome="live_birth")
_STILL = _part("pregnancies", outcome=" ".join(STILLBORN))
_FACILITIES = " ".join(PLACES[1:])
MEASURES = {
    **_MOTHERS,
    **{
        name: replace(_MOTHERS[name], long_name=f"{title}, 4 causes")
        for name, title in (
            ("maternal_deaths", "Maternal deaths"),
            ("maternal_mortality_ratio", "MMR"),
        )
    },
    "cases": Measure("Complications", "cases", _part("cases")),
    **measures.OF_NEWBORNS,
    "stillbirths_and_newborn_deaths": Measure(
        "Stillbirths and newborn deaths",
        "deaths",
        lambda tally: (_STILL(tally), tally("newborn_deaths")),
    ),
    "facility_births": Measure(
        "Births in a facility", "births", _part("deliveries", place=_FACILITIES), burden=False
    ),
}
_NEONATAL_MORTALITY = replace(MEASURES["newborn_deaths"], denominator=_LIVE, scale=1000)
_GROUPED = {
    "preterm": "preterm_without_rds preterm_with_rds",
    "sepsis": "sepsis",
    "encephalopathy": "encephalopathy",
}
COMPARABLES = {
    "live_births": MEASURES["live_births"],
    "stillbirth_rate": measures.stillbirth_rate("pregnancies", STILLBORN),
    "neonatal_mortality_rate": _NEONATAL_MORTALITY,
    **{
        f"{size}_share": replace(MEASURES[f"{size}_births"], denominator=_LIVE)
        for size in ("preterm", "low_birth_weight")
    },
    **{
        f"newborn_death_share_{name}": _share("newborn_deaths", {}, newborn_cause=causes)
        for name, causes in _GROUPED.items()
    },
    **{
        f"facility_given_{name}": _share("deliveries", {"antenatal_care": label}, place=_FACILITIES)
        for name, label in (("no_anc", "none"), ("anc", "attends"))
    },
    **{
        f"preterm_given_{name}": _share("deliveries", {"place": places}, preterm="preterm")
        for name, places in (("home", "home"), ("facility", _FACILITIES))
    },
    **{
        key: measure
        for name, label in (("preterm", "preterm"), ("term", "not_preterm"))
        for key, measure in {
            f"home_given_believed_{name}": _share("deliveries", {"believed": label}, place="home"),
            f"believed_preterm_given_{name}": _share(
                "deliveries", {"preterm": label}, believed="preterm"
            ),
        }.items()
    },
}
TRIAL_OUTCOMES = {
    "anemia": replace(
        _share("anemia_at_delivery", {}, anemia=" ".join(cohort.ANEMIA_LEVELS[1:])),
        long_name="Anemia at delivery",
    ),
    "low_birth_weight": COMPARABLES["low_birth_weight_share"],
    "preterm": COMPARABLES["preterm_share"],
    "stillbirth": COMPARABLES["stillbirth_rate"],
    "newborn_death": _NEONATAL_MORTALITY,
    "maternal_death": MEASURES["maternal_deaths"],
}
