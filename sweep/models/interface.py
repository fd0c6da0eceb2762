"""What a model tells execution and analysis, which know no epidemiology."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, ClassVar, Generic, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, ConfigDict

from sweep.inputs.request import Needs
from sweep.models.scenarios import BUILT_IN, Scenario

if TYPE_CHECKING:
    import pyarrow as pa
    import xarray as xr

    from sweep.models.criteria import Criterion, Run, Skipped

Array = NDArray[np.float64]
# Parameter values by name, with the dimensions of `sweep.inputs.parameters`.
Values = Mapping[str, Array]
# Outputs by name: [draw, scenario, seed, age_group, *strata].
Tallies = dict[str, Array]
# Gives a stored output by name.
Tally = Callable[[str], "xr.DataArray"]


def values_of(parameters: xr.Dataset) -> dict[str, Array]:
    """Each parameter as a plain array, by name."""
    variables = parameters.data_vars.variables
    return {str(name): np.asarray(each, float) for name, each in variables.items()}


def location_and_values(parameters: xr.Dataset) -> tuple[str, Values]:
    """One location's name, and its parameters as plain arrays."""
    return str(parameters["location"].item()), values_of(parameters)


def in_parts(p: Values, draws: int = 20) -> Iterator[tuple[slice, Values]]:
    """Runs of draws that spread NumPy's cost per call, and stay in the processor's cache."""
    for first in range(0, len(next(iter(p.values()))), draws):
        some = slice(first, first + draws)
        yield some, {name: values[some] for name, values in p.items()}


class Switches(BaseModel):
    """A model's `options`. Give each a description: the manual's tables are made from them."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


@dataclass(frozen=True)
class Output:
    """A stored tally. Its dimensions are location, draw, scenario, seed, age_group, *strata."""

    long_name: str
    units: str
    strata: tuple[str, ...] = ()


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
    scenarios: Mapping[str, Scenario]
    seeds: tuple[int, ...]
    cohort_size: int
    # Each array has a leading draw axis.
    parameters: Values

    def parts(self) -> Iterator[Batch]:
        """The batch, a few draws at a time."""
        for some, parameters in in_parts(self.parameters):
            yield replace(self, draws=self.draws[some], parameters=parameters)

    def each_draw(self) -> Iterator[tuple[int, Values]]:
        """Each draw's label and parameter values."""
        for index, draw in enumerate(self.draws):
            yield draw, {name: values[index] for name, values in self.parameters.items()}


S = TypeVar("S", bound=Switches)


class Model(ABC, Generic[S]):
    """A model with its switches set. Methods that a model does not support are never called."""

    name: ClassVar[str]
    # Raise it whenever the same inputs give other numbers: stores then refuse to be extended.
    revision: ClassVar[int]
    switches: ClassVar[type[Switches]]
    presets: ClassVar[Mapping[str, Mapping[str, Any]]]
    default_scenarios: ClassVar[tuple[str, ...]] = tuple(BUILT_IN)
    outputs: ClassVar[Mapping[str, Output]]
    measures: ClassVar[Mapping[str, Measure]]
    # The measures that a run prints.
    headlines: ClassVar[tuple[str, ...]] = ("maternal_deaths", "dalys", "stillbirths")
    # The run's counterpart of each outside figure in `configs/inputs/targets.csv` that it has.
    comparables: ClassVar[Mapping[str, Measure]] = {}
    # The measure that `--per` divides by.
    per: ClassVar[str] = "pregnancies"
    # Limits to state wherever results are shown.
    caveats: ClassVar[tuple[str, ...]] = ()
    # What a sentence calls `maternal_deaths`.
    deaths_in_words: ClassVar[str] = "maternal deaths"

    def __init__(self, options: S) -> None:
        self.options = options

    @abstractmethod
    def needs(self) -> Needs:
        """The parameters to load."""

    @abstractmethod
    def labels(self) -> Mapping[str, tuple[str, ...] | tuple[int, ...]]:
        """The labels of `age_group` and of each stratum of the outputs."""

    @abstractmethod
    def refusal(self, scenarios: Mapping[str, Scenario], method: str, births: bool) -> str | None:
        """Why the model cannot do this, with the remedy; None if it can."""

    @abstractmethod
    def review(self, parameters: xr.Dataset, scenarios: Mapping[str, Scenario]) -> list[str]:
        """Warnings about one location's draws, such as caps that bind.

        Raises InputError for parameters that are impossible together. `location` is a scalar
        coordinate of `parameters`. Called once per location and run, before any work.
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

    def birth_records(self, batch: Batch) -> Iterator[tuple[int, str, int, pa.Table]]:
        """(draw, scenario, seed, records), in tables of bounded size, without the run keys."""
        raise NotImplementedError

    def vivarium_tables(self, tally: Tally) -> dict[str, VivariumTable]:
        """By file name. By default each output, with its own strata as columns."""
        return {name: VivariumTable(name, "model", self.name, tally(name)) for name in self.outputs}
