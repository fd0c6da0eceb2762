"""One pregnancy, from conception to the end of postpartum."""

from numpy import float32, int64

from kernels import lbwsg
from kernels.cohort import partial_term_weeks, years_of_life_lost
from kernels.constants import (
    DAYS_PER_YEAR,
    OPEN_POSTPARTUM_DAYS,
    PARTIAL_TERM,
    SEVERE_ANEMIA_RISK_THRESHOLD,
)
from kernels.disorders import deliver, propensities, ylds_per_survivor
from kernels.jit import Record, Records, Scalar, formula
from kernels.open_cohort.clock import band_at, cell_at, hemoglobin_of, is_seen, spend
from kernels.open_cohort.layout import MATERNAL, NOT_PREGNANT, PARTURITION, POSTPARTUM, PREGNANT
from kernels.random import fine_uniform, rank, uniform

# Its uniforms' counter, the baby's sex (or UNDETERMINED), its LBWSG category and its weeks.
Pregnancy = tuple[Scalar, Scalar, Scalar, Scalar]
UNDETERMINED = 2


@formula
def conceive(tables: Record, band: Record, keys: Record, counter: int) -> Pregnancy:
    """Its term, and its length."""
    u_gestation = uniform(keys.gestation, counter)
    if rank(keys.term, counter) < band.partial_term_cut:
        return counter, int64(UNDETERMINED), int64(0), partial_term_weeks(u_gestation)
    male = rank(keys.sex, counter) < tables.births.male_cut
    category = lbwsg.category_at(tables.births, male, rank(keys.lbwsg, counter))
    return (
        counter,
        int64(male),
        int64(category),
        lbwsg.gestation_weeks(tables.births, category, u_gestation),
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


@formula
def carry(
    tables: Record,
    bands: Records,
    keys: Record,
    woman: Record,
    tally: Records,
    records: Records,
    pregnancy: Pregnancy,
    start: float,
    end: float,
) -> float:
    """Tally it, and return the time when she is no longer postpartum."""
    counter, sex, category, weeks = pregnancy
    _leave(woman, tally, NOT_PREGNANT, start)
    spend(tables, bands, woman, tally, int64(PREGNANT), (start, end), float32(1), bool(0))

    band = band_at(woman.age_at_0 + end)
    hemoglobin, risks = hemoglobin_of(tables, woman, band, 1), bands[band].risks
    case, dies, episodes, hemorrhage = deliver(risks, hemoglobin, propensities(keys, counter))
    if is_seen(woman, end):
        cell = cell_at(tally, woman, end)
        anemic = int64(hemoglobin <= float32(SEVERE_ANEMIA_RISK_THRESHOLD))
        stillborn = fine_uniform(keys.stillbirth, counter) < bands[band].stillbirth_risk[anemic]
        cell.transitions[PREGNANT] += 1
        cell.outcomes[PARTIAL_TERM if sex == UNDETERMINED else int64(stillborn), sex, anemic] += 1
        if sex != UNDETERMINED:
            if woman.births_recorded < len(records):
                record = records[woman.births_recorded]
                record.woman, record.time, record.male, record.stillborn = (
                    woman.id,
                    end,
                    sex,
                    stillborn,
                )
                record.gestation_weeks = weeks
                record.birth_weight_g = lbwsg.birth_weight_g(
                    tables.births, category, uniform(keys.weight, counter)
                )
                record.band = conceived_in = band_at(woman.age_at_0 + start)
                record.hemoglobin = hemoglobin_of(tables, woman, conceived_in, 1)
            woman.births_recorded += 1
        if dies:
            die(tables, woman, tally, end, MATERNAL)
        elif case:
            cell.disorder_ylds += ylds_per_survivor(risks, episodes)

    factor = tables.factor_after_hemorrhage[hemorrhage]
    postpartum = end + tables.step_days / DAYS_PER_YEAR
    recovered = end + OPEN_POSTPARTUM_DAYS / DAYS_PER_YEAR
    if postpartum > end:
        spend(tables, bands, woman, tally, int64(PARTURITION), (end, postpartum), factor, case)
    _leave(woman, tally, PARTURITION, postpartum)
    spend(tables, bands, woman, tally, int64(POSTPARTUM), (postpartum, recovered), factor, bool(0))
    _leave(woman, tally, POSTPARTUM, recovered)
    return float(recovered)
