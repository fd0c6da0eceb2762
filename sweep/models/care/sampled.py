"""Make the care kernel's tables, run it, and unpack its counts."""

from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from kernels.care import layout, run
from kernels.care.run import CareTables
from kernels.causes import APH, OL, PPH, SEPSIS
from kernels.cohort import UNIFORM_AGES
from kernels.constants import ANEMIA_THRESHOLDS, YLL_UNITS_PER_YEAR
from kernels.jit import Record, Records
from kernels.lbwsg import NEWBORN_WEIGHT_G
from kernels.random import rank_cut
from kernels.streams import key_record, stream_key
from sweep.interventions.care import TREATMENTS, Treatment
from sweep.models.care import newborns, outputs, pathway, sizes, treatments
from sweep.models.care.calibration import Calibration, calibrations
from sweep.models.care.scenarios import CareScenario, levers_of
from sweep.models.care.switches import CareSwitches
from sweep.models.interface import Array, Batch, Tallies, Values
from sweep.models.shared import babies, cohort, complications, supplements


def simulate(batch: Batch, options: CareSwitches) -> Tallies:
    """The model's outputs, by [draw, scenario, seed, age_group, *strata]."""
    tallies: Tallies = {}
    given = treatments.offered(batch.parameters).all
    cells = (len(batch.draws), len(batch.scenarios), len(batch.seeds))
    for row, (draw, p, tables) in enumerate(each_draw(batch, options)):
        for column, seed in enumerate(batch.seeds):
            counts = of_women(tables, (batch.location, draw, seed), range(batch.cohort_size), given)
            for name, values in unpacked(p, counts[:, None]).items():
                if name not in tallies:
                    tallies[name] = np.empty((*cells, *values.shape[2:]))
                tallies[name][row, :, column] = values[:, 0]
    return tallies


def of_women(
    tables: CareTables,
    cohort_name: tuple[str, int, int],
    women: range,
    given: Sequence[Treatment] = TREATMENTS,
) -> Records:
    """The counts of some women of a location, draw and seed."""
    streams = np.array([stream_key(*cohort_name, each.stream) for each in given])
    return run.simulate(tables, key_record(layout.DECISIONS, *cohort_name), streams, women)


def each_draw(batch: Batch, options: CareSwitches) -> Iterator[tuple[int, Values, CareTables]]:
    """Each draw's label, parameters and tables."""
    calibrated = calibrations(batch.parameters, options, batch.location)
    for (label, p), each in zip(batch.each_draw(), calibrated, strict=True):
        one = {name: np.asarray(values)[None] for name, values in p.items()}
        bands = np.zeros(p["population"].shape, layout.BAND)
        complications.set_bands(bands[None], each.risks)
        bands["anemia_thresholds"] = ANEMIA_THRESHOLDS
        given = _treatments(one)
        effects = _effects(one, options, each, given)
        levers = _levers(one, each, list(batch.scenarios.values()))
        table = cohort.cohort_table(p, options, UNIFORM_AGES)
        yield label, p, CareTables(table, bands, effects, given, levers)


def _treatments(p: Values) -> Records:
    offered = treatments.offered(p).all

    def ratios(target: str | None) -> Array:
        return treatments.relative_risks(p, offered, target)[:, 0]

    records = np.zeros(len(offered), layout.TREATMENT)
    records["conditions"] = [sum(1 << layout.CONDITIONS[c] for c in t.eligible) for t in offered]
    targets = (*treatments.MOTHERS_TARGETS, treatments.STILLBIRTH)
    for name, target in zip((layout.TREATMENT.names or ())[1:], targets, strict=False):
        records[name] = ratios(target)
    records["newborn"] = np.transpose([list(map(ratios, e)) for e in treatments.SLOTS.values()])
    return records


def _effects(p: Values, options: CareSwitches, calibrated: Calibration, given: Records) -> Record:
    effects, shifts = np.zeros(1, layout.EFFECTS), sizes.shifts_of(p)
    complications.set_curves(effects, p)
    arms, stillborn = supplements.hemoglobin_shifts(p)[0], supplements.stillbirth_risks(p)[0]
    before_labor = p["antepartum_stillbirth_share"]
    tests_low = np.r_[1 - p["hemoglobin_test_specificity"], p["hemoglobin_test_sensitivity"]]
    relative = p["lbwsg_neonatal_death_rr"][0, babies.CATEGORY_OF_CELL]
    # The highest relative risk within reach of any shift.
    reach = np.abs(shifts.weeks).max(), np.abs(shifts.grams).max() / NEWBORN_WEIGHT_G
    steps = np.ceil(np.multiply(reach, options.by_size)).astype(int)
    padded = np.pad(relative, np.c_[steps, steps], mode="edge")
    highest = sliding_window_view(padded, tuple(2 * steps + 1)).max(axis=(2, 3))
    worst = np.maximum(1.0, given["newborn"]).prod(axis=0).max(axis=0)
    most = 1.001 * np.multiply.outer((calibrated.newborns.factors * worst).sum(axis=-1), highest)
    for name, values in {
        "anc_today": rank_cut(p["anc1_coverage"]),
        "hospital": rank_cut(p["cemonc_share"]),
        "tests_low": rank_cut(tests_low),
        "low_ferritin": rank_cut(p["low_ferritin_probability"]),
        "hemoglobin_shift": np.r_[arms, arms + p["iv_iron_hemoglobin_shift"]],
        "grams": shifts.grams[:, 0],
        "weeks": shifts.weeks[:, 0],
        "late_from_weeks": shifts.late_from[:, 0],
        "infused_grams": p["iv_iron_birth_weight_shift"],
        "infused_weeks": p["iv_iron_gestational_age_shift"],
        "by_size": options.by_size,
        "dating_sd": p["dating_error_sd"],
        "antepartum": before_labor * stillborn,
        "intrapartum": cohort.ratio(
            (1 - before_labor) * stillborn, calibrated.stillbirth_multiplier
        ),
        "exposed": calibrated.newborns.exposed,
        "factors": calibrated.newborns.factors,
        "is_preterm_cause": newborns.IS_PRETERM_CAUSE,
        "relative_risk": relative.ravel(),
        "highest_risk": most.reshape(2, -1),
    }.items():
        effects[name] = values
    return effects[0]


def _levers(p: Values, calibrated: Calibration, scenarios: Sequence[CareScenario]) -> Records:
    # Baseline comes along, so that no scenario's rounding depends on being alone.
    levers, offered = levers_of(p, [*scenarios, CareScenario()]), treatments.offered(p).all
    places = pathway.follow(p, levers, calibrated.classes, calibrated.births).places
    records = np.zeros(len(scenarios) + 1, layout.levers(len(offered)))
    for name, values in {
        **{name: levers[name] for name in ("anc", "mms", "iv_iron", "ultrasound")},
        "early": pathway.early_attendance(p, levers),
        "any_supplement": np.maximum(levers["ifa"], levers["mms"]),
        "screening": levers["hemoglobin_screening"],
        "ai": levers["ai_ultrasound"],
        "facility": 1 - places[:, :, :, 0][:, [2, 1]],
        "access": np.stack([levers[each.name] for each in offered]),
    }.items():
        records[name] = rank_cut(np.moveaxis(values[..., 0, :], -1, 0))
    return records[:-1]


@cache
def _selection(byte: int, fields: tuple[tuple[int, int], ...], set_bits: tuple[int, ...]) -> Array:
    states = np.arange(256) << byte
    chosen = np.ones(256)
    for bit in set_bits:
        chosen = chosen * (states >> bit & 1)
    for bit, size in fields:
        one_hot = (states >> bit & (3 if size > 2 else 1))[:, None] == np.arange(size)
        chosen = chosen[..., None] * one_hot.reshape(256, *[1] * (chosen.ndim - 1), size)
    return chosen


def unpacked(p: Values, counts: Records) -> Tallies:
    """The outputs, from counts by [*two axes, age]."""
    states = counts["states"].astype(float)

    def count(byte: int, *fields: tuple[int, int], where: Sequence[int] = ()) -> Array:
        """Women by these fields (each a first bit and a size), where the given bits are set."""
        selection = _selection(byte, fields, tuple(where))
        return np.tensordot(states[..., layout.BYTES.index(byte), :], selection, 1)

    outcome, place = (layout.OUTCOME, 4), (layout.PLACE, 3)
    cases = np.zeros((*counts.shape, 4, 3, 4))
    for cause, bit in ((APH, layout.APH_CASE), (PPH, layout.PPH_CASE)):
        cases[..., cause, :2, :] = count(layout.APH_CASE, (bit + 1, 2), outcome, where=[bit])
    for cause, bit in ((OL, layout.OL_CASE), (SEPSIS, layout.SEPSIS_CASE)):
        cases[..., cause, 2, :] = count(layout.APH_CASE, outcome, where=[bit])
    takers = count(layout.OUTCOME, outcome, (layout.SUPPLEMENT, 3))
    babies_of = (layout.OUTCOME, 3), (layout.MALE, 2), (layout.UNSHIFTED_PRETERM, 2)
    deliveries = (layout.ATTENDS, 2), place, (layout.PRETERM, 2), (layout.BELIEVED_PRETERM, 2)
    small = (layout.LOW_WEIGHT, layout.SHIFTED_PRETERM)
    eligible = ([layout.CONDITIONS[c] for c in each.eligible] for each in treatments.offered(p).all)
    tests = [count(layout.SCREENED, where=[bit]) for bit in (layout.SCREENED, layout.FERRITIN)]
    by_slot = counts["newborn_deaths"].astype(float)
    by_slot[..., 1] += by_slot[..., 0]
    return outputs.assembled(
        outputs.constants(p),
        births=count(layout.OUTCOME, *babies_of),
        takers=takers[..., : layout.PARTIAL_TERM, :],
        losses=takers[..., layout.PARTIAL_TERM, :],
        small=np.stack([count(layout.OUTCOME, outcome, where=[e])[..., 0] for e in small], -1),
        deliveries=count(layout.PLACE, *deliveries),
        eligible=np.stack([count(layout.PLACE, place, where=e) for e in eligible], axis=3),
        given=counts["given"].astype(float),
        tests=np.stack(tests, axis=-1),
        infusions=count(layout.SCREENED, where=[layout.INFUSED]),
        scans=count(layout.SCREENED, (layout.SCAN, 3))[..., 1:],
        anemia=count(layout.SCREENED, (layout.ANEMIA, 4)),
        cases=cases,
        deaths=counts["deaths"].astype(float),
        ylls=counts["yll_units"] / YLL_UNITS_PER_YEAR,
        newborn_deaths=by_slot[..., 1:],
    )
