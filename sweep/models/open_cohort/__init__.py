"""The open cohort: all women aged 10 to 54, through calendar years. See docs/open-cohort.md."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, ClassVar

from sweep.errors import InputError, listing
from sweep.inputs.dimensions import AGE_GROUPS
from sweep.inputs.request import Needs
from sweep.models.interface import (
    Array,
    Batch,
    Caveat,
    Criterion,
    Evidence,
    Model,
    Remark,
    Run,
    Skipped,
    Tallies,
    Values,
    Wording,
)
from sweep.models.open_cohort import demography
from sweep.models.open_cohort.demography import OpenCohortSwitches
from sweep.models.open_cohort.outputs import COMPARABLES, HEADLINES, LABELS, MEASURES, OUTPUTS
from sweep.models.shared import bmi, caps, cohort, disorders, hemoglobin, measures
from sweep.models.shared.supplement_scenarios import (
    BUILT_IN,
    RESERVED,
    SupplementScenario,
)

if TYPE_CHECKING:
    import pyarrow as pa


class OpenCohort(Model[OpenCohortSwitches]):
    """The open cohort model, which describes today's population and has no supplements."""

    name = "open-cohort"
    revision = 1
    switches = OpenCohortSwitches
    presets: ClassVar[Mapping[str, Mapping[str, Any]]] = {
        "ihme": {
            "step_days": 7,
            "prevalence_formula": "documented",
            "age_shift": "none",
            "initialization": "burn_in",
            "calibration": "capped",
            "gestational_age_floor_weeks": 0.0,
            "birth_weight_max_g": 9999.0,
        }
    }
    scenario_type = SupplementScenario
    scenarios = BUILT_IN
    reserved_scenarios = RESERVED
    outputs = OUTPUTS
    measures = MEASURES
    evidence = Evidence(COMPARABLES)
    per = "woman_years"
    seconds_per_million_women = 0.14

    @property
    def wording(self) -> Wording:
        ageing = Caveat(
            "Rates stay constant, but women age, so yearly totals differ from today's.",
            "Rates stay constant over the years, but the population changes as women age, so "
            "yearly totals differ from today's. Years lived with disability include anemia in "
            "women who are not pregnant; years of life lost count maternal deaths only.",
        )
        return Wording(
            HEADLINES,
            nouns=measures.NOUNS,
            events=measures.PREGNANCIES,
            breakdowns=(*measures.BY_AGE_AND_CAUSE, ("live_births", "age_group")),
            caveats=(ageing,),
        )

    def default_scenarios(self) -> list[str]:
        return ["baseline"]

    def needs(self) -> Needs:
        options = self.options
        maternal = (*disorders.PARAMETERS, *options.optional_parameters())
        return Needs(
            required=(
                *cohort.PARAMETERS,
                "hemoglobin_mean_nonpregnant",
                "hemoglobin_sd_nonpregnant",
                "anemia_disability_weight",
                *(["stillbirth_rr_severe_anemia"] if options.hemoglobin_affects_stillbirth else []),
            ),
            optional=(
                "all_cause_mortality",
                *(maternal if options.maternal_disorders else ()),
                # For birth records.
                *bmi.PARAMETERS,
                "birth_weight_shift_by_bmi_anemia",
            ),
            central=options.central_parameters(),
        )

    def labels(self) -> Mapping[str, tuple[str, ...] | tuple[int, ...]]:
        return {"age_group": AGE_GROUPS, "year": tuple(range(self.options.years)), **LABELS}

    def refusal(
        self, scenarios: Mapping[str, SupplementScenario], method: str, births: bool
    ) -> str | None:
        if others := [name for name, each in scenarios.items() if each != SupplementScenario()]:
            return (
                f"The open cohort has no supplements, so it cannot run {listing(others)}. Run "
                "baseline alone, or use --model nutrition."
            )
        if method == "expected":
            return "The open cohort has no expected method. Use --method sample."
        return None

    def review(
        self, location: str, p: Values, scenarios: Mapping[str, SupplementScenario]
    ) -> list[Remark]:
        cohort.require_pregnancies(location, p)
        if (always := demography.state_shares(p, self.options)[..., 0] <= 0).any():
            raise InputError(
                f"{location}: asfr and the early losses leave women no time when they are not "
                f"pregnant or postpartum {caps.where(always)}. Lower those rates."
            )
        found = caps.remarks(
            location,
            (
                "maternal_disorders_mortality exceeds all_cause_mortality",
                demography.other_mortality(p) < 0,
                "other deaths are taken as 0",
            ),
            (
                "stillbirth_rr_severe_anemia gives some women a risk above 1",
                demography.stillbirth_risks(p, self.options).max(axis=-1) > 1,
                "it is capped",
            ),
        )
        if cohort.has_all(location, p, demography.DISORDER_RATES):
            found += disorders.review(location, p, self.options, hemoglobin.untreated(p))
        elif self.options.maternal_disorders:
            found.append(
                Remark(
                    f"{location} has no figures for maternal disorders, so it has no such deaths."
                )
            )
        if "all_cause_mortality" not in p:
            found.append(
                Remark(f"{location} has no all_cause_mortality, so nobody dies of other causes.")
            )
        return found

    def national_size(self, parameters: Values) -> Array:
        total: Array = demography.entry_weights(parameters, self.options).sum(axis=-1)
        return total

    def simulate(self, batch: Batch) -> Tallies:
        from sweep.models.open_cohort.sampled import simulate

        return simulate(batch, self.options)

    def birth_records(self, batch: Batch) -> Iterator[tuple[int, str, int, pa.Table]]:
        from sweep.models.open_cohort.records import birth_records

        return birth_records(batch, self.options)

    def criteria(self, run: Run) -> Iterator[Criterion | Skipped]:
        from sweep.models.open_cohort.criteria import criteria

        return criteria(run, self.options)
