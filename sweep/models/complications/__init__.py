"""The complications model: hemorrhage, obstructed labor and sepsis. See docs/complications.md."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any, ClassVar

from sweep.inputs.dimensions import AGE_GROUPS
from sweep.inputs.request import Needs
from sweep.interventions.supplements import MMS
from sweep.models.interface import (
    Batch,
    Burden,
    Caveat,
    Criterion,
    Evidence,
    Measure,
    Output,
    Remark,
    Run,
    Skipped,
    Tallies,
    Values,
    Wording,
)
from sweep.models.shared import cohort, complications, measures, supplements
from sweep.models.shared.complications import ComplicationsSwitches
from sweep.models.shared.supplement_model import CAVEATS, READINGS_NOTE, SupplementModel
from sweep.models.shared.supplement_scenarios import (
    SupplementScenario,
    require_shares_fit,
)

_MEASURES = {
    **measures.of_some_causes(measures.of_mothers("pregnancies"), complications.CAUSES_IN_WORDS),
    "cases": Measure("Complications", "cases", lambda tally: tally("cases")),
}
_EARLY_LOSSES = measures.early_losses("pregnancies")
_COMPARABLES = {
    "live_births": _MEASURES["live_births"],
    "stillbirth_rate": measures.stillbirth_rate("pregnancies"),
    "preterm_share": Measure(
        "Preterm births",
        "share of live births",
        lambda tally: tally("pregnancies").sel(outcome=["live_birth"], preterm=["preterm"]),
        lambda tally: tally("pregnancies").sel(outcome=["live_birth"]),
    ),
}


class Complications(SupplementModel[ComplicationsSwitches]):
    """The complications model: one-off decisions in a closed cohort, with no clock."""

    name = "complications"
    revision = 1
    switches = ComplicationsSwitches
    presets: ClassVar[Mapping[str, Mapping[str, Any]]] = {
        "ihme": {
            "aph_population": "births",
            "pph_normaliser": "before_aph",
            "birth_weight_max_g": 9999.0,
            "mms_stillbirth_interval": "as_coded",
        }
    }
    outputs: ClassVar[Mapping[str, Output]] = {
        **complications.OUTPUTS,
        "supplement_counts": Output("Women, by supplement", "women", ("supplement",)),
    }
    measures = _MEASURES
    burdens: ClassVar[Mapping[str, Burden]] = {
        "mothers": Burden("maternal_deaths", "ylls", "ylds", rate="maternal_hemorrhage_mortality"),
        "stillbirths": Burden("stillbirths", rate="stillbirth_ratio"),
    }
    early_losses = _EARLY_LOSSES
    evidence = Evidence(
        _COMPARABLES,
        {
            "stillbirth": _COMPARABLES["stillbirth_rate"],
            "maternal_death": _MEASURES["maternal_deaths"],
        },
        {
            k: {"stillbirth_evidence": v["stillbirth_evidence"]}
            for k, v in supplements.READINGS.items()
        },
        READINGS_NOTE,
    )
    seconds_per_million_women = 0.05
    seconds_per_expected_draw = 0.002

    @property
    def wording(self) -> Wording:
        causes = Caveat(
            "Hemorrhage, obstructed labor and sepsis are only a part of maternal deaths.",
            "These causes are only a part of maternal deaths: early losses, hypertension and "
            "indirect causes are left out. Never add this burden to the nutrition model's.",
        )
        return Wording(
            ("maternal_deaths", "dalys", "cases", "stillbirths"),
            "Complications of pregnancy and birth",
            measures.NOUNS
            | {"maternal_deaths": "maternal deaths from hemorrhage, obstructed labor or sepsis"},
            measures.PREGNANCIES,
            MMS.name,
            measures.BY_AGE_AND_CAUSE,
            caveats=(causes, *CAVEATS),
        )

    def needs(self) -> Needs:
        return Needs(
            required=(
                *cohort.PARAMETERS,
                *supplements.parameters(self.interventions),
                *complications.PARAMETERS,
            ),
            optional=complications.SEPSIS_PARAMETERS,
            for_analysis=supplements.FOR_ECONOMICS,
            variants=self.options.variants(),
        )

    def labels(self) -> Mapping[str, tuple[str, ...] | tuple[int, ...]]:
        return {
            "age_group": AGE_GROUPS,
            "outcome": cohort.OUTCOMES,
            "sex": cohort.SEXES_OF_PREGNANCIES,
            "preterm": ("not_preterm", "preterm"),
            "cause": complications.CAUSES,
            "severity": complications.SEVERITIES,
            "supplement": supplements.labels(self.interventions),
        }

    def refusal(
        self, scenarios: Mapping[str, SupplementScenario], method: str, births: bool
    ) -> str | None:
        if births:
            return "The complications model has no birth records. Leave out --births."
        return None

    def review(
        self, location: str, p: Values, scenarios: Mapping[str, SupplementScenario]
    ) -> list[Remark]:
        cohort.require_pregnancies(location, p)
        require_shares_fit(location, p, scenarios)
        return complications.review(location, p, complications.calibrate_all(p, self.options))

    def simulate(self, batch: Batch) -> Tallies:
        from sweep.models.complications.sampled import simulate

        return simulate(batch, self.options)

    def expect(self, batch: Batch) -> Tallies:
        from sweep.models.complications.expected import expect

        return expect(batch, self.options)

    def reread(self, batch: Batch) -> Tallies:
        from sweep.models.complications.expected import expect_births

        return expect_births(batch, self.options)

    def criteria(self, run: Run) -> Iterator[Criterion | Skipped]:
        from sweep.models.complications.criteria import criteria

        return criteria(run, self.options)
