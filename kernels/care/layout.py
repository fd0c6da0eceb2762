"""The records that the care kernel reads, works in and fills. It names no treatment."""

from functools import cache

import numpy as np

from kernels import causes, cohort
from kernels.causes import CAUSE_COUNT
from kernels.lbwsg import NEWBORN_WEEKS, NEWBORN_WEIGHTS
from kernels.random import BLOCK

DECISIONS = (
    *cohort.DECISIONS,
    *causes.DECISIONS,
    *("anc", "ifa", "screen", "test", "iv_iron", "ferritin", "ultrasound", "ai", "dating"),
    *("facility", "cemonc", "stillbirth", "newborn", "early", "late"),
)
# The upper ends of the classes severe, moderate and mild, at any age.
CLASS_EDGES_G_L = (70.0, 100.0, 110.0)
TEST_THRESHOLD_G_L = 100.0
# The believed gestations at which corticosteroids are given: from the first, up to the second.
WINDOW_WEEKS = (26.0, 34.0)
SUPPLEMENTS, CLASSES, PLACES, SLOTS = 3, 4, 3, 6
# Her iron is 2 · infused + arm. The arm is whether she takes a supplement; or, if she is infused,
# whether it acted before screening.
IRONS = 4
LIVE_BIRTH, ANTEPARTUM, INTRAPARTUM, PARTIAL_TERM = range(4)

# What happens to a woman in one scenario is packed into 32 bits. These are the fields' first bits.
APH_CASE, APH_SEVERE, OL_CASE, PPH_CASE, PPH_SEVERE, SEPSIS_CASE = range(6)
OUTCOME, SUPPLEMENT, MALE, UNSHIFTED_PRETERM, LOW_WEIGHT, SHIFTED_PRETERM = 6, 8, 10, 11, 12, 13
PLACE, ATTENDS, PRETERM, BELIEVED_PRETERM, WINDOW, ALIVE_IN_LABOR, LIVE = 14, *range(16, 22)
SCREENED, FERRITIN, INFUSED, SCAN, ANEMIA, SURVIVES_APH = 22, 23, 24, 25, 27, 29
# Women are counted by the eight bits from each of these.
BYTES = (APH_CASE, OUTCOME, PLACE, SCREENED)
CONDITIONS = {
    "attends": ATTENDS,
    "window": WINDOW,
    "alive_in_labor": ALIVE_IN_LABOR,
    "live": LIVE,
    "preterm": PRETERM,
}

BAND = np.dtype([*causes.BAND_FIELDS, ("anemia_thresholds", "f4", 3)])
_GRID = NEWBORN_WEEKS * NEWBORN_WEIGHTS
# A treatment's relative risks; the last by [preterm, slot].
TREATMENT = np.dtype(
    [
        ("conditions", "u4"),
        ("obstructed_labor", "f4"),
        ("hemorrhage", "f4"),
        ("sepsis", "f4"),
        ("stillbirth", "f4"),
        ("newborn", "f4", (2, SLOTS)),
    ]
)
EFFECTS = np.dtype(
    [
        *causes.EFFECT_FIELDS,
        ("anc_today", "i4"),
        ("hospital", "i4"),
        ("tests_low", "i4", 2),  # if she is not under the threshold; if she is
        ("low_ferritin", "i4", CLASSES),
        ("hemoglobin_shift", "f4", IRONS),
        ("grams", "f4", SUPPLEMENTS),
        ("weeks", "f4", (SUPPLEMENTS, 2)),
        ("late_from_weeks", "f4", SUPPLEMENTS),
        ("infused_grams", "f4", CLASSES),
        ("infused_weeks", "f4", CLASSES),
        ("by_size", "i4"),
        ("dating_sd", "f4", 3),
        ("antepartum", "f4", SUPPLEMENTS),
        ("intrapartum", "f4", SUPPLEMENTS),  # before her treatments
        ("exposed", "f4", (SUPPLEMENTS, 2)),
        ("factors", "f4", (2, 2, SLOTS)),  # by period and sex
        ("is_preterm_cause", "u1", SLOTS),
        ("relative_risk", "f4", _GRID),
        # No scenario gives a baby more risk than this: by period, then sex and unshifted size.
        ("highest_risk", "f4", (2, 2 * _GRID)),
    ],
    align=True,
)
_LEVERS = ("anc", "early", "any_supplement", "mms", "screening", "iv_iron", "ultrasound", "ai")


@cache
def levers(treatments: int) -> np.dtype[np.void]:
    """One scenario's, as ranks. `facility` is by attendance today, belief and unshifted preterm."""
    by_place = [("facility", "i4", (2, 2, 2)), ("access", "i4", (treatments, PLACES))]
    return np.dtype([*((name, "i4") for name in _LEVERS), *by_place])


@cache
def women(treatments: int) -> np.dtype[np.void]:
    """A block, as every scenario finds it; and from `state` on, as one scenario leaves it."""

    def each(kind: str, names: str, *shape: int) -> list[tuple[str, str, tuple[int, ...]]]:
        return [(name, kind, (*shape, BLOCK)) for name in names.split()]

    return np.dtype(
        [
            *cohort.WOMEN_FIELDS,
            *causes.WOMEN_FIELDS,
            *each("i4", "anc ifa screen iv_iron ultrasound ai facility place_if_facility"),
            *each("i4", "treatment", treatments),
            *each("f4", "dating u_stillbirth u_intrapartum"),
            # By screening arm: 1 if she would test low, and 2 if her ferritin is low.
            *each("u4", "screening", 2),
            *each("f4", "infused_grams infused_weeks", 2),
            *each("f4", "weeks_with", SUPPLEMENTS),
            # By iron: the part of her state that follows, and her risks before any treatment.
            *each("u4", "mother", IRONS),
            *each("f4", "pph_risk sepsis_risk", IRONS),
            # Positions of the few mothers, and babies, whom some scenario might kill.
            *each("u4", "frail_mothers frail_babies"),
            *each("u4", "state given"),
            *each("f4", "weeks grams pph sepsis intrapartum"),
            ("frail_counts", "i8", 2),
            ("loads", "f4", SLOTS),
        ],
        align=True,
    )


@cache
def counts(treatments: int) -> np.dtype[np.void]:
    """One scenario's in one age group."""
    return np.dtype(
        [
            ("states", "i8", (len(BYTES), 256)),
            ("given", "i8", (treatments, PLACES)),
            ("deaths", "i8", (CAUSE_COUNT, 4)),
            ("yll_units", "i8", (CAUSE_COUNT, 4)),
            ("newborn_deaths", "i8", (2, 2, 2, SLOTS)),  # by preterm, sex and period
        ]
    )
