"""The nutrition model's birth records."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from kernels.jit import Records
from kernels.nutrition import layout, run
from kernels.streams import key_record
from sweep.models.interface import Batch
from sweep.models.nutrition import tables
from sweep.models.nutrition.switches import NutritionSwitches
from sweep.models.shared import supplements
from sweep.models.shared.births import birth_table
from sweep.models.shared.bmi import BMI_ANEMIA
from sweep.models.shared.kernel_driver import Draw

_WOMEN_AT_ONCE = 2**18


def birth_records(
    batch: Batch, options: NutritionSwitches
) -> Iterator[tuple[int, str, int, pa.Table]]:
    """(draw, scenario, seed, records), a bounded number of women at a time."""
    for draw in tables.each_draw(batch, options):
        for seed in batch.seeds:
            keys = key_record(layout.DECISIONS, batch.location, draw.label, seed)
            for first in range(0, batch.cohort_size, _WOMEN_AT_ONCE):
                women = range(first, min(first + _WOMEN_AT_ONCE, batch.cohort_size))
                records = run.birth_records(draw.tables, keys, women)
                for scenario, table in zip(
                    batch.scenarios, _by_scenario(draw, women, records), strict=True
                ):
                    yield draw.label, scenario, seed, table


def _by_scenario(draw: Draw, women: range, records: Records) -> Iterator[pa.Table]:
    rows = np.flatnonzero(records["full_term"])
    births = {name: records[name].take(rows, axis=0) for name in records.dtype.names or ()}
    maternal_id, group = women.start + rows, births["group"].astype(np.intp)
    bmi_anemia = BMI_ANEMIA.take(2 * (group & 1) + births["anemic"])
    first_of_row = draw.tables.supplements * np.arange(len(rows))
    for by_group in draw.supplement.astype(np.uint8):
        supplement = by_group.take(group)
        chosen = first_of_row + supplement
        yield birth_table(
            maternal_id=maternal_id,
            stillborn=births["stillborn"] >> supplement & 1,
            male=births["male"],
            birth_weight_g=births["birth_weight_g"],
            gestation_weeks=births["gestation_weeks"],
            bmi_anemia=bmi_anemia,
            supplement=supplement,
            supplements=supplements.labels(supplements.offered(draw.parameters)),
            shifted_weight_g=births["shifted_weight_g"].take(chosen),
            shifted_gestation_weeks=births["shifted_gestation_weeks"].take(chosen),
        )
