"""Women's ages within their group: uniform, or tilted towards the fuller neighbour as at IHME."""

import numpy as np

from kernels.cohort import UNIFORM_AGES
from kernels.constants import AGE_GROUP_YEARS
from sweep.models.interface import Array, Values
from sweep.models.nutrition.switches import NutritionSwitches
from sweep.models.shared import cohort

# IHME's ages stop at 54, so its last group has four years. These are in units of five.
_WIDTHS = np.array([*[1.0] * 8, 0.8])
# The groups' midpoints, between the ages 7.5 and 57.5; and each one's start, middle and end.
_MIDPOINTS = np.array([-0.5, *(np.arange(9) + _WIDTHS / 2), 9.5])
_KNOTS = np.arange(9)[:, None] + _WIDTHS[:, None] * [0, 0.5, 1]
# [midpoint, age_group, knot]: the weights that join the midpoints by straight lines.
_INTERPOLATION = np.array([np.interp(_KNOTS, _MIDPOINTS, each) for each in np.eye(11)])


def followed(p: Values, options: NutritionSwitches) -> Values:
    """The parameters, with the share of each age group that the cohort stands for."""
    if options.age_distribution == "uniform":
        return p
    return {**p, cohort.SHARE_FOLLOWED: np.broadcast_to(_WIDTHS, p["population"].shape)}


def _densities(p: Values) -> Array:
    """The density of women by [age_group, (start, middle, end)]. Each group keeps its total."""
    heights = cohort.band_shares(p) / _WIDTHS
    # Beyond the oldest, IHME spreads the fifth that it cut off over six years.
    heights = np.concatenate([0 * heights[..., :1], heights, heights[..., -1:] / 6], axis=-1)
    knots = sum(map(np.multiply.outer, np.moveaxis(heights, -1, 0), _INTERPOLATION))
    knots = np.where(np.any(knots, axis=-1, keepdims=True), knots, 1.0)
    return np.asarray(knots / ((knots * [0.25, 0.5, 0.25]).sum(-1) * _WIDTHS)[..., None])


def tilts(p: Values, options: NutritionSwitches) -> Array:
    """One draw's distribution of ages within each group, laid out as `UNIFORM_AGES`."""
    if options.age_distribution == "uniform":
        return UNIFORM_AGES
    (start, middle, end), half = _densities(p).T, _WIDTHS / 2
    first_share = half * (start + middle) / 2
    return np.column_stack(
        [half, first_share, start, (middle - start) / half, middle, (end - middle) / half]
    )


def mean_life_expectancy(p: Values, options: NutritionSwitches) -> Array:
    """The mean YLLs of a death by [age_group], from Simpson's rule, which is exact here."""
    if options.age_distribution == "uniform":
        return cohort.mean_life_expectancy(p)
    years, total = cohort.life_expectancy_by_band(p), 0.0
    densities = _densities(p)
    # Steps of a fortieth put every whole age, in a group of five years or four, on an even one.
    for step, weight in enumerate([1, *[4, 2] * 19, 4, 1]):
        age = AGE_GROUP_YEARS * _WIDTHS * step / 40
        of_ages = np.maximum(0.0, 1 - np.abs(age[:, None] - np.arange(6)))
        of_knots = np.maximum(0.0, 1 - np.abs(step / 20 - np.arange(3)))
        total = total + weight * (years * of_ages).sum(-1) * (densities * of_knots).sum(-1)
    return np.asarray(total * _WIDTHS / 120)
