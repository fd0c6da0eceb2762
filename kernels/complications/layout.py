"""The records that the complications kernel reads, works in and fills."""

from functools import cache

import numpy as np

from kernels import cohort, coverage
from kernels.cohort import BLOCK
from kernels.constants import OUTCOME_COUNT
from kernels.coverage import ARMS

DECISIONS = (
    *cohort.DECISIONS,
    *coverage.DECISIONS,
    *("stillbirth", "aph", "aph_severity", "death_1"),
    *("ol", "pph", "pph_severity", "sepsis", "death_2"),
)

# Antepartum hemorrhage, obstructed labor, postpartum hemorrhage, sepsis: the order of deciding.
CAUSE_COUNT = 4
APH, OL, PPH, SEPSIS = range(CAUSE_COUNT)
SEGMENTS = 14
YLL_UNITS_PER_YEAR = 2**24

# A relative risk that is linear within each segment of hemoglobin, and flat beyond them all.
CURVE = np.dtype(
    [
        ("first", "f4"),
        ("start", "f4", SEGMENTS),
        ("width", "f4", SEGMENTS),
        ("slope", "f4", SEGMENTS),
    ]
)
BAND = np.dtype(
    [
        *coverage.BAND_FIELDS,
        ("risk", "f4", CAUSE_COUNT),  # to multiply by the curve's relative risk
        ("severe_cut", "i4"),
        ("aph_fatality", "f4"),
        (
            "slot_ends",
            "f4",
            CAUSE_COUNT,
        ),  # round 2: a cause's slot starts where the one before ends
    ]
)


@cache
def effects(supplements: int) -> np.dtype[np.void]:
    """One draw's figures that hold at every age."""
    return np.dtype(
        [
            ("aph_before_term", "i8"),
            ("hemoglobin_shift", "f4", ARMS),
            ("shift_after_aph", "f4"),
            ("stillbirth_risk", "f4", supplements),
            ("hemorrhage_curve", CURVE),
            ("sepsis_curve", CURVE),
        ],
        align=True,
    )


WOMEN = np.dtype(
    [
        *cohort.WOMEN_FIELDS,
        *coverage.WOMEN_FIELDS,
        ("stillborn", "u4", BLOCK),  # bit s for supplement s
        ("u_aph", "f4", BLOCK),
        ("u_pph", "f4", BLOCK),
        ("u_sepsis", "f4", BLOCK),
        ("fate", "u4", BLOCK),  # her events if every case that hemoglobin decides came about
        ("level", "f4", BLOCK),
        ("hemorrhage_rr", "f4", BLOCK),
        ("sepsis_rr", "f4", BLOCK),
        ("events", "u4", (ARMS, BLOCK)),
    ],
    align=True,
)
# Events have three bits for each cause.
BITS = 3
CASE, SEVERE, FATAL = 1, 2, 4


@cache
def counts(supplements: int) -> np.dtype[np.void]:
    """Pregnancies; the births by their stillborn mask, male and preterm."""
    return np.dtype([("losses", "i8"), ("births", "i8", (1 << supplements, 2, 2))])


# By [group, supplement, age group].
BURDEN = np.dtype(
    [
        ("cases", "i8", (CAUSE_COUNT, 2, OUTCOME_COUNT)),  # not severe, severe
        ("deaths", "i8", (CAUSE_COUNT, OUTCOME_COUNT)),
        ("yll_units", "i8", (CAUSE_COUNT, OUTCOME_COUNT)),
    ]
)
