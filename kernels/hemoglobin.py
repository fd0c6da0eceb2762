"""A woman's untreated hemoglobin (g/L), read from a per-draw table of the ensemble's quantiles.

The knots follow the float32 bits of her distance from the nearer end of (0, 1): 64 to each
halving. So the table is as fine in the tails as in the middle, and finding a knot needs no
logarithm. The error is under 0.002 g/L for standard deviations up to 30 g/L.
"""

import numpy as np
from numpy import float32, int32, uint32
from numpy.polynomial import chebyshev
from numpy.typing import NDArray
from scipy.special import ndtr, ndtri

from kernels.constants import GAMMA_WEIGHT, HEMOGLOBIN_FLOOR
from kernels.ensemble import Array, Ensemble, standard_mirrored_gumbel
from kernels.floats import float_bits
from kernels.jit import Scalar, formula
from kernels.random import leading_bits, rank_cut

PLACE_BITS = 32
_KNOT_BITS = 6
_FRACTION_BITS = 23 - _KNOT_BITS
_FIRST_KNOT = 126 << _KNOT_BITS  # the bits of 0.5, the least distance in units of 2**-32
_KNOTS_PER_TAIL = (32 << _KNOT_BITS) + 2
# An age group's row: gamma's lower and upper tail, then the Gumbel's.
KNOTS = 4 * _KNOTS_PER_TAIL
_GAMMA_CUT = int32(rank_cut(GAMMA_WEIGHT))

_halvings, _steps = np.divmod(np.arange(_KNOTS_PER_TAIL), 1 << _KNOT_BITS)
_distances = 2.0 ** (_halvings - 33) * (1 + _steps / (1 << _KNOT_BITS))
_QUANTILES = np.concatenate([_distances, 1 - _distances])
_GUMBEL = standard_mirrored_gumbel(_QUANTILES)

# The gamma quantile is costly, but its cube root is nearly linear in the normal quantile:
# compute it at a few Chebyshev points and interpolate.
_POINTS = 16
_normal = ndtri(_QUANTILES)
_NORMAL = _normal.astype(float32)
_chebyshev_points = chebyshev.chebpts1(_POINTS)
_EXACT_QUANTILES = ndtr(_chebyshev_points * _normal.max())
_TO_SERIES = chebyshev.chebvander(_chebyshev_points, _POINTS - 1) * 2 / _POINTS
_TO_SERIES[:, 0] /= 2
_SERIES_AT_KNOTS = chebyshev.chebvander(_normal / _normal.max(), _POINTS - 1).T.copy()


def quantile_table(mean: Array, sd: Array) -> NDArray[np.float32]:
    """[age_group, KNOTS], from each age group's mean and standard deviation."""
    mean, sd = mean[:, None], sd[:, None]
    exact_roots = np.cbrt(Ensemble(mean, sd).gamma_quantile(_EXACT_QUANTILES))
    # einsum, since BLAS may round differently with its thread count.
    series = np.einsum("ap,ps->as", exact_roots, _TO_SERIES)
    roots = np.einsum("as,sk->ak", series, _SERIES_AT_KNOTS)
    return np.concatenate([roots * roots * roots, mean + sd * _GUMBEL], axis=1, dtype=float32)


@formula
def standard_normal(key: Scalar, woman: Scalar) -> Scalar:
    """The normal quantile of a stream's uniform, from the same knots."""
    knot, fraction = place(leading_bits(key, woman, PLACE_BITS), int32(0))
    return _NORMAL[knot] + fraction * (_NORMAL[knot + uint32(1)] - _NORMAL[knot])


@formula
def place(bits: Scalar, component_rank: Scalar) -> tuple[Scalar, Scalar]:
    """Her place in any age group's row: a knot, and the fraction of the way to the next."""
    upper_tail = bits < 0
    distance = float_bits(float32(int32(~bits if upper_tail else bits)) + float32(0.5))
    tail = 2 * (component_rank >= _GAMMA_CUT) + upper_tail
    knot = (distance >> _FRACTION_BITS) - _FIRST_KNOT + tail * _KNOTS_PER_TAIL
    fraction = float32(int32(distance & ((1 << _FRACTION_BITS) - 1)))
    return uint32(knot), fraction * float32(2.0**-_FRACTION_BITS)


@formula
def interpolate(below: Scalar, above: Scalar, fraction: Scalar) -> Scalar:
    """Hemoglobin between two knots' values."""
    return max(below + fraction * (above - below), float32(HEMOGLOBIN_FLOOR))


@formula
def look_up(row: NDArray[np.float32], knot: Scalar, fraction: Scalar) -> Scalar:
    """Hemoglobin at a place that `place` gave."""
    return interpolate(row[knot], row[knot + uint32(1)], fraction)


@formula
def anemia_level(hemoglobin: Scalar, thresholds: Scalar) -> Scalar:
    """0 (not anemic) to 3 (severe), given the mild, moderate and severe upper bounds."""
    mild, moderate, severe = thresholds[0], thresholds[1], thresholds[2]
    return int32((hemoglobin < mild) + (hemoglobin < moderate) + (hemoglobin < severe))
