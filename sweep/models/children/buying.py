"""What the children's services cost, beside the supplements."""

from collections.abc import Mapping
from typing import Any

import xarray as xr

from sweep.interventions.children import MAM, SAM, SQLNS
from sweep.models.children.chain import SERVICES, todays_mix
from sweep.models.children.outputs import SCENARIOS
from sweep.models.interface import CHILD_SCENARIO, Measure, Total, Values
from sweep.models.scenarios import Dial
from sweep.models.shared.supplement_model import SupplementBuying

_GIVEN = Measure("", "", lambda tally: tally("child_services"))


class ChildBuying(SupplementBuying):
    """The costs of supplements and of children's services, paid by the course or by the year."""

    def dials(self) -> list[Dial]:
        treatments = Dial((SAM.name, MAM.name), "children in need", True, True)
        return [*super().dials(), treatments, Dial((SQLNS.name,), "children", for_children=True)]

    def courses(
        self, total: Total, p: Values, scenarios: Mapping[str, Any]
    ) -> dict[str, xr.Variable]:
        given = total(_GIVEN, "child_service", CHILD_SCENARIO, "child_age")
        assert given is not None
        by_service = {e.name: given.isel(child_service=at) for at, e in enumerate(SERVICES)}
        return super().courses(total, p, scenarios) | by_service

    def todays_children(self, p: Values) -> dict[str, float]:
        by_services = {each.services: name for name, each in SCENARIOS.items()}
        names = (by_services[each] for each in ((), (SAM.name,), (SAM.name, MAM.name)))
        return dict(zip(names, todays_mix(p).mean(axis=0).tolist(), strict=True))
