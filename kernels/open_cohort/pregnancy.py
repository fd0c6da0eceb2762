"""A pregnancy, from conception to the end of postpartum."""

from typing import NamedTuple

import numpy as np
from numpy import float32, int64, uint64
from numpy.typing import NDArray

from kernels import lbwsg
from kernels.cohort import partial_term_weeks, years_of_life_lost
from kernels.constants import (
    DAYS_PER_YEAR,
    OPEN_POSTPARTUM_DAYS,
    PARTIAL_TERM,
    SEVERE_ANEMIA_RISK_THRESHOLD,
)
from kernels.disorders import deliver_at, disorder_relative_risk, ylds_per_survivor
from kernels.jit import Record, Records, Scalar, formula, stage
from kernels.open_cohort.clock import add_spell, band_at, cell_at, hemoglobin_of, is_seen, spend
from kernels.open_cohort.layout import (
    MATERNAL,
    NOT_PREGNANT,
    PARTURITION,
    PER_PREGNANCY,
    POSTPARTUM,
    PREGNANT,
)
from kernels.random import RANK_BITS, UNIFORM_BITS, as_uniform, position, roll, roll_fine, uniform

UNDETERMINED = 2
# Some of a block's women.
Positions = NDArray[np.uint32]


class Births(NamedTuple):
    """Room for the first records, and how many births there have been."""

    records: Records
    total: NDArray[np.int64]


@stage
def set_dice(dice: Record, women: Records, some: Positions) -> None:
    """For these women's present turn."""
    dice.count = len(some)
    for i in range(len(some)):
        dice.position[i] = position(uint64(women[some[i]].counter))


@stage
def conceive(
    tables: Record, bands: Records, keys: Record, women: Records, some: Positions, bench: Record
) -> None:
    """Each baby's sex and category of size, and the weeks that the pregnancy lasts."""
    births, dice = tables.births, bench.dice
    set_dice(dice, women, some)
    roll(keys.term, dice, RANK_BITS, bench.term)
    roll(keys.sex, dice, RANK_BITS, bench.sex)
    roll(keys.lbwsg, dice, RANK_BITS, dice.first)
    roll(keys.gestation, dice, UNIFORM_BITS, dice.second)
    for i in range(len(some)):
        woman, male, u = women[some[i]], bench.sex[i] < births.male_cut, as_uniform(dice.second[i])
        woman.category = category = lbwsg.category_at(births, male, dice.first[i])
        lost_at, born_at = partial_term_weeks(u), lbwsg.gestation_weeks(births, category, u)
        is_lost = bench.term[i] < bands[woman.band].partial_term_cut
        woman.sex, woman.weeks = (
            (int64(UNDETERMINED), lost_at) if is_lost else (int64(male), born_at)
        )


@formula
def die(tables: Record, woman: Record, tally: Records, time: Scalar, cause: int) -> None:
    """End her history."""
    cell = cell_at(tally, woman, time)
    cell.deaths[cause] += 1
    cell.ylls[cause] += years_of_life_lost(tables.life_expectancy, woman.age_at_0 + time)
    woman.seen_until, woman.dead = time, 1


@formula
def _leave(woman: Record, tally: Records, state: int, time: Scalar) -> None:
    if is_seen(woman, time):
        cell_at(tally, woman, time).transitions[state] += 1


@stage
def _record(tables: Record, keys: Record, woman: Record, stillborn: bool, record: Record) -> None:
    record.woman, record.time, record.male, record.stillborn = (
        woman.id,
        woman.end,
        woman.sex,
        stillborn,
    )
    record.gestation_weeks, u_weight = woman.weeks, uniform(keys.weight, woman.counter)
    record.birth_weight_g = lbwsg.birth_weight_g(tables.births, woman.category, u_weight)
    record.band = band = band_at(woman.age_at_0 + woman.conception)
    record.hemoglobin = hemoglobin_of(tables, woman, band, 1)


@stage
def carry(
    tables: Record,
    bands: Records,
    keys: Record,
    women: Records,
    some: Positions,
    bench: Record,
    tally: Records,
    births: Births,
) -> None:
    """Tally these women's pregnancies, and move each on to the end of postpartum."""
    count = 0
    for each in some:
        woman, bench.seen[uint64(count)] = women[each], each
        woman.time = woman.end + OPEN_POSTPARTUM_DAYS / DAYS_PER_YEAR
        count += woman.time >= woman.seen_from
    _tally_pregnancies(tables, bands, keys, women, bench.seen[:count], bench, tally, births)
    for each in some:
        women[each].counter += PER_PREGNANCY


@stage
def _tally_pregnancies(
    tables: Record,
    bands: Records,
    keys: Record,
    women: Records,
    some: Positions,
    bench: Record,
    tally: Records,
    births: Births,
) -> None:
    for i in range(len(some)):
        woman = women[some[i]]
        bench.band[i] = band = band_at(woman.age_at_0 + woman.end)
        bench.hemoglobin[i] = hemoglobin_of(tables, woman, band, 1)
        bench.relative_risk[i] = bands[band].risks.log2_rr_per_g_l
    for i in range(len(some)):
        bench.relative_risk[i] = disorder_relative_risk(bench.relative_risk[i], bench.hemoglobin[i])
    set_dice(bench.dice, women, some)
    roll_fine(keys.disorder, bench.dice, bench.u_disorder)
    roll_fine(keys.death, bench.dice, bench.u_death)
    roll_fine(keys.hemorrhage, bench.dice, bench.u_hemorrhage)
    roll(keys.severity, bench.dice, RANK_BITS, bench.severity)
    roll_fine(keys.stillbirth, bench.dice, bench.u_stillbirth)
    spells, count, step = bench.spells, 0, tables.step_days / DAYS_PER_YEAR
    for i in range(len(some)):
        woman = women[some[i]]
        start, end, postpartum, recovered = (
            woman.conception,
            woman.end,
            woman.end + step,
            woman.time,
        )
        _leave(woman, tally, NOT_PREGNANT, start)
        count = add_spell(spells, count, woman, PREGNANT, (start, end), 1, False)
        case, factor = _deliver(tables, bands, keys, woman, bench, i, tally, births)
        if step:
            count = add_spell(spells, count, woman, PARTURITION, (end, postpartum), factor, case)
        count = add_spell(spells, count, woman, POSTPARTUM, (postpartum, recovered), factor, False)
        _leave(woman, tally, PARTURITION, postpartum)
        _leave(woman, tally, POSTPARTUM, recovered)
    spend(tables, bands, bench, count, tally)


@formula
def _deliver(
    tables: Record,
    bands: Records,
    keys: Record,
    woman: Record,
    bench: Record,
    i: int,
    tally: Records,
    births: Births,
) -> tuple[Scalar, Scalar]:
    """Tally it. Returns whether she has a disorder, and the factor on her hemoglobin afterwards."""
    band, hemoglobin = bands[uint64(bench.band[i])], bench.hemoglobin[i]
    luck = bench.u_disorder[i], bench.u_death[i], bench.u_hemorrhage[i], bench.severity[i]
    case, dies, episodes, hemorrhage = deliver_at(
        band.risks, hemoglobin, bench.relative_risk[i], luck
    )
    if is_seen(woman, woman.end):
        cell, is_birth = cell_at(tally, woman, woman.end), woman.sex != UNDETERMINED
        anemic = uint64(hemoglobin <= float32(SEVERE_ANEMIA_RISK_THRESHOLD))
        stillborn = bench.u_stillbirth[i] < band.stillbirth_risk[anemic]
        cell.transitions[PREGNANT] += 1
        cell.outcomes[uint64(stillborn if is_birth else PARTIAL_TERM), woman.sex, anemic] += 1
        if births.total[0] < len(births.records) and is_birth:
            _record(tables, keys, woman, stillborn, births.records[births.total[0]])
        births.total[0] += is_birth
        if dies:
            die(tables, woman, tally, woman.end, MATERNAL)
        else:
            cell.disorder_ylds += ylds_per_survivor(band.risks, episodes) * case
    return case, tables.factor_after_hemorrhage[uint64(hemorrhage)]
