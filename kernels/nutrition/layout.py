"""The records that the nutrition kernel reads, works in and fills.

The tallies are integers, which makes every sum independent of its order.
"""

from functools import cache

import numpy as np

from kernels import cohort, coverage, disorders
from kernels.constants import AGE_GROUP_COUNT, OUTCOME_COUNT
from kernels.coverage import ARMS
from kernels.lbwsg import NEWBORN_WEEKS, NEWBORN_WEIGHTS
from kernels.random import BLOCK

DECISIONS = (*cohort.DECISIONS, *disorders.DECISIONS, *coverage.DECISIONS, "stillbirth", "newborn")

TICKS_PER_DAY = 2**15
YLD_UNITS_PER_YEAR = 2**30

# With ageing, women reach a tenth age group, which has the ninth's figures.
AGES = AGE_GROUP_COUNT + 1
LEVEL_COUNT = 4  # of anemia: none, mild, moderate, severe
STATE_COUNT = 3
PREGNANT, PARTURITION, POSTPARTUM = range(STATE_COUNT)


BAND = np.dtype(
    [
        ("risks", disorders.RISKS),
        ("anemia_thresholds", "f4", 3),
        *coverage.BAND_FIELDS,
    ]
)


@cache
def effects(supplements: int) -> np.dtype[np.void]:
    """One draw's figures that hold at every age."""
    return np.dtype(
        [
            ("step_ticks", "i8"),
            ("postpartum_ticks", "i8"),
            ("ageing", "i8"),
            ("follows_size", "i8"),
            ("hemoglobin_shift", "f4", ARMS),
            ("factor_after_hemorrhage", "f4", 3),  # none, moderate, severe
            ("stillbirth_risk", "f4", supplements),
            ("weight_shift_g", "f4", (supplements, 2, 2)),  # then by low BMI, and anemic
            # Then by gestation: before `late_from_weeks`, and from then on.
            ("gestation_shift_weeks", "f4", (supplements, 2)),
            ("late_from_weeks", "f4", supplements),  # of unshifted gestation
            # Of newborn death. The second is then by sex.
            ("risks_by_size", "f4", 2 * NEWBORN_WEEKS * NEWBORN_WEIGHTS),
            ("risks_in_trials", "f4", (supplements, 2)),
        ],
        align=True,
    )


@cache
def women(supplements: int) -> np.dtype[np.void]:
    """A block of women."""
    return np.dtype(
        [
            *cohort.WOMEN_FIELDS,
            *coverage.WOMEN_FIELDS,
            ("pregnant_ticks", "i4", BLOCK),
            ("birthday_ticks", "i4", BLOCK),  # when she enters the next age group
            ("path", "i4", BLOCK),
            ("others", "u4", BLOCK),  # the positions of those who are not regular
            ("course", "u4", (ARMS, BLOCK)),
            ("ylds", "f4", (ARMS, BLOCK)),
            ("at_delivery", "f4", BLOCK),  # hemoglobin
            ("relative_risk", "f4", BLOCK),
            ("u_disorder", "f4", BLOCK),
            ("u_death", "f4", BLOCK),
            ("u_hemorrhage", "f4", BLOCK),
            ("severity_rank", "i4", BLOCK),
            ("shifted_weight_g", "f4", (supplements, BLOCK)),
            ("shifted_gestation_weeks", "f4", (supplements, BLOCK)),
            ("newborn_cell", "u4", BLOCK),
            ("newborn_risk", "f4", (supplements, BLOCK)),
            ("u_stillbirth", "f4", BLOCK),
            ("u_newborn", "f4", BLOCK),
            # Masks, with bit s for supplement s. The last three are 0 for a stillbirth.
            ("stillborn", "u4", BLOCK),
            ("low_weight", "u4", BLOCK),
            ("preterm", "u4", BLOCK),
            ("newborn_dies", "u4", BLOCK),
            # Her places in the `fates` and `sizes` of `kinds`.
            ("fate", "u4", BLOCK),
            ("size", "u4", BLOCK),
        ],
        align=True,
    )


COURSES = 2 * LEVEL_COUNT**3 * 3 * 2


@cache
def kinds(supplements: int) -> np.dtype[np.void]:
    """Regular women, counted by kind. See `kernels.nutrition.regular`."""
    masks = 1 << supplements
    return np.dtype(
        [
            ("courses", "i8", (ARMS, COURSES, 2)),  # women with their pregnant ticks; YLD units
            ("losses", "i8"),  # women with their pregnant ticks
            ("fates", "i8", 2 * masks * masks),  # the same, by sex, stillborn and newborn_dies
            ("sizes", "i8", masks * masks),  # births, by low_weight and preterm
        ]
    )


# The results: MOTHERS by [group, arm, age] and PREGNANCIES by [group, supplement, age].
MOTHERS = np.dtype(
    [
        ("anemia_ticks", "i8", (2, STATE_COUNT, LEVEL_COUNT)),  # first by anemic
        # What to add to anemia_ticks to read age at the end of each step, as YLDs do.
        ("step_end_ticks", "i8", (STATE_COUNT, LEVEL_COUNT)),
        ("pregnancy_ends", "i8", LEVEL_COUNT),
        ("cases", "i8", LEVEL_COUNT),
        ("hemorrhages", "i8", (LEVEL_COUNT, 3)),  # none, moderate, severe
        ("deaths", "i8"),
        ("yll_units", "i8"),
        ("yld_units", "i8"),
    ]
)
PREGNANCIES = np.dtype(
    [
        ("state_ticks", "i8", (STATE_COUNT, OUTCOME_COUNT)),
        ("transitions", "i8", (STATE_COUNT, OUTCOME_COUNT)),  # out of each state
        ("outcomes", "i8", OUTCOME_COUNT),
        ("recipients", "i8"),
        ("births", "i8", (OUTCOME_COUNT, 2)),
        ("low_birth_weight", "i8"),
        ("preterm", "i8"),
        ("newborn_deaths", "i8", 2),
    ]
)


@cache
def birth_record(supplements: int) -> np.dtype[np.void]:
    """One woman's birth, under every supplement."""
    return np.dtype(
        [
            ("full_term", "u1"),
            ("male", "u1"),
            ("anemic", "u1"),
            ("stillborn", "u1"),
            ("group", "u4"),
            ("birth_weight_g", "f4"),
            ("gestation_weeks", "f4"),
            ("shifted_weight_g", "f4", supplements),
            ("shifted_gestation_weeks", "f4", supplements),
        ]
    )
