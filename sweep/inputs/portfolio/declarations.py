"""The portfolio model's parameters, and what it asks of the inputs."""

from functools import partial
from typing import NamedTuple

from sweep.inputs.catalogue import BUILT_IN
from sweep.inputs.parameters.kinds import Parameter, cost, share
from sweep.inputs.portfolio import tables
from sweep.inputs.request import Needs
from sweep.interventions.portfolio import CAUSE_LABELS, CAUSES, Design, effect_rows, multipliers

_today = partial(share, where="A DHS, or a survey of facilities", dims=("intervention",))
TODAY, LEVER = "today_coverage", "today_of_parent"
# What a store keeps.
WIDE = {
    "projected_births": Parameter(
        "Live births at today's rates", "A national projection", "per year", (0, 2e8), ("year",)
    ),
    "death_risk": Parameter(
        "Today's risk of death",
        "Set the indicators of mortality instead",
        "probability",
        (0, 0.5),
        ("who",),
        "lognormal",
        hint="Give a probability, or set an indicator such as neonatal_mortality_rate",
    ),
    "yearly_decline": share("Recent yearly fall in that risk", "", valid=(0, 0.2), dims=("who",)),
    "cause_share": share("A cause's share of its group's deaths", "WHO, or GBD", dims=("cause",)),
    LEVER: _today("Today's coverage, among those who have its parent"),
    "local_need": Parameter("A local multiplier of need", "", "ratio", (0, 2e8), ("need",)),
    "effectiveness": Parameter(
        "Share of the affected deaths that an intervention prevents",
        "",
        "proportion",
        (-99, 1),
        ("effect",),
        hint="Give 1 less the risk ratio, such as 0.25 for a ratio of 0.75",
    ),
    "unit_cost": cost("Cost of a case", units="USD", dims=("intervention",)),
    "share_of_country": share("The place's share of its country's births", ""),
}
_STORED = ("population", "reference_life_expectancy")
_THRESHOLD = ("cost_effectiveness_threshold", "threshold_share_of_gdp")
PRICES_OF_CARE = ("outpatient_visit_cost", "inpatient_day_cost")
# Parameters of the other models that the wide ones are made from. They are not stored.
INGREDIENTS = (
    *("asfr", "maternal_disorders_mortality", "stillbirth_ratio", "male_birth_share"),
    *("neonatal_death_risk", "child_death_risk", *PRICES_OF_CARE),
)
# Births, prices of care and the threshold are not drawn.
_CENTRAL = (
    *("population", "asfr", "live_births", "total_fertility_rate", *PRICES_OF_CARE, *_THRESHOLD),
    *("gdp_per_head", "threshold_daly_gdp_share", "reference_life_expectancy"),
)
# The indicators that each rule of need reads, beside the death rates.
RULE_INPUTS = {
    "malaria_episodes": ("malaria_exposure",),
    "smc_children": ("malaria_exposure", "seasonal_malaria"),
    "severe_wasting": ("wasting",),
    "wasting": ("severe_wasting",),
}


class DeathRisk(NamedTuple):
    """One group's risk of death: its name for people, and the figures that set it."""

    title: str
    # The weightiest first.
    indicators: tuple[str, ...]
    # The other models' parameter, which those give.
    parameter: str


DEATH_RISKS = {
    "mothers": DeathRisk(
        "Maternal mortality", ("maternal_mortality_ratio",), "maternal_disorders_mortality"
    ),
    "stillbirths": DeathRisk("Stillbirth rate", ("stillbirth_rate",), "stillbirth_ratio"),
    "newborns": DeathRisk("Newborn mortality", ("neonatal_mortality_rate",), "neonatal_death_risk"),
    "children": DeathRisk(
        "Child mortality",
        ("under_five_mortality_rate", "infant_mortality_rate", "child_death_risk"),
        "child_death_risk",
    ),
}


def needs_of(design: Design) -> Needs:
    """The parameters of a run with this design."""
    labels = {
        "year": design.years,
        "who": tuple(CAUSES),
        "cause": CAUSE_LABELS,
        "intervention": tuple(design.rows),
        "need": multipliers(design.rows),
        "effect": tuple(effect_rows(design.rows)),
    }
    declared = WIDE | {TODAY: _today("Today's coverage, among all who need it")}
    return Needs(
        (*_STORED, *WIDE),
        for_analysis=_THRESHOLD,
        central=_CENTRAL,
        catalogue=BUILT_IN.declaring(declared, labels),  # type: ignore[arg-type]
        design=design,
    )


def indicators_read(design: Design) -> list[str]:
    """The indicators of need and coverage that a user may set, beside those of the ingredients."""
    needs = multipliers(design.rows)
    of_rules = (each for name in needs for each in RULE_INPUTS.get(name, ()))
    surveyed = (each.indicator for name, each in tables.surveys().items() if name in design.rows)
    return list(dict.fromkeys([*surveyed, *needs, *of_rules]))


def not_our_price(parameter: str, design: Design) -> str:
    """Why a parameter such as `NAME_unit_cost` is refused, with the key to use."""
    name = parameter.removesuffix("_unit_cost")
    key = f"interventions.{name if name in design.rows else 'NAME'}.unit_cost"
    return (
        f"is another model's price. Here, set {key}, which is the whole cost of a case; or in a "
        "table, the parameter unit_cost with that category"
    )
