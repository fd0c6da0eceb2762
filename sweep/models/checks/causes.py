"""The criteria of the models that follow hemorrhage, obstructed labor and sepsis."""

from collections.abc import Iterator, Sequence

import numpy as np
import xarray as xr

from sweep.models.checks.statements import capped_share_of
from sweep.models.interface import Criterion, Run
from sweep.models.shared import cohort, complications
from sweep.models.shared.complications import CauseRisks

_TITLES = ("APH", "OL", "PPH", "Sepsis")


def most_per_woman(run: Run) -> dict[str, xr.DataArray]:
    """The most YLLs and YLDs that one woman can add to a cell, for `against_expectation`."""
    return {
        "ylls": run.by_age(cohort.life_expectancy_by_band(run.p).max(axis=-1)),
        "ylds": run.array(complications.ylds_per_case(run.p), "age_group", "cause", "severity"),
    }


def rate_criteria(
    run: Run, risks: CauseRisks, ids: Sequence[tuple[str, str, str]]
) -> Iterator[Criterion]:
    """Criteria that the baseline meets its inputs. `ids` name each cause's cases, deaths, years."""
    p, baseline, rates = run.p, run.baseline, complications.rates(run.p)
    assert baseline is not None
    expected = run.expected.sel(scenario="baseline", drop=True)
    women, expected_women = (
        each["pregnancies"].sum(["outcome", "sex", "preterm"]) for each in (baseline, expected)
    )
    per_case, severities = complications.ylds_per_case(p), complications.severity_shares(p)
    fatal = (risks.stated_fatality != risks.fatality) | (
        rates.incidence * (1 - severities[..., 0]) == 0
    )
    certain = (complications.highest_risks(p, risks) > 1) | (risks.risk == 0)
    # A cap on antepartum hemorrhage changes who reaches delivery.
    certain |= (certain | fatal)[..., :1]
    yld_rate = rates.incidence * (per_case * severities).sum(axis=-1)
    yll_rate = rates.mortality * cohort.mean_life_expectancy(p)[..., None]
    years = cohort.life_expectancy_by_band(p).max(axis=-1)[..., None]
    for cause, (of_cases, of_deaths, of_years) in enumerate(ids):
        for id, name, per_year, binds, most in (
            (of_cases, "cases", rates.incidence, certain, np.ones_like(years)),
            (of_deaths, "deaths", rates.mortality, certain | fatal, np.ones_like(years)),
            (of_years, "ylds", yld_rate, certain, per_case.max(axis=-1)),
            (of_years, "ylls", yll_rate, certain | fatal, years),
        ):
            yield capped_share_of(
                id,
                f"{_TITLES[cause]} {name} per pregnancy",
                baseline[name].isel(cause=cause, drop=True),
                women,
                run.by_age(cohort.ratio(per_year[..., cause], cohort.rates(p).pregnancies)),
                binds=run.by_age(binds[..., cause]),
                expected=expected[name].isel(cause=cause, drop=True),
                expected_whole=expected_women,
                max_per_woman=run.by_age(most.take(cause, axis=-1, mode="clip")),
            )
