"""The nutrition model's criteria that hold exactly, in every cell of every run."""

from collections.abc import Iterator
from itertools import pairwise

import xarray as xr

from kernels.constants import DAYS_PER_YEAR
from sweep.models.checks.statements import same_in
from sweep.models.interface import Criterion, Run, Skipped
from sweep.models.nutrition.disability import disability_weights
from sweep.models.nutrition.switches import NutritionSwitches
from sweep.models.shared.cohort import ANEMIA_LEVELS

_FULL_COVERAGE = ("ifa", "mms", "targeted_bep_ifa", "targeted_bep_mms")


def identities(run: Run, options: NutritionSwitches) -> Iterator[Criterion | Skipped]:
    """Criteria that the outputs agree with each other.

    With ageing, a woman's tallies fall in two age groups, so only their sums must agree.
    """
    yield from _counts(
        run, options, run.tallies.sum("age_group") if options.ageing else run.tallies
    )
    yield from _disability(run, options)
    yield from _scenarios(run)


def _counts(run: Run, options: NutritionSwitches, ds: xr.Dataset) -> Iterator[Criterion]:
    outcomes = ds["outcomes"].sum("supplement")
    women = outcomes.sum("outcome")
    first, *later = (ds["transitions"].isel(transition=at, drop=True) for at in range(3))
    for state, days, leaving in zip(
        ("parturition", "postpartum"),
        (options.step_days, options.postpartum_days),
        later,
        strict=True,
    ):
        spent = ds["state_person_time"].sel(state=state, drop=True) * DAYS_PER_YEAR
        yield Criterion("P9", f"Days per survivor, {state}", spent, leaving * days, per=leaving)
    yield Criterion("P10", "Each woman leaves pregnancy", first, outcomes)
    survivors = ds["transitions"].isel(transition=[1, 2]).sum("outcome")
    example = {"transition": "postpartum_to_not_pregnant"}
    yield Criterion(
        "P10", "Survivors pass each later state", survivors, women - ds["deaths"], example=example
    )
    yield Criterion(
        "D16", "Supplements counted once", ds["supplement_counts"], ds["outcomes"].sum("outcome")
    )
    yield Criterion("D19", "Pregnancy ends counted once", ds["pregnancy_ends"].sum("anemia"), women)
    yield Criterion(
        "D19",
        "Births counted once",
        ds["births"].sum("sex"),
        outcomes * (ds["outcome"] != "partial_term"),
    )
    time, by_level = (
        ds["state_person_time"].sum("outcome"),
        ds["anemia_person_time"].sum("supplement"),
    )
    yield Criterion("D7", "Anemia time is state time", by_level.sum("anemia"), time)
    yield Criterion(
        "D7", "BMI time is anemia time", ds["bmi_person_time"].sum("bmi_anemia"), by_level
    )
    at_birth = run.array(run.p["reference_life_expectancy"][:, 0])
    deaths = ds["newborn_deaths"]
    yield Criterion(
        "B2", "YLLs per newborn death", ds["newborn_ylls"], deaths * at_birth, per=deaths
    )


def _disability(run: Run, options: NutritionSwitches) -> Iterator[Criterion | Skipped]:
    ylds = run.tallies["ylds"]
    misplaced = (ylds["cause"] == "maternal_disorders") != (ylds["state"] == "parturition")
    yield Criterion("D15", "YLDs outside their states", ylds * misplaced, 0.0)
    if options.ageing and options.step_days:
        yield Skipped(
            "N8, N17", "with `ageing` and `step_days`, YLDs and time read age a step apart"
        )
        return
    states = {"state": ["pregnant", "postpartum"]}
    time = run.tallies["anemia_person_time"].sel(states).sum("supplement")
    anemia, other = (
        run.array(w, "age_group", "anemia") * time for w in disability_weights(run.p, options)
    )
    causes = [f"{level}_anemia" for level in ANEMIA_LEVELS[1:]]
    target = anemia.isel(anemia=slice(1, None)).rename(anemia="cause").assign_coords(cause=causes)
    yield Criterion(
        "N8", "Anemia YLDs are weight x time", ylds.sel(states).sel(cause=causes), target
    )
    background = ylds.sel(states).sel(cause="other_causes", drop=True)
    yield Criterion("N17", "YLDs of other causes", background, other.sum("anemia"))


def _scenarios(run: Run) -> Iterator[Criterion]:
    ds, held = run.tallies, run.batch.scenarios
    by_mother = ds["bmi_person_time"].sel(state="pregnant", drop=True).sum("anemia")
    yield from same_in("N12", "Same BMI in all scenarios", by_mother)
    full = ds.sel(scenario=[name for name in _FULL_COVERAGE if name in held])
    yield from same_in(
        "N18", "Same DALYs at full coverage", full["ylls"] + full["ylds"].sum(["cause", "state"])
    )
    harmful = run.by_age(run.p["maternal_disorders_rr_per_10_below_tmrel"] >= 1)
    helps = harmful & run.array(run.p["ifa_hemoglobin_shift"] >= 0)
    for fewer, more in pairwise(
        name for name in ("zero_coverage", "baseline", "ifa") if name in held
    ):
        deaths, most = (ds["deaths"].sel(scenario=name, drop=True) for name in (more, fewer))
        target = deaths.clip(max=most).where(helps, deaths)
        yield Criterion("N18", f"Deaths: {more} <= {fewer}", deaths, target)
