"""Vector stages: what happens to a block of women, with and without a supplement."""

from numpy import float32

from kernels.causes import (
    APH,
    FATAL,
    OL,
    PPH,
    SEPSIS,
    draw_antepartum,
    draw_delivery,
    only,
    read_curve,
    shift_hemoglobin,
)
from kernels.coverage import ARMS
from kernels.jit import Record, stage
from kernels.random import fine_uniform


@stage
def decide(band: Record, effects: Record, keys: Record, women: Record) -> None:
    """Each woman's events in both arms."""
    draw_antepartum(band, keys, women)
    if women.full_term:
        draw_delivery(band, keys, women)
        _draw_stillbirth(effects, keys, women)
    for arm in range(ARMS):
        _antepartum(band, effects, women, arm)
        if women.full_term:
            _delivery(band, effects, women, arm)


@stage
def _draw_stillbirth(effects: Record, keys: Record, women: Record) -> None:
    for i in range(women.count):
        u_stillbirth, stillborn = fine_uniform(keys.stillbirth, women.id[i]), 0
        for supplement in range(len(effects.stillbirth_risk)):
            stillborn |= (u_stillbirth < effects.stillbirth_risk[supplement]) << supplement
        women.stillborn[i] = stillborn


@stage
def _antepartum(band: Record, effects: Record, women: Record, arm: int) -> None:
    shift, after_aph = effects.hemoglobin_shift[arm], effects.shift_after_aph
    shift_hemoglobin(effects, women, shift, False)
    risk = band.risk[APH] if women.full_term or effects.aph_before_term else float32(0)
    for i in range(women.count):
        bleeds = women.u_aph[i] < risk * women.hemorrhage_rr[i]
        women.events[arm, i] = only(APH, women.fate[i], bleeds)
        women.level[i] += after_aph if bleeds else float32(0)


@stage
def _delivery(band: Record, effects: Record, women: Record, arm: int) -> None:
    read_curve(effects.hemorrhage_curve, women.count, women.level, women.hemorrhage_rr)
    read_curve(effects.sepsis_curve, women.count, women.level, women.sepsis_rr)
    pph_risk, sepsis_risk = band.risk[PPH], band.risk[SEPSIS]
    for i in range(women.count):
        fate, alive = women.fate[i], women.events[arm, i] & FATAL == 0
        women.events[arm, i] |= (
            only(OL, fate, alive)
            | only(PPH, fate, alive & (women.u_pph[i] < pph_risk * women.hemorrhage_rr[i]))
            | only(SEPSIS, fate, alive & (women.u_sepsis[i] < sepsis_risk * women.sepsis_rr[i]))
        )
