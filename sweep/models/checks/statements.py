"""Ways of stating what a correct run must satisfy. `sweep.analysis.check` does the testing."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from sweep.models.interface import Amount, Criterion, Run


def share_of(
    id: str, quantity: str, part: xr.DataArray, whole: xr.DataArray, share: Amount, **more: Any
) -> Criterion:
    """The criterion that each member of `whole` adds `share` to `part`, on average.

    By default, no member adds more than 1.
    """
    more.setdefault("max_per_woman", 1.0)
    more.setdefault("at_risk", whole)
    return Criterion(id, quantity, part, whole * share, per=whole, **more)


def same_in(id: str, quantity: str, tally: xr.DataArray) -> Iterator[Criterion]:
    """The criterion that a tally is the same in all its scenarios, if it has several."""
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
    """The criterion of `share_of` over all strata, with the expected share where a cap binds."""
    strata = [dim for dim in part.dims if dim not in whole.dims]
    criterion = share_of(id, quantity, part.sum(strata), whole, share, **more)
    capped = expected.sum(strata) / expected_whole.where(expected_whole > 0, np.inf)
    target = xr.where(binds, whole * capped, criterion.target)
    return replace(criterion, target=target, uncapped=criterion.target + 0 * target)


def against_expectation(
    run: Run, max_per_woman: Mapping[str, Amount], id: str = "E"
) -> Iterator[Criterion]:
    """Criteria that every output meets its expectation. A woman adds at most 1, unless given."""
    for name, expected in run.expected.items():
        limit = max_per_woman.get(str(name), 1.0)
        yield Criterion(id, f"{name} as expected", run.tallies[name], expected, limit)
