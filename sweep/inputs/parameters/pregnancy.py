"""The parameters of women, pregnancies and newborns, which several models share."""

from functools import partial

from sweep.inputs.parameters.kinds import Parameter, cost, grams, ratio, share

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
_hemoglobin = partial(
    Parameter, units="g/L", valid=(50, 180), dims=_AGE, hint="Give g/L, which is 10 times g/dL"
)
_spread = partial(_hemoglobin, valid=(3, 45))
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
    "male_birth_share": share(
        "Male share of births", "UN World Population Prospects: r / (1 + r), for sex ratio r"
    ),
    "lbwsg_exposure": share(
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
    "low_bmi_given_hemoglobin_below_100": share(
        "BMI under 18.5, given hemoglobin under 100 g/L", _SURVEY, dims=_AGE
    ),
    "low_bmi_given_hemoglobin_above_100": share(
        "BMI under 18.5, given hemoglobin of 100 g/L or more", _SURVEY, dims=_AGE
    ),
    "anemia_disability_weight": share(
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
    "maternal_disorders_rr_per_10_below_tmrel": ratio(
        "Risk of maternal disorders per 10 g/L below 120", valid=(0.1, 10), dims=_AGE
    ),
    "maternal_disorders_paf": share(
        "Share of maternal disorders due to low hemoglobin",
        "Computed if absent",
        valid=(-10, 1),
        dims=_AGE,
        distribution="normal",
    ),
    "severe_anemia_prevalence": share(
        "Pregnant women with hemoglobin under 70 g/L", "Computed if absent", dims=_AGE
    ),
    "maternal_hemorrhage_incidence": _rate("Hemorrhages", "GBD Results: incidence, cause 367"),
    "maternal_hemorrhage_mortality": _mortality(
        "Deaths from hemorrhage", "GBD Results: deaths, cause 367"
    ),
    "hemorrhage_rr_severe_anemia": ratio("Risk of hemorrhage at or below 70 g/L"),
    "hemorrhage_moderate_share": share("Moderate share of hemorrhages", "", distribution="normal"),
    "hemoglobin_factor_after_hemorrhage": share(
        "Hemoglobin after a hemorrhage over before",
        "",
        units="ratio",
        dims=("hemorrhage_severity",),
    ),
    "hemorrhage_severe_fraction": share(
        "Severe share of hemorrhages", _SEQUELAE, dims=_AGE, distribution="normal"
    ),
    "hemorrhage_moderate_ylds_per_case": _ylds_per_case("YLDs of a moderate hemorrhage", _SEQUELAE),
    "hemorrhage_severe_ylds_per_case": _ylds_per_case("YLDs of a severe hemorrhage", _SEQUELAE),
    "postpartum_fraction": share(
        "Postpartum share of hemorrhages", "", dims=_AGE, distribution="lognormal", median=True
    ),
    "hemorrhage_rr_by_hemoglobin": ratio(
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
    "sepsis_rr_by_hemoglobin": ratio(
        "Risk of sepsis by hemoglobin",
        valid=(0.01, 100),
        dims=("hemoglobin_level",),
        quantile="sepsis_rr_by_hemoglobin",
    ),
    "stillbirth_rr_severe_anemia": ratio("Risk of stillbirth at or below 70 g/L"),
    "neonatal_death_risk": share(
        "Risk of death in a neonatal period, if alive at its start",
        "UN IGME or a DHS: days 0-6, and days 7-27",
        units="probability",
        dims=("sex", "neonatal_period"),
        hint="Give a probability, not deaths per 1,000",
    ),
    "lbwsg_neonatal_death_rr": ratio(
        "Risk of neonatal death by gestation and weight",
        valid=(0.01, 1e5),
        dims=("lbwsg_category",),
    ),
    "birth_weight_shift_by_bmi_anemia": grams(
        "Birth weight by the mother's BMI and anemia", dims=("bmi_anemia",)
    ),
    "baseline_ifa_coverage": share("Pregnancies with any IFA today", "A DHS: took iron tablets"),
    "anc1_coverage": share("Pregnancies with an antenatal visit", "A DHS"),
    "delivery_cost": cost("Cost of delivering a course of any supplement"),
    "cost_effectiveness_threshold": cost("Most that a DALY averted is worth", units="USD per DALY"),
    "threshold_share_of_gdp": ratio("That threshold over GDP per head"),
}
