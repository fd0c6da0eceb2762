"""The records that the complications kernel reads, works in and fills."""

from functools import cache

import numpy as np

from kernels import causes, cohort, coverage
from kernels.causes import CAUSE_COUNT
from kernels.constants import OUTCOME_COUNT
from kernels.coverage import ARMS
from kernels.random import BLOCK

DECISIONS = (*cohort.DECISIONS, *coverage.DECISIONS, *causes.DECISIONS, "stillbirth")
BAND = np.dtype([*coverage.BAND_FIELDS, *causes.BAND_FIELDS])


@cache
def effects(supplements: int) -> np.dtype[np.void]:
    """One draw's figures that hold at every age."""
    return np.dtype(
        [
            ("aph_before_term", "i8"),
            ("hemoglobin_shift", "f4", ARMS),
            ("stillbirth_risk", "f4", supplements),
            *causes.EFFECT_FIELDS,
        ],
        align=True,
    )


WOMEN = np.dtype(
    [
        *cohort.WOMEN_FIELDS,
        *coverage.WOMEN_FIELDS,
        ("stillborn", "u4", BLOCK),  # bit s for supplement s
        *causes.WOMEN_FIELDS,
        ("events", "u4", (ARMS, BLOCK)),
    ],
    align=True,
)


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
