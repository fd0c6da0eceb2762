"""What a correct run of the care model satisfies. docs/validation.md explains the ids."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
import xarray as xr

from sweep.interventions.care import PLACES
from sweep.models.care import newborns, treatments
from sweep.models.care.calibration import risks_of
from sweep.models.care.outputs import STILLBORN
from sweep.models.care.scenarios import CareScenario, levers_of, todays_levers
from sweep.models.care.switches import CareSwitches
from sweep.models.checks.causes import most_per_woman, rate_criteria
from sweep.models.checks.closed_cohort import NO_BASELINE, cohort_criteria
from sweep.models.checks.statements import against_expectation, same_in, share_of
from sweep.models.interface import Array, Batch, Criterion, Run, Skipped, Values
from sweep.models.scenarios import BASELINE
from sweep.models.shared import cohort, supplements

_SEXES = ["female", "male"]
_OF_MOTHERS = ("cases", "deaths")
_OF_BABIES = ("pregnancies", "newborn_deaths")
# K8 runs the model again, on at most this many women.
_RERUN_WOMEN = 50_000


def criteria(run: Run, options: CareSwitches) -> Iterator[Criterion | Skipped]:
    """The criteria: targets from the raw inputs, identities, then each output's expectation."""
    pregnancies = run.tallies["pregnancies"]
    by_outcome = pregnancies.sum(["sex", "preterm"])
    still = (
        by_outcome.sel(outcome=list(STILLBORN)).sum("outcome").expand_dims(outcome=["stillbirth"])
    )
    outcomes = xr.concat([by_outcome.drop_sel(outcome=list(STILLBORN)), still], "outcome")
    births = pregnancies.sel(sex=_SEXES).sum(["outcome", "preterm"])
    yield from cohort_criteria(run, outcomes.transpose(*by_outcome.dims), births)
    yield from _coverage(run)
    yield from _eligibility(run)
    if run.baseline is None:
        yield Skipped("K2-K5, K9, K10", NO_BASELINE)
    else:
        yield from rate_criteria(
            run, risks_of(run.p, options, run.batch.location), [("K3",) * 3] * 4
        )
        yield from _todays_babies(run, run.baseline)
        yield from _untouched(run, options)
    yield from _no_change(run)
    if options.by_size:
        yield Skipped("K12", "it needs `newborn_effect=trials`")
    else:
        yield _trials_ratio(run)
    years = run.array(run.p["reference_life_expectancy"][:, 0])
    yield from against_expectation(run, most_per_woman(run) | {"newborn_ylls": years}, "K11")


def _coverage(run: Run) -> Iterator[Criterion]:
    ds, levers = run.tallies, levers_of(run.p, run.batch.scenarios.values())

    def lever(name: str) -> xr.DataArray:
        return run.array(levers[name], "scenario")

    def service(*names: str) -> xr.DataArray:
        return ds["services"].sel(service=list(names)).sum("service")

    deliveries = ds["deliveries"].sum(["preterm", "believed"])
    by_place, births = deliveries.sum("antenatal_care"), deliveries.sum(["antenatal_care", "place"])
    attenders = deliveries.sel(antenatal_care="attends", drop=True).sum("place")
    in_facility = by_place.drop_sel(place="home").sum("place")
    in_hospital, hospitals = by_place.sel(place="cemonc", drop=True), run.p["cemonc_share"]
    yield share_of("K1", "Attendance", attenders, births, lever("anc"))
    # With infusions, and size at birth, the share is met over all ages and not within each.
    part, whole = (each.sum("age_group") for each in (in_facility, births))
    yield share_of("K1", "Births in a facility", part, whole, lever("facility"))
    yield share_of("K1", "Hospitals' share", in_hospital, in_facility, run.array(hospitals))
    scanned = service("standard_ultrasound", "ai_ultrasound")
    for title, part, whole, name in (
        ("Attenders screened", service("hemoglobin_test"), attenders, "hemoglobin_screening"),
        ("Attenders scanned", scanned, attenders, "ultrasound"),
        ("Scans with AI", service("ai_ultrasound"), scanned, "ai_ultrasound"),
    ):
        yield share_of("K7", title, part, whole, lever(name))
    access = np.moveaxis(np.stack([levers[e] for e in ds["treatment"].values]), (2, 3), (0, 1))
    yield share_of(
        "K7",
        "Eligible births treated",
        ds["treatment_given"],
        ds["treatment_eligible"],
        run.array(access, "scenario", "treatment", "place"),
    )


def _eligibility(run: Run) -> Iterator[Criterion]:
    ds = run.tallies
    causes = [name for name in newborns.CAUSES if name.startswith("preterm")]
    at_term = ds["term_newborn_deaths"].sel(newborn_cause=causes)
    yield Criterion("K6", "Preterm deaths at term", at_term, 0.0)
    labels = {"attends": "antenatal_care", "preterm": "preterm", "window": "believed"}
    bounds = []
    for each in treatments.offered(run.p).all:
        meeting = {labels[c]: 1 for c in each.eligible if c in labels}
        births = ds["deliveries"].isel(meeting, drop=True)
        bounds.append(births.sum([dim for dim in labels.values() if dim in births.dims]))
    given = ds["treatment_given"]
    most = np.minimum(xr.concat(bounds, given["treatment"]), ds["treatment_eligible"])
    yield Criterion("K6", "Only the eligible are treated", given, given.clip(max=most))
    chain = ds["services"].isel(service=slice(4))
    later, earlier = chain.isel(service=slice(1, None)), chain.isel(service=slice(-1)).values
    yield Criterion("K6", "Tests precede infusions", later, later.clip(max=earlier))


def _todays_babies(run: Run, baseline: xr.Dataset) -> Iterator[Criterion]:
    p, counts = run.p, baseline["supplement_counts"].sum("outcome")
    takers = counts.drop_sel(supplement="uncovered").sum("supplement")
    today = run.array(supplements.todays_coverage(p))
    yield share_of("K2", "Supplemented today", takers, counts.sum("supplement"), today)
    births = baseline["pregnancies"].sel(sex=_SEXES).sum("preterm")
    still = births.sel(outcome=list(STILLBORN)).sum("sex")
    whole, share = births.sum(["outcome", "sex"]), run.array(cohort.stillbirth_share(p))
    yield share_of("K4", "Stillbirths per birth", still.sum("outcome"), whole, share)
    before_labor = still.isel(outcome=0, drop=True)
    share = run.array(p["antepartum_stillbirth_share"])
    yield share_of("K4", "Antepartum share", before_labor, still.sum("outcome"), share)

    deaths = baseline["newborn_deaths"].sel(sex=_SEXES)
    alive, rds = births.sel(outcome="live_birth", drop=True), p["rds_share"][:, None]
    for at, period in enumerate(("Early", "Late")):
        # Worked out again from the inputs, so that a fault in the calibration's targets shows.
        preterm, sepsis, brain = np.moveaxis(p[f"{period.lower()}_neonatal_cause_share"], -1, 0)
        shares = {
            "preterm_with_rds": preterm * rds,
            "preterm_without_rds": preterm * (1 - rds),
            "sepsis": sepsis,
            "encephalopathy": brain,
            "other": np.maximum(0.0, 1 - preterm - sepsis - brain),
        }
        died = deaths.isel(period=at, drop=True)
        each = [shares[k] * p["neonatal_death_risk"][..., at] for k in died["newborn_cause"].values]
        coords = {dim: deaths[dim] for dim in ("draw", "sex", "newborn_cause")}
        risks = xr.DataArray(np.stack(each, axis=-1), coords)
        yield share_of("K5", f"{period} newborn deaths", died, alive, risks)
        alive = alive - died.sum("newborn_cause")


def _untouched(run: Run, options: CareSwitches) -> Iterator[Criterion]:
    """Criteria that what a treatment cannot reach is as at baseline, woman by woman."""
    targets = {
        each.name: {e.target for e in each.effects} for each in treatments.offered(run.p).all
    }
    for_mothers = [k for k, v in targets.items() if v <= set(treatments.MOTHERS_TARGETS)]
    at_birth = {*treatments.MOTHERS_TARGETS, treatments.STILLBIRTH}
    for_babies = [name for name, each in targets.items() if not each & at_birth]
    built_in = [k for k, v in run.batch.scenarios.items() if run.model.built_in(k, v)]
    for id, names, outputs in (
        ("K9", [*for_mothers, *([] if options.by_size else ["iv_iron"])], _OF_BABIES),
        ("K10", for_babies, (*_OF_MOTHERS, "pregnancies")),
    ):
        held = [name for name in (BASELINE, *names) if name in built_in]
        for name in outputs:
            yield from same_in(id, f"{name} untouched", run.tallies[name].sel(scenario=held))


def _one_cohort(run: Run, p: Values, scenarios: Mapping[str, CareScenario]) -> Batch:
    batch = run.batch
    size = min(batch.cohort_size, _RERUN_WOMEN)
    return Batch(batch.location, batch.draws[:1], scenarios, batch.seeds[:1], size, p)


def _no_change(run: Run) -> Iterator[Criterion]:
    """Criteria K8, in the first draw: today's levers and useless treatments change nothing."""
    p = {name: values[:1] for name, values in run.p.items()}
    today = {
        lever: dict(zip(PLACES, each[:, 0].tolist(), strict=True)) if each.ndim > 1 else each.item()
        for lever, each in todays_levers(p).items()
    }
    offered = treatments.offered(p).all
    useless = {e.parameter: np.ones(1) for each in offered for e in each.effects}
    single = {each.name: CareScenario(coverage={each.name: 1}) for each in offered}
    compute = run.model.simulate if run.method == "sample" else run.model.expect
    for title, values, scenarios in (
        ("Levers as today", p, {"today": CareScenario(coverage=today)}),
        ("Treatments of no effect", p | useless, single),
    ):
        scenarios = {BASELINE: CareScenario(), **scenarios}
        found = compute(_one_cohort(run, values, scenarios))  # type: ignore[arg-type]
        health = [found[k].reshape(len(scenarios), -1) for k in (*_OF_MOTHERS, *_OF_BABIES)]
        cells = xr.DataArray(np.hstack(health), {"scenario": list(scenarios)}, ("scenario", "cell"))
        yield from same_in("K8", f"{title} change nothing", cells)


def _trials_ratio(run: Run) -> Criterion:
    """Criterion K12: MMS meets the trials' ratio of newborn deaths, at the mean of the draws."""
    p = {name: values.mean(axis=0, keepdims=True) for name, values in run.p.items()}
    scenarios = {BASELINE: CareScenario(), "mms": CareScenario(coverage={"anc": 1, "mms": 1})}
    found = run.model.expect(replace(_one_cohort(run, p, scenarios), seeds=(0,)))
    deaths: Array = found["newborn_deaths"].sum(axis=(0, 2, 3, 5, 6))[:, :2]
    risks = cohort.ratio(deaths, found["pregnancies"].sum(axis=(0, 2, 3, 6))[:, 0, :2])
    target = risks[0] * supplements.relative_risks(p, "newborn_death")[0, -1]
    simulated = xr.DataArray(risks[1], {"sex": _SEXES})
    nearest = simulated.clip(0.995 * target, 1.005 * target)
    per = simulated.copy(data=risks[0])
    return Criterion("K12", "Newborn deaths with MMS for all", simulated, nearest, per=per)
