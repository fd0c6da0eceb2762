"""Waiting times, and person-time split at the edges of years and age groups."""

import math

import numpy as np
from numpy import float32, int64
from numpy.typing import NDArray

from kernels.constants import AGE_GROUP_COUNT, AGE_GROUP_YEARS, DAYS_PER_YEAR, FIRST_AGE
from kernels.hemoglobin import anemia_level, look_up
from kernels.jit import Record, Records, Scalar, formula
from kernels.open_cohort.layout import NOT_PREGNANT, STARTED, TICK_BITS, TICKS

LAST_AGE = FIRST_AGE + AGE_GROUP_COUNT * AGE_GROUP_YEARS
_TICKS_PER_YEAR = 1 << TICK_BITS


@formula
def band_at(age: Scalar) -> Scalar:
    """The age group, or the nearest one."""
    return min(max(int64((age - FIRST_AGE) * (1 / AGE_GROUP_YEARS)), 0), AGE_GROUP_COUNT - 1)


@formula
def age_at_event(hazard: Record, age: Scalar, u: Scalar) -> tuple[Scalar, Scalar]:
    """When the hazard from `age` on adds up to −ln(u), and in which age group; or infinity."""
    age = min(max(age, float(FIRST_AGE)), float(LAST_AGE))
    band = band_at(age)
    into_band = age - (FIRST_AGE + AGE_GROUP_YEARS * band)
    so_far, total = (
        hazard.cumulative[band] + hazard.rate[band] * into_band,
        hazard.cumulative[AGE_GROUP_COUNT],
    )
    # −ln(u) is at least 1 − u, which mostly spares a small hazard the logarithm.
    if so_far + (1 - u) >= total:
        return math.inf, band
    reached = so_far - math.log(u)
    if reached >= total:
        return math.inf, band
    while reached >= hazard.cumulative[band + 1]:
        band += 1
    start = FIRST_AGE + AGE_GROUP_YEARS * band
    return start + (reached - hazard.cumulative[band]) / hazard.rate[band], band


@formula
def in_steps(days: Scalar, step_days: Scalar) -> Scalar:
    """A duration in years; if there are steps, rounded up to at least one."""
    if step_days > 0:
        days = step_days * max(1.0, math.ceil(min(days, 1e6) / step_days))
    return days / DAYS_PER_YEAR


@formula
def hemoglobin_of(tables: Record, woman: Record, band: Scalar, pregnant: Scalar) -> Scalar:
    """At her lifelong propensities."""
    return look_up(tables.hemoglobin[int64(pregnant), band], woman.knot, woman.knot_fraction)


@formula
def is_seen(woman: Record, time: Scalar) -> Scalar:
    """Whether an event at this time is recorded."""
    return woman.seen_from <= time < woman.seen_until


@formula
def cell_at(tally: Records, woman: Record, time: Scalar) -> Record:
    """Where an event that is seen is tallied."""
    return tally[band_at(woman.age_at_0 + time), int64(time)]


@formula
def spend(
    tables: Record,
    bands: Records,
    woman: Record,
    tally: Records,
    state: int,
    span: tuple[float, float],
    factor: float32,
    has_disorder: bool,
) -> None:
    """Tally the part of a span in one state that is seen."""
    time, end = max(span[0], woman.seen_from), min(span[1], woman.seen_until)
    pregnant, band = int64(state != NOT_PREGNANT), band_at(woman.age_at_0 + time)
    while time < end:
        birthday = FIRST_AGE + AGE_GROUP_YEARS * (band + 1) - woman.age_at_0
        leaves = end if band == AGE_GROUP_COUNT - 1 else min(end, birthday)
        hemoglobin = hemoglobin_of(tables, woman, band, pregnant) * factor
        level = anemia_level(hemoglobin, bands[band].anemia_thresholds[pregnant])
        for moment, sign in ((time, 1), (max(time, leaves), -1)):
            ticks = int64(moment * _TICKS_PER_YEAR + 0.5)
            cell, left = (
                tally[band, ticks >> TICK_BITS],
                _TICKS_PER_YEAR - (ticks & _TICKS_PER_YEAR - 1),
            )
            cell.anemia[state, level, STARTED] += sign
            cell.anemia[state, level, TICKS] += sign * left
            if has_disorder:
                cell.disorder[STARTED] += sign
                cell.disorder[TICKS] += sign * left
        time, band = max(time, leaves), band + 1


def person_years(spells: NDArray[np.int64], year_axis: int) -> NDArray[np.float64]:
    """The time in each year observed, from a tally of spells."""
    started, ticks = spells[..., STARTED], spells[..., TICKS]
    under_way = started.cumsum(axis=year_axis) - started
    return np.delete(under_way * _TICKS_PER_YEAR + ticks, -1, year_axis) / _TICKS_PER_YEAR
