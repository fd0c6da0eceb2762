"""The criteria that need birth records."""

from collections.abc import Iterator
from itertools import product

import numpy as np
import xarray as xr

from sweep.inputs.dimensions import LABELS, LBWSG_CATEGORIES
from sweep.models.checks.statements import share_of
from sweep.models.interface import Criterion, Run, Skipped
from sweep.models.shared import cohort

# The category of each whole week and 500 g. A point in none, which float32 can round a birth at
# the very edge of one into, counts in a last one.
_CATEGORY = np.full((43, 21), len(LBWSG_CATEGORIES))
for _at, _each in enumerate(LBWSG_CATEGORIES):
    _weeks = range(0 if _each.end_weeks == 24 else int(_each.start_weeks), int(_each.end_weeks))
    _grams = range(
        int(_each.start_g) // 500, 20 if _each.start_g == 4000 else int(_each.end_g) // 500
    )
    for _cell in product(_weeks, _grams):
        _CATEGORY[_cell] = _at


def birth_criteria(run: Run, births: xr.DataArray) -> Iterator[Criterion | Skipped]:
    """Criteria for the birth records, against `births` by draw, scenario, seed, outcome and sex."""
    if run.records is None:
        yield Skipped("P7, N19", "they need --births")
        return
    births = births.transpose("draw", "scenario", "seed", "outcome", "sex")
    columns = [*map(str, births.dims[:3]), "pregnancy_outcome", "sex"]
    counts = np.zeros((*births.shape, len(LBWSG_CATEGORIES) + 1))
    for batch in run.records([*columns, "gestational_age", "birth_weight"]):
        rows = batch.to_pandas()
        labels = (
            births.indexes[dim].get_indexer(rows[name])
            for dim, name in zip(births.dims, columns, strict=True)
        )
        category = _CATEGORY[
            rows["gestational_age"].astype(int), (rows["birth_weight"] // 500).astype(int)
        ]
        np.add.at(counts, (*labels, category), 1)
    yield Criterion(
        "N19", "One record for each birth", births.copy(data=counts.sum(axis=-1)), births
    )

    coords = {
        "draw": births["draw"],
        "sex": births["sex"],
        "category": list(LABELS["lbwsg_category"]),
    }
    # Unshifted sizes are the same in every scenario.
    by_size = xr.DataArray(counts[:, 0].sum(axis=(1, 2))[..., :-1], coords)
    shares, example = xr.DataArray(cohort.lbwsg_shares(run.p), coords), {"category": "cat54"}
    yield share_of(
        "P7", "Births by size (cat54)", by_size, by_size.sum("category"), shares, example=example
    )
