"""The nutrition model: antenatal supplements in a closed cohort. See docs/nutrition.md."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any, ClassVar

from sweep.inputs.dimensions import AGE_GROUPS
from sweep.inputs.request import Needs
from sweep.interventions.supplements import MMS
from sweep.models.interface import (
    Array,
    Batch,
    Burden,
    Criterion,
    Evidence,
    Measure,
    Output,
    Remark,
    Run,
    Skipped,
    Tallies,
    Tally,
    Values,
    VivariumTable,
    Wording,
)
from sweep.models.nutrition import ages, disability, newborn
from sweep.models.nutrition.outputs import (
    COMPARABLES,
    EARLY_LOSSES,
    HEADLINES,
    LABELS,
    MEASURES,
    OUTPUTS,
    TRIAL_OUTCOMES,
)
from sweep.models.nutrition.switches import IHME, NutritionSwitches
from sweep.models.shared import babies, cohort, disorders, measures, supplements
from sweep.models.shared.supplement_model import CAVEATS, READINGS_NOTE, SupplementModel
from sweep.models.shared.supplement_scenarios import (
    SupplementScenario,
    require_shares_fit,
)

if TYPE_CHECKING:
    import pyarrow as pa


class Nutrition(SupplementModel[NutritionSwitches]):
    """The nutrition model. Each method of computing is imported when used, to start faster."""

    name = "nutrition"
    revision = 1
    switches = NutritionSwitches
    presets: ClassVar[Mapping[str, Mapping[str, Any]]] = {"ihme": IHME}
    outputs: ClassVar[Mapping[str, Output]] = OUTPUTS
    measures: ClassVar[Mapping[str, Measure]] = MEASURES
    burdens: ClassVar[Mapping[str, Burden]] = {
        "mothers": Burden("maternal_deaths", "ylls", "ylds", rate="maternal_disorders_mortality"),
        "stillbirths": Burden("stillbirths", rate="stillbirth_ratio"),
        "newborns": Burden("newborn_deaths", "newborn_ylls", rate="neonatal_death_risk"),
    }
    early_losses = EARLY_LOSSES
    evidence = Evidence(
        COMPARABLES, TRIAL_OUTCOMES, supplements.READINGS, READINGS_NOTE, {"ageing": False}
    )

    @property
    def wording(self) -> Wording:
        return Wording(
            HEADLINES,
            "Antenatal supplements",
            measures.NOUNS_WITH_NEWBORNS,
            measures.PREGNANCIES,
            MMS.name,
            measures.BY_AGE_AND_CAUSE,
            caveats=(newborn.CAVEATS[self.options.newborn_effect], *CAVEATS),
        )

    def needs(self) -> Needs:
        options = self.options
        background = options.background_morbidity
        return Needs(
            required=(
                *cohort.PARAMETERS,
                *disorders.PARAMETERS,
                *supplements.parameters(self.interventions, *babies.TARGETS, newborn.TARGET),
                "birth_weight_shift_by_bmi_anemia",
                *newborn.PARAMETERS,
                "anemia_disability_weight",
                *(["all_cause_yld_rate"] if background else []),
            ),
            optional=(
                *options.optional_parameters(),
                *(["anemia_yld_rate"] if background else []),
            ),
            for_analysis=supplements.FOR_ECONOMICS,
            central=options.central_parameters(),
            variants=options.variants(),
        )

    def labels(self) -> Mapping[str, tuple[str, ...] | tuple[int, ...]]:
        oldest = ("55_to_59",) if self.options.ageing else ()
        offered = supplements.labels(self.interventions)
        return {"age_group": AGE_GROUPS + oldest, **LABELS, "supplement": offered}

    def refusal(
        self, scenarios: Mapping[str, SupplementScenario], method: str, births: bool
    ) -> str | None:
        if method == "expected" and self.options.ageing:
            return (
                "The expected method cannot age women, which `ageing` and the preset `ihme` ask "
                "for. Add --set options.ageing=false, or use --method sample."
            )
        return None

    def review(
        self, location: str, p: Values, scenarios: Mapping[str, SupplementScenario]
    ) -> list[Remark]:
        cohort.require_pregnancies(location, p)
        require_shares_fit(location, p, scenarios)
        found = disorders.review(location, p, self.options, supplements.baseline_hemoglobin(p))
        if self.options.background_morbidity:
            found += disability.review_background(location, p)
        return found

    def national_size(self, parameters: Values) -> Array:
        return cohort.pregnancies_of_nation(ages.followed(parameters, self.options))

    def followed(self, batch: Batch) -> Batch:
        """The batch, without any ages that the cohort leaves out."""
        return replace(batch, parameters=ages.followed(batch.parameters, self.options))

    def simulate(self, batch: Batch) -> Tallies:
        from sweep.models.nutrition.sampled import simulate

        return simulate(self.followed(batch), self.options)

    def expect(self, batch: Batch) -> Tallies:
        from sweep.models.nutrition.expected import expect

        return expect(self.followed(batch), self.options)

    def reread(self, batch: Batch) -> Tallies:
        from sweep.models.nutrition.expected import expect_survival

        return expect_survival(self.followed(batch), self.options)

    def birth_records(self, batch: Batch) -> Iterator[tuple[int, str, int, pa.Table]]:
        from sweep.models.nutrition.records import birth_records

        return birth_records(self.followed(batch), self.options)

    def criteria(self, run: Run) -> Iterator[Criterion | Skipped]:
        from sweep.models.nutrition.criteria import criteria

        return criteria(replace(run, batch=self.followed(run.batch)), self.options)

    def vivarium_tables(self, tally: Tally) -> dict[str, VivariumTable]:
        from sweep.models.nutrition.vivarium import vivarium_tables

        return vivarium_tables(tally, self.options)
