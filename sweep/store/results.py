"""A run's results as analysis sees them."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from sweep.config.schema import Config
from sweep.models.interface import Array, Model, location_and_values


@dataclass(frozen=True)
class Results:
    """Tallies with the inputs and configuration that made them. The datasets may be lazy."""

    # The model's outputs and `weight`.
    tallies: xr.Dataset
    # By location and draw, like `tallies`.
    parameters: xr.Dataset
    # Its locations, draws, seeds and scenarios are those of `tallies`.
    config: Config
    # None for results kept in memory.
    path: Path | None = None

    @cached_property
    def model(self) -> Model[Any]:
        """The model, with the run's switches."""
        return self.config.build_model()

    def parameters_at(self, location: str) -> dict[str, Array]:
        """By [draw, ...], without the optional ones that this location lacks."""
        _, values = location_and_values(self.parameters.sel(location=location))
        return {name: each for name, each in values.items() if not np.isnan(each).all()}
