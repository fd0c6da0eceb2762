"""What the open cohort stores, and what its summaries show."""

from kernels.constants import AGE_GROUP_YEARS
from sweep.models.interface import Measure, Output
from sweep.models.shared import cohort, measures

LABELS = {
    "state": ("not_pregnant", "pregnant", "parturition", "postpartum"),
    "disorder": ("no_disorder", "maternal_disorder"),
    "transition": ("not_pregnant_to_pregnant", *cohort.TRANSITIONS),
    "outcome": cohort.OUTCOMES,
    "sex": cohort.SEXES_OF_PREGNANCIES,
    "hemoglobin": ("above_70", "at_most_70"),
    "anemia": cohort.ANEMIA_LEVELS,
    "cause": cohort.CAUSES,
}

OUTPUTS = {
    "state_person_time": Output(
        "Time in each state", "person-years", ("year", "state", "disorder")
    ),
    "transitions": Output("Moves between states", "moves", ("year", "transition")),
    "outcomes": Output(
        "Pregnancies, by how they end", "pregnancies", ("year", "outcome", "sex", "hemoglobin")
    ),
    "anemia_person_time": Output(
        "Time at each level of anemia", "person-years", ("year", "anemia", "state")
    ),
    "deaths": Output("Women's deaths", "deaths", ("year", "cause")),
    "ylls": Output("Women's years of life lost", "years", ("year", "cause")),
    "ylds": Output("Women's years lived with disability", "years", ("year", "cause")),
}

MEASURES = {
    **measures.of_mothers("outcomes", whose="Women's"),
    "anemia_prevalence": measures.ANEMIA_PREVALENCE,
    "total_fertility_rate": Measure(
        "Total fertility rate",
        "live births per woman",
        lambda tally: tally("outcomes").sel(outcome=["live_birth"]),
        lambda tally: tally("state_person_time"),
        scale=AGE_GROUP_YEARS,
        summed_over="age_group",
        burden=False,
    ),
    "woman_years": Measure(
        "Women aged 10-54", "woman-years", lambda tally: tally("state_person_time"), burden=False
    ),
    "other_deaths": Measure(
        "Other deaths", "deaths", lambda tally: tally("deaths").sel(cause=["other_causes"])
    ),
}
HEADLINES = (
    "total_fertility_rate",
    "live_births",
    "stillbirths",
    "maternal_deaths",
    "dalys",
    "anemia_prevalence",
)
COMPARABLES = {
    **{
        name: MEASURES[name]
        for name in (
            "total_fertility_rate",
            "live_births",
            "maternal_deaths",
            "maternal_mortality_ratio",
        )
    },
    "stillbirth_rate": measures.stillbirth_rate("outcomes"),
    **measures.ANEMIA_SHARES,
}
