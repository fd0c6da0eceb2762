"""What a correct run of the complications model satisfies. docs/validation.md explains the ids."""

from collections.abc import Iterator

import numpy as np

from kernels.causes import APH
from kernels.constants import PRETERM_WEEKS
from sweep.models.checks.causes import most_per_woman, rate_criteria
from sweep.models.checks.closed_cohort import NO_BASELINE, cohort_criteria, yll_criteria
from sweep.models.checks.statements import against_expectation, same_in, share_of
from sweep.models.interface import Criterion, Run, Skipped
from sweep.models.shared import cohort, complications
from sweep.models.shared.complications import CAUSES, ComplicationsSwitches

_HEMORRHAGES = ["antepartum_hemorrhage", "postpartum_hemorrhage"]
# By cause: the ids of its incidence, its deaths and its years.
_IDS = (("M4", "M6", "M7"), ("M1", "M2", "M3"), ("M4", "M6", "M7"), ("M4", "M6", "M7"))


def criteria(run: Run, options: ComplicationsSwitches) -> Iterator[Criterion | Skipped]:
    """The criteria: targets from the raw inputs, then each output against its expectation."""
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
        overshoots = options.pph_normaliser == "before_aph"
        if overshoots:
            reason = "`pph_normaliser=before_aph` overshoots by design"
            yield Skipped("M4, M6, M7 for PPH and sepsis", reason)
        risks = complications.calibrate_all(p, options)
        yield from rate_criteria(run, risks, _IDS[: 2 if overshoots else None])
    yield from against_expectation(run, most_per_woman(run))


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
    per_case = run.array(complications.ylds_per_case(run.p), "age_group", "cause", "severity")
    yield Criterion("M7", "YLDs per case", ds["ylds"], cases * per_case, per=cases)
    counted = ds["supplement_counts"].sum("supplement")
    yield Criterion("D16", "Supplements counted once", counted, by_outcome.sum("outcome"))
    full = [name for name in ("ifa", "mms") if name in run.batch.scenarios]
    yield from same_in(
        "N18", "Same deaths with IFA and MMS", deaths.sel(scenario=full).sum("outcome")
    )
