"""The parameters of children from day 28. Their services declare their effects and prices."""

from functools import partial

from sweep.inputs.parameters.kinds import Parameter, ratio, share

_SURVEY = "A DHS, MICS or SMART survey"
_per_gram = partial(Parameter, where="", units="proportion per g", valid=(0, 0.01))


def _together(**declared: partial[Parameter]) -> dict[str, Parameter]:
    """The parameters, each with one quantile for all of its categories."""
    return {name: each(quantile=name) for name, each in declared.items()}


PARAMETERS = {
    **_together(
        child_death_risk=partial(
            share,
            "A child's risk of death in a period, if alive at its start",
            "UN IGME, or a DHS",
            units="probability",
            valid=(1e-5, 0.5),
            dims=("child_period",),
            hint="Give a probability, not deaths per 1,000",
        ),
        baseline_wasting_treatment_coverage=partial(
            share, "Wasted children with access to treatment today", "", dims=("wasting_severity",)
        ),
        wasting_recovery_rate=partial(
            Parameter,
            "Recovery from wasting without treatment",
            "",
            "per child-year",
            (0.01, 50),
            ("wasting_severity",),
            "lognormal",
            median=True,
        ),
        wasting_treatment_days=partial(
            Parameter,
            "Days to recovery with treatment",
            "",
            "days",
            (7, 730),
            ("wasting_severity",),
        ),
        wasting_onset_by_age=partial(
            ratio, "Onset of wasting, over that at ages 2-4", valid=(0.01, 100), dims=("child_age",)
        ),
        wasting_death_rr=partial(
            ratio, "Risk of death by wasting", valid=(0.1, 100), dims=("wasting_level",)
        ),
    ),
    "wasting_prevalence": share("Children under five who are wasted", _SURVEY, valid=(0, 0.6)),
    "severe_wasting_share": share("Severe share of wasting", _SURVEY),
    "stunting_prevalence": share("Children under five who are stunted", _SURVEY),
    "wasting_treatment_success": share("Treated children who recover", ""),
    "wasting_per_gram": _per_gram("Fall in wasting for each gram of birth weight"),
    "stunting_per_gram": _per_gram("Fall in stunting for each gram of birth weight"),
    "severe_wasting_disability_weight": share(
        "Disability weight of severe wasting", "", units="weight"
    ),
}
