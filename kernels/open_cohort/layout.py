"""The records that the open cohort's kernel reads and fills. Times and ages are in years."""

import numpy as np

from kernels import cohort, disorders, hemoglobin, lbwsg
from kernels.constants import AGE_GROUP_COUNT, OUTCOME_COUNT
from kernels.random import BLOCK, DICE

DECISIONS = (
    *cohort.DECISIONS,
    *disorders.DECISIONS,
    *("bmi", "background", "conception", "stillbirth", "state", "acceptance", "elapsed"),
)
# A uniform's counter is the woman's index, plus this for each earlier pregnancy.
PER_PREGNANCY = 2**32
# Pregnancies proposed as under way at time 0 are numbered from here.
FIRST_PROPOSAL = 2**24

STATE_COUNT = 4
NOT_PREGNANT, PREGNANT, PARTURITION, POSTPARTUM = range(STATE_COUNT)
BURN_IN, PREVALENCE, PREVALENCE_UNWEIGHTED = range(3)
MATERNAL, BACKGROUND = range(2)

# A hazard that is constant within each age group, and its integral up to each group's start.
HAZARD = np.dtype([("rate", "f8", AGE_GROUP_COUNT), ("cumulative", "f8", AGE_GROUP_COUNT + 1)])
BAND = np.dtype(
    [
        ("risks", disorders.RISKS),
        ("anemia_thresholds", "f4", (2, 3)),  # first by pregnant
        ("partial_term_cut", "i4"),
        ("stillbirth_risk", "f4", 2),  # above 70 g/L, and not
        ("state_cuts", "i4", STATE_COUNT),  # at time 0
    ]
)
TABLES = np.dtype(
    [
        ("years", "i8"),
        ("initialization", "i8"),
        ("burn_in", "f8"),
        ("step_days", "f8"),
        ("age_shift", "f8"),
        ("conception", HAZARD),  # by shifted age
        ("background", HAZARD),
        ("life_expectancy", "f8", cohort.LIFE_TABLE_AGES),
        ("entry_cuts", "i4", AGE_GROUP_COUNT + 1),  # first the girls who will reach 10
        ("factor_after_hemorrhage", "f4", 3),  # none, moderate, severe
        ("births", lbwsg.BIRTHS),
        ("hemoglobin", "f4", (2, AGE_GROUP_COUNT, hemoglobin.KNOTS)),  # first by pregnant
    ],
    align=True,
)
TICK_BITS = 30  # a year has 2**30 ticks
# Spells of one kind. One that starts in a year adds itself, and the ticks to the year's end; one
# that ends takes both away. So a spell of many years costs no more than a short one.
STARTED, TICKS = range(2)
# By [age group, year], with one more year for the spells that end with observation.
TALLY = np.dtype(
    [
        ("anemia", "i8", (STATE_COUNT, 4, 2)),  # spells
        ("disorder", "i8", 2),  # spells in parturition
        ("transitions", "i8", STATE_COUNT),  # out of each state
        ("outcomes", "i8", (OUTCOME_COUNT, 3, 2)),  # then by sex, and hemoglobin at most 70
        ("deaths", "i8", 2),
        ("ylls", "f8", 2),
        ("disorder_ylds", "f8"),
    ]
)
# A woman being followed.
WOMAN = np.dtype(
    [
        ("id", "i8"),
        ("age_at_0", "f8"),
        ("seen_from", "f8"),
        ("seen_until", "f8"),  # the end of observation, or her death
        ("dead", "i8"),
        ("background_death", "f8"),  # its time; infinity may stand for any after the years observed
        # Her latest turn: she is not pregnant from `time` until `conception`.
        ("counter", "i8"),
        ("time", "f8"),
        ("conception", "f8"),
        ("end", "f8"),
        ("band", "u4"),  # whose rate of pregnancy ended her wait
        ("sex", "u4"),
        ("category", "u4"),
        ("weeks", "f4"),
        ("knot", "u4"),
        ("knot_fraction", "f4"),
    ],
    align=True,
)
# Time that a woman spends in one state, and its next part within one age group.
SPELL = np.dtype(
    [
        *((name, "f8") for name in ("since", "until", "age_at_0")),
        *((name, "i8") for name in ("first_tick", "last_tick")),
        ("knot", "u4"),
        ("knot_fraction", "f4"),
        ("factor", "f4"),  # on her hemoglobin
        *((name, "u1") for name in ("state", "has_disorder", "band", "level")),
    ],
    align=True,
)

# What one step works on, in the order of its list of women, so that its loops vectorize.
BENCH = np.dtype(
    [
        ("dice", DICE),
        *((name, "f8", BLOCK) for name in ("age", "u", "time")),
        *((name, "i4", BLOCK) for name in ("band", "term", "sex", "severity")),
        *((name, "f4", BLOCK) for name in ("hemoglobin", "relative_risk")),
        *((f"u_{name}", "f4", BLOCK) for name in ("disorder", "death", "hemorrhage", "stillbirth")),
        ("seen", "u4", BLOCK),
        ("unfinished", "u4", 3 * BLOCK),
        ("spells", SPELL, 3 * BLOCK),
    ],
    align=True,
)

BIRTH_RECORD = np.dtype(
    [
        ("woman", "i8"),
        ("time", "f8"),
        ("birth_weight_g", "f4"),
        ("gestation_weeks", "f4"),
        # At conception.
        ("hemoglobin", "f4"),
        ("band", "u1"),
        ("male", "u1"),
        ("stillborn", "u1"),
    ],
    align=True,
)
