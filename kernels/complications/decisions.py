"""Vector stages: what happens to a block of women, with and without a supplement."""

import numpy as np
from numpy import float32, uint32
from numpy.typing import NDArray

from kernels.complications.layout import APH, BITS, CASE, FATAL, OL, PPH, SEGMENTS, SEPSIS, SEVERE
from kernels.constants import SUPPLEMENT_START_DAY
from kernels.coverage import ARMS
from kernels.jit import Record, Scalar, formula, stage
from kernels.random import fine_uniform, rank


@formula
def _events(cause: int, case: Scalar, severe: Scalar, fatal: Scalar) -> Scalar:
    return uint32((CASE + SEVERE * severe + FATAL * fatal) << BITS * cause) if case else uint32(0)


@formula
def _only(cause: int, fate: Scalar, case: Scalar) -> Scalar:
    return uint32(fate & (CASE + SEVERE + FATAL) << BITS * cause) if case else uint32(0)


@stage
def decide(band: Record, effects: Record, keys: Record, women: Record) -> None:
    """Each woman's events in both arms."""
    _draw_antepartum(band, keys, women)
    if women.full_term:
        _draw_delivery(band, effects, keys, women)
    for arm in range(ARMS):
        _antepartum(band, effects, women, arm)
        if women.full_term:
            _delivery(band, effects, women, arm)


@stage
def _draw_antepartum(band: Record, keys: Record, women: Record) -> None:
    for i in range(women.count):
        severe = rank(keys.aph_severity, women.id[i]) < band.severe_cut
        fatal = severe & (fine_uniform(keys.death_1, women.id[i]) < band.aph_fatality)
        women.fate[i] = _events(APH, True, severe, fatal)
        women.u_aph[i] = fine_uniform(keys.aph, women.id[i])


@stage
def _draw_delivery(band: Record, effects: Record, keys: Record, women: Record) -> None:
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
        women.u_pph[i] = fine_uniform(keys.pph, woman)
        women.u_sepsis[i] = fine_uniform(keys.sepsis, woman)
    for i in range(women.count):
        u_stillbirth, stillborn = fine_uniform(keys.stillbirth, women.id[i]), 0
        for supplement in range(len(effects.stillbirth_risk)):
            stillborn |= (u_stillbirth < effects.stillbirth_risk[supplement]) << supplement
        women.stillborn[i] = stillborn


@formula
def _relative_risk(curve: Record, hemoglobin: Scalar) -> Scalar:
    risk = curve.first
    for segment in range(SEGMENTS):
        within = min(max(hemoglobin - curve.start[segment], float32(0)), curve.width[segment])
        risk += curve.slope[segment] * within
    return risk


@stage
def _read_curve(
    curve: Record, count: int, levels: NDArray[np.float32], risks: NDArray[np.float32]
) -> None:
    for i in range(count):
        risks[i] = _relative_risk(curve, levels[i])


@stage
def _antepartum(band: Record, effects: Record, women: Record, arm: int) -> None:
    shift, after_aph = effects.hemoglobin_shift[arm], effects.shift_after_aph
    for i in range(women.count):
        late = women.gestation_weeks[i] > float32(SUPPLEMENT_START_DAY / 7)
        women.level[i] = women.hemoglobin[i] + (shift if late else float32(0))
    _read_curve(effects.hemorrhage_curve, women.count, women.level, women.hemorrhage_rr)
    risk = band.risk[APH] if women.full_term or effects.aph_before_term else float32(0)
    for i in range(women.count):
        bleeds = women.u_aph[i] < risk * women.hemorrhage_rr[i]
        women.events[arm, i] = _only(APH, women.fate[i], bleeds)
        women.level[i] += after_aph if bleeds else float32(0)


@stage
def _delivery(band: Record, effects: Record, women: Record, arm: int) -> None:
    _read_curve(effects.hemorrhage_curve, women.count, women.level, women.hemorrhage_rr)
    _read_curve(effects.sepsis_curve, women.count, women.level, women.sepsis_rr)
    pph_risk, sepsis_risk = band.risk[PPH], band.risk[SEPSIS]
    for i in range(women.count):
        fate, alive = women.fate[i], women.events[arm, i] & FATAL == 0
        women.events[arm, i] |= (
            _only(OL, fate, alive)
            | _only(PPH, fate, alive & (women.u_pph[i] < pph_risk * women.hemorrhage_rr[i]))
            | _only(SEPSIS, fate, alive & (women.u_sepsis[i] < sepsis_risk * women.sepsis_rr[i]))
        )
