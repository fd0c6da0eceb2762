"""How and when a pregnancy is expected to end, and how long each state then lasts."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from kernels.constants import DAYS_PER_YEAR, PARTIAL_TERM_WEEKS, SUPPLEMENT_START_DAY
from sweep.models.interface import Array, Values
from sweep.models.shared import cohort, supplements

# Each outcome's term.
TERM = [0, 0, 1]


class Durations(NamedTuple):
    """Shares of pregnancies and their lengths, by [draw, term, late, ...].

    `term` is full, then partial; `late` is whether it lasts until supplements act.
    """

    share: Array
    # Then by [state, shifted]: years per pregnancy of that term, if she survives.
    years: Array


def durations(
    p: Values, options: cohort.CohortSwitches, step_days: int = 0, postpartum_days: int = 0
) -> Durations:
    """The durations, averaged over the location's categories of gestation."""
    categories = cohort.birth_shares(p).sum(axis=-2)

    def by_term(values: Array) -> Array:
        full = np.einsum("dc,c...->d...", categories, values[:-1])
        return np.stack(np.broadcast_arrays(full, values[-1]), axis=1)

    return Durations(*map(by_term, _by_category(options, step_days, postpartum_days)))


@lru_cache(maxsize=8)
def _by_category(
    options: cohort.CohortSwitches, step_days: int, postpartum_days: int
) -> tuple[Array, Array]:
    """The fields of `Durations` by category of gestation, with early losses last.

    They are exact, since every length is linear within each whole day.
    """
    bounds = 7 * np.vstack([cohort.lbwsg_bounds(options)[0], PARTIAL_TERM_WEEKS])
    edges = np.clip(np.arange(bounds.max() + 1), bounds[:, :1], bounds[:, 1:])
    end = (edges[:, 1:] + edges[:, :-1]) / 2
    end = 7 * np.ceil(end / 7) if step_days else end
    late = np.stack([end <= SUPPLEMENT_START_DAY, end > SUPPLEMENT_START_DAY], axis=1)
    share = late * (np.diff(edges) / np.diff(bounds))[:, None]

    marks = np.stack([0 * end, end, end + step_days, end + step_days + postpartum_days], axis=1)
    before = np.diff(np.minimum(marks, SUPPLEMENT_START_DAY), axis=1)
    days = np.stack([before, np.diff(marks, axis=1) - before], axis=2)
    years = np.einsum("cld,cstd->clst", share, days) / DAYS_PER_YEAR

    return share.sum(axis=-1), years


def term_shares(p: Values) -> Array:
    """Shares of pregnancies by [draw, age_group, (full term, partial)]."""
    partial = cohort.partial_term_shares(p)
    return np.stack([1 - partial, partial], axis=-1)


def outcome_shares(p: Values) -> Array:
    """Each outcome's share of pregnancies, by [draw, age_group, outcome, supplement]."""
    stillborn = supplements.stillbirth_risks(p)
    given_term = np.stack([1 - stillborn, stillborn, np.ones_like(stillborn)], axis=1)
    return np.asarray(term_shares(p)[..., TERM, None] * given_term[:, None])
