"""Choosing among options by cost and effect. Plain arrays; a larger effect is better."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from sweep.models.interface import Array

EFFICIENT, DOMINATED, EXTENDED, DUPLICATE = (
    "efficient",
    "dominated",
    "extendedly dominated",
    "same as another",
)
# Differences below this share of the largest value are rounding.
_ROUNDING = 1e-9


class Dominance(NamedTuple):
    """Each option's standing among the others."""

    status: list[str]
    # Extra cost per extra effect, against the next cheaper efficient option; otherwise NaN.
    icer: Array


def dominance(costs: Array, effects: Array) -> Dominance:
    """Which options are worth considering. Of those that tie in both, the first is kept."""
    same_cost, same_effect = (_ROUNDING * np.abs(each).max() for each in (costs, effects))
    dearer, better = (np.subtract.outer(each, each) for each in (costs, effects))
    no_worse = (dearer <= same_cost) & (better >= -same_effect)
    tie = no_worse & no_worse.T
    status = [
        DOMINATED
        if (no_worse & ~tie)[:, at].any()
        else DUPLICATE
        if tie[:at, at].any()
        else EFFICIENT
        for at in range(len(costs))
    ]

    def ratio(cheaper: int, option: int) -> float:
        return float(dearer[option, cheaper] / better[option, cheaper])

    hull: list[int] = []
    for option in (at for at in np.argsort(costs).tolist() if status[at] == EFFICIENT):
        while len(hull) > 1 and ratio(*hull[-2:]) > ratio(hull[-1], option) * (1 + _ROUNDING):
            status[hull.pop()] = EXTENDED
        hull.append(option)
    icer = np.full(len(costs), np.nan)
    for cheaper, option in pairwise(hull):
        icer[option] = ratio(cheaper, option)
    return Dominance(status, icer)


def cost_per_effect(costs: Array, effects: Array) -> Array:
    """The ratios; NaN where there is no good effect."""
    return costs / np.where(effects > 0, effects, np.nan)


def steps_from(start: int, costs: Array, effects: Array) -> list[tuple[int, float]]:
    """The options worth moving to from this one, in order, each with its cost per extra effect."""
    steps, same_effect = [], _ROUNDING * np.abs(effects).max()
    while (better := np.flatnonzero(effects - effects[start] > same_effect)).size:
        status = dominance(costs[better], effects[better]).status
        better = better[np.array(status) == EFFICIENT]
        ratios = (costs[better] - costs[start]) / (effects[better] - effects[start])
        # Of those that save money, the cheapest comes first.
        at = costs[better].argmin() if ratios.min() < 0 else ratios.argmin()
        start = int(better[at])
        steps.append((start, float(ratios[at])))
    return steps


def acceptability(costs: Array, effects: Array, willingness_to_pay: Array) -> tuple[Array, Array]:
    """The chance that each option is best, and the value of knowing which.

    Arguments are by [draw, option], and results by willingness to pay.
    Options that tie in a draw share it.
    """
    benefit = np.multiply.outer(willingness_to_pay, effects) - costs
    most = benefit.max(axis=-1, keepdims=True)
    best = most - benefit <= _ROUNDING * np.abs(benefit).max(axis=-1, keepdims=True)
    chance = (best / best.sum(axis=-1, keepdims=True)).mean(axis=1)
    return chance, (most - benefit).mean(axis=1).min(axis=-1)


def best_mix(costs: Array, burdens: Array, budget: float, uses: Array, limits: Array) -> Array:
    """The shares of the options that leave the least burden, and of those the cheapest.

    `uses` is by [limit, option]. One option must cost and use nothing.
    """
    # Tolerances are absolute, so each row is scaled to about 1.
    cost, most = costs / (costs.max() or 1), min(1, budget / (costs.max() or 1))
    burden = (burdens - burdens.min()) / (np.ptp(burdens) or 1)
    if (uses.max(axis=1) <= limits + _ROUNDING).all():
        found = _unlimited_mix(cost, burden, most)
    else:
        found = _limited_mix(cost, burden, np.vstack([cost, uses]), np.array([most, *limits]))
    shares = np.where(found > 1e-7, found, 0.0)
    return np.asarray(shares / shares.sum())


def _unlimited_mix(cost: Array, burden: Array, most: float) -> Array:
    """The best mix. It lies between two efficient options, so no solver need be imported."""
    efficient = np.flatnonzero(np.array(dominance(cost, -burden).status) == EFFICIENT)
    efficient = efficient[cost[efficient].argsort()]
    least = np.interp(most, cost[efficient], burden[efficient])
    corners = np.eye(len(cost))[:, efficient]
    return np.array([np.interp(-least - _ROUNDING, -burden[efficient], each) for each in corners])


def _limited_mix(cost: Array, burden: Array, rows: Array, bounds: Array) -> Array:
    from scipy.optimize import linprog

    whole = {"A_eq": np.ones((1, len(cost))), "b_eq": [1]}
    least = linprog(burden, rows, bounds, **whole)
    cheapest = linprog(cost, np.vstack([rows, burden]), [*bounds, least.fun + _ROUNDING], **whole)
    return np.asarray(cheapest.x if cheapest.success else least.x)
