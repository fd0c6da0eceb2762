"""What a correct run with children satisfies. docs/validation.md explains the ids."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from sweep.models.checks.closed_cohort import NO_BASELINE
from sweep.models.checks.statements import same_in
from sweep.models.children import chain, outputs
from sweep.models.interface import CHILD_SCENARIO, Criterion, Run, Skipped

_WITHOUT_SQLNS, _WITH_SQLNS = np.reshape(list(outputs.SCENARIOS)[1:], (2, 3)).tolist()


def _exactly(
    id: str, title: str, part: xr.DataArray, whole: xr.DataArray, share: xr.DataArray
) -> Criterion:
    return Criterion(id, title, part, whole * share, per=whole)


def criteria(run: Run, through_wasting_only: bool) -> Iterator[Criterion | Skipped]:
    """The children's criteria. No child is sampled, so each holds exactly by either method."""
    ds, p = run.tallies, run.p
    live = ds["outcomes"].sel(outcome="live_birth", drop=True).sum(["age_group", "supplement"])
    babies = live - ds["newborn_deaths"].sum(["age_group", "sex"])
    ends = ds["child_deaths"].sum("child_age") + ds["survivors_to_five"]
    yield Criterion("C3", "Each child dies or reaches five", ends, babies + 0 * ends)

    useless = {**p, "wasting_treatment_success": 0 * p["wasting_treatment_success"]}
    useless = {name: values[:1] for name, values in useless.items()}
    deaths = outputs.per_survivor(useless, np.zeros((1, 1)), False)["child_deaths"][0, 0, 1:4]
    by_scenario = xr.DataArray(deaths.sum(axis=-1), {"scenario": _WITHOUT_SQLNS})
    yield from same_in("C4", "Useless treatment saves nobody", by_scenario)
    if run.baseline is None:
        yield Skipped("C1, C2, C5", NO_BASELINE)
        return

    today, alive = (
        run.baseline.sel({CHILD_SCENARIO: "baseline"}, drop=True),
        babies.sel(scenario="baseline", drop=True),
    )
    for at, (title, bands) in enumerate((("to age 1", slice(2)), ("at 1-4", slice(2, None)))):
        died = today["child_deaths"].isel(child_age=bands).sum("child_age")
        yield _exactly(
            "C1", f"Child deaths {title}", died, alive, run.array(p["child_death_risk"][:, at])
        )
        alive = alive - died
    years, (wasted, severe) = today["wasting_person_time"].sum("child_age"), chain.prevalences(p)
    ill = years.drop_sel(wasting="not_wasted").sum("wasting")
    yield _exactly("C2", "Wasting", ill, years.sum("wasting"), run.array(wasted))
    yield _exactly(
        "C2", "Its severe share", years.sel(wasting="severe", drop=True), ill, run.array(severe)
    )
    stunted = today["survivors_to_five"] - today["unstunted_survivors"]
    yield _exactly("C2", "Stunting", stunted, alive, run.array(p["stunting_prevalence"]))

    if through_wasting_only:
        yield Skipped("C5", "`sqlns_mortality=wasting_only` leaves the trials' ratio aside")
        return
    given = (
        run.baseline["child_deaths"]
        .isel(child_age=np.flatnonzero(chain.SUPPLEMENTED))
        .sum("child_age")
    )
    without, with_it = (
        sum(
            run.array(share) * given.sel({CHILD_SCENARIO: name}, drop=True)
            for name, share in zip(names, chain.todays_mix(p).T, strict=True)
        )
        for names in (_WITHOUT_SQLNS, _WITH_SQLNS)
    )
    assert isinstance(with_it, xr.DataArray)
    ratio = run.array(p["sqlns_death_rr"])
    nearest = with_it.clip(without * (ratio - 0.01), without * (ratio + 0.01))
    yield Criterion("C5", "Deaths with SQ-LNS, 6-18 months", with_it, nearest, per=without)
