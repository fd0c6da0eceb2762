"""How outputs speak of the portfolio model, and its limits."""

from collections.abc import Mapping, Sequence

from sweep.inputs.indicators import INDICATORS
from sweep.inputs.portfolio.declarations import DEATH_RISKS
from sweep.interventions.portfolio import CAUSES, Design, multipliers
from sweep.models.interface import CAUTIOUS, HOPEFUL, Caveat, Evidence, Wording

NOUNS = {
    "maternal_deaths": "maternal deaths",
    "stillbirths": "stillbirths",
    "newborn_deaths": "newborn deaths",
    "child_deaths": "child deaths",
}
EVIDENCE = Evidence(
    readings={HOPEFUL: {"evidence": HOPEFUL}, CAUTIOUS: {"evidence": CAUTIOUS}},
    readings_note="The hopeful reading takes each effect as its source gives it. The cautious one "
    "takes a weaker trial's figure where there is one, and halves an effect that rests on opinion "
    "or on an outcome short of death. Opinion is a panel's, where no trial exists.",
)
_DECLINE = Caveat(
    "The recent fall in deaths includes past scale-ups, so some gains count twice.",
    "Risks of death keep falling here at their pace since 2010. That pace includes past gains in "
    "coverage, so a scale-up on top of it counts some gains twice.",
)
CAVEATS = (
    Caveat(
        "Today's coverage of care at birth and of newborns is mostly assumed.",
        "Today's coverage of care at birth and of newborns is mostly assumed, or taken from old "
        "surveys of what facilities have in stock. Check it first: it decides how much room there "
        "is to improve.",
    ),
    Caveat(
        "Prices are good to a factor of two, and no start-up cost is built in.",
        "The one-off cost of starting a programme is counted only where you have given one.",
    ),
    Caveat(
        "Most effects on mothers rest on the opinion of experts, and not on trials.",
        "Most effects on mothers, and those of emergency care in labor, rest on the opinion of a "
        "panel of experts, and not on trials.",
    ),
    Caveat(
        "Only deaths are counted: no disability, and nothing after age five.",
        "Only deaths are counted: those of mothers, stillbirths, those in the first month, and "
        "children's from then to age five. Disability is not, so DALYs are years of life lost "
        "alone. That counts against nets, food supplements and fortification.",
    ),
    Caveat(
        "Contraception, HIV care, water and sanitation are left out.",
        "Contraception, HIV care, water and sanitation, and herd immunity are left out. "
        "Interventions reach people independently of each other, and prevention does not lower the "
        "need for treatment. The model is built for low- and middle-income countries.",
    ),
)


def wording(has_decline: bool) -> Wording:
    """The model's wording."""
    return Wording(
        ("deaths", *NOUNS),
        "Saving mothers, babies and children",
        NOUNS,
        ("live_births", "live births"),
        "plan",
        causes_of_death=dict.fromkeys(NOUNS, "cause"),
        caveats=(_DECLINE, *CAVEATS) if has_decline else CAVEATS,
    )


def drawn_together(design: Design, is_cost: bool) -> Mapping[str, Sequence[tuple[str, str]]]:
    """By parameter that bears on costs, or else on deaths: each label's key and title."""
    need = [(name, INDICATORS[name].long_name) for name in multipliers(design.rows)]
    rows = design.rows.items()
    if is_cost:
        return {"local_need": need, "unit_cost": [(k, f"Price: {v.title}") for k, v in rows]}
    return {
        "local_need": need,
        "effectiveness": [(k, f"Effect: {row.title}") for k, row in rows for _ in row.effects],
        "death_risk": [(who, each.title) for who, each in DEATH_RISKS.items()],
        "cause_share": [(k, f"Causes of death: {k}") for k, each in CAUSES.items() for _ in each],
    }
