"""What a correct run of the complications model satisfies. docs/validation.md explains the ids."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from kernels.complications.layout import APH
from kernels.constants import PRETERM_WEEKS
from sweep.models.checks.closed_cohort import NO_BASELINE, cohort_criteria, yll_criteria
from sweep.models.checks.statements import against_expectation, capped_share_of, same_in, share_of
from sweep.models.complications import risks
from sweep.models.complications.risks import CAUSES, ComplicationsSwitches
from sweep.models.interface import Criterion, Run, Skipped
from sweep.models.shared import cohort

_HEMORRHAGES = ["antepartum_hemorrhage", "postpartum_hemorrhage"]
# By cause: its name in a row, and the ids of its incidence, its deaths and its YLDs.
_ROWS = (
    ("APH", "M4", "M6", "M7"),
    ("OL", "M1", "M2", "M3"),
    ("PPH", "M4", "M6", "M7"),
    ("Sepsis", "M4", "M6", "M7"),
)


def criteria(run: Run, options: ComplicationsSwitches) -> Iterator[Criterion | Skipped]:
    """Targets from the raw inputs, then each output against its expectation."""
    ds, p = run.tallies, run.p
    sexes = ["female", "male"]
    births = ds["pregnancies"].sel(sex=sexes).sum("outcome")
    yield from cohort_criteria(
        run, ds["pregnancies"].sum(["sex", "preterm"]), births.sum("preterm")
    )
    early = cohort.lbwsg_bounds(options)[0][:, 1] <= PRETERM_WEEKS
    share = run.array(np.pad(cohort.lbwsg_shares(p)[..., early].sum(-1), ((0, 0), (0, 1))), "sex")
    preterm = births.sel(preterm="preterm", drop=True)
    yield share_of(
        "P8", "Preterm share of births", preterm, births.sum("preterm"), share.sel(sex=sexes)
    )
    bleeds = ds["cases"].sel(cause=_HEMORRHAGES).sum("outcome")
    severe, share = (
        bleeds.sel(severity="severe", drop=True),
        run.by_age(p["hemorrhage_severe_fraction"]),
    )
    yield share_of("M5", "Severe share of hemorrhages", severe, bleeds.sum("severity"), share)
    yield from _identities(run, options)
    yield from yll_criteria(run, "M3", ds["deaths"], ds["ylls"])
    yield Skipped("P5-P7, P9, P10", "this model keeps no durations, states or birth weights")
    if run.baseline is None:
        yield Skipped("P3, P4, M1-M4, M6, M7", NO_BASELINE)
    else:
        yield from _rates(run, options, run.baseline)
    most = {
        "ylls": run.by_age(cohort.life_expectancy_by_band(p).max(axis=-1)),
        "ylds": run.array(risks.ylds_per_case(p), "age_group", "cause", "severity"),
    }
    yield from against_expectation(run, most)


def _identities(run: Run, options: ComplicationsSwitches) -> Iterator[Criterion]:
    ds = run.tallies
    cases, deaths = ds["cases"], ds["deaths"]
    by_outcome = ds["pregnancies"].sum(["sex", "preterm"])
    excluded = (ds["cause"] != CAUSES[APH]) | (options.aph_population == "births")
    losses = cases.sel(outcome="partial_term", drop=True)
    yield Criterion("M1", "Cases in women not at risk", losses * excluded, 0.0)
    can_be_fatal = cases.sel(severity=["severe", "unspecified"]).sum("severity")
    yield Criterion("M6", "Deaths are among severe cases", deaths, deaths.clip(max=can_be_fatal))
    dead = deaths.sum("cause")
    yield Criterion("M8", "At most one death each", dead, dead.clip(max=by_outcome))
    alive = (by_outcome - deaths.isel(cause=APH, drop=True)).drop_sel(outcome="partial_term")
    later = ds["at_risk"].drop_isel(cause=APH)
    example = {"cause": "obstructed_labor"}
    yield Criterion("M8", "Round 2 is for survivors", later, alive.sum("outcome"), example=example)
    per_case = run.array(risks.ylds_per_case(run.p), "age_group", "cause", "severity")
    yield Criterion("M7", "YLDs per case", ds["ylds"], cases * per_case, per=cases)
    counted = ds["supplement_counts"].sum("supplement")
    yield Criterion("D16", "Supplements counted once", counted, by_outcome.sum("outcome"))
    full = [name for name in ("ifa", "mms") if name in run.batch.scenarios]
    yield from same_in(
        "N18", "Same deaths with IFA and MMS", deaths.sel(scenario=full).sum("outcome")
    )


def _rates(
    run: Run, options: ComplicationsSwitches, baseline: xr.Dataset
) -> Iterator[Criterion | Skipped]:
    p, women = run.p, baseline["pregnancies"].sum(["outcome", "sex", "preterm"])
    calibrated, rates = risks.calibrate_all(p, options), risks.rates(p)
    per_case, severities = risks.ylds_per_case(p), risks.severity_shares(p)
    fatal = (calibrated.stated_fatality != calibrated.fatality) | (
        rates.incidence * (1 - severities[..., 0]) == 0
    )
    certain = (risks.highest_risks(p, calibrated) > 1) | (calibrated.risk == 0)
    # A cap on antepartum hemorrhage changes who reaches delivery.
    certain |= (certain | fatal)[..., :1]
    yld_rate = rates.incidence * (per_case * severities).sum(axis=-1)
    years = cohort.life_expectancy_by_band(p).max(axis=-1)[..., None]
    expected = run.expected.sel(scenario="baseline", drop=True)
    overshoots = options.pph_normaliser == "before_aph"
    if overshoots:
        yield Skipped(
            "M4, M6, M7 for PPH and sepsis", "`pph_normaliser=before_aph` overshoots by design"
        )
    for cause, (title, of_cases, of_deaths, of_ylds) in enumerate(
        _ROWS[: 2 if overshoots else None]
    ):
        for id, name, per_year, binds, most in (
            (of_cases, "cases", rates.incidence, certain, np.ones_like(years)),
            (of_deaths, "deaths", rates.mortality, certain | fatal, np.ones_like(years)),
            (of_ylds, "ylds", yld_rate, certain, per_case.max(axis=-1)),
            (
                of_ylds,
                "ylls",
                rates.mortality * cohort.mean_life_expectancy(p)[..., None],
                certain | fatal,
                years,
            ),
        ):
            yield capped_share_of(
                id,
                f"{title} {name} per pregnancy",
                baseline[name].isel(cause=cause, drop=True),
                women,
                run.by_age(cohort.ratio(per_year[..., cause], cohort.rates(p).pregnancies)),
                binds=run.by_age(binds[..., cause]),
                expected=expected[name].isel(cause=cause, drop=True),
                expected_whole=expected["supplement_counts"].sum("supplement"),
                max_per_woman=run.by_age(most.take(cause, axis=-1, mode="clip")),
            )
