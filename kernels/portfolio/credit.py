"""Which lever averts which deaths. The lines add up, and depend on no order."""

import math
from collections.abc import Sequence
from functools import cache

import numpy as np

from kernels.portfolio.formula import Array, Setting, Wiring, for_each_cause, outcome

# A factor of 0 has no logarithm. One this small gives the same credits to many digits.
_LEAST_FACTOR = 1e-15


def _log_ratio_per_unit(x: Array) -> Array:
    """ln(1 + x)/x, which is 1 at 0."""
    return np.divide(np.log1p(x), x, out=np.ones_like(x), where=x != 0)


@cache
def _gauss_rule(points: int) -> list[tuple[float, float]]:
    """Gauss's nodes and weights for an integral from 0 to 1."""
    nodes, weights = np.polynomial.legendre.leggauss(points)
    return list(zip((nodes + 1) / 2, weights / 2, strict=True))


def _shapley_parts(path: Sequence[int], before: Array, after: Array) -> list[Array]:
    """Each lever's part of the change in the product of those on the path.

    A product's Shapley values are the integrals of its gradient along the straight line between
    the two points. The gradient is a polynomial, so Gauss's rule is exact.
    """
    rises = [after[..., at] - before[..., at] for at in path]
    gradient: list[Array | float] = [0.0] * len(path)
    for node, weight in _gauss_rule((len(path) + 1) // 2):
        between = [before[..., at] + node * rise for at, rise in zip(path, rises, strict=True)]
        for k in range(len(path)):
            gradient[k] = gradient[k] + math.prod(between[:k] + between[k + 1 :], start=weight)
    return [rise * each for rise, each in zip(rises, gradient, strict=True)]


def credits(
    wiring: Wiring,
    setting: Setting,
    before: Array,
    after: Array,
    cause_bins: Sequence[int],
    effect_bins: Sequence[int] | None = None,
    by_lever: bool = True,
) -> tuple[Array, Array]:
    """The deaths averted by going from the levers `before` to those `after`.

    `cause_bins` and `effect_bins` say where each cause and effect is added up. Returns the credits
    by [..., cause bin, effect bin, intervention]; and by [..., cause bin] the remainder, which is
    the later deaths of those who were saved, with a minus sign. Without `by_lever`, the axis of
    interventions has length 1.
    """
    before, after = np.broadcast_arrays(before, after)
    old, new = outcome(wiring, setting, before), outcome(wiring, setting, after)
    shape, bins = new.deaths.shape[:-1], effect_bins or [0] * len(wiring.intervention)
    change, since_today = new.coverage - old.coverage, old.coverage - setting.coverage
    # By effect: −ln(its factor) for each unit of its change in coverage. By cause: Σ −ln(factor).
    per_unit, fall = {}, np.zeros((new.deaths.shape[-1], *shape))
    moved = (before != after).any(axis=tuple(range(before.ndim - 1)))
    for effect, (at, causes) in enumerate(zip(wiring.intervention, wiring.causes, strict=True)):
        if moved[wiring.path(at)].any():
            slope = setting.slope[..., effect]
            slope = slope / np.maximum(1 - slope * since_today[..., at], _LEAST_FACTOR)
            step = -slope * change[..., at]
            floored = np.maximum(step, _LEAST_FACTOR - 1)
            scale = np.divide(floored, step, out=np.ones_like(step), where=step != 0)
            per_unit[effect] = slope * scale * _log_ratio_per_unit(floored)
            fall[causes.start : causes.stop] += per_unit[effect] * change[..., at]
    # Among the people who were at risk before.
    remaining = for_each_cause(wiring, old.at_risk) * new.risk
    saved = np.moveaxis(old.deaths - remaining, -1, 0)
    # The logarithmic mean of the deaths without and with the factors.
    mean = np.array(np.broadcast_to(np.moveaxis(remaining, -1, 0), fall.shape))
    np.divide(saved, fall, out=mean, where=np.abs(fall) > 1e-9)

    levers = len(wiring.parent) if by_lever else 1
    found = np.zeros((max(cause_bins) + 1, max(bins, default=0) + 1, levers, *shape))
    parts: dict[int, list[Array]] = {}
    for effect, rate in per_unit.items():
        at = wiring.intervention[effect]
        path = wiring.path(at) if by_lever else [0]
        if at not in parts:
            parts[at] = _shapley_parts(path, before, after) if by_lever else [change[..., at]]
        for cause in wiring.causes[effect]:
            for lever, part in zip(path, parts[at], strict=True):
                found[cause_bins[cause], bins[effect], lever] += mean[cause] * rate * part
    later = np.zeros((*shape, len(found)))
    for cause, at in enumerate(cause_bins):
        later[..., at] += remaining[..., cause] - new.deaths[..., cause]
    return np.moveaxis(found, (0, 1, 2), (-3, -2, -1)), later
