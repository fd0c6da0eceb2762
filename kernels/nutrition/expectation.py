"""The expected method's sums over cells of hemoglobin. It shares no logic with the sampled kernel.

Within a cell no rule changes, and each amount is linear in the relative risk.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from kernels.constants import (
    ANEMIA_THRESHOLDS,
    BMI_ANEMIA_THRESHOLD,
    HEMOGLOBIN_TMREL,
    SEVERE_ANEMIA_RISK_THRESHOLD,
)
from kernels.doubles import quick_exp
from kernels.ensemble import Array
from kernels.integrals import CELL_NODES
from kernels.jit import Record, Records, Scalar, formula, kernel, stage
from kernels.nutrition.scenarios import Mothers

# What is added up by a woman's level of anemia at delivery.
_AMOUNTS = 6
WOMEN, CASES, DEATHS, YLDS, MODERATE_BLEEDS, SEVERE_BLEEDS = range(_AMOUNTS)
_THRESHOLDS = np.array(ANEMIA_THRESHOLDS, dtype=float)
Classes = NDArray[np.uint64]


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
    """Mothers' outcomes, from the cells' shares, middles, half widths and nodes' weights.

    Those are by [draw, age_group, cell], with any node first. The shifts of hemoglobin (none, and
    each arm's), and its factors after each hemorrhage, are by [draw, 3].
    """
    strata = (4,), (4,), (4, 2), (), (), (4, 3), (2,)
    found = Mothers(*(np.zeros((*risks.shape, 2, 2, *each)) for each in strata))
    # By [draw, age_group, shift at delivery, amount or shift afterwards, anemic, level].
    at_delivery, survivors = (np.zeros((*risks.shape, 3, size, 2, 4)) for size in (_AMOUNTS, 3))
    given, count = map(np.ascontiguousarray, (*cells, risks, shifts, factors)), cells[0].shape[-1]
    sums = (each.reshape(*each.shape[:-2], -1) for each in (at_delivery, survivors))
    space = np.empty(count), np.empty((3, 3, count), np.uint64), np.empty((_AMOUNTS + 3, count))
    _sums(*given, *sums, *space)
    _over_time(at_delivery, survivors, *map(np.ascontiguousarray, timing), found)
    return found


@stage
def _classify(age: int, middle: Array, shifts: Array, factors: Array, out: Classes) -> None:
    """Each cell's place among [anemic, level], by [shift, hemorrhage, cell]."""
    mild, moderate, severe = _THRESHOLDS[age, 0], _THRESHOLDS[age, 1], _THRESHOLDS[age, 2]
    for then, bleed in np.ndindex(3, 3):
        shift, factor, classes = shifts[then], factors[bleed], out[then, bleed]
        for cell in range(len(middle)):
            hemoglobin = middle[cell] * factor + shift
            level = (hemoglobin < mild) + (hemoglobin < moderate) + (hemoglobin < severe)
            classes[cell] = 4 * (middle[cell] < BMI_ANEMIA_THRESHOLD) + level


def episodes_and_fatality(risks: Any, relative: Any) -> tuple[Any, Any]:
    """A case's episodes and chance of dying, at a relative risk. It takes scalars or arrays."""
    episodes = np.maximum(risks.least_episodes, risks.episodes * relative)
    return episodes, np.minimum(1.0, episodes * risks.deaths_per_episode)


_episodes_and_fatality = formula(episodes_and_fatality)


@stage
def _deliver(
    risks: Record, share: Array, middle: Array, relative: Array, shift: Scalar, out: Array
) -> None:
    """By [amount, cell]: `WOMEN` to `SEVERE_BLEEDS`, then survivors by hemorrhage."""
    lowered = math.exp(-math.log(risks.rr_per_10_g_l) / 10 * shift)
    for cell in range(len(share)):
        women, hemoglobin = share[cell], middle[cell] + shift
        hers = relative[cell] * lowered if hemoglobin < HEMOGLOBIN_TMREL else 1.0
        case = min(1.0, risks.case_risk * hers)
        episodes, fatality = _episodes_and_fatality(risks, hers)
        ylds = case * episodes * risks.ylds_per_episode if fatality < 1 else 0.0
        is_severe = hemoglobin <= SEVERE_ANEMIA_RISK_THRESHOLD
        bleeds = risks.hemorrhage_risk_severe_anemia if is_severe else risks.hemorrhage_risk
        moderate = bleeds * risks.moderate_hemorrhage_share
        severe, deaths = bleeds - moderate, case * fatality
        amounts = 1.0, case, deaths, ylds, moderate, severe
        for amount in range(_AMOUNTS):
            out[amount, cell] = women * amounts[amount]
        chances = 1 - moderate - severe, moderate, severe
        for bleed in range(3):
            out[_AMOUNTS + bleed, cell] = women * (1 - deaths) * chances[bleed]


@formula
def _add(amounts: Array, classes: Classes, totals: Array) -> None:
    """Add each cell's amount to its class. Neighbours mostly share one, and are summed first."""
    total, last = 0.0, classes[0]
    for cell in range(len(classes)):
        if classes[cell] != last:
            totals[last] += total
            total, last = 0.0, classes[cell]
        total += amounts[cell]
    totals[last] += total


@kernel
def _sums(
    share: Array,
    middle: Array,
    half_width: Array,
    weights: Array,
    risks: Records,
    shifts: Array,
    factors: Array,
    at_delivery: Array,
    survivors: Array,
    relative: Array,
    classes: Classes,
    amounts: Array,
) -> None:
    for draw, age in np.ndindex(risks.shape):
        theirs: Record = risks[draw, age]
        slope = math.log(theirs.rr_per_10_g_l) / 10
        for cell in range(len(relative)):
            relative[cell] = 0.0
        for node, offset in enumerate(CELL_NODES):
            for cell in range(len(relative)):
                level = middle[draw, age, cell] + offset * half_width[draw, age, cell]
                deficit = HEMOGLOBIN_TMREL - level
                relative[cell] += weights[node, draw, age, cell] * quick_exp(slope * deficit)
        _classify(age, middle[draw, age], shifts[draw], factors[draw], classes)
        for first in range(3):
            shift = shifts[draw, first]
            _deliver(theirs, share[draw, age], middle[draw, age], relative, shift, amounts)
            for amount in range(_AMOUNTS):
                _add(amounts[amount], classes[first, 0], at_delivery[draw, age, first, amount])
            # A shift that has begun by her delivery stays.
            for then in range(first, first + 1 if first else 3):
                for bleed in range(3):
                    alive = amounts[_AMOUNTS + bleed]
                    _add(alive, classes[then, bleed], survivors[draw, age, first, then])


@kernel
def _over_time(
    at_delivery: Array, survivors: Array, terms: Array, shares: Array, years: Array, out: Mothers
) -> None:
    """An early loss precedes any shift, so is the same in both arms."""
    for draw, age, anemic, arm in np.ndindex(out.deaths.shape):
        delivering, surviving = (
            at_delivery[draw, age, :, :, anemic],
            survivors[draw, age, :, :, anemic],
        )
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
