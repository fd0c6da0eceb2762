"""The care model: from the first antenatal visit to the baby's 28th day. See docs/care.md."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from typing import Any, ClassVar

from sweep.errors import InputError
from sweep.inputs.catalogue import BUILT_IN
from sweep.inputs.parameters import care
from sweep.inputs.request import Needs
from sweep.interventions.care import SERVICES, TREATMENTS, Service, Treatment
from sweep.models.care import newborns, prices, words
from sweep.models.care.calibration import as_followed, risks_of
from sweep.models.care.outputs import (
    ANTENATAL,
    COMPARABLES,
    LABELS,
    MEASURES,
    OUTPUTS,
    TRIAL_OUTCOMES,
)
from sweep.models.care.scenarios import (
    LEVERS,
    RESERVED,
    SUPPLEMENTS,
    CareScenario,
    built_in,
    levers_among,
)
from sweep.models.care.switches import IHME, CareSwitches
from sweep.models.interface import (
    Array,
    Batch,
    Burden,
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
from sweep.models.shared import babies, bmi, cohort, complications, supplements

_OPTIONAL = ("anc_first_trimester_coverage", *complications.SEPSIS_PARAMETERS)


class Care(Model[CareSwitches]):
    """The care model. Each method of computing is imported when used, to start faster."""

    name = "care"
    revision = 1
    switches = CareSwitches
    presets: ClassVar[Mapping[str, Mapping[str, Any]]] = {"ihme": IHME}
    scenario_type = CareScenario
    scenarios = built_in(tuple(LEVERS))
    reserved_scenarios = RESERVED
    declared_interventions = (*SUPPLEMENTS, *SERVICES)
    burdens: ClassVar[Mapping[str, Burden]] = {
        "mothers": Burden("maternal_deaths", "ylls", "ylds", rate="maternal_hemorrhage_mortality"),
        "stillbirths": Burden("stillbirths", rate="stillbirth_ratio"),
        "newborns": Burden("newborn_deaths", "newborn_ylls", rate="neonatal_death_risk"),
    }
    measures = MEASURES
    outputs = OUTPUTS
    evidence = Evidence(
        COMPARABLES, TRIAL_OUTCOMES, supplements.READINGS, supplements.READINGS_NOTE
    )
    seconds_per_million_women = 0.25
    seconds_per_expected_draw = 0.006

    def __init__(self, options: CareSwitches, interventions: Collection[str] | None = None) -> None:
        super().__init__(options, interventions)
        self.scenarios = built_in(levers_among(self.interventions))  # type: ignore[misc]
        self._services = [each for each in self.interventions if isinstance(each, Service)]
        self._treatments = [each for each in self._services if isinstance(each, Treatment)]

    @property
    def buying(self) -> prices.CareBuying:
        return prices.CareBuying(self.interventions)

    @property
    def wording(self) -> Wording:
        return words.wording(self.options)

    def needs(self) -> Needs:
        given = supplements.parameters(SUPPLEMENTS, *babies.TARGETS, "newborn_death")
        every, ours = (
            {name for each in some for name in (each.baseline, each.need)}
            for some in (TREATMENTS, self._treatments)
        )
        # Only a treatment that is newer than the store would read these.
        unread = every - ours
        required = (
            *cohort.PARAMETERS,
            *(name for name in given if name not in bmi.PARAMETERS),
            *complications.PARAMETERS,
            *("anc1_coverage", "neonatal_death_risk", "lbwsg_neonatal_death_rr"),
            *(name for name in care.PARAMETERS if name not in (*_OPTIONAL, *unread)),
            *(effect.parameter for each in self._services for effect in each.effects),
        )
        own_prices = (each.unit_cost for each in self._services)
        # Supplements are handed out at visits, which this model charges in full.
        left_out = (*required, "delivery_cost")
        economics = (name for name in supplements.FOR_ECONOMICS if name not in left_out)
        return Needs(
            required,
            _OPTIONAL,
            for_analysis=(*economics, words.ALL_CAUSES, *own_prices),
            central=prices.LOCAL_PRICES,
            variants={k: v for k, v in self.options.variants().items() if k in required},
            catalogue=BUILT_IN.declaring(labels={"priced_service": prices.priced(self._services)}),
        )

    def labels(self) -> Mapping[str, tuple[str, ...] | tuple[int, ...]]:
        names = tuple(each.name for each in self._treatments)
        return {**LABELS, "service": (*ANTENATAL, *names), "treatment": names}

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
        return found + words.surprises(location, as_followed(p), scenarios)

    def national_size(self, parameters: Values) -> Array:
        return cohort.pregnancies_of_nation(parameters)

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
