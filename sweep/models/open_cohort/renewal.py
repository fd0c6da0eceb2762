"""The open cohort's steady state by age, from the renewal equation and with no sampling.

The hazard jumps at the edges of age groups, so rates by age only approximate their inputs. This
says by how much. It is good to about 1%, and leaves deaths out.
"""

from typing import NamedTuple

import numpy as np

from kernels import constants
from kernels.constants import AGE_GROUP_COUNT, AGE_GROUP_YEARS, DAYS_PER_YEAR, FIRST_AGE
from sweep.models.interface import Array, Values
from sweep.models.open_cohort import demography
from sweep.models.open_cohort.demography import OpenCohortSwitches
from sweep.models.shared import cohort

_STEPS_PER_YEAR = 52
_STEP_DAYS = DAYS_PER_YEAR / _STEPS_PER_YEAR
# From a year before the first age group, since a pregnancy can begin then.
_AGES = (
    FIRST_AGE
    - 1
    + (np.arange((AGE_GROUP_COUNT * AGE_GROUP_YEARS + 1) * _STEPS_PER_YEAR) + 0.5) / _STEPS_PER_YEAR
)
_LAGS = np.arange(_STEPS_PER_YEAR)


class SteadyState(NamedTuple):
    """Births, pregnancies and time in each state, per woman-year, by [draw, age_group]."""

    births: Array
    pregnancies: Array
    # Then by state.
    time: Array


def steady_state(p: Values, options: OpenCohortSwitches) -> SteadyState:
    """The rates that the cohort settles at, solved in steps of about a week of age."""
    hazard, partial = demography.conception_hazard(p, options), cohort.partial_term_shares(p)
    by_term = np.stack([hazard * (1 - partial), hazard * partial], axis=-1)
    # Half of a weekly step is added to each wait, and to each pregnancy.
    delay = options.step_days / 2
    by_term /= (1 + hazard * delay / DAYS_PER_YEAR)[..., None]
    bands = (_AGES + demography.age_shift_years(p, options)[:, None] - FIRST_AGE) // AGE_GROUP_YEARS
    rows = np.clip(bands + 1, 0, AGE_GROUP_COUNT + 1).astype(int)[..., None]
    rate = (
        np.take_along_axis(np.pad(by_term, ((0, 0), (1, 1), (0, 0))), rows, axis=1)
        / _STEPS_PER_YEAR
    )

    pregnant = _still_under_way(p, options, delay)
    busy = _still_under_way(p, options, delay + constants.OPEN_POSTPARTUM_DAYS)
    # [draw, age, term], after a year of zeros.
    conceptions = np.zeros((len(rate), len(_LAGS) + len(_AGES), 2))
    for at in range(len(_AGES)):
        taken = np.einsum("dlt,dlt->d", conceptions[:, at + 1 : at + len(_LAGS)], busy[:, :0:-1])
        free = (1 - taken) / (1 + (rate[:, at] * busy[:, 0]).sum(axis=-1))
        conceptions[:, at + len(_LAGS)] = rate[:, at] * free[:, None]

    def lagged(kernel: Array) -> Array:
        ages = len(_AGES)
        return np.asarray(
            sum(
                conceptions[:, len(_LAGS) - lag :][:, :ages] * kernel[:, None, lag] for lag in _LAGS
            )
        )

    # The share that ends within each step. None does in the first.
    falls = -np.diff(
        np.pad(pregnant[:, 1:], ((0, 0), (2, 1), (0, 0)), constant_values=((0, 0), (1, 0), (0, 0))),
        axis=1,
    )
    ends = lagged((falls[:, 1:] + falls[:, :-1]) / 2) * _STEPS_PER_YEAR
    births, pregnancies, in_pregnancy = (
        _by_age_group(p, options, each)
        for each in (ends[..., 0], ends.sum(axis=-1), lagged(pregnant).sum(axis=-1))
    )
    days = (options.step_days, constants.OPEN_POSTPARTUM_DAYS - options.step_days)
    states = [in_pregnancy, *(pregnancies * each / DAYS_PER_YEAR for each in days)]
    return SteadyState(births, pregnancies, np.stack([1 - sum(states), *states], axis=-1))


def _still_under_way(p: Values, options: OpenCohortSwitches, more_days: float) -> Array:
    """The share of pregnancies that last past each lag, given more days, by [draw, lag, term]."""
    days = (
        7 * np.vstack([cohort.lbwsg_bounds(options)[0], constants.PARTIAL_TERM_WEEKS]) + more_days
    )
    moments = (_LAGS[:, None] + np.linspace(-0.45, 0.45, 10))[..., None] * _STEP_DAYS
    lasting = (
        np.clip((days[:, 1] - moments) / (days[:, 1] - days[:, 0]), 0, 1) * (moments > 0)
    ).mean(axis=1)
    shares = cohort.birth_shares(p).sum(axis=-2)
    return np.stack(np.broadcast_arrays(shares @ lasting[:, :-1].T, lasting[:, -1]), axis=-1)


def _by_age_group(p: Values, options: OpenCohortSwitches, by_age: Array) -> Array:
    """Each age group's mean, weighted by the time that the cohort is seen at each age."""
    women = demography.share_younger(p, options, _AGES) - demography.share_younger(
        p, options, _AGES - options.years
    )
    shape = (len(women), AGE_GROUP_COUNT, -1)
    weighted, weights = (
        each[:, _STEPS_PER_YEAR:].reshape(shape).sum(axis=-1) for each in (women * by_age, women)
    )
    return cohort.ratio(weighted, weights)
