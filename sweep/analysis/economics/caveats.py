"""What to say beside any cost."""

from sweep.analysis.economics.ledger import DELIVERY, buying_of
from sweep.analysis.economics.settings import Settings
from sweep.inputs.explain.notes import cautions
from sweep.models.interface import Caveat
from sweep.store.results import Results

_NO_DELIVERY = Caveat(
    "The cost of delivering a supplement is left out.",
    "The cost of delivering a supplement is left out, since only the UN's dataset has it.",
)
_STILLBIRTHS = Caveat(
    "A stillbirth counts here as a whole life lost, which is not usual for DALYs.",
    "A stillbirth counts as a whole life lost: about 90 years, or 31 if discounted at 3%. DALYs do "
    "not conventionally count stillbirths.",
)


def cost_caveats(results: Results, settings: Settings) -> list[Caveat]:
    """The caveats that bear on costs and ratios at these settings, the weightiest first."""
    model, buying, held = results.model, buying_of(results), results.parameters
    used = [e.unit_cost for e in model.interventions if e.name not in settings.unit_costs]
    weak = cautions(held, (name for name in used if name in held))
    prices = [Caveat("The built-in unit costs are weak. Use your own.", " ".join(weak))]
    found = [*prices, buying.caveat] if weak else [buying.caveat]
    if "stillbirths" in (settings.count or model.burdens) and settings.objective == "dalys":
        found.insert(1, _STILLBIRTHS)
    if buying.delivery and buying.delivery not in held and DELIVERY not in settings.unit_costs:
        found.append(_NO_DELIVERY)
    return found
