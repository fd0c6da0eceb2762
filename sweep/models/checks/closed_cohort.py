"""The criteria that every closed cohort meets."""

from collections.abc import Iterator

import xarray as xr

from sweep.models.checks.statements import same_in, share_of
from sweep.models.interface import Array, Criterion, Run
from sweep.models.shared import cohort

NO_BASELINE = "they describe the baseline scenario, which was not run"


def cohort_criteria(
    run: Run, outcomes: xr.DataArray, births: xr.DataArray, by_age: bool = True
) -> Iterator[Criterion]:
    """Criteria for the cohort's size, ages, outcomes and sexes.

    `outcomes` is by scenario and outcome, and `births` by sex. Ageing blurs the age groups.
    """
    p, size = run.p, run.batch.cohort_size
    women, rate = outcomes.sum("outcome", skipna=False), cohort.rates(p)
    expected = run.by_age(size * cohort.band_shares(p)).isel(age_group=slice(len(rate.births.T)))

    def per_pregnancy(id: str, quantity: str, counted: xr.DataArray, of: Array) -> Criterion:
        target = expected * run.by_age(cohort.ratio(of, rate.pregnancies))
        if not by_age:
            counted, target = counted.sum("age_group"), target.sum("age_group")
        return Criterion(id, quantity, counted, target, max_per_woman=1.0)

    if by_age:
        example = {"age_group": "25_to_29"}
        first = women.isel(scenario=0, drop=True)
        yield Criterion("P1", "Women by age group (25-29)", first, expected, 1.0, example=example)
    yield Criterion("P2", "Women counted once, at 10-54", women.sum("age_group"), float(size))
    losses = outcomes.sel(outcome="partial_term", drop=True)
    yield per_pregnancy("P3", "Partial-term share", losses, rate.early_losses)
    if run.baseline is not None:
        live, still = (
            outcomes.sel(scenario="baseline", outcome=name, drop=True)
            for name in cohort.OUTCOMES[:2]
        )
        yield per_pregnancy("P3", "Live-birth share", live, p["asfr"])
        yield per_pregnancy("P3", "Stillbirth share", still, rate.births - p["asfr"])
        share = run.array(cohort.stillbirth_share(p))
        yield share_of("P4", "Stillbirths per birth", still, live + still, share)
    boys, share = births.sel(sex="male", drop=True), run.array(p["male_birth_share"])
    yield share_of("P8", "Male share of births", boys, births.sum("sex"), share)
    yield from same_in("D14", "Same losses in all scenarios", losses)


def yll_criteria(
    run: Run, id: str, deaths: xr.DataArray, ylls: xr.DataArray
) -> Iterator[Criterion]:
    """The criterion that each death costs the life expectancy of an age within its group."""
    years = cohort.life_expectancy_by_band(run.p)
    least, most = run.by_age(years.min(axis=-1)), run.by_age(years.max(axis=-1))
    nearest = ylls.clip(deaths * least, deaths * most)
    yield Criterion(id, "YLLs per death within the table", ylls, nearest, per=deaths)
