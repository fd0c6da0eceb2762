"""The expected method's sums over cells of hemoglobin. It shares no logic with the sampled kernel.

Within a cell no rule changes, and each amount is linear in the relative risk.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy import uint64

from kernels.constants import (
    ANEMIA_THRESHOLDS,
    BMI_ANEMIA_THRESHOLD,
    HEMOGLOBIN_TMREL,
    SEVERE_ANEMIA_RISK_THRESHOLD,
)
from kernels.doubles import quick_exp
from kernels.ensemble import Array
from kernels.jit import Record, Records, Scalar, formula, kernel
from kernels.nutrition.scenarios import Mothers

# What is added up by a woman's level of anemia at delivery.
WOMEN, CASES, DEATHS, YLDS, MODERATE_BLEEDS, SEVERE_BLEEDS = range(6)
_THRESHOLDS = np.array(ANEMIA_THRESHOLDS, dtype=float)


class Timing(NamedTuple):
    """When pregnancies end. `late` is whether one lasts until supplements act."""

    # By [draw, age_group, term], and by [draw, term, late].
    terms: Array
    share: Array
    # By [draw, term, late, state, whether supplements have acted]: years per pregnancy.
    years: Array


def mothers(
    cells: tuple[Array, ...], risks: Records, shifts: Array, factors: Array, timing: Timing
) -> Mothers:
    """Mothers' outcomes, from the cells' shares, middles, nodes and weights.

    Those are by [draw, age_group, cell], with any node first. The shifts of hemoglobin (none, and
    each arm's), and its factors after each hemorrhage, are by [draw, 3].
    """
    strata = (4,), (4,), (4, 2), (), (), (4, 3), (2,)
    found = Mothers(*(np.zeros((*risks.shape, 2, 2, *each)) for each in strata))
    # By [draw, age_group, anemic, shift at delivery], then by amount, or the shift afterwards.
    at_delivery, survivors = (np.zeros((*risks.shape, 2, 3, size, 4)) for size in (6, 3))
    given = map(np.ascontiguousarray, (*cells, risks, shifts, factors))
    _sums(*given, at_delivery, survivors, np.empty(cells[0].shape[-1]))
    _over_time(at_delivery, survivors, *map(np.ascontiguousarray, timing), found)
    return found


@formula
def _level(age: int, hemoglobin: Scalar) -> Scalar:
    mild, moderate, severe = _THRESHOLDS[age, 0], _THRESHOLDS[age, 1], _THRESHOLDS[age, 2]
    return uint64((hemoglobin < mild) + (hemoglobin < moderate) + (hemoglobin < severe))


@formula
def _levels(age: int, untreated: Scalar, factors: Array, shift: Scalar) -> tuple[Scalar, ...]:
    """Her level of anemia after no hemorrhage, a moderate one and a severe one."""
    return (
        _level(age, untreated * factors[0] + shift),
        _level(age, untreated * factors[1] + shift),
        _level(age, untreated * factors[2] + shift),
    )


def episodes_and_fatality(risks: Any, relative: Any) -> tuple[Any, Any]:
    """A case's episodes and chance of dying, at a relative risk. It takes scalars or arrays."""
    episodes = np.maximum(risks.least_episodes, risks.episodes * relative)
    return episodes, np.minimum(1.0, episodes * risks.deaths_per_episode)


_episodes_and_fatality = formula(episodes_and_fatality)


@formula
def _delivery(risks: Record, hemoglobin: Scalar, relative: Scalar) -> tuple[Scalar, ...]:
    """The amounts from `WOMEN` to `SEVERE_BLEEDS`, per woman."""
    case = min(1.0, risks.case_risk * relative)
    episodes, fatality = _episodes_and_fatality(risks, relative)
    ylds = case * episodes * risks.ylds_per_episode if fatality < 1 else 0.0
    is_severe = hemoglobin <= SEVERE_ANEMIA_RISK_THRESHOLD
    bleeds = risks.hemorrhage_risk_severe_anemia if is_severe else risks.hemorrhage_risk
    moderate = bleeds * risks.moderate_hemorrhage_share
    return 1.0, case, case * fatality, ylds, moderate, bleeds - moderate


@kernel
def _sums(
    share: Array,
    middle: Array,
    nodes: Array,
    weights: Array,
    risks: Records,
    shifts: Array,
    factors: Array,
    at_delivery: Array,
    survivors: Array,
    unshifted: Array,
) -> None:
    for draw, age in np.ndindex(risks.shape):
        theirs: Record = risks[draw, age]
        slope = math.log(theirs.rr_per_10_g_l) / 10
        for cell in range(len(unshifted)):
            unshifted[cell] = 0.0
        for node in range(len(nodes)):
            for cell in range(len(unshifted)):
                deficit = HEMOGLOBIN_TMREL - nodes[node, draw, age, cell]
                unshifted[cell] += weights[node, draw, age, cell] * quick_exp(slope * deficit)
        own, delivering, surviving = shifts[draw], at_delivery[draw, age], survivors[draw, age]
        lowered = math.exp(-slope * own[0]), math.exp(-slope * own[1]), math.exp(-slope * own[2])
        for cell in range(len(unshifted)):
            women, untreated = share[draw, age, cell], middle[draw, age, cell]
            if women == 0:
                continue
            anemic = uint64(untreated < BMI_ANEMIA_THRESHOLD)
            afterwards = (
                _levels(age, untreated, factors[draw], own[0]),
                _levels(age, untreated, factors[draw], own[1]),
                _levels(age, untreated, factors[draw], own[2]),
            )
            for first in range(3):
                hemoglobin = untreated + own[first]
                is_low = hemoglobin < HEMOGLOBIN_TMREL
                each = _delivery(
                    theirs, hemoglobin, unshifted[cell] * lowered[first] if is_low else 1.0
                )
                level, alive = _level(age, hemoglobin), women * (1 - each[DEATHS])
                for amount in range(len(each)):
                    delivering[anemic, first, amount, level] += women * each[amount]
                moderate, severe = each[MODERATE_BLEEDS], each[SEVERE_BLEEDS]
                chances = 1 - moderate - severe, moderate, severe
                # A shift that has begun by her delivery stays.
                for then in range(first, first + 1 if first else 3):
                    for bleed in range(3):
                        level = afterwards[then][bleed]
                        surviving[anemic, first, then, level] += alive * chances[bleed]


@kernel
def _over_time(
    at_delivery: Array, survivors: Array, terms: Array, shares: Array, years: Array, out: Mothers
) -> None:
    """An early loss precedes any shift, so is the same in both arms."""
    for draw, age, anemic, arm in np.ndindex(out.deaths.shape):
        delivering, surviving = at_delivery[draw, age, anemic], survivors[draw, age, anemic]
        kind = draw, age, anemic, arm
        ends, cases, bleeds = out.ends[kind], out.cases[kind], out.hemorrhages[kind]
        time, alive = out.years[kind], out.survivors[kind]
        deaths = ylds = 0.0
        for term, late in np.ndindex(2, 2):
            of_term, first = terms[draw, age, term], late * (1 + arm)
            share, amounts = shares[draw, term, late], delivering[first]
            women, lasting = of_term * share, years[draw, term, late]
            for level in range(4):
                ends[level] += women * amounts[WOMEN, level]
                cases[level] += women * amounts[CASES, level]
                bleeds[level, 0] += women * amounts[MODERATE_BLEEDS, level]
                bleeds[level, 1] += women * amounts[SEVERE_BLEEDS, level]
                deaths += women * amounts[DEATHS, level]
                ylds += women * amounts[YLDS, level]
                alive[term] += share * (amounts[WOMEN, level] - amounts[DEATHS, level])
                for acted in range(2):
                    shift = acted * (1 + arm)
                    time[level, 0] += of_term * lasting[0, acted] * delivering[shift, WOMEN, level]
                    time[level, 1] += of_term * lasting[1, acted] * surviving[first, shift, level]
                    time[level, 2] += of_term * lasting[2, acted] * surviving[first, shift, level]
        out.deaths[kind], out.disorder_ylds[kind] = deaths, ylds
