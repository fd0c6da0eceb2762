"""What supplements do for hemoglobin and stillbirth, in every model that has them."""

from collections.abc import Mapping
from typing import Literal

import numpy as np
from pydantic import Field

from kernels.constants import PARTIAL_TERM_WEEKS, SUPPLEMENT_START_DAY
from sweep.errors import InputError
from sweep.models.interface import Array, Switches, Values
from sweep.models.scenarios import Scenario
from sweep.models.shared import bmi, cohort, hemoglobin

PARAMETERS = (
    "baseline_ifa_coverage",
    "ifa_hemoglobin_shift",
    *bmi.PARAMETERS,
    "mms_stillbirth_rr",
    "bep_stillbirth_rr",
)
# No kernel reads these: they are stored for `sweep economics`.
ECONOMIC_PARAMETERS = ("ifa_unit_cost", "mms_unit_cost", "bep_unit_cost", "anc1_coverage")

_SHORTEST, _LONGEST = PARTIAL_TERM_WEEKS
_LOSSES_BEFORE_SUPPLEMENTS_ACT = (SUPPLEMENT_START_DAY / 7 - _SHORTEST) / (_LONGEST - _SHORTEST)


class SupplementSwitches(Switches):
    """Which built-in figures describe the supplements."""

    mms_stillbirth_interval: Literal["corrected", "as_coded"] = Field(
        "corrected",
        description="The built-in interval of `mms_stillbirth_rr`: 0.86–0.98, or 0.71–0.93",
    )

    def variants(self) -> dict[str, str]:
        """For `Needs.variants`."""
        as_coded = self.mms_stillbirth_interval == "as_coded"
        return {"mms_stillbirth_rr": "mms_stillbirth_rr_as_implemented"} if as_coded else {}


def require_shares_fit(location: str, p: Values, scenarios: Mapping[str, Scenario]) -> None:
    """Refuse a scenario whose shares pass 1 once `baseline` stands for a number."""
    coverage = float(p["baseline_ifa_coverage"].max())
    for name, scenario in scenarios.items():
        strata = (scenario.adequate_bmi, scenario.low_bmi)
        if (total := max(each.upper_bounds(coverage)[-1] for each in strata)) > 1 + 1e-9:
            raise InputError(
                f"scenarios.{name}: the shares sum to {total:.3g} in {location}, where 'baseline' "
                f"is as high as {coverage:.3g}. Lower them to a total of at most 1."
            )


def hemoglobin_shifts(p: Values) -> Array:
    """[(without, with a supplement)], in g/L. Today's IFA is already in the mean, so it goes."""
    coverage, shift = p["baseline_ifa_coverage"], p["ifa_hemoglobin_shift"]
    return np.stack([-coverage * shift, (1 - coverage) * shift], axis=-1)


def stillbirth_risks(p: Values) -> Array:
    """[supplement]: stillbirths per birth."""
    none = np.ones_like(p["mms_stillbirth_rr"])
    relative = np.stack([none, none, p["mms_stillbirth_rr"], p["bep_stillbirth_rr"]], axis=-1)
    return np.minimum(1.0, relative * cohort.stillbirth_share(p)[..., None])


def baseline_hemoglobin(p: Values, full_term: bool = False) -> hemoglobin.Exposure:
    """Hemoglobin at the end of pregnancy at baseline, of all women or of those at term."""
    coverage = p["baseline_ifa_coverage"][..., None]
    too_early = cohort.partial_term_shares(p) * (0 if full_term else _LOSSES_BEFORE_SUPPLEMENTS_ACT)
    weights = np.stack([too_early, (1 - too_early) * (1 - coverage), (1 - too_early) * coverage])
    without, supplemented = np.moveaxis(hemoglobin_shifts(p), -1, 0)
    shifts = np.stack([np.zeros_like(without), without, supplemented])[..., None]
    return hemoglobin.Exposure(
        hemoglobin.ensemble(p), np.broadcast_to(shifts, weights.shape), weights
    )
