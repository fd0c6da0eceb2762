"""The nutrition model: antenatal supplements in a closed cohort. See docs/nutrition.md."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, ClassVar

from sweep.inputs.dimensions import AGE_GROUPS
from sweep.inputs.request import Needs
from sweep.models.interface import (
    Array,
    Batch,
    Model,
    Tallies,
    Tally,
    Values,
    VivariumTable,
    location_and_values,
)
from sweep.models.nutrition import babies, disability, newborn
from sweep.models.nutrition.outputs import COMPARABLES, HEADLINES, LABELS, MEASURES, OUTPUTS
from sweep.models.nutrition.switches import IHME, NutritionSwitches
from sweep.models.scenarios import Scenario
from sweep.models.shared import cohort, disorders, supplements

if TYPE_CHECKING:
    import pyarrow as pa
    import xarray as xr

from sweep.models.interface import Criterion, Run, Skipped


class Nutrition(Model[NutritionSwitches]):
    """Each method of computing is imported when used, so that a run pays for only one."""

    name = "nutrition"
    revision = 1
    switches = NutritionSwitches
    presets: ClassVar[Mapping[str, Mapping[str, Any]]] = {"ihme": IHME}
    outputs = OUTPUTS
    measures = MEASURES
    headlines = HEADLINES
    comparables = COMPARABLES
    caveats = (newborn.CAVEAT,)

    def needs(self) -> Needs:
        options = self.options
        background = options.background_morbidity
        return Needs(
            required=(
                *cohort.PARAMETERS,
                *disorders.PARAMETERS,
                *supplements.PARAMETERS,
                *babies.PARAMETERS,
                *newborn.PARAMETERS,
                "anemia_disability_weight",
                *(["all_cause_yld_rate"] if background else []),
            ),
            optional=(
                *supplements.ECONOMIC_PARAMETERS,
                *options.optional_parameters(),
                *(["anemia_yld_rate"] if background else []),
            ),
            central=options.central_parameters(),
            variants=options.variants(),
        )

    def labels(self) -> Mapping[str, tuple[str, ...] | tuple[int, ...]]:
        oldest = ("55_to_59",) if self.options.ageing else ()
        return {"age_group": AGE_GROUPS + oldest, **LABELS}

    def refusal(self, scenarios: Mapping[str, Scenario], method: str, births: bool) -> str | None:
        if method == "expected" and self.options.ageing:
            return (
                "The expected method cannot age women, which `ageing` and the preset `ihme` ask "
                "for. Add --set options.ageing=false, or use --method sample."
            )
        return None

    def review(self, parameters: xr.Dataset, scenarios: Mapping[str, Scenario]) -> list[str]:
        location, p = location_and_values(parameters)
        cohort.require_pregnancies(location, p)
        supplements.require_shares_fit(location, p, scenarios)
        found = disorders.review(location, p, self.options, supplements.baseline_hemoglobin(p))
        if self.options.background_morbidity:
            found += disability.review_background(location, p)
        return found

    def national_size(self, parameters: Values) -> Array:
        return cohort.pregnancies_of_nation(parameters)

    def simulate(self, batch: Batch) -> Tallies:
        from sweep.models.nutrition.sampled import simulate

        return simulate(batch, self.options)

    def expect(self, batch: Batch) -> Tallies:
        from sweep.models.nutrition.expected import expect

        return expect(batch, self.options)

    def birth_records(self, batch: Batch) -> Iterator[tuple[int, str, int, pa.Table]]:
        from sweep.models.nutrition.records import birth_records

        return birth_records(batch, self.options)

    def criteria(self, run: Run) -> Iterator[Criterion | Skipped]:
        from sweep.models.nutrition.criteria import criteria

        return criteria(run, self.options)

    def vivarium_tables(self, tally: Tally) -> dict[str, VivariumTable]:
        from sweep.models.nutrition.vivarium import vivarium_tables

        return vivarium_tables(tally, self.options)
