"""Every parameter, declared once: its dimensions, unit, valid range and usual distribution."""

from collections.abc import Iterator

from sweep.inputs.parameters import care, children, kinds, pregnancy
from sweep.inputs.parameters.kinds import Parameter
from sweep.interventions import INTERVENTIONS

__all__ = ["PARAMETERS", "UNUSED", "VARIANTS", "Parameter"]


def _of_interventions() -> Iterator[tuple[str, Parameter]]:
    by_unit = {
        "ratio": kinds.ratio,
        "g": kinds.grams,
        "weeks": kinds.weeks,
        "g/L": kinds.hemoglobin_shift,
    }
    for effect in (effect for each in INTERVENTIONS for effect in each.effects):
        kind = kinds.protection if effect.never_harms else by_unit[effect.units]
        yield effect.parameter, kind(effect.meaning, dims=effect.by, quantile=effect.quantile)
    for each in INTERVENTIONS:
        others = "".join(f", on top of {other.title}" for other in each.on_top_of)
        yield each.unit_cost, kinds.cost(f"Cost of {each.title}{others}", units=each.price_units)


PARAMETERS = (
    pregnancy.PARAMETERS | care.PARAMETERS | children.PARAMETERS | dict(_of_interventions())
)

# Built-in rows that a switch puts in place of a parameter's usual ones.
VARIANTS = {
    "mms_stillbirth_rr_as_implemented": "mms_stillbirth_rr",
    "mms_stillbirth_rr_who": "mms_stillbirth_rr",
    "bep_stillbirth_rr_who": "bep_stillbirth_rr",
    "sqlns_death_rr_active_controls": "sqlns_death_rr",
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
