"""The care model: from the first antenatal visit to the baby's 28th day. See docs/care.md."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, ClassVar

from sweep.errors import InputError, listing
from sweep.inputs.parameters import care
from sweep.inputs.request import Needs
from sweep.interventions.care import SERVICES
from sweep.models.care import newborns, prices
from sweep.models.care.calibration import as_followed, risks_of
from sweep.models.care.outputs import COMPARABLES, LABELS, MEASURES, OUTPUTS, TRIAL_OUTCOMES
from sweep.models.care.scenarios import BUILT_IN, STEPS, SUPPLEMENTS, CareScenario, package
from sweep.models.care.switches import IHME, CareSwitches
from sweep.models.interface import (
    Array,
    Batch,
    Burden,
    Criterion,
    Model,
    Remark,
    Run,
    Skipped,
    Tallies,
    Total,
    Values,
)
from sweep.models.shared import babies, bmi, cohort, complications, supplements

_OPTIONAL = ("anc_first_trimester_coverage", *complications.SEPSIS_PARAMETERS)
_ALL_CAUSES = "maternal_disorders_mortality"
_BY_CAUSE = ("maternal_hemorrhage_mortality", "obstructed_labor_mortality", _OPTIONAL[2])
_SUPPLEMENT_LIMITS = {
    "trials": "The supplements' intervals for newborn death include harm, and MMS's gain includes "
    "that of IFA.",
    "birth_size": "Newborn deaths here follow size at birth, so the gain of MMS over IFA exceeds "
    "the trials'.",
}


class Care(Model[CareSwitches]):
    """Each method of computing is imported when used, so that a run pays for only one."""

    name = "care"
    revision = 1
    subject = "Care in pregnancy and at birth"
    switches = CareSwitches
    presets: ClassVar[Mapping[str, Mapping[str, Any]]] = {"ihme": IHME}
    scenario_type = CareScenario
    scenarios = BUILT_IN
    reserved_scenarios = tuple(BUILT_IN)
    steps = STEPS
    featured_scenario = "all"
    declared_interventions = (*SUPPLEMENTS, *SERVICES)
    intervention_dim = "service"
    burdens: ClassVar[Mapping[str, Burden]] = {
        "mothers": Burden("maternal_deaths", "ylls", "ylds"),
        "stillbirths": Burden("stillbirths"),
        "newborns": Burden("newborn_deaths", "newborn_ylls"),
    }
    causes_of_death: ClassVar[Mapping[str, str]] = {
        "maternal_deaths": "cause",
        "stillbirths": "outcome",
        "newborn_deaths": "newborn_cause",
    }
    measures = MEASURES
    comparables = COMPARABLES
    trial_outcomes = TRIAL_OUTCOMES
    outputs = OUTPUTS
    headlines = (
        "maternal_deaths",
        "stillbirths",
        "newborn_deaths",
        "stillbirths_and_newborn_deaths",
    )
    readings = supplements.READINGS
    readings_note = supplements.READINGS_NOTE
    deaths_in_words = "maternal deaths from four causes"
    seconds_per_million_women = 0.25
    seconds_per_expected_draw = 0.05
    noted = ("population", "care_readiness", _ALL_CAUSES, *_BY_CAUSE)
    caveats = (
        "Today's coverage of the treatments is mostly assumed. The effects of caesarean care, and "
        "so of facility birth and of everything together, rest on expert opinion.",
        "A visit or a place of birth matters only through the services that are modelled, yet is "
        "charged in full. So antenatal care, facility birth and scans are undervalued; and with "
        "everything, nobody is home to take misoprostol, so less hemorrhage is averted than with "
        "all products.",
        "Iron's effect on mothers' deaths is observational, and anemia's own burden is not "
        "counted. Never add this burden to another model's.",
    )
    cost_scope = (
        "Costs are providers' prices in USD of 2023, and are not drawn. Building up a service, "
        "savings in later care, and caesareans beyond need are left out, so treat each ratio as an "
        "order of magnitude."
    )

    def limits(self) -> list[str]:
        return [*super().limits(), _SUPPLEMENT_LIMITS[self.options.newborn_effect]]

    def notes(self, by_location: Mapping[str, Values]) -> list[str]:
        known = [p for p in by_location.values() if _ALL_CAUSES in p]
        ours, every = (
            sum((p["population"] * p.get(name, 0)).sum() for p in known for name in names)
            for names in (_BY_CAUSE, [_ALL_CAUSES])
        )
        share = f"{ours / every:.0%}" if every else "only a part"
        found = [
            "Maternal deaths are those of four causes: hemorrhage before and after birth, "
            f"obstructed labor and sepsis. They are {share} of all maternal deaths here."
        ]
        if lacking := [k for k, p in by_location.items() if _BY_CAUSE[-1] not in p]:
            found.append(f"Sepsis is left out in {listing(lacking, most=4)}, for lack of figures.")
        if ready := [k for k, p in by_location.items() if p["care_readiness"].mean() > 0.5]:
            found.append(
                "The effects of supplements and intravenous iron come from poorer countries, and "
                f"may not apply where few newborns die: {listing(ready, most=4)}."
            )
        return found

    def needs(self) -> Needs:
        given = supplements.parameters(SUPPLEMENTS, *babies.TARGETS, "newborn_death")
        required = (
            *cohort.PARAMETERS,
            *(name for name in given if name not in bmi.PARAMETERS),
            *complications.PARAMETERS,
            *("anc1_coverage", "neonatal_death_risk", "lbwsg_neonatal_death_rr"),
            *(name for name in care.PARAMETERS if name not in _OPTIONAL),
            *(effect.parameter for each in SERVICES for effect in each.effects),
        )
        own_prices = (each.unit_cost for each in SERVICES)
        # Supplements are handed out at visits, which this model charges in full.
        left_out = (*required, "delivery_cost")
        economics = (name for name in supplements.FOR_ECONOMICS if name not in left_out)
        return Needs(
            required,
            _OPTIONAL,
            for_analysis=(*economics, _ALL_CAUSES, *own_prices),
            central=prices.LOCAL_PRICES,
            variants={k: v for k, v in self.options.variants().items() if k in required},
        )

    def labels(self) -> Mapping[str, tuple[str, ...] | tuple[int, ...]]:
        return LABELS

    def refusal(self, scenarios: Mapping[str, Any], method: str, births: bool) -> str | None:
        return "The care model has no birth records. Leave out --births." if births else None

    def review(self, location: str, p: Values, scenarios: Mapping[str, Any]) -> list[Remark]:
        cohort.require_pregnancies(location, p)
        if not (p["asfr"] * p["population"]).any(axis=-1).all():
            raise InputError(f"{location}: these figures give no births. Give an asfr above 0.")
        for name in newborns.CAUSE_SHARES:
            if (most := p[name].sum(axis=-1).max()) > 1 + 1e-9:
                raise InputError(
                    f"{location}: the three causes of {name} sum to {most:.3g}. Lower them, or "
                    "their intervals, to a total of at most 1."
                )
        found = complications.review(location, p, risks_of(as_followed(p), self.options, location))
        if draws := int((p["baseline_ifa_coverage"] > p["anc1_coverage"]).sum()):
            text = (
                f"{location}: baseline_ifa_coverage exceeds anc1_coverage in {draws:,} of "
                f"{len(p['population']):,} draws; it is lowered to that."
            )
            found.append(Remark(text, ("baseline_ifa_coverage", "anc1_coverage")))
        if draws := int((newborns.preterm_deaths_kept(p) < 1).any(axis=-1).sum()):
            text = (
                f"{location}: preterm causes would kill over {newborns.MOST_PRETERM_DEATHS:.0%} of "
                f"preterm babies in {draws:,} of {len(p['population']):,} draws; the excess deaths "
                "are given to other causes."
            )
            concerns = (*newborns.CAUSE_SHARES, "neonatal_death_risk", "lbwsg_exposure")
            found.append(Remark(text, concerns))
        return found

    def national_size(self, parameters: Values) -> Array:
        return cohort.pregnancies_of_nation(parameters)

    def for_everyone(self, intervention: str | None) -> CareScenario:
        given = {each.name: float(each.name == intervention) for each in SUPPLEMENTS}
        return CareScenario(coverage={"anc": 1.0, **given})

    def package(self, steps: Mapping[str, float], p: Values) -> CareScenario:
        return package(steps, as_followed(p))

    def unit_costs(self, p: Values) -> dict[str, Array]:
        return prices.unit_costs(p)

    def courses(self, total: Total, p: Values, scenarios: Mapping[str, Any]) -> dict[str, Array]:
        return prices.courses(total, as_followed(p), scenarios.values())

    def simulate(self, batch: Batch) -> Tallies:
        from sweep.models.care.sampled import simulate

        return simulate(replace(batch, parameters=as_followed(batch.parameters)), self.options)

    def expect(self, batch: Batch) -> Tallies:
        from sweep.models.care.expected import expect

        return expect(replace(batch, parameters=as_followed(batch.parameters)), self.options)

    def criteria(self, run: Run) -> Iterator[Criterion | Skipped]:
        from sweep.models.care.criteria import criteria

        followed = replace(run.batch, parameters=as_followed(run.p))
        return criteria(replace(run, batch=followed), self.options)
