"""What each service costs, and on whom it is charged."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any

import numpy as np
import xarray as xr

from sweep.inputs.dimensions import LABELS
from sweep.interventions.care import FACILITY_BIRTH, ULTRASOUND
from sweep.interventions.declaration import Intervention
from sweep.models.care import outputs, treatments
from sweep.models.care.calibration import as_followed
from sweep.models.care.scenarios import (
    STEPS,
    SUPPLEMENTS,
    CareScenario,
    levers_among,
    levers_of,
    package,
)
from sweep.models.interface import Array, Caveat, Measure, Stepwise, Total, Values
from sweep.models.shared import supplements

LEAGUE_SECONDS_PER_DRAW = 0.045
LOCAL_PRICES = ("outpatient_visit_cost", "inpatient_day_cost")
_SERVICES, _TAKERS = (
    Measure("", "", lambda tally, name=name: tally(name))  # type: ignore[misc]
    for name in ("services", "supplement_counts")
)


def priced(interventions: Iterable[Intervention]) -> tuple[str, ...]:
    """The labels of `priced_service` in a run of these interventions."""
    return tuple(each.name for each in interventions if each.name in LABELS["priced_service"])


class CareBuying(Stepwise):
    """The prices of care, and the steps of its league table, which are built-in scenarios."""

    dim = "service"
    attendance = "anc1_coverage"
    caveat = Caveat(
        "Prices are rough, so treat each ratio as an order of magnitude.",
        "Costs are providers' prices in USD of 2023, and are not drawn. Building up a service, "
        "savings in later care, and caesareans beyond need are left out, so treat each ratio as an "
        "order of magnitude.",
    )

    @property
    def steps(self) -> dict[str, str]:
        ours = set(levers_among(self.interventions))
        return {name: title for name, (title, levers) in STEPS.items() if ours >= set(levers)}

    def advice_seconds(self, scenarios: Collection[str]) -> float:
        return LEAGUE_SECONDS_PER_DRAW if self.steps.keys() <= set(scenarios) else 0.0

    def package(self, steps: Mapping[str, float], p: Values) -> CareScenario:
        return package(steps, as_followed(p))

    def for_everyone(self, intervention: str | None) -> CareScenario:
        given = {each.name: float(each.name == intervention) for each in SUPPLEMENTS}
        return CareScenario(coverage={"anc": 1.0, **given})

    def unit_costs(self, p: Values) -> dict[str, Array]:
        """USD by service and draw: a fixed cost, visits and bed-days, or the user's own price."""
        visit, day = (p[name][:, None] for name in LOCAL_PRICES)
        sums = p["service_fixed_cost"] + visit * p["service_visits"] + day * p["service_bed_days"]
        found = dict(zip(priced(self.interventions), sums.T, strict=True))
        unknown = np.nan * sums[:, 0]
        return {e.name: p.get(e.unit_cost, found.get(e.name, unknown)) for e in self.interventions}

    def courses(
        self, total: Total, p: Values, scenarios: Mapping[str, Any]
    ) -> dict[str, xr.Variable]:
        counts = np.moveaxis(np.asarray(total(_SERVICES, "service")), -1, 0)
        offered = treatments.offered(p).all
        paid = dict(zip((*outputs.ANTENATAL, *(e.name for e in offered)), counts, strict=True))
        paid[ULTRASOUND.name] = paid["standard_ultrasound"] + paid["ai_ultrasound"]
        paid[FACILITY_BIRTH.name] = np.asarray(total(outputs.MEASURES["facility_births"]))
        levers = levers_of(as_followed(p), scenarios.values())
        for each in offered:
            if each.in_advance:
                paid[each.name] = paid["anc"] * levers[each.name].max(axis=0)
            if each.need:
                paid[each.name] = paid[each.name] * p[each.need][:, None]
        takers = np.asarray(total(_TAKERS, "outcome", "supplement"))
        taken = takers[:, :, :-1].sum(axis=2) + supplements.COURSE_BEFORE_A_LOSS * takers[:, :, -1]
        paid |= {each.name: taken[..., at] for at, each in enumerate(SUPPLEMENTS, 1)}
        return {name: xr.Variable(("draw", "scenario"), each) for name, each in paid.items()}
