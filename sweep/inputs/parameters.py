"""Every parameter, declared once: its dimensions, unit, valid range and usual distribution."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

from sweep.interventions import INTERVENTIONS


@dataclass(frozen=True)
class Parameter:
    """A normal distribution is truncated to `valid`, and a lognormal one is clipped to it."""

    long_name: str
    # Where a user finds the figure for another country; empty if one figure serves everywhere.
    where: str
    units: str
    valid: tuple[float, float]
    # After location and draw.
    dims: tuple[str, ...] = ()
    # For an interval that comes without one.
    distribution: str = "normal"
    # Whether the `mean` of a lognormal is its median, as a published relative risk is.
    median: bool = False
    # Categories take a quantile each, unless they name one to share, perhaps with other parameters.
    quantile: str | None = None
    # The usual cause of a value outside `valid`.
    hint: str = ""


_AGE = ("age_group",)
_rate = partial(
    Parameter,
    units="per woman-year",
    valid=(0, 3),
    dims=_AGE,
    distribution="lognormal",
    hint="Give it per woman-year, not per 1,000 or 100,000",
)
_mortality = partial(_rate, valid=(0, 0.2))
_yld_rate = partial(_rate, units="YLDs per woman-year", valid=(0, 1))
_ylds_per_case = partial(
    Parameter, units="YLDs per case", valid=(0, 1), dims=_AGE, distribution="lognormal"
)
_share = partial(
    Parameter,
    units="proportion",
    valid=(0, 1),
    distribution="beta",
    hint="Give a share, such as 0.6 for 60%",
)
_ratio = partial(
    Parameter, where="", units="ratio", valid=(0, 100), distribution="lognormal", median=True
)
_hemoglobin = partial(
    Parameter, units="g/L", valid=(50, 180), dims=_AGE, hint="Give g/L, which is 10 times g/dL"
)
_spread = partial(_hemoglobin, valid=(3, 45))
_hemoglobin_shift = partial(Parameter, where="", units="g/L", valid=(-50, 50))
_grams = partial(Parameter, where="", units="g", valid=(-1000, 1000))
_weeks = partial(Parameter, where="IHME's child model; or borrow it", units="weeks", valid=(-4, 4))
_cost = partial(
    Parameter, where="", units="USD per pregnancy", valid=(0, 1e6), distribution="lognormal"
)
_SURVEY = "A DHS or national nutrition survey"
_SEQUELAE = "GBD sequelae 180 and 181; or borrow it"

PARAMETERS = {
    "population": Parameter(
        "Women", "UN World Population Prospects, or GBD", "women", (0, 1e9), _AGE
    ),
    "asfr": _rate(
        "Age-specific fertility rate",
        "UN World Population Prospects (divide by 1,000), or a DHS",
        units="live births per woman-year",
        valid=(0, 1),
    ),
    "stillbirth_ratio": Parameter(
        "Stillbirths per live birth",
        "UN IGME: s / (1,000 − s), for s stillbirths per 1,000 births",
        "stillbirths per live birth",
        (0, 1),
        hint="Give it per live birth, not per 1,000",
    ),
    "abortion_miscarriage_incidence": _rate(
        "Abortions and miscarriages", "GBD Results: incidence, cause 995"
    ),
    "ectopic_incidence": _rate("Ectopic pregnancies", "GBD Results: incidence, cause 374"),
    "male_birth_share": _share(
        "Male share of births", "UN World Population Prospects: r / (1 + r), for sex ratio r"
    ),
    "lbwsg_exposure": _share(
        "Births by gestation and weight",
        "GBD's low birth weight and short gestation exposure at birth; or borrow it",
        dims=("sex", "lbwsg_category"),
    ),
    "reference_life_expectancy": Parameter(
        "Remaining life expectancy at an exact age", "", "years", (0, 120), ("age",)
    ),
    "all_cause_mortality": _mortality(
        "Women's deaths from all causes", "GBD Results: deaths, cause 294", valid=(0, 0.5)
    ),
    "all_cause_yld_rate": _yld_rate("Women's YLDs from all causes", "GBD Results: YLDs, cause 294"),
    "anemia_yld_rate": _yld_rate(
        "Women's YLDs from anemia", "GBD Results: YLDs, impairment anemia, cause 294"
    ),
    "hemoglobin_mean": _hemoglobin("Mean hemoglobin in pregnancy", _SURVEY),
    "hemoglobin_sd": _spread("SD of hemoglobin in pregnancy", _SURVEY),
    "hemoglobin_mean_sd_correlation": Parameter(
        "Correlation of the draws of hemoglobin's mean and SD",
        "The draws behind them; 0 if absent",
        "correlation",
        (-1, 1),
    ),
    "hemoglobin_mean_nonpregnant": _hemoglobin("Mean hemoglobin when not pregnant", _SURVEY),
    "hemoglobin_sd_nonpregnant": _spread("SD of hemoglobin when not pregnant", _SURVEY),
    "pregnancy_hemoglobin_mean_factor": Parameter(
        "Mean hemoglobin, pregnant over not pregnant", "", "ratio", (0.5, 1.5)
    ),
    "pregnancy_hemoglobin_sd_factor": Parameter(
        "SD of hemoglobin, pregnant over not pregnant", "", "ratio", (0.5, 1.5)
    ),
    "low_bmi_given_hemoglobin_below_100": _share(
        "BMI under 18.5, given hemoglobin under 100 g/L", _SURVEY, dims=_AGE
    ),
    "low_bmi_given_hemoglobin_above_100": _share(
        "BMI under 18.5, given hemoglobin of 100 g/L or more", _SURVEY, dims=_AGE
    ),
    "anemia_disability_weight": _share(
        "Disability weight of anemia", "", units="weight", dims=("anemia_severity",)
    ),
    "maternal_disorders_incidence": _rate(
        "Episodes of maternal disorders", "GBD Results: incidence, cause 366"
    ),
    "maternal_disorders_mortality": _mortality(
        "Deaths from maternal disorders", "GBD Results: deaths, cause 366"
    ),
    "maternal_disorders_yld_rate": _yld_rate(
        "YLDs from maternal disorders", "GBD Results: YLDs, cause 366"
    ),
    "maternal_disorders_anemia_yld_rate": _yld_rate(
        "Anemia YLDs from maternal disorders", "GBD Results: YLDs, impairment anemia, cause 366"
    ),
    "maternal_disorders_rr_per_10_below_tmrel": _ratio(
        "Risk of maternal disorders per 10 g/L below 120", valid=(0.1, 10), dims=_AGE
    ),
    "maternal_disorders_paf": _share(
        "Share of maternal disorders due to low hemoglobin",
        "Computed if absent",
        valid=(-10, 1),
        dims=_AGE,
        distribution="normal",
    ),
    "severe_anemia_prevalence": _share(
        "Pregnant women with hemoglobin under 70 g/L", "Computed if absent", dims=_AGE
    ),
    "maternal_hemorrhage_incidence": _rate("Hemorrhages", "GBD Results: incidence, cause 367"),
    "maternal_hemorrhage_mortality": _mortality(
        "Deaths from hemorrhage", "GBD Results: deaths, cause 367"
    ),
    "hemorrhage_rr_severe_anemia": _ratio("Risk of hemorrhage at or below 70 g/L"),
    "hemorrhage_moderate_share": _share("Moderate share of hemorrhages", "", distribution="normal"),
    "hemoglobin_factor_after_hemorrhage": _share(
        "Hemoglobin after a hemorrhage over before",
        "",
        units="ratio",
        dims=("hemorrhage_severity",),
    ),
    "hemorrhage_severe_fraction": _share(
        "Severe share of hemorrhages", _SEQUELAE, dims=_AGE, distribution="normal"
    ),
    "hemorrhage_moderate_ylds_per_case": _ylds_per_case("YLDs of a moderate hemorrhage", _SEQUELAE),
    "hemorrhage_severe_ylds_per_case": _ylds_per_case("YLDs of a severe hemorrhage", _SEQUELAE),
    "postpartum_fraction": _share(
        "Postpartum share of hemorrhages", "", dims=_AGE, distribution="lognormal", median=True
    ),
    "hemorrhage_rr_by_hemoglobin": _ratio(
        "Risk of hemorrhage by hemoglobin",
        valid=(0.01, 100),
        dims=("hemoglobin_level",),
        quantile="hemorrhage_rr_by_hemoglobin",
    ),
    "hemorrhage_hemoglobin_shift": Parameter(
        "Change in hemoglobin after a hemorrhage", "", "g/L", (-60, 60), ("hemorrhage_period",)
    ),
    "obstructed_labor_incidence": _rate(
        "Obstructed labor and uterine rupture", "GBD Results: incidence, cause 370"
    ),
    "obstructed_labor_mortality": _mortality(
        "Deaths from obstructed labor", "GBD Results: deaths, cause 370"
    ),
    "obstructed_labor_yld_rate": _yld_rate(
        "YLDs from obstructed labor, with fistula", "GBD Results: YLDs, cause 370"
    ),
    "maternal_sepsis_incidence": _rate("Maternal sepsis", "GBD Results: incidence, cause 368"),
    "maternal_sepsis_mortality": _mortality("Deaths from sepsis", "GBD Results: deaths, cause 368"),
    "maternal_sepsis_yld_rate": _yld_rate("YLDs from sepsis", "GBD Results: YLDs, cause 368"),
    "sepsis_rr_by_hemoglobin": _ratio(
        "Risk of sepsis by hemoglobin",
        valid=(0.01, 100),
        dims=("hemoglobin_level",),
        quantile="sepsis_rr_by_hemoglobin",
    ),
    "stillbirth_rr_severe_anemia": _ratio("Risk of stillbirth at or below 70 g/L"),
    "neonatal_death_risk": _share(
        "Risk of death in a neonatal period, if alive at its start",
        "UN IGME or a DHS: days 0-6, and days 7-27",
        units="probability",
        dims=("sex", "neonatal_period"),
        hint="Give a probability, not deaths per 1,000",
    ),
    "lbwsg_neonatal_death_rr": _ratio(
        "Risk of neonatal death by gestation and weight",
        valid=(0.01, 1e5),
        dims=("lbwsg_category",),
    ),
    "birth_weight_shift_by_bmi_anemia": _grams(
        "Birth weight by the mother's BMI and anemia", dims=("bmi_anemia",)
    ),
    "baseline_ifa_coverage": _share("Pregnancies with any IFA today", "A DHS: took iron tablets"),
    "anc1_coverage": _share("Pregnancies with an antenatal visit", "A DHS"),
    "delivery_cost": _cost("Cost of delivering a course of any supplement"),
    "cost_effectiveness_threshold": _cost(
        "Most that a DALY averted is worth", units="USD per DALY"
    ),
    "threshold_share_of_gdp": _ratio("That threshold over GDP per head"),
}


def _of_interventions() -> Iterator[tuple[str, Parameter]]:
    kinds = {"ratio": _ratio, "g": _grams, "weeks": _weeks, "g/L": _hemoglobin_shift}
    for effect in (effect for each in INTERVENTIONS for effect in each.effects):
        kind = kinds[effect.units]
        yield effect.parameter, kind(effect.meaning, dims=effect.by, quantile=effect.quantile)
    for each in INTERVENTIONS:
        others = "".join(f", on top of {other.title}" for other in each.on_top_of)
        yield each.unit_cost, _cost(f"Cost of {each.title}{others}")


PARAMETERS.update(_of_interventions())

# Built-in rows that a switch puts in place of a parameter's usual ones.
VARIANTS = {
    "mms_stillbirth_rr_as_implemented": "mms_stillbirth_rr",
    "mms_stillbirth_rr_who": "mms_stillbirth_rr",
    "bep_stillbirth_rr_who": "bep_stillbirth_rr",
}

# Figures of IHME's models that ours fix, derive or do without. Their rows are not misspellings.
UNUSED = frozenset(
    """anemia_threshold_nonpregnant anemia_threshold_pregnant baseline_bep_coverage
    baseline_mms_coverage bep_gestational_age_shift bep_hemoglobin_shift bep_preterm_rr
    bep_unit_cost_2020 hemoglobin_gamma_weight hemoglobin_mirror_point hemoglobin_tmrel
    hemorrhage_moderate_incidence hemorrhage_severe_incidence ifa_hemoglobin_shift_mncnh
    ifa_preterm_or ifa_stillbirth_rr ifa_unit_cost_2020 lbwsg_rr_cap maternal_hemorrhage_yld_rate
    mms_gestational_age_shift_2 mms_hemoglobin_shift mms_preterm_rr mms_unit_cost_2020
    mms_very_preterm_rr supplement_effect_start""".split()
)
