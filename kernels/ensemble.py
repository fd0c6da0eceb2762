"""GBD's distribution of hemoglobin (g/L): 40% gamma, 60% mirrored Gumbel, floored at 6."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import gammainc, gammaincinv, gammaln

from kernels.constants import GAMMA_WEIGHT, HEMOGLOBIN_FLOOR

Array = NDArray[np.float64]

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(14)
# Quadrature panels, in standard deviations from the mean. Under 1e-11 lies outside them,
# unless the standard deviation is above a third of the mean.
_PANEL_EDGES = np.array([-22.0, -6.0, -1.0, 2.5, 16.0])


def standard_mirrored_gumbel(quantile: ArrayLike) -> Array:
    """The mirrored Gumbel distribution of mean 0 and standard deviation 1."""
    standard: Array = np.euler_gamma + np.log(-np.log1p(-np.asarray(quantile)))
    return standard * (6**0.5 / np.pi)


@dataclass(frozen=True)
class Ensemble:
    """Untreated hemoglobin. Arguments broadcast against `mean` and `sd`."""

    mean: Array
    sd: Array

    def gamma_quantile(self, quantile: ArrayLike) -> Array:
        """The gamma component, before the floor."""
        shape = (self.mean / self.sd) ** 2
        result: Array = gammaincinv(shape, quantile) * self.mean / shape
        return result

    def share_below(self, hemoglobin: ArrayLike) -> Array:
        """P(H < hemoglobin)."""
        level = np.asarray(hemoglobin, dtype=float)
        return np.where(level > HEMOGLOBIN_FLOOR, self.unfloored_cdf(level), 0.0)

    def integral(
        self, function: Callable[[Array], Array], lower: ArrayLike, upper: ArrayLike
    ) -> Array:
        """E[function(H); lower ≤ H < upper], for a function that is smooth between the bounds.

        The function gets hemoglobin with one more axis in front, for the quadrature's nodes.
        """
        mean, sd, lower, upper = np.broadcast_arrays(self.mean, self.sd, lower, upper)
        start = np.maximum(lower, HEMOGLOBIN_FLOOR)
        edges = np.clip(mean + np.multiply.outer(_PANEL_EDGES, sd), start, np.maximum(start, upper))
        floor = np.full((1, *mean.shape), HEMOGLOBIN_FLOOR)
        on_floor = (lower <= HEMOGLOBIN_FLOOR) & (upper > HEMOGLOBIN_FLOOR)
        total: Array = on_floor * self.unfloored_cdf(floor[0]) * function(floor)[0]
        for left, half in zip(edges, np.diff(edges, axis=0) / 2, strict=False):
            if not half.any():
                continue
            hemoglobin = left + np.multiply.outer(_NODES + 1, half)
            values = self.density(hemoglobin) * function(hemoglobin)
            # Added one by one, so that rounding does not depend on the arrays' shapes.
            total = total + half * sum(map(np.multiply, _WEIGHTS, values))
        return total

    def density(self, hemoglobin: Array) -> Array:
        """The probability density above the floor."""
        shape, rate = (self.mean / self.sd) ** 2, self.mean / self.sd**2
        scaled = hemoglobin * rate
        gamma = rate * np.exp((shape - 1) * np.log(scaled) - scaled - gammaln(shape))
        hazard = self._gumbel_hazard(hemoglobin)
        gumbel = hazard * np.exp(-hazard) * (np.pi / 6**0.5 / self.sd)
        result: Array = GAMMA_WEIGHT * gamma + (1 - GAMMA_WEIGHT) * gumbel
        return result

    def unfloored_cdf(self, hemoglobin: Array) -> Array:
        """P(H ≤ hemoglobin), at or above the floor."""
        shape = (self.mean / self.sd) ** 2
        gamma = gammainc(shape, np.maximum(hemoglobin, 0) * shape / self.mean)
        gumbel = -np.expm1(-self._gumbel_hazard(hemoglobin))
        result: Array = GAMMA_WEIGHT * gamma + (1 - GAMMA_WEIGHT) * gumbel
        return result

    def _gumbel_hazard(self, hemoglobin: Array) -> Array:
        """−ln(1 − CDF) of the Gumbel component."""
        exponent = (hemoglobin - self.mean) * (np.pi / 6**0.5 / self.sd) - np.euler_gamma
        result: Array = np.exp(np.minimum(exponent, 6.0))
        return result
