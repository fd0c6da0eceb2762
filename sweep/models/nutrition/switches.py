"""The nutrition model's `options`."""

from collections.abc import Mapping
from typing import Any, ClassVar, Literal, Self

from pydantic import Field, model_validator

from sweep.models.shared.cohort import CohortSwitches, StepDays
from sweep.models.shared.disorders import DisorderSwitches
from sweep.models.shared.supplements import NewbornSwitches, SupplementSwitches


class NutritionSwitches(NewbornSwitches, SupplementSwitches, DisorderSwitches, CohortSwitches):
    """The nutrition model's switches: those that it shares with other models, and its own."""

    step_days: StepDays = Field(
        0, description="0 is continuous time; 7 rounds each pregnancy up to whole weeks"
    )
    postpartum_days: int = Field(42, ge=0, le=364, description="Days followed after parturition")
    ageing: bool = Field(
        False, description="Women age from conception, and may deliver in the next age group"
    )
    age_distribution: Literal["uniform", "tilted"] = Field(
        "uniform",
        description="Ages are even within a group, or lean to the fuller neighbour and stop at 54",
    )
    background_morbidity: bool = Field(
        False, description="Count YLDs from other causes, and adjust anemia's for comorbidity"
    )
    before: ClassVar[Mapping[str, Any]] = {"newborn_effect": "birth_size"}

    @model_validator(mode="after")
    def _whole_steps(self) -> Self:
        if self.step_days and self.postpartum_days % self.step_days:
            raise ValueError("with step_days=7, make postpartum_days a multiple of 7")
        return self


IHME = {
    "step_days": 7,
    "ageing": True,
    "newborn_effect": "birth_size",
    "age_distribution": "tilted",
    "gestational_age_floor_weeks": 0.0,
    "birth_weight_max_g": 9999.0,
    "calibration": "capped",
    "mms_stillbirth_interval": "as_coded",
}
