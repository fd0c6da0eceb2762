"""GBD's distribution of hemoglobin (g/L): 40% gamma, 60% mirrored Gumbel, floored at 6."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import gammainc, gammaincinv, gammaln

from kernels.constants import GAMMA_WEIGHT, HEMOGLOBIN_FLOOR

Array = NDArray[np.float64]


def standard_mirrored_gumbel(quantile: ArrayLike) -> Array:
    """The mirrored Gumbel distribution of mean 0 and standard deviation 1."""
    standard: Array = np.euler_gamma + np.log(-np.log1p(-np.asarray(quantile)))
    return standard * (6**0.5 / np.pi)


def _is_same_along_last_axis(values: Array) -> bool:
    return not np.ndim(values) or bool((values == values[..., :1]).all())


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
        given = self.mean, self.sd, hemoglobin
        ages = max(np.shape(each)[-1:] for each in given)
        # It is costly, and the age groups, which come last, are often alike.
        if ages > (1,) and all(map(_is_same_along_last_axis, given)):
            mean, sd, level = (np.atleast_1d(each)[..., :1] for each in given)
            return Ensemble(mean, sd).unfloored_cdf(level).repeat(ages[0], axis=-1)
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
