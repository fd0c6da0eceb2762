"""Hemorrhage, obstructed labor and sepsis: the luck of a block of women, whatever their care."""

import numpy as np
from numpy import float32, uint32
from numpy.typing import NDArray

from kernels.constants import SUPPLEMENT_START_DAY
from kernels.jit import Record, Scalar, formula, stage
from kernels.random import BLOCK, fine_uniform, rank, roll_fine

DECISIONS = ("aph", "aph_severity", "death_1", "ol", "pph", "pph_severity", "sepsis", "death_2")
# Antepartum hemorrhage, obstructed labor, postpartum hemorrhage, sepsis: the order of deciding.
CAUSE_COUNT = 4
APH, OL, PPH, SEPSIS = range(CAUSE_COUNT)
SEGMENTS = 14

# A relative risk that is linear within each segment of hemoglobin, and flat beyond them all.
CURVE = np.dtype(
    [
        ("first", "f4"),
        ("start", "f4", SEGMENTS),
        ("width", "f4", SEGMENTS),
        ("slope", "f4", SEGMENTS),
    ]
)
EFFECT_FIELDS = [("shift_after_aph", "f4"), ("hemorrhage_curve", CURVE), ("sepsis_curve", CURVE)]
BAND_FIELDS = [
    ("risk", "f4", CAUSE_COUNT),  # to multiply by the curve's relative risk
    ("severe_cut", "i4"),
    ("aph_fatality", "f4"),
    # In the second round of deaths, a cause's slot starts where the one before ends.
    ("slot_ends", "f4", CAUSE_COUNT),
]
WOMEN_FIELDS = [
    ("u_aph", "f4", BLOCK),
    ("u_pph", "f4", BLOCK),
    ("u_sepsis", "f4", BLOCK),
    ("fate", "u4", BLOCK),  # her events if every case that hemoglobin decides came about
    ("level", "f4", BLOCK),
    ("hemorrhage_rr", "f4", BLOCK),
    ("sepsis_rr", "f4", BLOCK),
]
# Events have three bits for each cause.
BITS = 3
CASE, SEVERE, FATAL = 1, 2, 4


@formula
def _events(cause: int, case: Scalar, severe: Scalar, fatal: Scalar) -> Scalar:
    return uint32((CASE + SEVERE * severe + FATAL * fatal) << BITS * cause) if case else uint32(0)


@formula
def only(cause: int, fate: Scalar, case: Scalar) -> Scalar:
    """That cause's part of her fate, if she is a case."""
    return uint32(fate & (CASE + SEVERE + FATAL) << BITS * cause) if case else uint32(0)


@stage
def draw_antepartum(band: Record, keys: Record, women: Record) -> None:
    """Her fate, if she bleeds before birth."""
    for i in range(women.count):
        severe = rank(keys.aph_severity, women.id[i]) < band.severe_cut
        fatal = severe & (fine_uniform(keys.death_1, women.id[i]) < band.aph_fatality)
        women.fate[i] = _events(APH, True, severe, fatal)
    roll_fine(keys.aph, women.dice, women.u_aph)


@stage
def draw_delivery(band: Record, keys: Record, women: Record) -> None:
    """The rest of her fate, at full term."""
    ol_end, pph_end, sepsis_end = band.slot_ends[OL], band.slot_ends[PPH], band.slot_ends[SEPSIS]
    for i in range(women.count):
        woman = women.id[i]
        u_death, obstructed = (
            fine_uniform(keys.death_2, woman),
            fine_uniform(keys.ol, woman) < band.risk[OL],
        )
        severe = rank(keys.pph_severity, woman) < band.severe_cut
        women.fate[i] |= (
            _events(OL, obstructed, False, u_death < ol_end)
            | _events(PPH, True, severe, severe & (u_death >= ol_end) & (u_death < pph_end))
            | _events(SEPSIS, True, False, (u_death >= pph_end) & (u_death < sepsis_end))
        )
    roll_fine(keys.pph, women.dice, women.u_pph)
    roll_fine(keys.sepsis, women.dice, women.u_sepsis)


@formula
def _relative_risk(curve: Record, hemoglobin: Scalar) -> Scalar:
    risk = curve.first
    for segment in range(SEGMENTS):
        within = min(max(hemoglobin - curve.start[segment], float32(0)), curve.width[segment])
        risk += curve.slope[segment] * within
    return risk


@stage
def read_curve(
    curve: Record, count: int, levels: NDArray[np.float32], risks: NDArray[np.float32]
) -> None:
    """The relative risk at each level of hemoglobin."""
    for i in range(count):
        risks[i] = _relative_risk(curve, levels[i])


@formula
def shift_hemoglobin(effects: Record, women: Record, shift: Scalar, for_all: Scalar) -> None:
    """Her level once a supplement has acted, and her relative risk of hemorrhage there.

    Unless it is `for_all`, a pregnancy that ends before supplements start has no shift.
    """
    for i in range(women.count):
        late = for_all | (women.gestation_weeks[i] > float32(SUPPLEMENT_START_DAY / 7))
        women.level[i] = women.hemoglobin[i] + (shift if late else float32(0))
    read_curve(effects.hemorrhage_curve, women.count, women.level, women.hemorrhage_rr)
