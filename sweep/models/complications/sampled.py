"""Make the complications kernel's tables, run it, and add up each scenario's tallies."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kernels.causes import APH, OL, PPH, SEPSIS
from kernels.complications import layout, run
from kernels.constants import LIVE_BIRTH, PARTIAL_TERM, STILLBIRTH, YLL_UNITS_PER_YEAR
from kernels.jit import Record, Records
from sweep.models.interface import Batch, Tallies, Values
from sweep.models.shared import bmi, complications, kernel_driver, supplements
from sweep.models.shared.complications import ComplicationsSwitches
from sweep.models.shared.kernel_driver import Draw


def simulate(batch: Batch, options: ComplicationsSwitches) -> Tallies:
    """The model's outputs, by [draw, scenario, seed, age_group, *strata]."""

    def of_seeds(draw: Draw, keys: list[Record]) -> dict[str, NDArray[Any]]:
        ledgers = run.simulate(draw.tables, keys, range(batch.cohort_size))
        return scenario_tallies(draw, options, *ledgers)

    return kernel_driver.gather(batch, each_draw(batch, options), layout.DECISIONS, of_seeds)


def each_draw(batch: Batch, options: ComplicationsSwitches) -> Iterator[Draw]:
    """The kernel's tables for each of the batch's draws, in order."""
    return kernel_driver.each_draw(
        batch, options, lambda p: (_bands(p, options), _effects(p, options))
    )


def _bands(p: Values, options: ComplicationsSwitches) -> Records:
    bands = np.zeros(p["population"].shape, layout.BAND)
    bmi.set_cuts(bands, p)
    complications.set_bands(bands, complications.calibrate(p, options))
    return bands


def _effects(p: Values, options: ComplicationsSwitches) -> Records:
    effects = np.zeros(len(p["population"]), layout.effects(len(supplements.arms(p))))
    effects["aph_before_term"] = options.aph_population == "pregnancies"
    effects["hemoglobin_shift"] = supplements.hemoglobin_shifts(p)
    effects["stillbirth_risk"] = supplements.stillbirth_risks(p)
    complications.set_curves(effects, p)
    return effects


def scenario_tallies(
    draw: Draw, options: ComplicationsSwitches, counts: Records, burden: Records
) -> dict[str, NDArray[Any]]:
    """The outputs by [scenario, seed, age, *strata], from the kernel's two ledgers."""

    def total(field: str) -> NDArray[np.int64]:
        return np.asarray(draw.as_treated(burden[field]).sum(axis=1))

    deaths, by_severity = total("deaths"), total("cases")
    cases = np.zeros((*deaths.shape[:-1], 3, 3))
    cases[..., [APH, PPH], :2, :] = by_severity[..., [APH, PPH], :, :]
    cases[..., [OL, SEPSIS], 2, :] = by_severity[..., [OL, SEPSIS], :, :].sum(axis=-2)

    # [scenario, group, outcome, mask]: whether births with a stillborn mask have that outcome.
    stillborn = np.arange(1 << draw.tables.supplements) >> draw.supplement[..., None] & 1
    has_outcome = np.stack([1 - stillborn, stillborn], axis=2)
    births = np.einsum("cgom,ngamxp->cnaoxp", has_outcome, counts["births"])
    pregnancies = np.zeros((*deaths.shape[:3], 3, 3, 2))
    pregnancies[..., :2, :2, :] = births
    pregnancies[..., PARTIAL_TERM, 2, 1] = counts["losses"].sum(axis=1)

    full_term = births.sum(axis=(3, 4, 5))
    exposed = (
        pregnancies.sum(axis=(3, 4, 5)) if options.aph_population == "pregnancies" else full_term
    )
    delivering = full_term - deaths[..., APH, LIVE_BIRTH] - deaths[..., APH, STILLBIRTH]
    women = counts["births"].sum(axis=(3, 4, 5)) + counts["losses"]
    return {
        "pregnancies": pregnancies,
        "at_risk": np.stack([exposed, delivering, delivering, delivering], axis=-1),
        "cases": cases,
        "ylds": cases * complications.ylds_per_case(draw.parameters)[..., None],
        "deaths": deaths,
        "ylls": total("yll_units") / YLL_UNITS_PER_YEAR,
        "supplement_counts": np.einsum("cgs,nga->cnas", draw.on_supplement, women),
    }
