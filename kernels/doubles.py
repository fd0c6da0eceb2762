"""Double-precision `exp` and `log` that vectorize, which Numba's own do not."""

import math

from numpy import float64, uint64

from kernels.floats import double_bits, double_from_bits
from kernels.jit import Scalar, formula

# ln 2 in two parts, of which the first times an exponent is exact.
_LN2_HIGH, _LN2_LOW = 6.93147180369123816490e-01, 1.90821492927058770002e-10
_EXP_SERIES = tuple(1 / math.factorial(n) for n in range(13, -1, -1))
_ATANH_SERIES = tuple(2 / (2 * n + 1) for n in range(10, -1, -1))
# Adding this rounds a number to an integer, and leaves that in the last bits.
_ROUNDER = 1.5 * 2.0**52
_FRACTION_BITS, _BIAS = uint64(52), 1023
_ONE, _ROOT_HALF, _TWO_TO_52 = (float64(each).view(uint64) for each in (1, 0.5**0.5, 2.0**52))


@formula
def _reduced(x: Scalar) -> tuple[Scalar, Scalar]:
    """A small r and a power of 2, whose product with e to the r is e to the x."""
    x = max(min(x, 600.0), -600.0)
    rounded = x * (1 / math.log(2)) + _ROUNDER
    exponent = rounded - _ROUNDER
    power = double_from_bits((double_bits(rounded) + uint64(_BIAS)) << _FRACTION_BITS)
    return x - exponent * _LN2_HIGH - exponent * _LN2_LOW, power


@formula
def exp(x: Scalar) -> Scalar:
    """e to the x, to a relative error of 1e-15. Holding x within ±600 avoids subnormals."""
    (rest, power), series = _reduced(x), 0.0
    for coefficient in _EXP_SERIES:
        series = series * rest + coefficient
    return series * power


@formula
def quick_exp(x: Scalar) -> Scalar:
    """`exp` but for the last digit, by Estrin's scheme, whose steps seldom wait for each other."""
    (r, power), c = _reduced(x), _EXP_SERIES
    r2 = r * r
    r4 = r2 * r2
    low = c[12] + c[11] * r + (c[10] + c[9] * r) * r2
    middle = c[8] + c[7] * r + (c[6] + c[5] * r) * r2
    high = c[4] + c[3] * r + (c[2] + c[1] * r) * r2 + c[0] * r4
    return (1 + r * (low + middle * r4 + high * (r4 * r4))) * power


@formula
def log(x: Scalar) -> Scalar:
    """The natural logarithm of a positive, normal number."""
    bits = double_bits(x) + (_ONE - _ROOT_HALF)
    exponent = double_from_bits(bits >> _FRACTION_BITS | _TWO_TO_52) - (2.0**52 + _BIAS)
    near_one = double_from_bits((bits & uint64(2**52 - 1)) + _ROOT_HALF)
    ratio, series = (near_one - 1) / (near_one + 1), 0.0
    for coefficient in _ATANH_SERIES:
        series = series * (ratio * ratio) + coefficient
    return exponent * _LN2_HIGH + (ratio * series + exponent * _LN2_LOW)
