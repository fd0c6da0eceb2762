"""The open cohort's birth records."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from kernels.constants import BIRTH_WEIGHT_FLOOR_G, BMI_ANEMIA_THRESHOLD
from kernels.jit import Records
from kernels.open_cohort import run
from kernels.streams import uniforms
from sweep.errors import InputError, listing
from sweep.interventions.supplements import SUPPLEMENTS
from sweep.models.interface import Batch
from sweep.models.open_cohort.demography import OpenCohortSwitches
from sweep.models.open_cohort.sampled import Cohort, each_cohort
from sweep.models.shared import bmi, supplements
from sweep.models.shared.births import birth_table

_WOMAN_YEARS_AT_ONCE = 2**20


def birth_records(
    batch: Batch, options: OpenCohortSwitches
) -> Iterator[tuple[int, str, int, pa.Table]]:
    """(draw, scenario, seed, records), a bounded number of women at a time."""
    if lacking := [name for name in bmi.PARAMETERS if name not in batch.parameters]:
        raise InputError(
            f"{batch.location} lacks {listing(lacking)}, which birth records need. Give them, or "
            "leave out --births."
        )
    at_once = _WOMAN_YEARS_AT_ONCE // options.years
    for each in each_cohort(batch, options):
        for first in range(0, batch.cohort_size, at_once):
            women = range(first, min(first + at_once, batch.cohort_size))
            table = _table(each, _births(each, women, room=len(women) * options.years // 4 + 1))
            for scenario in batch.scenarios:
                yield each.draw, scenario, each.seed, table


def _births(cohort: Cohort, women: range, room: int) -> Records:
    _, records = run.simulate(cohort.tables, cohort.bands, cohort.keys, women, room)
    return records if len(records) < room else _births(cohort, women, 4 * room)


def _table(cohort: Cohort, records: Records) -> pa.Table:
    p, anemic = cohort.parameters, records["hemoglobin"] < BMI_ANEMIA_THRESHOLD
    if_anemic, if_not = (p[name][records["band"]] for name in bmi.PARAMETERS)
    low_bmi = uniforms(cohort.keys["bmi"], records["woman"]) < np.where(anemic, if_anemic, if_not)
    category = bmi.BMI_ANEMIA.take(2 * low_bmi + anemic)
    weight_g, weeks = records["birth_weight_g"].copy(), records["gestation_weeks"].copy()
    shifted_g = np.maximum(weight_g + bmi.weight_shifts_g(p)[category], BIRTH_WEIGHT_FLOOR_G)
    return birth_table(
        maternal_id=records["woman"].copy(),
        stillborn=records["stillborn"],
        male=records["male"],
        birth_weight_g=weight_g,
        gestation_weeks=weeks,
        bmi_anemia=category,
        supplement=np.zeros(len(records), np.int8),
        supplements=supplements.labels(SUPPLEMENTS),
        shifted_weight_g=shifted_g.astype(np.float32),
        shifted_gestation_weeks=weeks,
    ).append_column("birth_time", pa.array(records["time"].copy()))
