"""Women, their fertility, and their deaths and disability from other causes."""

from sweep.inputs.recipes.recipe import Array, Drawn, as_published, live_births, recipe, total

# Rates per woman-year that rise and fall with the number of pregnancies.
_OF_PREGNANCIES = """asfr abortion_miscarriage_incidence ectopic_incidence
    maternal_disorders_incidence maternal_disorders_mortality maternal_disorders_yld_rate
    maternal_disorders_anemia_yld_rate maternal_hemorrhage_incidence maternal_hemorrhage_mortality
    maternal_sepsis_incidence maternal_sepsis_mortality maternal_sepsis_yld_rate
    obstructed_labor_incidence obstructed_labor_mortality obstructed_labor_yld_rate"""


women = as_published("population", "population")
fertility = as_published("asfr", "asfr")
other_deaths = as_published("all_cause_mortality", "all_cause_mortality")


@recipe("all_cause_ylds", "all_cause_yld_rate", helpers="relative_all_cause_ylds")
def other_disability(i: Drawn, p: Drawn) -> Drawn:
    return {"all_cause_yld_rate": i["all_cause_ylds"][:, None] * i["relative_all_cause_ylds"] / 1e5}


@recipe("sex_ratio_at_birth", "male_birth_share")
def boys(i: Drawn, p: Drawn) -> Drawn:
    return {"male_birth_share": i["sex_ratio_at_birth"] / (1 + i["sex_ratio_at_birth"])}


def total_fertility_rate(p: Drawn) -> Array:
    return 5 * total(p["asfr"])


@recipe("total_fertility_rate", _OF_PREGNANCIES, uses="asfr", adjusts=True)
def fertility_level(i: Drawn, p: Drawn) -> Drawn:
    """Fertility scaled to the indicator. Every risk per pregnancy stays as it was."""
    factor = (i["total_fertility_rate"] / total_fertility_rate(p))[:, None]
    return {name: factor * p[name] for name in _OF_PREGNANCIES.split() if name in p}


@recipe("live_births", "population", uses="population asfr", adjusts=True)
def size(i: Drawn, p: Drawn) -> Drawn:
    """As many women, of the same ages, as would have those births."""
    return {"population": p["population"] * (i["live_births"] / live_births(p))[:, None]}
