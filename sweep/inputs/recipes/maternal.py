"""Early losses, and mothers' complications, deaths and disability."""

import numpy as np

from sweep.inputs.recipes.recipe import Array, Drawn, live_births, recipe, total

_LOSSES = "abortion_miscarriage_incidence ectopic_incidence"
# By the indicators' name for a cause: the parameters' name, and GBD 2021's cases in the world over
# GBD 2016's, which is the latest round with cases by country.
_CAUSES = {
    "hemorrhage": ("maternal_hemorrhage", 1.451),
    "sepsis": ("maternal_sepsis", 1.831),
    "obstructed": ("obstructed_labor", 1.856),
}
_HYPERTENSION_2021_OVER_2016 = 0.865
_INCIDENCES, _MORTALITIES = (
    " ".join(f"{name}_{measure}" for name, _ in _CAUSES.values())
    for measure in ("incidence", "mortality")
)
# Anemia's share of the YLDs of hemorrhage, in the three countries of the `ihme` dataset.
_ANEMIA_SHARE = 0.43


@recipe("abort_miscarriage_cases ectopic_cases", _LOSSES)
def early_losses(i: Drawn, p: Drawn) -> Drawn:
    return {
        "abortion_miscarriage_incidence": i["abort_miscarriage_cases"] / 1e5,
        "ectopic_incidence": i["ectopic_cases"] / 1e5,
    }


@recipe("abortion_rate", _LOSSES, uses="population asfr")
def early_losses_without_gbd(i: Drawn, p: Drawn) -> Drawn:
    """Miscarriages are a fifth of births and a tenth of abortions; 1.4% are ectopic."""
    abortions = i["abortion_rate"] / 1000 * total(p["population"][:, 1:-1])
    losses = p["asfr"] * (0.2 + 1.1 * abortions / live_births(p))[:, None]
    ectopic = (p["asfr"] + losses) * 0.014 / (1 - 0.014)
    return {"abortion_miscarriage_incidence": losses, "ectopic_incidence": ectopic}


@recipe(
    "maternal_ylds hemorrhage_ylds sepsis_ylds obstructed_ylds",
    "maternal_disorders_yld_rate maternal_disorders_anemia_yld_rate maternal_sepsis_yld_rate "
    "obstructed_labor_yld_rate",
)
def disability(i: Drawn, p: Drawn) -> Drawn:
    anemia = _ANEMIA_SHARE * np.minimum(i["hemorrhage_ylds"], i["maternal_ylds"])
    return {
        "maternal_disorders_yld_rate": i["maternal_ylds"] / 1e5,
        "maternal_disorders_anemia_yld_rate": anemia / 1e5,
        "maternal_sepsis_yld_rate": i["sepsis_ylds"] / 1e5,
        "obstructed_labor_yld_rate": i["obstructed_ylds"] / 1e5,
    }


@recipe("hemorrhage_cases sepsis_cases obstructed_cases", _INCIDENCES, uses="asfr")
def complications(i: Drawn, p: Drawn) -> Drawn:
    """Cases per live birth are taken as equal at every age."""
    return {
        f"{name}_incidence": p["asfr"] * (factor * i[f"{cause}_cases"])[:, None]
        for cause, (name, factor) in _CAUSES.items()
    }


@recipe("hypertension_cases", "maternal_disorders_incidence", uses=f"asfr {_INCIDENCES} {_LOSSES}")
def disorders(i: Drawn, p: Drawn) -> Drawn:
    hypertension = p["asfr"] * (_HYPERTENSION_2021_OVER_2016 * i["hypertension_cases"])[:, None]
    others = sum(p[name] for name in f"{_INCIDENCES} {_LOSSES}".split())
    return {"maternal_disorders_incidence": hypertension + others}


@recipe("relative_maternal_mortality_ratio", "maternal_disorders_mortality", uses="asfr")
def deaths_by_age(i: Drawn, p: Drawn) -> Drawn:
    """Maternal mortality by the region's age pattern, at a ratio of 100 until it is scaled."""
    pattern = i["relative_maternal_mortality_ratio"]
    return {"maternal_disorders_mortality": p["asfr"] * pattern * 100 / 1e5}


def maternal_mortality_ratio(p: Drawn) -> Array:
    deaths = total(p["population"] * p["maternal_disorders_mortality"])
    return np.asarray(1e5 * deaths / live_births(p))


@recipe(
    "maternal_mortality_ratio",
    f"maternal_disorders_mortality {_MORTALITIES}",
    uses="population asfr maternal_disorders_mortality",
    adjusts=True,
)
def mortality_level(i: Drawn, p: Drawn) -> Drawn:
    """Maternal mortality scaled to the indicator. Every cause and age keeps its share."""
    now = maternal_mortality_ratio(p)
    factor = (i["maternal_mortality_ratio"] / np.where(now > 0, now, np.inf))[:, None]
    names = ["maternal_disorders_mortality", *_MORTALITIES.split()]
    return {name: factor * p[name] for name in names if name in p}


@recipe(
    " ".join(f"maternal_death_share_{cause}" for cause in _CAUSES),
    _MORTALITIES,
    uses="maternal_disorders_mortality",
)
def deaths_by_cause(i: Drawn, p: Drawn) -> Drawn:
    return {
        f"{name}_mortality": p["maternal_disorders_mortality"]
        * np.minimum(1.0, i[f"maternal_death_share_{cause}"])[:, None]
        for cause, (name, _) in _CAUSES.items()
    }
