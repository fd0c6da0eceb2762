"""One budget shared among places, by merging their steps in order of cost per effect."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from sweep.models.interface import Array


class Curve(NamedTuple):
    """A place's extra cost and effect after each step, from 0 before the first."""

    cost: Array
    effect: Array
    # The part of the cost that counts against a budget, if not all does.
    spending: Array | None = None

    def pooled_ratios(self) -> Array:
        """Each step's cost per effect, where one that makes a later one cheaper is joined to it.

        These are the slopes of the convex hull, so they never fall. A step that adds nothing, even
        with those after it, has infinity.
        """
        pools: list[tuple[float, float, int]] = []

        def ratio(cost: float, effect: float, _: int = 0) -> float:
            return cost / effect if effect > 0 else np.inf

        for cost, effect in np.diff([self.cost, self.effect]).T.tolist():
            count = 1
            while pools and ratio(*pools[-1]) > ratio(cost, effect):
                before = pools.pop()
                cost, effect, count = cost + before[0], effect + before[1], count + before[2]
            pools.append((cost, effect, count))
        return np.repeat([ratio(*each) for each in pools], [each[2] for each in pools])


def allocate(
    curves: Sequence[Curve],
    budget: float,
    thresholds: ArrayLike = np.inf,
    floors: ArrayLike = 0.0,
) -> Array:
    """The extra USD for each place, which it spends along its own curve.

    No place buys past its threshold. Each first gets its floor, or as much of it as it can use.
    """
    thresholds, floors = (np.broadcast_to(each, len(curves)) for each in (thresholds, floors))
    given, steps = np.zeros(len(curves)), []
    for at, curve in enumerate(curves):
        ratios = curve.pooled_ratios()
        count = int(((ratios <= thresholds[at]) & (ratios < np.inf)).sum())
        # What saves money, or costs none, is always taken.
        saving = int((ratios[:count] <= 0).sum())
        spending = (curve.cost if curve.spending is None else curve.spending)[saving : count + 1]
        # A step that a later one pays back costs nothing in the end.
        ends = np.minimum.accumulate(spending[::-1])[::-1]
        given[at] = np.clip(floors[at], ends[0], ends[-1]) if floors[at] else ends[0]
        costs = np.diff(np.maximum(ends, given[at]))
        steps.append([ratios[saving:count], costs, np.full(len(costs), at)])
    ratios, costs, places = np.concatenate(steps, axis=1)
    order = ratios.argsort(kind="stable")
    bought = np.diff(np.minimum(costs[order].cumsum(), max(0.0, budget - given.sum())), prepend=0.0)
    return given + np.bincount(places[order].astype(int), bought, len(curves))
