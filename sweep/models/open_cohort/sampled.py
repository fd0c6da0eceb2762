"""Make the open cohort's tables, run its kernel, and arrange its tallies."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from kernels import constants
from kernels.hemoglobin import quantile_table
from kernels.jit import Record, Records, new_record
from kernels.open_cohort import layout, run
from kernels.open_cohort.clock import person_years
from kernels.random import rank_cut
from kernels.streams import key_record
from sweep.models.interface import Array, Batch, Tallies, Values
from sweep.models.open_cohort import demography
from sweep.models.open_cohort.demography import OpenCohortSwitches
from sweep.models.shared import cohort, disorders, hemoglobin

# [age_group, pregnant, level]
ANEMIA_THRESHOLDS_BY_STATE = np.stack([constants.ANEMIA_THRESHOLDS] * 2, axis=1)
ANEMIA_THRESHOLDS_BY_STATE[1:, 0] = constants.ANEMIA_THRESHOLDS_NOT_PREGNANT
_INITIALIZATIONS = {
    "burn_in": layout.BURN_IN,
    "prevalence": layout.PREVALENCE,
    "prevalence_unweighted": layout.PREVALENCE_UNWEIGHTED,
}


class Cohort(NamedTuple):
    """One draw and seed, ready for the kernel."""

    draw: int
    seed: int
    parameters: Values
    tables: Record
    bands: Records
    keys: Record


def each_cohort(batch: Batch, options: OpenCohortSwitches) -> Iterator[Cohort]:
    """The kernel's inputs for each draw, and within it for each seed."""
    for part in batch.parts():
        for (draw, p), bands in zip(
            part.each_draw(), _bands(part.parameters, options), strict=True
        ):
            tables = _tables(p, options)
            for seed in batch.seeds:
                keys = key_record(layout.DECISIONS, batch.location, draw, seed)
                yield Cohort(draw, seed, p, tables, bands, keys)


def simulate(batch: Batch, options: OpenCohortSwitches) -> Tallies:
    """The model's outputs, by [draw, scenario, seed, age_group, year, *strata]."""
    women = range(batch.cohort_size)
    ledgers = [
        run.simulate(e.tables, e.bands, e.keys, women)[0] for e in each_cohort(batch, options)
    ]
    ledger = np.array(ledgers).reshape(len(batch.draws), 1, len(batch.seeds), *ledgers[0].shape)
    weights = batch.parameters["anemia_disability_weight"][:, None, None, None, None]
    return {
        name: values.repeat(len(batch.scenarios), axis=1).astype(float)
        for name, values in outputs(ledger, weights, options).items()
    }


def outputs(
    ledger: Records, anemia_weights: Array, options: OpenCohortSwitches
) -> dict[str, NDArray[Any]]:
    """The model's outputs, from the kernel's `TALLY` records."""
    years, ill = (person_years(ledger[name], ledger.ndim - 1) for name in ("anemia", "disorder"))
    ledger = ledger[..., :-1]
    with_disorder = ill[..., None] * np.eye(layout.STATE_COUNT)[layout.PARTURITION]
    without = years.sum(axis=-1) - with_disorder
    anemia_ylds = anemia_weights * (years * disabled_share(options)[:, None]).sum(axis=-2)[..., 1:]
    # The first cause is maternal disorders, and the last is other causes.
    causes = np.eye(len(cohort.CAUSES))[[0, -1]]
    disorder_ylds = ledger["disorder_ylds"][..., None]
    return {
        "state_person_time": np.stack([without, with_disorder], axis=-1),
        "transitions": ledger["transitions"],
        "outcomes": ledger["outcomes"],
        "anemia_person_time": years.swapaxes(-1, -2),
        "deaths": ledger["deaths"] @ causes,
        "ylls": ledger["ylls"] @ causes,
        "ylds": np.concatenate([disorder_ylds, anemia_ylds, 0 * disorder_ylds], axis=-1),
    }


def disabled_share(options: OpenCohortSwitches) -> Array:
    """The multiplier of anemia's YLDs, by [state]. Postpartum makes up for parturition."""
    days = constants.OPEN_POSTPARTUM_DAYS
    return np.array([1, 1, 0, days / (days - options.step_days)])


def _bands(p: Values, options: OpenCohortSwitches) -> Records:
    bands = np.zeros(p["population"].shape, layout.BAND)
    if demography.has_disorders(p):
        bands["risks"] = disorders.calibrate(p, options, hemoglobin.untreated(p)).records()
    bands["anemia_thresholds"] = ANEMIA_THRESHOLDS_BY_STATE
    bands["partial_term_cut"] = rank_cut(cohort.partial_term_shares(p))
    bands["stillbirth_risk"] = demography.stillbirth_risks(p, options)
    bands["state_cuts"] = rank_cut(demography.state_shares(p, options).cumsum(axis=-1))
    return bands


def _tables(p: Values, options: OpenCohortSwitches) -> Record:
    entrants = demography.entry_weights(p, options)
    return new_record(
        layout.TABLES,
        years=options.years,
        initialization=_INITIALIZATIONS[options.initialization],
        burn_in=options.burn_in_years,
        step_days=options.step_days,
        age_shift=demography.age_shift_years(p, options),
        conception=_hazard(demography.conception_hazard(p, options)),
        background=_hazard(np.maximum(0.0, demography.other_mortality(p))),
        life_expectancy=p["reference_life_expectancy"],
        entry_cuts=rank_cut(entrants.cumsum() / entrants.sum()),
        factor_after_hemorrhage=[1, *p.get("hemoglobin_factor_after_hemorrhage", (1, 1))],
        births=cohort.birth_table(p, options),
        hemoglobin=[
            quantile_table(p[f"hemoglobin_mean{k}"], p[f"hemoglobin_sd{k}"])
            for k in ("_nonpregnant", "")
        ],
    )


def _hazard(rate: Array) -> Record:
    cumulative = np.cumsum([0, *(constants.AGE_GROUP_YEARS * rate)])
    return new_record(layout.HAZARD, rate=rate, cumulative=cumulative)
