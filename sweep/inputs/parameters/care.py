"""The care model's own parameters. Its services declare their effects and prices."""

from functools import partial

from sweep.inputs.parameters.kinds import Parameter, cost, ratio, share
from sweep.interventions.care import TREATMENTS

# Stands in for a coverage of 0 as a denominator, so that results there are the limit from above.
ALMOST_NOBODY = 1e-30
_SURVEY, _FACILITIES = "A DHS", "A survey of facilities"
_cause_share = partial(share, where="WHO, or GBD", dims=("sex", "neonatal_cause"))
_by_service = partial(Parameter, where="", valid=(0, 1000), dims=("priced_service",))

PARAMETERS = {
    "anc4_coverage": share("Births after four or more antenatal visits", _SURVEY),
    "anc_first_trimester_coverage": share("Births after a visit in the first trimester", _SURVEY),
    "facility_delivery_share": share("Births in a facility", _SURVEY),
    "cemonc_share": share("Hospitals' share of births in a facility", _FACILITIES),
    "facility_odds_ratio": ratio(
        "Odds of birth in a facility", valid=(0.001, 1000), dims=("facility_predictor",)
    ),
    "care_readiness": share("How far today's care is from the poorest to the best", ""),
    "hemoglobin_screening_coverage": share("Antenatal attenders tested for anemia", _SURVEY),
    "ultrasound_coverage": share("Antenatal attenders who are scanned", _FACILITIES),
    "hemoglobin_test_sensitivity": share("Women under 100 g/L who test low", ""),
    "hemoglobin_test_specificity": share("Other women who do not test low", ""),
    "low_ferritin_probability": share(
        "Chance of low ferritin",
        "",
        units="probability",
        dims=("hemoglobin_class",),
        quantile="low_ferritin_probability",
    ),
    "dating_error_sd": Parameter("SD of the error in dating", "", "weeks", (0, 10), ("scan",)),
    **{
        f"{each.name}_coverage": share(f"Today's access to {each.title}", "", dims=("place",))
        for each in TREATMENTS
        if each.baseline == f"{each.name}_coverage"
    },
    "caesarean_rate": share("Births by caesarean", _SURVEY),
    "caesarean_need": share("Births that need a caesarean", "", valid=(0.001, 1)),
    "cpap_need": share("Preterm babies who need CPAP", ""),
    "antibiotics_need": share("Newborns who need antibiotics", ""),
    "antepartum_stillbirth_share": share("Stillbirths that come before labor", ""),
    "early_neonatal_cause_share": _cause_share("A cause's share of deaths on days 0-6"),
    "late_neonatal_cause_share": _cause_share("A cause's share of deaths on days 7-27"),
    "rds_share": share("Preterm deaths with respiratory distress", ""),
    "other_neonatal_affected_share": share("Other newborn deaths that size at birth acts on", ""),
    "outpatient_visit_cost": cost("Cost of a visit to a health centre", units="USD"),
    "inpatient_day_cost": cost("Cost of a day in hospital", units="USD"),
    "service_fixed_cost": _by_service("A service's own cost", units="USD", valid=(0, 1e6)),
    "service_visits": _by_service("Visits that a service takes", units="visits"),
    "service_bed_days": _by_service("Days in hospital that a service takes", units="days"),
}
