"""The closed cohort, served in blocks of women who share an age group and a term.

Sorting women into these strata first makes every age-specific figure a constant within a
block, so the later loops are plain vector arithmetic. A kernel runs

    while next_block(cohort, keys, queues, women):
        ...
"""

import numpy as np
from numpy import float32, int32, uint32, uint64
from numpy.typing import NDArray

from kernels import hemoglobin, lbwsg
from kernels.constants import AGE_GROUP_COUNT, AGE_GROUP_YEARS, FIRST_AGE, PARTIAL_TERM_WEEKS
from kernels.ensemble import Array
from kernels.jit import CACHE_LINE_BYTES, Record, Scalar, formula, new_record, stage
from kernels.random import (
    BLOCK,
    DICE,
    RANK_BITS,
    UNIFORM_BITS,
    as_uniform,
    position,
    rank_cut,
    roll,
    uniform,
)

DECISIONS = (
    "band",
    "age",
    "term",
    "sex",
    "lbwsg",
    "gestation",
    "weight",
    "component",
    "hemoglobin",
)
LIFE_TABLE_AGES = 61
# Within an age group, the density of ages is two straight lines. In units of the group's five
# years, a row has the first's width and share of women, then each one's first height and slope.
UNIFORM_AGES = np.tile([1.0, 1.0, 1.0, 0.0, 1.0, 0.0], (AGE_GROUP_COUNT, 1))
_STRATA = 2 * AGE_GROUP_COUNT

COHORT = np.dtype(
    [
        ("band_cuts", "i4", AGE_GROUP_COUNT),
        ("partial_term_cuts", "i4", AGE_GROUP_COUNT),
        ("life_expectancy", "f8", LIFE_TABLE_AGES),
        ("age_tilts", "f8", UNIFORM_AGES.shape),
        ("births", lbwsg.BIRTHS),
        ("hemoglobin", "f4", (AGE_GROUP_COUNT, hemoglobin.KNOTS)),
    ],
    align=True,
)
QUEUES = np.dtype(
    [
        ("next_woman", "i8"),
        ("end", "i8"),
        ("stratum", "u4", BLOCK),
        ("length", "u4", _STRATA),
        # The odd length keeps the queues' ends from sharing cache sets.
        ("waiting", "u4", (_STRATA, 2 * BLOCK + 16)),
    ],
    align=True,
)
# A model's block of women is a record of these fields and its own.
WOMEN_FIELDS = [
    ("count", "i8"),
    ("band", "i8"),
    ("full_term", "i8"),
    ("to_cache_line", "u1", CACHE_LINE_BYTES - 24),
    ("dice", DICE),
    ("id", "u4", BLOCK),
    ("knot", "u4", BLOCK),
    ("knot_fraction", "f4", BLOCK),
    ("hemoglobin", "f4", BLOCK),
    ("male", "i4", BLOCK),
    ("lbwsg_rank", "i4", BLOCK),
    ("gestation_weeks", "f4", BLOCK),
    ("birth_weight_g", "f4", BLOCK),
]


def cohort_table(
    band_shares: Array,
    partial_term_shares: Array,
    life_expectancy: Array,
    age_tilts: Array,
    births: Record,
    hemoglobin_mean: Array,
    hemoglobin_sd: Array,
) -> Record:
    """One draw's COHORT. Life expectancy is by exact age from 0; the rest by age group."""
    return new_record(
        COHORT,
        band_cuts=rank_cut(np.cumsum(band_shares)),
        partial_term_cuts=rank_cut(partial_term_shares),
        life_expectancy=life_expectancy,
        age_tilts=age_tilts,
        births=births,
        hemoglobin=hemoglobin.quantile_table(hemoglobin_mean, hemoglobin_sd),
    )


def new_queues(women: range) -> Record:
    """Empty queues, about to take in these women."""
    return new_record(QUEUES, next_woman=women.start, end=women.stop)


@stage
def next_block(cohort: Record, keys: Record, queues: Record, women: Record) -> bool:
    """Put the next block's ids, age group and term in `women`; False once all are served."""
    while True:
        all_taken_in = queues.next_woman == queues.end
        for stratum in range(_STRATA):
            length: Scalar = np.int64(queues.length[stratum])
            if length >= (1 if all_taken_in else BLOCK):
                women.count = women.dice.count = count = min(length, BLOCK)
                women.band, women.full_term = stratum >> 1, stratum & 1
                served = queues.waiting[stratum, length - count :]
                for i in range(count):
                    women.id[i], women.dice.position[i] = served[i], position(uint64(served[i]))
                queues.length[stratum] = length - count
                return True
        if all_taken_in:
            return False
        _take_in(cohort, keys, queues, women.dice)


@stage
def _take_in(cohort: Record, keys: Record, queues: Record, dice: Record) -> None:
    first = queues.next_woman
    dice.count = count = min(BLOCK, queues.end - first)
    for i in range(count):
        dice.position[i] = position(uint64(first + i))
    roll(keys.band, dice, RANK_BITS, dice.first)
    roll(keys.term, dice, RANK_BITS, dice.second)
    for i in range(count):
        band_rank = dice.first[i]
        band, partial_term_cut = int32(0), cohort.partial_term_cuts[0]
        for older in range(1, AGE_GROUP_COUNT):
            is_older, cut = (
                band_rank >= cohort.band_cuts[older - 1],
                cohort.partial_term_cuts[older],
            )
            band = int32(older) if is_older else band
            partial_term_cut = cut if is_older else partial_term_cut
        queues.stratum[i] = 2 * band + (dice.second[i] >= partial_term_cut)
    # Two at a time, since each would wait for the length that the one before has stored.
    for i in range(0, count - 1, 2):
        one, other = queues.stratum[uint64(i)], queues.stratum[uint64(i + 1)]
        at, then = queues.length[one], queues.length[other] + uint32(one == other)
        queues.waiting[one, at], queues.waiting[other, then] = first + i, first + i + 1
        queues.length[one], queues.length[other] = at + uint32(1), then + uint32(1)
    if count % 2:
        last = queues.stratum[count - 1]
        queues.waiting[last, queues.length[last]] = first + count - 1
        queues.length[last] += 1
    queues.next_woman = first + count


@stage
def draw_hemoglobin(cohort: Record, keys: Record, women: Record) -> None:
    """Untreated hemoglobin."""
    dice = women.dice
    roll(keys.hemoglobin, dice, hemoglobin.PLACE_BITS, dice.first)
    roll(keys.component, dice, RANK_BITS, dice.second)
    for i in range(women.count):
        women.knot[i], women.knot_fraction[i] = hemoglobin.place(dice.first[i], dice.second[i])
    # Table reads stay out of the loops that vectorize.
    row = cohort.hemoglobin[women.band]
    for i in range(women.count):
        women.hemoglobin[i] = hemoglobin.look_up(row, women.knot[i], women.knot_fraction[i])


@stage
def draw_gestation(cohort: Record, keys: Record, women: Record) -> None:
    """Gestation; and at full term the baby's sex and weight."""
    dice, births = women.dice, cohort.births
    roll(keys.gestation, dice, UNIFORM_BITS, dice.first)
    if not women.full_term:
        for i in range(women.count):
            women.gestation_weeks[i] = partial_term_weeks(as_uniform(dice.first[i]))
        return
    roll(keys.weight, dice, UNIFORM_BITS, dice.second)
    roll(keys.sex, dice, RANK_BITS, women.male)
    roll(keys.lbwsg, dice, RANK_BITS, women.lbwsg_rank)
    for i in range(women.count):
        women.male[i] = women.male[i] < births.male_cut
        # The uniforms wait in these two arrays for the next loop to scale them.
        women.gestation_weeks[i] = as_uniform(dice.first[i])
        women.birth_weight_g[i] = as_uniform(dice.second[i])
    for i in range(women.count):
        category = lbwsg.category_at(births, women.male[i], women.lbwsg_rank[i])
        women.gestation_weeks[i] = lbwsg.gestation_weeks(births, category, women.gestation_weeks[i])
        women.birth_weight_g[i] = lbwsg.birth_weight_g(births, category, women.birth_weight_g[i])


@formula
def partial_term_weeks(u_gestation: Scalar) -> Scalar:
    """The length of a pregnancy that ends in abortion, miscarriage or ectopic pregnancy."""
    shortest, longest = PARTIAL_TERM_WEEKS
    return float32(shortest) + float32(longest - shortest) * u_gestation


@formula
def share_of_age_group(cohort: Record, keys: Record, woman: Scalar, band: Scalar) -> Scalar:
    """How far through her age group she is. With UNIFORM_AGES, it is exactly her uniform."""
    u, tilt = np.float64(uniform(keys.age, woman)), cohort.age_tilts[band]
    second = u >= tilt[1]
    start, rest = (tilt[0], u - tilt[1]) if second else (0.0, u)
    height, slope = (tilt[4], tilt[5]) if second else (tilt[2], tilt[3])
    return float32(start + 2 * rest / (height + np.sqrt(max(height**2 + 2 * slope * rest, 0.0))))


@formula
def age_years(cohort: Record, keys: Record, woman: Scalar, band: Scalar) -> Scalar:
    """Her exact age."""
    passed = np.float64(share_of_age_group(cohort, keys, woman, band))
    return FIRST_AGE + AGE_GROUP_YEARS * (band + passed)


@formula
def years_of_life_lost(life_expectancy: NDArray[np.float64], age: Scalar) -> Scalar:
    """Remaining life expectancy, linear between whole ages."""
    whole = min(int(age), LIFE_TABLE_AGES - 2)
    below, above = life_expectancy[whole], life_expectancy[whole + 1]
    return below + (age - whole) * (above - below)
