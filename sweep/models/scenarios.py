"""What every model's scenarios have in common. Each model says which it has built in."""

from collections.abc import Iterable
from typing import Annotated, Any, NamedTuple, Self

from pydantic import BaseModel, ConfigDict, PlainValidator

# The scenario that the inputs describe. Every model has one of this name.
BASELINE = "baseline"


def valid_share(value: object) -> float | str:
    """A coverage, or `baseline`. Raises ValueError for anything else."""
    if value == BASELINE:
        return BASELINE
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise ValueError(f"{value!r} is no coverage. Give a share from 0 to 1, or 'baseline'")
    if not 0 <= value <= 1:
        remedy = f"For {value:g}%, write {value / 100:g}" if 1 < value <= 100 else "Correct it"
        raise ValueError(f"a coverage is a share from 0 to 1, not {value:g}. {remedy}")
    return float(value)


Share = Annotated[float | str, PlainValidator(valid_share)]


class Scenario(BaseModel):
    """Who gets what. A model's own kind has the keys that users write."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    def gives(self) -> set[str]:
        """The names of the interventions whose coverage it sets."""
        raise NotImplementedError

    def in_words(self) -> str:
        """The scenario's definition, as a phrase for people."""
        raise NotImplementedError

    def is_all_or_nothing(self) -> bool:
        """Whether any partial coverage is a weighted average of such scenarios."""
        return False

    @classmethod
    def mixture(cls, parts: Iterable[tuple[float, Self]]) -> dict[str, Any]:
        """The definition whose coverage is this weighted average of all-or-nothing scenarios."""
        raise NotImplementedError


class ChildScenario(NamedTuple):
    """What children get from six months, whatever their mothers got."""

    title: str
    # The services that every child has; None for today's coverage.
    services: tuple[str, ...] | None
    headline: bool = False
    # Its title when it is bought on top of today's treatment.
    title_on_top: str = ""


class Dial(NamedTuple):
    """Interventions whose coverage can be set freely, since results are linear in it."""

    names: tuple[str, ...]
    # Whom a share is of.
    among: str
    # Whether each goes only to those with the one before. Otherwise a person has at most one.
    is_nested: bool = False
    for_children: bool = False


class BuiltIn(NamedTuple):
    """A scenario that needs only its name."""

    title: str
    definition: Scenario
    # Whether the report's opening sentences tell of it.
    headline: bool = True
