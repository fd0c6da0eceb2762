"""What the closed cohorts that give out supplements declare alike."""

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

import numpy as np

from sweep.interventions.supplements import MMS, SUPPLEMENTS
from sweep.models.interface import (
    Array,
    Burden,
    Measure,
    Model,
    S,
    Total,
    Values,
)
from sweep.models.scenarios import Dial
from sweep.models.shared import cohort, supplements
from sweep.models.shared.supplement_scenarios import BUILT_IN, RESERVED, SupplementScenario

_TAKERS = Measure("Recipients", "women", lambda tally: tally("supplement_counts"))


class SupplementModel(Model[S]):
    """Its output `supplement_counts` has every woman once."""

    subject = "Antenatal supplements"
    declared_interventions = SUPPLEMENTS
    intervention_dim = "supplement"
    burdens: ClassVar[Mapping[str, Burden]] = {
        "mothers": Burden("maternal_deaths", "ylls", "ylds"),
        "stillbirths": Burden("stillbirths"),
    }
    scenario_type = SupplementScenario
    scenarios = BUILT_IN
    reserved_scenarios = RESERVED
    featured_scenario = MMS.name
    readings: ClassVar[Mapping[str, Mapping[str, Any]]] = {
        name: {"stillbirth_evidence": each["stillbirth_evidence"]}
        for name, each in supplements.READINGS.items()
    }
    readings_note = (
        f"{supplements.READINGS_NOTE} BEP's effects rest on five trials of 3,400 women, and that "
        "on newborn death is of low certainty."
    )
    cost_scope = (
        "Costs are the unit costs times the courses taken, of which an early loss takes a part. "
        "Savings in care are not counted."
    )
    early_losses: ClassVar[Measure]

    def limits(self) -> list[str]:
        return [
            *super().limits(),
            "A total for full coverage assumes that every woman is reached, and takes her "
            "supplement as women did in trials. Maternal deaths averted rest on an observed link "
            "with hemoglobin, which no trial has confirmed.",
        ]

    def for_everyone(self, intervention: str | None) -> SupplementScenario:
        given = {intervention: 1.0} if intervention else {}
        return SupplementScenario(adequate_bmi=given, low_bmi=given, otherwise="none")

    def dials(self) -> list[Dial]:
        offered = [each for each in self.interventions if each in SUPPLEMENTS]
        return [
            Dial(tuple(each.name for each in offered if each.for_everyone == for_all), among)
            for for_all, among in ((True, "women"), (False, "underweight women, instead"))
        ]

    def corner(self, given: Sequence[str | None]) -> SupplementScenario:
        adequate, low = ({name: 1.0} if name else {} for name in (given[0], given[1] or given[0]))
        # As the built-in scenarios have it, where it makes no difference.
        otherwise = "baseline" if adequate else "none"
        return SupplementScenario(adequate_bmi=adequate, low_bmi=low, otherwise=otherwise)

    def _by_supplement(self, amounts: Array) -> dict[str, Array]:
        labels = map(str, self.labels()[self.intervention_dim])
        return dict(zip(labels, np.moveaxis(amounts, -1, 0), strict=True))

    def recipients(self, total: Total) -> dict[str, Array]:
        return self._by_supplement(np.asarray(total(_TAKERS, self.intervention_dim)))

    def courses(self, total: Total, p: Values, scenarios: Mapping[str, Any]) -> dict[str, Array]:
        dim = self.intervention_dim
        recipients = total(_TAKERS, "age_group", dim)
        assert recipients is not None
        if (losses := total(self.early_losses, dim)) is None:
            # A loss does not depend on the supplement, so each age group's are shared out.
            by_age = np.asarray(total(self.early_losses, "age_group"))[..., None]
            losses = (by_age * cohort.ratio(recipients, recipients.sum(-1, keepdims=True))).sum(2)
        return self._by_supplement(
            recipients.sum(axis=2) - (1 - supplements.COURSE_BEFORE_A_LOSS) * losses
        )

    def national_size(self, parameters: Values) -> Array:
        return cohort.pregnancies_of_nation(parameters)
