"""How far a sum over women may stray from its expectation.

If n independent women each add from 0 to b, the chance of a total as far out as x is at most
exp(−z²/2), where z² = 2n·KL(x/nb ‖ expectation/nb) (Hoeffding 1963, theorem 1). For large counts
z is the deviation in standard errors; unlike that, it also holds for rare events and one seed.
"""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import kl_div

from sweep.models.interface import Array

RUNS_PER_FALSE_ALARM = 1000
FALSE_ALARM_RATE = 1 / RUNS_PER_FALSE_ALARM
# What quadrature and the kernels' tables may be out by.
NUMERICAL_SLACK = 1e-4
_ROUNDING = 1e-6


def standard_errors(
    total: Array, expectation: Array, most: Array, women: Array, slack: ArrayLike = 0.0
) -> Array:
    """z, for the part of the deviation that exceeds a relative slack."""
    allowed = np.maximum(slack, NUMERICAL_SLACK) * np.abs(expectation) + 1e-9
    nearest = np.clip(total, expectation - allowed, expectation + allowed)
    unit = np.where(most > 0, most, 1.0)
    x, mean = total / unit, nearest / unit
    with np.errstate(invalid="ignore"):
        rest = kl_div(np.maximum(0.0, women - x), np.maximum(0.0, women - mean))
    z2 = 2 * (kl_div(x, mean) + np.where(np.isinf(women), 0.0, rest))
    z = np.where(total == nearest, 0.0, np.sqrt(np.abs(z2)))
    return np.asarray(np.where(np.isnan(z), np.inf, z))


def threshold(comparisons: int, rate: float) -> float:
    """The z that a correct run passes in any of these comparisons with at most this chance."""
    return math.sqrt(2 * math.log(2 * max(1, comparisons) / rate))


def disagree(simulated: Array, target: Array, relative: Array | float = _ROUNDING) -> Array:
    """How many tolerances apart two figures are that should be equal. Over 1 is a failure."""
    gap = np.abs(simulated - target) / (relative * np.abs(target) + 1e-9)
    return np.asarray(np.where(np.isnan(gap), np.inf, gap))
