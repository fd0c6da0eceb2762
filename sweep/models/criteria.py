"""How a model states what a correct run must satisfy. `sweep.analysis.check` does the testing."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from sweep.models.interface import Batch, Model, Values

Amount = xr.DataArray | float


@dataclass(frozen=True)
class Criterion:
    """A tally and its target, by draw and seed and perhaps scenario, age group and strata."""

    id: str
    quantity: str
    simulated: xr.DataArray
    # Broadcasts against `simulated`.
    target: Amount
    # None if the two agree to rounding in every cell. Otherwise the target is an expectation, and
    # this is the most that one woman adds to a cell, which bounds the standard error.
    most: Amount | None = None
    # Both are shown per unit of this; by default, per woman.
    per: Amount | None = None
    # The labels to show, where the sum over them all would say nothing.
    example: Mapping[str, str] = field(default_factory=dict)
    # The relative error allowed for the model's approximations, by age group and over all.
    slack: Amount = 0.0
    slack_all_ages: float = 0.0
    # The women who could add to a cell; by default, the cohort. Infinite if `most` is per event,
    # and a woman may have many.
    among: Amount | None = None
    # What the target would be if no probability were capped at 1.
    uncapped: xr.DataArray | None = None


@dataclass(frozen=True)
class Skipped:
    """Criteria that this run cannot be held to, and why."""

    ids: str
    reason: str


@dataclass(frozen=True)
class Run:
    """Some of one location's draws, loaded."""

    model: Model[Any]
    batch: Batch
    tallies: xr.Dataset
    # Given column names, their birth records as Arrow batches; None if the run kept none.
    records: Callable[[list[str]], Iterator[Any]] | None = None

    @property
    def p(self) -> Values:
        return self.batch.parameters

    @cached_property
    def baseline(self) -> xr.Dataset | None:
        """The scenario that the inputs describe, if it was run."""
        if "baseline" not in self.batch.scenarios:
            return None
        return self.tallies.sel(scenario="baseline", drop=True)

    @cached_property
    def expected(self) -> xr.Dataset:
        """The expectation of one seed's tallies."""
        tallies = self.model.expect(replace(self.batch, seeds=(0,)))
        dims = {name: [d for d in self.tallies[name].dims if d != "seed"] for name in self.tallies}
        return xr.Dataset(
            {
                name: self.array(tallies[name][:, :, 0], *dims[name][1:])
                for name in tallies
                if name in dims
            }
        )

    def array(self, values: ArrayLike, *dims: Any) -> xr.DataArray:
        """Values by draw and these dimensions. Ages beyond the inputs' take their last group's."""
        values, dims = np.asarray(values), ("draw", *dims)
        if "age_group" in dims:
            ages = np.arange(self.tallies.sizes["age_group"])
            values = values.take(ages, axis=dims.index("age_group"), mode="clip")
        return xr.DataArray(values, {dim: self.tallies[dim] for dim in dims}, dims)

    def by_age(self, values: ArrayLike) -> xr.DataArray:
        """Values by draw and age group."""
        return self.array(values, "age_group")


def share_of(
    id: str, quantity: str, part: xr.DataArray, whole: xr.DataArray, share: Amount, **more: Any
) -> Criterion:
    """Each member of `whole` adds `share` to `part` on average, and by default at most 1."""
    more.setdefault("most", 1.0)
    more.setdefault("among", whole)
    return Criterion(id, quantity, part, whole * share, per=whole, **more)


def same_in(id: str, quantity: str, tally: xr.DataArray) -> Iterator[Criterion]:
    """A tally is the same in each of its scenarios."""
    if tally.sizes["scenario"] > 1:
        yield Criterion(
            id, quantity, tally.isel(scenario=slice(1, None)), tally.isel(scenario=0, drop=True)
        )


def capped_share_of(
    id: str,
    quantity: str,
    part: xr.DataArray,
    whole: xr.DataArray,
    share: Amount,
    *,
    binds: xr.DataArray,
    expected: xr.DataArray,
    expected_whole: xr.DataArray,
    **more: Any,
) -> Criterion:
    """`share_of`, over all of the part's strata. Where a cap at 1 binds, the expected share."""
    strata = [dim for dim in part.dims if dim not in whole.dims]
    criterion = share_of(id, quantity, part.sum(strata), whole, share, **more)
    capped = expected.sum(strata) / expected_whole.where(expected_whole > 0, np.inf)
    target = xr.where(binds, whole * capped, criterion.target)
    return replace(criterion, target=target, uncapped=criterion.target + 0 * target)


def against_expectation(run: Run, most: Mapping[str, Amount]) -> Iterator[Criterion]:
    """Every output, in every scenario and stratum. `most` is 1 for those that it leaves out."""
    for name, expected in run.expected.items():
        limit = most.get(str(name), 1.0)
        yield Criterion("E", f"{name} as expected", run.tallies[name], expected, limit)
