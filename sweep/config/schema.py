"""A run's configuration: every key, its default and its valid values."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import permutations
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainValidator,
    SerializeAsAny,
    field_validator,
)

from sweep.config.cluster import Cluster
from sweep.config.portfolio import PortfolioKeys
from sweep.errors import listing, suggestion
from sweep.inputs.indicators import INDICATORS
from sweep.interventions.portfolio import Design
from sweep.models import MODELS, model_class
from sweep.models.interface import Model
from sweep.models.scenarios import Scenario
from sweep.values import number, plain_number, shown

MAX_LABEL = 2**63 - 1
MAX_LABELS = 100_000
MAX_COHORT_SIZE = 2_000_000_000
MAX_SCENARIOS = 200
MAX_WOMEN = 10**13


def _whole(value: object) -> int:
    """An integer, also when written 1e6; never a truth value or a fraction."""
    if isinstance(value, str) and re.fullmatch(r"\s*-?(\d{1,30}|\d{1,3}(,\d{3}){1,9})\s*", value):
        return int(value.replace(",", ""))
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        return int(value)
    if hasattr(value, "__index__") and not isinstance(value, bool):
        return int(value.__index__())
    raise ValueError(f"{shown(value)} is not a whole number. Write one in plain digits")


def _labels(given: Any) -> tuple[int, ...]:
    if isinstance(given, str | dict) or not hasattr(given, "__len__"):
        count = _whole(given)
        if count < 1:
            raise ValueError(f"a count must be 1 or more, not {count}")
        given = range(min(count, MAX_LABELS + 1))
    if not 1 <= len(given) <= MAX_LABELS:
        raise ValueError(f"give from 1 to {MAX_LABELS:,} of them")
    labels = tuple(_whole(label) for label in given)
    if outside := [label for label in labels if not 0 <= label <= MAX_LABEL]:
        raise ValueError(
            f"a label cannot be negative or above 2**63 - 1: {listing(outside)}. Choose another"
        )
    if repeated := [label for label, count in Counter(labels).items() if count > 1]:
        raise ValueError(f"{listing(repeated)} is repeated. List each label once")
    return labels


def count_or_labels(labels: Sequence[int]) -> int | list[int]:
    """Draws or seeds as a user writes them: N for the labels 0 to N−1, or else their list."""
    return len(labels) if list(labels) == list(range(len(labels))) else list(labels)


def _texts(given: Any) -> Any:
    items = [given] if isinstance(given, str | int | Path) else given
    if not isinstance(items, list | tuple):
        return items
    return [str(item) if isinstance(item, int | Path) else item for item in items]


def _fixed_value(given: Any) -> float | dict[str, float]:
    if isinstance(given, dict):
        return {str(label): plain_number(value) for label, value in given.items()}
    return plain_number(given)


def _indicator(given: Any) -> dict[str, float]:
    """`250`, `38%`, `[250, 200, 310]`, or `{value: 250, lower: 200, upper: 310}`."""
    keys = ("value", "lower", "upper")
    if isinstance(given, list | tuple) and len(given) in (1, 3):
        given = dict(zip(keys, given, strict=False))
    given = given if isinstance(given, dict) else {"value": given}
    figure = {"value" if key == "mean" else key: each for key, each in given.items()}
    if len(figure) < len(given) or set(figure) not in (set(keys[:1]), set(keys)):
        raise ValueError("give a number, or its `value` with both `lower` and `upper`")
    return {key: number(each) for key, each in figure.items()}


Whole = Annotated[int, BeforeValidator(_whole)]
NumberLabels = Annotated[tuple[int, ...], BeforeValidator(_labels)]
Texts = Annotated[tuple[str, ...], BeforeValidator(_texts)]
FixedValue = Annotated[float | dict[str, float], PlainValidator(_fixed_value)]
IndicatorValue = Annotated[dict[str, float], PlainValidator(_indicator)]


class Keys(BaseModel):
    """What a user may write."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    locations: Texts = Field(
        (), description="Countries by any usual name or code, or groups of them"
    )
    model: str = Field(
        "nutrition",
        description="`nutrition`, `portfolio`, `care`, `complications` or `open-cohort`",
    )
    draws: NumberLabels = Field(
        tuple(range(100)), description="A count N, meaning labels 0 to N−1, or a list of labels"
    )
    seeds: NumberLabels = Field(
        tuple(range(10)), description="A count or a list of labels, like `draws`"
    )
    cohort_size: Whole = Field(160_000, ge=1, le=MAX_COHORT_SIZE, description="Women per seed")
    scenarios: dict[str, SerializeAsAny[Scenario]] = Field(
        {}, max_length=MAX_SCENARIOS, description="Names, or definitions by name"
    )
    method: Literal["sample", "expected"] = Field(
        "sample", description="`sample` women, or compute the `expected` value of each output"
    )
    births: bool = Field(False, description="Also write one record per birth")
    children: bool = Field(False, description="Follow the nutrition model's babies to age five")
    preset: str | None = Field(None, description="`ihme` sets every switch as in IHME's code")
    options: dict[str, Any] = Field({}, description="The model's switches; they win over `preset`")
    uncertainty: bool = Field(True, description="`false` holds parameters at their central values")
    dataset: Literal["auto", "un", "ihme"] = Field(
        "auto", description="`un`, `ihme`, or `auto`: `ihme` where it exists, but `un` for a group"
    )
    based_on: str | None = Field(
        None, coerce_numbers_to_str=True, description="The country whose rates a district takes"
    )
    scale_to_country: bool = Field(
        False, description="Scale the parts' births and death rates to add up to the country's"
    )
    columns: dict[str, str] = Field(
        {}, description="What headings of a sheet of places mean: an indicator, `place` or `ignore`"
    )
    indicators: dict[str, IndicatorValue] = Field(
        {}, description="Headline figures: each a number, or a `value` with `lower` and `upper`"
    )
    inputs: Texts = Field(
        (), description="`FILE` or `NAME=FILE`, relative to the config file; later ones win"
    )
    parameters: dict[str, FixedValue] = Field(
        {}, description="Parameters fixed at one value, or at one value per category"
    )
    year: Whole | None = Field(None, description="The year to read from files that hold several")
    borrow_from: str | None = Field(
        None, coerce_numbers_to_str=True, description="A location whose figures fill the gaps"
    )
    location_ids: dict[int, str] = Field({}, description="Names for GBD location ids in files")
    age_group_ids: dict[int, str] = Field({}, description="Names for GBD age-group ids in files")
    workers: Whole | None = Field(
        None,
        ge=1,
        le=1024,
        description="Threads or processes, by default one per core; or Slurm jobs",
    )
    cluster: Cluster = Field(Cluster(), description="Where blocks run")

    @field_validator("model")
    @classmethod
    def _known_model(cls, name: str) -> str:
        if name not in MODELS:
            raise ValueError(f"unknown model '{name}'. {suggestion(name, MODELS)}")
        return name


class KeysOfPortfolio(PortfolioKeys, Keys):
    """What a user may write for the portfolio model."""


class Config(Keys):
    """A complete configuration, as `sweep.config.resolve` or a store gives it."""

    # The names of the interventions that the model declared when the run's store was made.
    interventions: tuple[str, ...] = Field((), exclude=True)
    # Dotted keys that are newer than the store. They keep the value that reproduces it.
    kept: tuple[str, ...] = Field((), exclude=True)
    # The portfolio model's own keys, and the interventions and years that they come to.
    portfolio: PortfolioKeys | None = Field(None, exclude=True)
    design: Design | None = Field(None, exclude=True)

    def as_keys(self) -> dict[str, Any]:
        """The keys that give this configuration, but for where it runs."""
        keys = self.model_dump(exclude={"workers", "cluster"}, warnings=False)
        return keys | (self.portfolio.model_dump(mode="json") if self.portfolio else {})

    def written_scenarios(self) -> dict[str, Any]:
        """The key `scenarios` at its shortest. A built-in scenario's definition is None."""
        model = self.build_model()
        return {
            name: None if model.built_in(name, each) else each.model_dump(exclude_defaults=True)
            for name, each in self.scenarios.items()
        }

    def build_model(self) -> Model[Any]:
        """The model with this configuration's switches."""
        model = model_class(self.model, self.children)
        designed = {"design": self.design, "based_on": self.based_on} if self.design else {}
        return model(model.switches(**self.options), self.interventions, **designed)

    def unknown_figure(self) -> tuple[str, str] | None:
        """The dotted key and a message, if `parameters` or `indicators` has an unknown name."""
        if not self.parameters and self.indicators.keys() <= INDICATORS.keys():
            return None
        parameters = self.build_model().needs().catalogue.parameters
        declared = {"indicators": INDICATORS, "parameters": parameters}
        for key, other in permutations(declared):
            if unknown := [each for each in getattr(self, key) if each not in declared[key]]:
                name = unknown[0]
                is_other = name in declared[other]
                remedy = f"Write {other}.{name}." if is_other else suggestion(name, declared[key])
                return f"{key}.{name}", f"{key}: unknown {key[:-1]} '{name}'. {remedy}"
        return None

    def setting(self, dotted_key: str) -> Any:
        """The value of a key such as `options.ageing`."""
        key, _, inner = dotted_key.partition(".")
        return getattr(self, key)[inner] if inner else getattr(self, key)
