"""What a model tells execution and analysis, which know no epidemiology."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, Generic, NamedTuple, TypeVar

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike, NDArray
from pydantic import BaseModel, ConfigDict

from sweep.inputs.request import Needs
from sweep.interventions.declaration import Intervention
from sweep.models.scenarios import BuiltIn, ChildScenario, Dial, Scenario

if TYPE_CHECKING:
    import pyarrow as pa

Array = NDArray[np.float64]
# Parameter values by name, with the dimensions of `sweep.inputs.parameters`.
Values = Mapping[str, Array]
# Outputs by name: [draw, scenario, seed, age_group, *strata].
Tallies = dict[str, Array]
# Gives a stored output by name.
Tally = Callable[[str], xr.DataArray]
Amount = xr.DataArray | float
# Given a measure and strata, its national total by draw, scenario and those, if it has them.
Total = Callable[..., xr.Variable | None]
# A measure is taken at its label `baseline`, unless it is split by it.
CHILD_SCENARIO = "child_scenario"
# The key of `Model.burdens` for deaths after the first month.
CHILDREN = "children"
CAUTIOUS, HOPEFUL = "cautious", "hopeful"


def values_of(parameters: xr.Dataset) -> dict[str, Array]:
    """Each parameter as a plain array, by name."""
    variables = parameters.variables
    return {str(name): np.asarray(variables[name].values, float) for name in parameters.data_vars}


DRAWS_PER_PART = 25


def in_parts(p: Values, draws: int = DRAWS_PER_PART) -> Iterator[tuple[slice, Values]]:
    """Runs of draws that spread NumPy's cost per call, and stay in the processor's cache."""
    for first in range(0, len(next(iter(p.values()))), draws):
        some = slice(first, first + draws)
        yield some, {name: values[some] for name, values in p.items()}


class Switches(BaseModel):
    """A model's `options`. Give each a description: the manual's tables are made from them."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)
    # For a switch that is newer than some stores: the value that reproduces them, unless that is
    # its default.
    before: ClassVar[Mapping[str, Any]] = {}


@dataclass(frozen=True)
class Output:
    """A stored tally. Its dimensions are location, draw, scenario, seed, age_group, *strata."""

    long_name: str
    units: str
    strata: tuple[str, ...] = ()
    # Without this, it has no age_group.
    by_age: bool = True

    @property
    def dims(self) -> tuple[str, ...]:
        """The dimensions after the run's keys."""
        return ("age_group", *self.strata) if self.by_age else self.strata


@dataclass(frozen=True)
class Measure:
    """A summary figure, from the tallies.

    The functions select strata and leave the summing to the summary. A measure without a
    denominator is a national total per year. A ratio is pooled over seeds, then divided.
    """

    long_name: str
    units: str
    numerator: Callable[[Tally], xr.DataArray | tuple[xr.DataArray, ...]]
    denominator: Callable[[Tally], xr.DataArray] | None = None
    scale: float = 1.0
    # Divide within each label of this dimension, then add up: the total fertility rate.
    summed_over: str | None = None
    # Whether less is better, so that the printed table shows the amount averted.
    burden: bool = True
    # What every output adds to the units, if the measure is a part of what its name suggests.
    scope: str = ""


class Burden(NamedTuple):
    """The measures of one kind of person's deaths, years of life lost and years disabled."""

    deaths: str
    # Without it, each death loses the life expectancy at `age_years`.
    ylls: str | None = None
    ylds: str | None = None
    # The dimension within whose labels deaths lose like numbers of years.
    by: str = "age_group"
    # By those labels, if they come later than the birth: after how many years.
    delay_years: tuple[float, ...] = (0.0,)
    # The parameter that sets the level of the deaths. If it is not drawn, they get no interval.
    rate: str | None = None
    age_years: float = 0.0


class Remark(NamedTuple):
    """Something that a model finds in its inputs. `sweep check` and the report show each."""

    text: str
    # A run warns of it only if the user's figures have a part in one of these parameters, since
    # nothing can be done about built-in ones. With none, it always warns.
    concerns: tuple[str, ...] = ()


class VivariumTable(NamedTuple):
    """A long table of IHME's. `values` may have the dimension `entity` or `sub_entity`."""

    measure: str
    entity_type: str
    entity: str
    values: xr.DataArray


@dataclass(frozen=True)
class Batch:
    """One location's draws x scenarios x seeds, with all that is needed to compute them."""

    location: str
    draws: tuple[int, ...]
    # Each is of the model's `scenario_type`.
    scenarios: Mapping[str, Any]
    seeds: tuple[int, ...]
    cohort_size: int
    # Each array has a leading draw axis.
    parameters: Values

    def parts(self, draws: int = DRAWS_PER_PART) -> Iterator[Batch]:
        """The batch, a few draws at a time."""
        for some, parameters in in_parts(self.parameters, draws):
            yield replace(self, draws=self.draws[some], parameters=parameters)

    def each_draw(self) -> Iterator[tuple[int, Values]]:
        """Each draw's label and parameter values."""
        for index, draw in enumerate(self.draws):
            yield draw, {name: values[index] for name, values in self.parameters.items()}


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
    max_per_woman: Amount | None = None
    # Both are shown per unit of this; by default, per woman.
    per: Amount | None = None
    # The labels to show, where the sum over them all would say nothing.
    example: Mapping[str, str] = field(default_factory=dict)
    # The relative error allowed for the model's approximations, by age group and over all.
    slack: Amount = 0.0
    slack_all_ages: float = 0.0
    # The women who could add to a cell; by default, the cohort. Infinite if the bound is per
    # event, and a woman may have many.
    at_risk: Amount | None = None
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
    method: str = "sample"
    # By their dimensions, arrays to copy the labels from: that is far faster than making them.
    _blanks: dict[Any, xr.DataArray] = field(default_factory=dict, repr=False)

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
        if dims not in self._blanks:
            labels = {dim: self.tallies[dim] for dim in dims}
            self._blanks[dims] = xr.DataArray(np.broadcast_to(0.0, values.shape), labels, dims)
        return self._blanks[dims].copy(deep=False, data=values)

    def by_age(self, values: ArrayLike) -> xr.DataArray:
        """Values by draw and age group."""
        return self.array(values, "age_group")


class Caveat(NamedTuple):
    """A limit of the results, in words that a planner knows."""

    # For the terminal: at most 80 characters.
    line: str
    # For the report and the manual.
    in_full: str


@dataclass(frozen=True)
class Wording:
    """How outputs speak of a model. Measures are given by name."""

    # The measures that a run prints.
    headlines: tuple[str, ...]
    # The report's heading.
    subject: str = "Pregnancy and women's health"
    # The measures that the opening sentences tell of, with what they call each.
    nouns: Mapping[str, str] = field(default_factory=dict)
    # The measure that those sentences set the scene with, and what they call it.
    events: tuple[str, str] | None = None
    # The scenario that is explained unless the user names another.
    featured_scenario: str | None = None
    # The report plots each of these measures by that stratum.
    breakdowns: tuple[tuple[str, str], ...] = ()
    # The measures of deaths that the report splits by cause, each with its dimension of causes.
    causes_of_death: Mapping[str, str] = field(default_factory=dict)
    # The weightiest first.
    caveats: tuple[Caveat, ...] = ()
    # More caveats, from these parameters' values by each place's title.
    noted: tuple[str, ...] = ()
    local_caveats: Callable[[Mapping[str, Values]], list[Caveat]] = lambda by_place: []


@dataclass(frozen=True)
class Evidence:
    """What a model's results can be set beside."""

    # The run's counterpart of each outside figure in `configs/inputs/targets.csv` that it has.
    comparables: Mapping[str, Measure] = field(default_factory=dict)
    # The run's counterpart of each outcome in `configs/inputs/trials.csv` that it has.
    trial_outcomes: Mapping[str, Measure] = field(default_factory=dict)
    # Where the evidence can be read in more than one way: the switches of each, and what they mean.
    readings: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    readings_note: str = ""
    # The switches without which there is no exact expectation.
    exact_with: Mapping[str, Any] = field(default_factory=dict)


class Buying(ABC):
    """What a model's interventions cost. With one of the subclasses, a budget can be spent too."""

    # What economics calls the dimension of the interventions.
    dim: ClassVar[str] = "intervention"
    # What to say beside any cost.
    caveat: ClassVar[Caveat]
    # The parameter with the cost of delivering a course, if the model charges one.
    delivery: ClassVar[str | None] = None
    # The parameter with the share of women who have an antenatal visit, if the model has it.
    attendance: ClassVar[str | None] = None
    # For years of life, unless the user gives another.
    discount_rate: ClassVar[float] = 0.0

    def __init__(self, interventions: Sequence[Intervention]) -> None:
        self.interventions = interventions

    def unit_costs(self, p: Values) -> dict[str, Array]:
        """USD by intervention, then by [draw]. NaN if it has no price."""
        return {each.name: p[each.unit_cost] for each in self.interventions}

    @abstractmethod
    def courses(
        self, total: Total, p: Values, scenarios: Mapping[str, Any]
    ) -> dict[str, xr.Variable]:
        """How many times each intervention's price is paid, by draw and scenario.

        It may also be by year; or by child scenario and the labels of the children's `Burden`.
        """

    def start_up_costs(self, total: Total, p: Values) -> xr.Variable | None:
        """Any USD that are not a price times its courses, by draw, scenario and perhaps year."""
        return None

    def advice_seconds(self, scenarios: Collection[str]) -> float:
        """Rough CPU-seconds a draw, for the advice that one place's run of these prints."""
        return 0.0

    def for_everyone(self, intervention: str | None) -> Scenario:
        """The scenario in which every woman gets this one alone, or nothing.

        A model needs it only to be mixed, or set beside trials.
        """
        raise NotImplementedError


class Mixing(Buying):
    """Results are linear in coverage, so a budget buys a mix of all-or-nothing scenarios."""

    @abstractmethod
    def dials(self) -> list[Dial]:
        """The interventions whose coverage can be set together."""

    @abstractmethod
    def corner(self, given: Sequence[str | None]) -> Scenario:
        """The scenario in which everybody has this choice of each of the mothers' dials."""

    @abstractmethod
    def recipients(self, total: Total) -> dict[str, xr.Variable]:
        """The women who get each antenatal intervention, by draw and scenario."""

    def todays_children(self, p: Values) -> dict[str, float]:
        """Today's care of children, as shares of the all-or-nothing child scenarios."""
        return {}


class Stepwise(Buying):
    """Effects multiply, so a budget buys steps, each on top of those before."""

    @property
    @abstractmethod
    def steps(self) -> Mapping[str, str]:
        """The title of each step, by name."""

    @abstractmethod
    def package(self, steps: Mapping[str, float], p: Values) -> Scenario:
        """The scenario of these steps together, each this share of the way from today."""


S = TypeVar("S", bound=Switches)


class Model(ABC, Generic[S]):
    """A model with its switches set. Methods that a model does not support are never called."""

    name: ClassVar[str]
    # Raise it whenever the same inputs give other numbers: stores then refuse to be extended.
    revision: ClassVar[int]
    switches: ClassVar[type[Switches]]
    presets: ClassVar[Mapping[str, Mapping[str, Any]]]
    scenario_type: ClassVar[type[Scenario]]
    scenarios: ClassVar[Mapping[str, BuiltIn]]
    # Users may give any other built-in name to a scenario of their own, as they could before it.
    reserved_scenarios: ClassVar[tuple[str, ...]] = ("baseline",)
    declared_interventions: ClassVar[tuple[Intervention, ...]] = ()
    # If it follows children: what they may get, by the label of `CHILD_SCENARIO`.
    child_scenarios: ClassVar[Mapping[str, ChildScenario]] = {}
    outputs: ClassVar[Mapping[str, Output]]
    measures: ClassVar[Mapping[str, Measure]]
    # By whose it is, in the order in which the perspectives add them.
    burdens: ClassVar[Mapping[str, Burden]] = {}
    # The measure that `--per` divides by.
    per: ClassVar[str] = "pregnancies"
    evidence: ClassVar[Evidence] = Evidence()
    # Rough CPU-seconds on a laptop, so that a long run can say how long it will be.
    seconds_per_million_women: ClassVar[float] = 0.03
    seconds_per_expected_draw: ClassVar[float] = 0.0004

    def __init__(self, options: S, interventions: Collection[str] | None = None) -> None:
        """A store keeps the `interventions` that were declared when it was made."""
        self.options = options
        self.interventions = [
            each
            for each in self.declared_interventions
            if interventions is None or each.name in interventions
        ]

    @property
    def buying(self) -> Buying | None:
        """What its interventions cost; None if it has nothing to buy."""
        return None

    @property
    def wording(self) -> Wording:
        """How outputs speak of it; by default, they lead with its first few burdens."""
        return Wording(tuple(name for name, each in self.measures.items() if each.burden)[:4])

    def default_scenarios(self) -> list[str]:
        """The names of the built-in scenarios that its interventions allow."""
        names = {each.name for each in self.interventions}
        return [name for name, each in self.scenarios.items() if each.definition.gives() <= names]

    def built_in(self, name: str, definition: Scenario) -> BuiltIn | None:
        """The built-in scenario of this name and definition; None for a user's own."""
        found = self.scenarios.get(name)
        return found if found and found.definition == definition else None

    @abstractmethod
    def needs(self) -> Needs:
        """The parameters to load."""

    @abstractmethod
    def labels(self) -> Mapping[str, tuple[str, ...] | tuple[int, ...]]:
        """The labels of `age_group` and of each stratum of the outputs."""

    @abstractmethod
    def refusal(self, scenarios: Mapping[str, Any], method: str, births: bool) -> str | None:
        """Why the model cannot do this, with the remedy; None if it can."""

    @abstractmethod
    def review(self, location: str, p: Values, scenarios: Mapping[str, Any]) -> list[Remark]:
        """Remarks on one location's draws, such as caps that bind.

        Raises InputError for parameters that are impossible together, before any work.
        """

    @abstractmethod
    def national_size(self, parameters: Values) -> Array:
        """[draw]: the real pregnancies or women that one seed's cohort stands for."""

    @abstractmethod
    def simulate(self, batch: Batch) -> Tallies:
        """Sample the cohorts. No cell may depend on which others are in the batch."""

    @abstractmethod
    def criteria(self, run: Run) -> Iterator[Criterion | Skipped]:
        """What `sweep check` tests, for some of one location's draws."""

    def expect(self, batch: Batch) -> Tallies:
        """The exact expectation of `simulate`, for a batch of one seed."""
        raise NotImplementedError

    def strata_shapes(self) -> dict[str, tuple[int, ...]]:
        """The shape of each output for one location, draw, scenario and seed."""
        labels = self.labels()
        return {k: tuple(len(labels[dim]) for dim in v.dims) for k, v in self.outputs.items()}

    def bytes_per_cell(self) -> int:
        """The bytes of all outputs for one such cell, before compression."""
        return 8 * sum(math.prod(shape) for shape in self.strata_shapes().values())

    def reread(self, batch: Batch) -> Tallies:
        """At least those outputs of `expect` through which a reading changes burdens or costs."""
        return self.expect(batch)

    def birth_records(self, batch: Batch) -> Iterator[tuple[int, str, int, pa.Table]]:
        """(draw, scenario, seed, records), in tables of bounded size, without the run keys."""
        raise NotImplementedError

    def vivarium_tables(self, tally: Tally) -> dict[str, VivariumTable]:
        """IHME's tables by file name; by default each output, with its strata as columns."""
        return {name: VivariumTable(name, "model", self.name, tally(name)) for name in self.outputs}
