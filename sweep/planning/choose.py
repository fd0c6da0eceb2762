"""How far each place goes along its league."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from sweep.analysis.economics.allocate import allocate
from sweep.models.interface import Array
from sweep.planning import targets
from sweep.planning.league import Leagues

# Levers are written to this many decimals, so that a file repeats the plan exactly.
_DECIMALS = 8
_HALVINGS = 40


class Decision(NamedTuple):
    """What is bought, by [place, intervention]."""

    # How much of each step is taken, and the levers in the last year that this comes to.
    shares: Array
    levers: Array
    # By place: how many of its steps are within its threshold.
    worth: list[int]


def choose(
    found: Leagues, thresholds: Array, floor: float, goals: Mapping[str, float] | None = None
) -> Decision:
    """The steps within each threshold, as far as any budget goes or the `goals` need."""
    valuer, budget = found.valuer, found.valuer.settings.budget
    worth = [
        int((found.curve(at, in_dalys=True).pooled_ratios() <= most).sum())
        for at, most in enumerate(thresholds)
    ]
    shares = (found.rank < np.array(worth)[:, None]).astype(float)
    if budget is not None:
        births = valuer.projection.in_year(-1).live_births[:, 0]
        curves = [found.curve(at, count) for at, count in enumerate(worth)]
        spending = allocate(curves, budget, floors=floor * budget * births / births.sum())
        before, cost = found.figures.running_usd[:, :-1], np.diff(found.figures.running_usd)
        left = spending[:, None] - before
        by_step = np.divide(left, cost, out=(left >= 0).astype(float), where=cost > 0)
        # Rounding may leave a step a hair short of whole, or a hair past nothing.
        by_step = np.where(by_step > 1 - 1e-11, 1.0, np.where(by_step > 1e-9, by_step, 0.0))
        shares *= np.nan_to_num(found.by_intervention(by_step))
    if goals:
        shares = _just_enough(found, shares, worth, goals)
    scaled = valuer.levers(shares[:, None])[:, 0] * 10**_DECIMALS
    # Down for a budget, which is never overspent; up for a target, which must be met.
    levers = (np.ceil(scaled - 1e-6) if goals else np.floor(scaled + 1e-6)) / 10**_DECIMALS
    today = valuer.projection.today[:, 0]
    is_raised = (shares > 0) & (levers > today + 1e-7)
    is_part = is_raised & (shares < 1)
    shares = np.divide(levers - today, valuer.top[:, 0] - today, out=shares, where=is_part)
    return Decision(shares * is_raised, np.where(is_raised, levers, today), worth)


def _just_enough(
    found: Leagues, shares: Array, worth: list[int], goals: Mapping[str, float]
) -> Array:
    """The shares, with each place's last step cut back to what its goals need."""
    valuer, is_last = found.valuer, found.rank == np.array(worth)[:, None] - 1

    def with_last(share: Array) -> Array:
        return np.where(is_last, share[:, None], shares)

    def rates(share: Array) -> Array:
        outcome = valuer.outcome(valuer.levers(with_last(share)[:, None]))
        return targets.rates(valuer.projection.wiring, outcome, goals)[:, 0]

    low, high = np.zeros(len(shares)), np.ones(len(shares))
    # A rate that stays above its goal keeps all that the step does for it.
    enough = np.maximum(np.array(list(goals.values())) * (1 - 1e-9), rates(high) * (1 + 1e-12))
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        will_do = (rates(middle) <= enough).all(axis=-1)
        low, high = np.where(will_do, low, middle), np.where(will_do, middle, high)
    return with_last(np.where(high > 1 - 1e-6, 1.0, high))
