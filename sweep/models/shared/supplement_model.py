"""What the closed cohorts that give out supplements declare alike."""

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np

from sweep.interventions.supplements import MMS, SUPPLEMENTS
from sweep.models.interface import (
    CAUTIOUS,
    HOPEFUL,
    Array,
    Burden,
    Measure,
    Model,
    S,
    Total,
    Values,
)
from sweep.models.shared import cohort, supplements
from sweep.models.shared.supplement_scenarios import BUILT_IN, RESERVED, SupplementScenario


class SupplementModel(Model[S]):
    """Its output `supplement_counts` has every woman once."""

    subject = "Antenatal supplements"
    declared_interventions = SUPPLEMENTS
    intervention_dim = "supplement"
    recipients = Measure("Recipients", "women", lambda tally: tally("supplement_counts"))
    burdens: ClassVar[Mapping[str, Burden]] = {
        "mothers": Burden("maternal_deaths", "ylls", "ylds"),
        "stillbirths": Burden("stillbirths"),
    }
    scenario_type = SupplementScenario
    scenarios = BUILT_IN
    reserved_scenarios = RESERVED
    featured_scenario = MMS.name
    readings: ClassVar[Mapping[str, Mapping[str, Any]]] = {
        CAUTIOUS: {"stillbirth_evidence": "who"},
        HOPEFUL: {"stillbirth_evidence": "ihme"},
    }
    readings_note = (
        "The cautious reading takes each effect from the trials behind WHO's guidelines. The "
        "hopeful one takes IHME's more favourable reviews of stillbirth, and any newborn deaths "
        "follow size at birth. BEP's effects rest on five trials of 3,400 women, and that on "
        "newborn death is of low certainty."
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

    def courses(self, total: Total) -> Array:
        dim = self.intervention_dim
        recipients = total(self.recipients, "age_group", dim)
        assert recipients is not None
        if (losses := total(self.early_losses, dim)) is None:
            # A loss does not depend on the supplement, so each age group's are shared out.
            by_age = np.asarray(total(self.early_losses, "age_group"))[..., None]
            losses = (by_age * cohort.ratio(recipients, recipients.sum(-1, keepdims=True))).sum(2)
        return np.asarray(recipients.sum(axis=2) - (1 - supplements.COURSE_BEFORE_A_LOSS) * losses)

    def national_size(self, parameters: Values) -> Array:
        return cohort.pregnancies_of_nation(parameters)
