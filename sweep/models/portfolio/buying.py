"""What the portfolio's scenarios cost. `sweep plan` chooses among the interventions themselves."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from sweep.builtin import DISCOUNT_RATE
from sweep.errors import InputError
from sweep.interventions.declaration import Intervention
from sweep.interventions.portfolio import Design
from sweep.models.interface import Array, Buying, Caveat, Measure, Total, Values
from sweep.models.portfolio.outputs import MEASURES

_CASES = Measure("", "", lambda tally: tally("cases"))


class PortfolioBuying(Buying):
    """A case is charged its unit cost and the overhead."""

    discount_rate = DISCOUNT_RATE
    caveat = Caveat(
        "Prices leave out new buildings and staff, and DALYs leave out disability.",
        "Unit costs are good to about a factor of two, and too low in richer countries. They do "
        "not rise towards the last family. New buildings, new staff and care averted are left "
        "out, so the order among cheap acts at birth means little.",
    )

    def __init__(self, interventions: Sequence[Intervention], design: Design) -> None:
        super().__init__(interventions)
        self._design = design

    def unit_costs(self, p: Values) -> dict[str, Array]:
        return dict(zip(self._design.rows, p["unit_cost"].T, strict=True))

    def _charged(self, total: Total) -> Array:
        """By [draw, scenario, year, intervention]."""
        cases = np.asarray(total(_CASES, "year", self.dim))
        if cases.shape[-1] != len(self._design.rows):
            raise InputError("Economics needs every intervention. Give results that have them all.")
        return cases * (1 + self._design.overhead)

    def courses(
        self, total: Total, p: Values, scenarios: Mapping[str, Any]
    ) -> dict[str, xr.Variable]:
        by_name = zip(self._design.rows, np.moveaxis(self._charged(total), -1, 0), strict=True)
        return {k: xr.Variable(("draw", "scenario", "year"), v, fastpath=True) for k, v in by_name}

    def start_up_costs(self, total: Total, p: Values) -> xr.Variable | None:
        if not any(row.start_up_usd for row in self._design.rows.values()):
            return None
        running = (self._charged(total) * np.nan_to_num(p["unit_cost"])[:, None, None]).sum(axis=-1)
        whole = np.asarray(total(MEASURES["cost"], "year"))
        return xr.Variable(("draw", "scenario", "year"), whole - running)
