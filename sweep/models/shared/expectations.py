"""What the models' expected methods share."""

from collections.abc import Callable

import numpy as np

from sweep.models.interface import DRAWS_PER_PART, Array, Batch, Tallies, Values
from sweep.models.shared import bmi, cohort


def given(batch: Batch) -> Array:
    """The share of women who get each supplement, by [draw, scenario, bmi, supplement]."""
    return np.stack([each.shares(batch.parameters) for each in batch.scenarios.values()], axis=1)


def women_by_bmi(p: Values) -> Array:
    """Shares of the cohort within each `anemic` class, by [draw, bmi, age_group, anemic]."""
    low = np.stack([p[name] for name in reversed(bmi.PARAMETERS)], axis=-1)
    return np.asarray(np.stack([1 - low, low], axis=1) * cohort.band_shares(p)[:, None, :, None])


def expect_in_parts(
    batch: Batch, per_woman: Callable[[Batch], Tallies], draws: int = DRAWS_PER_PART
) -> Tallies:
    """A batch's tallies, from each one's expectation per woman by [draw, scenario, age, ...]."""
    tallies: Tallies = {}
    for at, part in enumerate(batch.parts(draws)):
        for name, values in per_woman(part).items():
            if not at:
                tallies[name] = np.empty((len(batch.draws), values.shape[1], 1, *values.shape[2:]))
            np.multiply(values, batch.cohort_size, out=tallies[name][at * draws :][:draws, :, 0])
    return tallies
