"""What each service costs, and on whom it is charged."""

from collections.abc import Iterable

import numpy as np

from sweep.inputs.dimensions import LABELS
from sweep.interventions.care import FACILITY_BIRTH, SERVICES, TREATMENTS, ULTRASOUND
from sweep.models.care import outputs
from sweep.models.care.scenarios import SUPPLEMENTS, CareScenario, levers_of
from sweep.models.interface import Array, Measure, Total, Values
from sweep.models.shared import supplements

LOCAL_PRICES = ("outpatient_visit_cost", "inpatient_day_cost")
_SERVICES, _TAKERS = (
    Measure("", "", lambda tally, name=name: tally(name))  # type: ignore[misc]
    for name in ("services", "supplement_counts")
)


def unit_costs(p: Values) -> dict[str, Array]:
    """By [draw], in USD; NaN if it has no price. A user's own unit cost replaces the sum."""
    visit, day = (p[name][:, None] for name in LOCAL_PRICES)
    sums = p["service_fixed_cost"] + visit * p["service_visits"] + day * p["service_bed_days"]
    found, unknown = dict(zip(LABELS["priced_service"], sums.T, strict=True)), np.nan * sums[:, 0]
    return {
        each.name: p.get(each.unit_cost, found.get(each.name, unknown))
        for each in (*SUPPLEMENTS, *SERVICES)
    }


def courses(total: Total, p: Values, scenarios: Iterable[CareScenario]) -> dict[str, Array]:
    """By [draw, scenario]: how many times each price is paid."""
    counts = np.moveaxis(np.asarray(total(_SERVICES, "service")), -1, 0)
    paid = dict(zip(map(str, outputs.LABELS["service"]), counts, strict=True))
    paid[ULTRASOUND.name] = paid["standard_ultrasound"] + paid["ai_ultrasound"]
    paid[FACILITY_BIRTH.name] = np.asarray(total(outputs.MEASURES["facility_births"]))
    levers = levers_of(p, scenarios)
    for each in TREATMENTS:
        if each.in_advance:
            paid[each.name] = paid["anc"] * levers[each.name].max(axis=0)
        if each.need:
            paid[each.name] = paid[each.name] * p[each.need][:, None]
    takers = np.asarray(total(_TAKERS, "outcome", "supplement"))
    taken = takers[:, :, :-1].sum(axis=2) + supplements.COURSE_BEFORE_A_LOSS * takers[:, :, -1]
    return paid | {each.name: taken[..., at] for at, each in enumerate(SUPPLEMENTS, 1)}
