"""Today's care in pregnancy and at birth, its prices, and the causes of newborn death."""

import numpy as np

from sweep.inputs.parameters.care import ALMOST_NOBODY
from sweep.inputs.recipes.births import neonatal_mortality_rate
from sweep.inputs.recipes.recipe import Drawn, as_published, centre, recipe

_RULES = "care_defaults"
# The share of each gap that readiness closes: everywhere, or by place.
_READY: dict[str, int | tuple[int, ...]] = {
    "cemonc_share": 1,
    "hemoglobin_screening_coverage": 1,
    "ultrasound_coverage": 1,
    "antibiotics_coverage": (1, 1, 1),
    "cpap_coverage": (0, 1, 1),
    "azithromycin_coverage": (0, 1, 1),
    "probiotics_coverage": (0, 1, 1),
}
_CAUSES = ("preterm", "sepsis_meningitis", "intrapartum")

four_visits = as_published("anc4", "anc4_coverage")
facility_births = as_published("facility_delivery", "facility_delivery_share")
caesareans = as_published("caesarean", "caesarean_rate")
visit_price = as_published("outpatient_visit_cost", "outpatient_visit_cost")
bed_price = as_published("inpatient_day_cost", "inpatient_day_cost")


@recipe(
    "",
    "care_readiness",
    uses="neonatal_death_risk male_birth_share",
    rule=_RULES,
    reads_centre=True,
)
def readiness(i: Drawn, p: Drawn) -> Drawn:
    """Readiness of care: 0 at 20 or more newborn deaths per 1,000, and 1 at 5 or fewer."""
    ready = np.clip((20 - neonatal_mortality_rate(centre(i))) / 15, 0, 1)
    return {"care_readiness": ready + 0 * p["male_birth_share"]}


@recipe("", " ".join(_READY), uses="care_readiness", adjusts=True, rule=_RULES)
def ready_care(i: Drawn, p: Drawn) -> Drawn:
    """The global figures describe countries where many newborns die."""
    closed = {k: np.multiply.outer(p["care_readiness"], v) for k, v in _READY.items() if k in p}
    return {name: p[name] + share * (1 - p[name]) for name, share in closed.items()}


@recipe("", "anc4_coverage", uses="care_readiness anc1_coverage", rule=_RULES)
def four_visits_without_a_survey(i: Drawn, p: Drawn) -> Drawn:
    return {"anc4_coverage": (0.6 + 0.4 * p["care_readiness"]) * p["anc1_coverage"]}


@recipe(
    "", "caesarean_rate", uses="caesarean_need facility_delivery_share cemonc_share", rule=_RULES
)
def caesareans_without_a_survey(i: Drawn, p: Drawn) -> Drawn:
    """The caesarean rate if hospitals meet the need of those who reach them."""
    in_hospital = np.maximum(p["facility_delivery_share"], ALMOST_NOBODY) * p["cemonc_share"]
    return {"caesarean_rate": p["caesarean_need"] * in_hospital}


@recipe(
    " ".join(f"neonatal_death_share_{cause}" for cause in (*_CAUSES, "congenital")),
    "early_neonatal_cause_share late_neonatal_cause_share other_neonatal_affected_share",
)
def causes_of_newborn_death(i: Drawn, p: Drawn) -> Drawn:
    """The same in both periods and sexes. Size at birth does not act on congenital deaths."""
    shares = np.stack([i[f"neonatal_death_share_{cause}"] for cause in _CAUSES], axis=-1)
    by_sex = shares[:, None].repeat(2, axis=1)
    unaffected = i["neonatal_death_share_congenital"] / (1 - shares.sum(axis=-1))
    return {
        "early_neonatal_cause_share": by_sex,
        "late_neonatal_cause_share": by_sex,
        "other_neonatal_affected_share": 1 - unaffected,
    }
