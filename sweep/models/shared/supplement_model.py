"""What the closed cohorts that give out supplements declare alike."""

from collections.abc import Mapping
from typing import ClassVar

from sweep.interventions.supplements import MMS, SUPPLEMENTS
from sweep.models.interface import Array, Burden, Measure, Model, S, Values
from sweep.models.shared import cohort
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

    def national_size(self, parameters: Values) -> Array:
        return cohort.pregnancies_of_nation(parameters)
