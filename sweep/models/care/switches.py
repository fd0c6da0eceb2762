"""The care model's `options`."""

from sweep.models.shared.cohort import CohortSwitches
from sweep.models.shared.supplements import NewbornSwitches, SupplementSwitches


class CareSwitches(NewbornSwitches, SupplementSwitches, CohortSwitches):
    """The care model's switches, each of which it shares with other models."""

    @property
    def by_size(self) -> bool:
        """Whether dating, treatment and death go by a baby's shifted size."""
        return self.newborn_effect == "birth_size"


IHME = {
    "newborn_effect": "birth_size",
    "birth_weight_max_g": 9999.0,
    "mms_stillbirth_interval": "as_coded",
}
