"""Who gets which supplement: the six built-in scenarios, and users' own."""

from collections.abc import Sequence
from typing import Annotated, Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic import BaseModel, ConfigDict, PlainValidator, model_validator

SUPPLEMENTS = ("uncovered", "ifa", "mms", "bep")
UNCOVERED, IFA, MMS, BEP = range(4)


def _share(value: object) -> float | str:
    if value == "baseline":
        return "baseline"
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise ValueError(f"{value!r} is no coverage. Give a share from 0 to 1, or 'baseline'")
    if not 0 <= value <= 1:
        remedy = f"For {value:g}%, write {value / 100:g}" if 1 < value <= 100 else "Correct it"
        raise ValueError(f"a coverage is a share from 0 to 1, not {value:g}. {remedy}")
    return float(value)


Share = Annotated[float | str, PlainValidator(_share)]


class Coverage(BaseModel):
    """The shares of one BMI stratum that get each product; `baseline` is today's IFA coverage."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    bep: Share = 0.0
    mms: Share = 0.0
    ifa: Share = 0.0

    @model_validator(mode="after")
    def _fits(self) -> Self:
        total = self.upper_bounds(baseline_coverage=0.0)[-1]
        if total > 1 + 1e-9:
            raise ValueError(f"the shares sum to {total:g}. Lower them to a total of at most 1")
        return self

    def upper_bounds(self, baseline_coverage: Any) -> list[Any]:
        """Where BEP, MMS and IFA end when laid end to end from 0."""
        shares: list[Any] = [self.bep, self.mms, self.ifa]
        bep, mms, ifa = (baseline_coverage if share == "baseline" else share for share in shares)
        return [bep, bep + mms, bep + mms + ifa]


class Scenario(BaseModel):
    """Coverage by BMI, and what the women beyond it get."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    adequate_bmi: Coverage = Coverage()
    low_bmi: Coverage = Coverage()
    otherwise: Literal["baseline", "none"] = "baseline"

    @model_validator(mode="before")
    @classmethod
    def _spread_everyone(cls, given: Any) -> Any:
        if not isinstance(given, dict) or "everyone" not in given:
            return given
        if "adequate_bmi" in given or "low_bmi" in given:
            raise ValueError("give either 'everyone' or the BMI strata, not both")
        rest = {key: value for key, value in given.items() if key != "everyone"}
        return rest | {"adequate_bmi": given["everyone"], "low_bmi": given["everyone"]}

    def upper_bounds(self, baseline_coverage: ArrayLike) -> NDArray[np.float64]:
        """[..., bmi, 3]: she gets BEP, MMS or IFA at the first bound that her `u_ifa` is below."""
        today = np.asarray(baseline_coverage, dtype=float)
        bounds = np.empty((*today.shape, 2, 3))
        for bmi, coverage in enumerate((self.adequate_bmi, self.low_bmi)):
            for product, bound in enumerate(coverage.upper_bounds(today)):
                bounds[..., bmi, product] = bound
        if self.otherwise == "baseline":
            bounds[..., -1] = np.maximum(bounds[..., -1], today[..., None])
        return np.minimum(bounds, 1.0)

    def shares(self, baseline_coverage: ArrayLike) -> NDArray[np.float64]:
        """[..., bmi, supplement]: the share of each BMI stratum on each of SUPPLEMENTS."""
        return np.diff(self.upper_bounds(baseline_coverage), prepend=0.0, append=1.0)[..., ::-1]


def coverage_segments(
    scenarios: Sequence[Scenario], baseline_coverage: float
) -> tuple[NDArray[np.float64], NDArray[np.intp]]:
    """Cut `u_ifa` into segments within which every scenario treats women alike.

    Returns the cuts inside (0, 1), ascending, and the supplement by [scenario, segment, bmi].
    """
    bounds = np.array([scenario.upper_bounds(baseline_coverage) for scenario in scenarios])
    cuts = np.unique(bounds[(bounds > 0) & (bounds < 1)])
    starts = np.concatenate([[0.0], cuts])
    return cuts, (starts[:, None, None] < bounds[:, None]).sum(axis=-1)


_IFA, _MMS, _BEP = Coverage(ifa=1.0), Coverage(mms=1.0), Coverage(bep=1.0)
BUILT_IN = {
    "zero_coverage": Scenario(otherwise="none"),
    "baseline": Scenario(),
    "ifa": Scenario(adequate_bmi=_IFA, low_bmi=_IFA),
    "mms": Scenario(adequate_bmi=_MMS, low_bmi=_MMS),
    "targeted_bep_ifa": Scenario(adequate_bmi=_IFA, low_bmi=_BEP),
    "targeted_bep_mms": Scenario(adequate_bmi=_MMS, low_bmi=_BEP),
}
