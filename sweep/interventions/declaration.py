"""What is said of an intervention. Naming a parameter here declares it."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Effect:
    """A relative risk, or a shift, on something that a model names."""

    target: str
    parameter: str
    # What the parameter is, for people.
    meaning: str
    # A ratio multiplies the target, and any other unit is added to it.
    units: Literal["ratio", "g", "weeks", "g/L"] = "ratio"
    # The dimension by which it differs, if any.
    by: tuple[str, ...] = ()
    # Effects that name the same quantile are drawn together.
    quantile: str | None = None
    # Whether a ratio is clipped at 1.
    never_harms: bool = False


@dataclass(frozen=True)
class Intervention:
    """A product or service, with its effects and its price."""

    # The key in configurations, `--cost` and stores.
    name: str
    # For tables and sentences: `MMS`, and `multiple micronutrients`.
    title: str
    in_full: str
    # All that a recipient gains over someone who has nothing.
    effects: tuple[Effect, ...]
    # The parameter that holds today's coverage, if anybody has it today.
    baseline: str | None = None
    # The interventions whose prices a recipient also costs.
    on_top_of: tuple["Intervention", ...] = ()
    # Whether it gets a built-in scenario of its own name.
    for_everyone: bool = True
    price_units: str = "USD per pregnancy"
    # Whether a recipient also costs `delivery_cost`.
    is_delivered: bool = True

    @property
    def unit_cost(self) -> str:
        """The parameter that holds its own price."""
        return f"{self.name}_unit_cost"
