"""What is said of a recipe, so that it runs only where it is wanted."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
# Indicators or parameters by name, each by [draw, ...].
Drawn = Mapping[str, Array]


@dataclass(frozen=True)
class Recipe:
    """A function of the indicators `i` and the parameters so far, `p`."""

    make: Callable[[Drawn, Drawn], Drawn]
    # It runs if the location has one of these indicators, or if one of `follows` was made anew.
    of: tuple[str, ...]
    gives: tuple[str, ...]
    follows: tuple[str, ...]
    # More indicators, and the parameters, that it reads.
    helpers: tuple[str, ...]
    uses: tuple[str, ...]
    # Whether it changes those of `gives` that exist, and makes none.
    adjusts: bool
    # Whether the built-in indicators set it off on every dataset, and not on `un` alone.
    on_any_dataset: bool
    # The source of a rule of our own, which needs no indicator. It always runs, it is graded
    # `assumed`, and a location's own built-in figures win over it.
    rule: str
    # Whether `i` also has each indicator's and parameter's central value, as `central_NAME`.
    reads_centre: bool


def recipe(
    of: str,
    gives: str,
    *,
    follows: str = "",
    helpers: str = "",
    uses: str = "",
    adjusts: bool = False,
    on_any_dataset: bool = False,
    rule: str = "",
    reads_centre: bool = False,
) -> Callable[[Callable[[Drawn, Drawn], Drawn]], Recipe]:
    """A decorator that makes a recipe of a function. Names are separated by spaces."""
    of_, gives_, follows_, helpers_, uses_ = (
        tuple(e.split()) for e in (of, gives, follows, helpers, uses)
    )
    return lambda make: Recipe(
        make, of_, gives_, follows_, helpers_, uses_, adjusts, on_any_dataset, rule, reads_centre
    )


def as_published(indicator: str, parameter: str) -> Recipe:
    """A recipe that takes an indicator as the parameter, unchanged."""
    return recipe(indicator, parameter)(lambda i, p: {parameter: i[indicator]})


def centre(i: Drawn) -> Drawn:
    """The central values that a recipe with `reads_centre` is given, by their plain names."""
    return {k.removeprefix("central_"): v for k, v in i.items() if k.startswith("central_")}


def total(amounts: Array, axis: int = -1) -> Array:
    """A sum in one fixed order, so that a draw's last digit does not depend on the other draws."""
    last = amounts if axis == -1 else np.moveaxis(amounts, axis, -1)
    return np.asarray(np.ascontiguousarray(last).sum(axis=-1))


def live_births(p: Drawn) -> Array:
    """Live births per year, by draw."""
    return total(p["population"] * p["asfr"])


def over_births(p: Drawn, by_age: Array) -> Array:
    """[draw, ...]: the mean over live births of an amount by [draw, age_group, ...]."""
    weights = p["population"] * p["asfr"] / live_births(p)[:, None]
    return total(weights.reshape(*weights.shape, *[1] * (by_age.ndim - 2)) * by_age, axis=1)
