"""What a correct run of the open cohort satisfies. docs/validation.md explains the ids."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np
import xarray as xr

from kernels.constants import (
    AGE_GROUP_COUNT,
    AGE_GROUP_YEARS,
    DAYS_PER_YEAR,
    FIRST_AGE,
    OPEN_POSTPARTUM_DAYS,
)
from kernels.ensemble import Ensemble
from sweep.models.checks.birth_records import birth_criteria
from sweep.models.checks.closed_cohort import yll_criteria
from sweep.models.checks.statements import share_of
from sweep.models.interface import Criterion, Run, Skipped
from sweep.models.open_cohort import demography
from sweep.models.open_cohort.demography import OpenCohortSwitches
from sweep.models.open_cohort.renewal import SteadyState, steady_state
from sweep.models.open_cohort.sampled import ANEMIA_THRESHOLDS_BY_STATE, disabled_share
from sweep.models.shared import cohort

# How far a rate may lie from its input in one age group.
_BY_AGE = 0.08
# Events per unit of time at risk, of which a woman may have many.
_rate = partial(share_of, at_risk=math.inf)


def criteria(run: Run, options: OpenCohortSwitches) -> Iterator[Criterion | Skipped]:
    """The criteria, whose targets come from the raw inputs."""
    ds = run.tallies.sum("year")
    yield from _identities(run, options)
    yield from _conceptions(run, options, ds)
    yield from _births_and_deaths(run, options, ds)
    yield from _population(run, options, ds)
    births = ds["outcomes"].drop_sel(outcome="partial_term", sex="undetermined")
    yield from birth_criteria(run, births.sum(["age_group", "hemoglobin"]))
    if options.initialization != "burn_in" or options.burn_in_years < 2:
        yield Skipped(
            "O1, O3-O5, E", "without two years of burn-in, the first years are not steady"
        )
        return
    steady = steady_state(run.p, options)
    time, ends = (
        ds["state_person_time"].sum(["state", "disorder"]),
        ds["outcomes"].sum(["outcome", "sex", "hemoglobin"]),
    )
    # The last group also takes in pregnancies that end after 55.
    younger = {"age_group": slice(-1)}
    yield _rate(
        "E",
        "Pregnancies, by renewal equation",
        ends.isel(younger),
        time.isel(younger),
        run.by_age(steady.pregnancies),
        slack=xr.DataArray([0.05, *[0.02] * 8], {"age_group": ds["age_group"]}).isel(younger),
        slack_all_ages=0.01,
    )
    if (options.age_shift, options.prevalence_formula, options.step_days) == (
        "forward",
        "consistent",
        0,
    ):
        yield from _fertility(run, options, ds, steady)
    else:
        yield Skipped(
            "O1, O3-O5", "they need the default `age_shift`, `prevalence_formula` and `step_days`"
        )


def _identities(run: Run, options: OpenCohortSwitches) -> Iterator[Criterion]:
    ds = run.tallies
    time = ds["anemia_person_time"]
    yield Criterion(
        "D7",
        "Anemia time is state time",
        time.sum("anemia"),
        ds["state_person_time"].sum("disorder"),
    )
    ends = ds["transitions"].sel(transition="pregnant_to_parturition", drop=True)
    yield Criterion(
        "D19", "Outcomes counted once", ds["outcomes"].sum(["outcome", "sex", "hemoglobin"]), ends
    )
    disabled = (time * xr.DataArray(disabled_share(options), {"state": ds["state"]})).sum("state")
    causes = {"cause": list(cohort.CAUSES[1:-1])}
    disabled = disabled.isel(anemia=slice(1, None)).rename(anemia="cause").assign_coords(causes)
    weights = xr.DataArray(run.p["anemia_disability_weight"], {"draw": ds["draw"], **causes})
    yield Criterion(
        "N8", "Anemia YLDs are weight x time", ds["ylds"].sel(causes), disabled * weights
    )
    # The last group also takes in pregnancies that end after 55.
    younger = ds[["deaths", "ylls"]].isel(age_group=slice(-1))
    yield from yll_criteria(run, "N3", younger["deaths"], younger["ylls"])


def _conceptions(run: Run, options: OpenCohortSwitches, ds: xr.Dataset) -> Iterator[Criterion]:
    """The criteria for conceptions. Near its edge, an age group takes its neighbour's hazard."""
    hazard, shift = (
        demography.conception_hazard(run.p, options),
        demography.age_shift_years(run.p, options),
    )
    padded = np.pad(hazard, ((0, 0), (1, 1)))
    neighbour = padded[:, 2:] if options.age_shift == "forward" else padded[:, :-2]
    borrowed = (neighbour - hazard) * np.abs(shift)[:, None] / AGE_GROUP_YEARS
    # Time not pregnant is not spread evenly over the group, and a step lengthens each wait.
    doubt = (
        np.abs(borrowed) / 2
        + padded.max(-1, keepdims=True)
        * (hazard + borrowed + 0.02)
        * options.step_days
        / DAYS_PER_YEAR
    )
    time = ds["state_person_time"].sel(state="not_pregnant", drop=True).sum("disorder")
    conceptions = ds["transitions"].sel(transition="not_pregnant_to_pregnant", drop=True)
    mean, population = hazard + borrowed, run.p["population"]
    yield _rate(
        "O2",
        "Conceptions per year at risk",
        conceptions,
        time,
        run.by_age(mean),
        slack=run.by_age(cohort.ratio(doubt, mean)).max("draw"),
        slack_all_ages=float(((population * doubt).sum(-1) / (population * mean).sum(-1)).max()),
    )


def _fertility(
    run: Run, options: OpenCohortSwitches, ds: xr.Dataset, steady: SteadyState
) -> Iterator[Criterion | Skipped]:
    p, by_state = run.p, ds["state_person_time"].sum("disorder")
    time, ends = by_state.sum("state"), ds["outcomes"].sum(["sex", "hemoglobin"])
    weights = time.sum(["scenario", "seed"]) + 1e-12

    def attainable(stated: xr.DataArray, renewal: xr.DataArray, overall: float) -> xr.DataArray:
        """The input's rate, unless the model itself would use up most of the tolerance."""
        rate = xr.where(abs(renewal - stated) > 0.75 * _BY_AGE * stated, renewal, stated)
        reached, total = ((each * weights).sum("age_group") for each in (renewal, rate))
        return xr.where(abs(reached - total) > 0.75 * overall * total, renewal, rate)

    stated, renewal = (
        run.array(each, "age_group", "state")
        for each in (demography.state_shares(p, options), steady.time)
    )
    # The shares give every pregnancy a postpartum, which a woman who dies in childbirth lacks.
    deaths = ds["deaths"].sel(cause="maternal_disorders", drop=True)
    unlived = (ds["state"] == "postpartum") * deaths * OPEN_POSTPARTUM_DAYS / DAYS_PER_YEAR
    yield Criterion(
        "O1",
        "Time by state (pregnant)",
        by_state.sum("age_group"),
        (time * attainable(stated, renewal, 0.02) - unlived).sum("age_group"),
        max_per_woman=float(options.years),
        per=time.sum("age_group"),
        example={"state": "pregnant"},
        slack_all_ages=0.02,
    )
    # The two sparse groups at the edges have no target of their own.
    slack = xr.DataArray([1e9, *[_BY_AGE] * 7, 1e9], {"age_group": ds["age_group"]})
    pregnancies = attainable(
        run.by_age(cohort.rates(p).pregnancies), run.by_age(steady.pregnancies), 0.01
    )
    yield _rate(
        "O3",
        "Pregnancies per woman-year",
        ends.sum("outcome"),
        time,
        pregnancies,
        slack=slack,
        slack_all_ages=0.01,
    )
    live = ends.sel(outcome="live_birth", drop=True)
    asfr = attainable(
        run.by_age(p["asfr"]),
        run.by_age(steady.births / (1 + p["stillbirth_ratio"][:, None])),
        0.02,
    )
    yield _rate(
        "O5", "Live births per woman-year", live, time, asfr, slack=slack, slack_all_ages=0.02
    )
    yield Skipped(
        "O1, O3-O5 as the inputs state them, where rates change steeply with age",
        "the model blurs such steps, so the target there is the renewal equation's",
    )
    years = time.sum("seed")
    per_birth = AGE_GROUP_YEARS * time.sizes["seed"] / years.where(years > 0, np.inf)
    yield Criterion(
        "O4",
        "Total fertility rate",
        (live * per_birth).sum("age_group"),
        AGE_GROUP_YEARS * asfr.where(years > 0, 0).sum("age_group"),
        max_per_woman=per_birth.max("age_group"),
        per=1.0,
        at_risk=math.inf,
        slack_all_ages=0.02,
    )


def _births_and_deaths(
    run: Run, options: OpenCohortSwitches, ds: xr.Dataset
) -> Iterator[Criterion | Skipped]:
    p, births = run.p, ds["outcomes"].sel(outcome=["live_birth", "stillbirth"])
    by_level = births.sum("sex")
    still, every = by_level.sel(outcome="stillbirth", drop=True), by_level.sum("outcome")
    risks = demography.stillbirth_risks(p, options)
    risk, example = (
        run.array(np.minimum(1.0, risks), "age_group", "hemoglobin"),
        {"hemoglobin": "at_most_70"},
    )
    yield share_of("O6", "Stillbirth risk (70 g/L or less)", still, every, risk, example=example)
    uncapped = run.by_age(risks.max(axis=-1) <= 1)
    still, every = (each.sum("hemoglobin") * uncapped for each in (still, every))
    yield share_of(
        "O6",
        "Stillbirths per birth",
        still,
        every,
        run.array(cohort.stillbirth_share(p)),
        slack=0.002,
        slack_all_ages=0.002,
    )
    by_sex = births.sum(["outcome", "hemoglobin"])
    boys, share = by_sex.sel(sex="male", drop=True), run.array(p["male_birth_share"])
    yield share_of("P8", "Male share of births", boys, by_sex.sum("sex"), share)

    time = ds["state_person_time"].sum(["state", "disorder"])
    # Time past 55, which only a pregnant or postpartum woman has, carries no risk.
    past_55 = float((1 - demography.state_shares(p, options)[:, -1, 0]).max())
    others, hazard = (
        ds["deaths"].sel(cause="other_causes", drop=True),
        np.maximum(0.0, demography.other_mortality(p)),
    )
    yield _rate(
        "O7",
        "Other deaths per woman-year",
        others,
        time,
        run.by_age(hazard),
        slack=past_55,
        slack_all_ages=past_55,
    )
    if options.calibration == "capped":
        yield Skipped("N2", "`calibration=capped` loses deaths by design")
        return
    fatality = cohort.ratio(p.get("maternal_disorders_mortality", 0.0), cohort.rates(p).pregnancies)
    # Where deaths are common, caps bind and the survivors are no longer the ensemble.
    rare = run.by_age(fatality < 0.01)
    deaths, ends = (
        ds["deaths"].sel(cause="maternal_disorders", drop=True),
        ds["outcomes"].sum(["outcome", "sex", "hemoglobin"]),
    )
    yield share_of(
        "N2",
        "Deaths per pregnancy",
        deaths * rare,
        ends * rare,
        run.by_age(fatality),
        slack=0.01,
        slack_all_ages=0.01,
    )


def _population(run: Run, options: OpenCohortSwitches, ds: xr.Dataset) -> Iterator[Criterion]:
    p, years = run.p, options.years
    edges = FIRST_AGE + AGE_GROUP_YEARS * np.arange(AGE_GROUP_COUNT + 1)
    younger = demography.share_younger(p, options, edges - np.arange(years + 1.0)[:, None])
    expected = run.batch.cohort_size * np.trapezoid(np.diff(younger, axis=-1), axis=1)
    mortality = np.maximum(
        p.get("all_cause_mortality", 0 * expected), p.get("maternal_disorders_mortality", 0.0)
    )
    # Deaths take a little away, and pregnancies past 55 add a little.
    doubt = years * float(mortality.max()) + float(cohort.rates(p).pregnancies[:, -1].max())
    time = ds["state_person_time"].sum(["state", "disorder"])
    yield Criterion(
        "P1",
        "Years seen per woman",
        time,
        run.by_age(expected),
        float(years),
        slack=doubt,
        slack_all_ages=doubt,
    )

    ensemble = Ensemble(p["hemoglobin_mean_nonpregnant"], p["hemoglobin_sd_nonpregnant"])
    by_level = ds["anemia_person_time"].sel(state="not_pregnant", drop=True)
    anemic, share = (
        by_level.drop_sel(anemia="not_anemic").sum("anemia"),
        ensemble.share_below(ANEMIA_THRESHOLDS_BY_STATE[:, 0, 0]),
    )
    # Anemic women are the likelier to have died in childbirth.
    selection = years * float(np.max(p.get("maternal_disorders_mortality", 0.0)))
    yield share_of(
        "N7",
        "Anemia when not pregnant",
        anemic,
        by_level.sum("anemia"),
        run.by_age(share),
        max_per_woman=float(years),
        at_risk=None,
        slack=selection,
        slack_all_ages=selection,
    )
