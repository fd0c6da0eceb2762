"""What is said of a parameter, and the kinds that many have in common."""

from dataclasses import dataclass
from functools import partial


@dataclass(frozen=True)
class Parameter:
    """A normal distribution is truncated to `valid`, and a lognormal one is clipped to it."""

    long_name: str
    # Where a user finds the figure for another country; empty if one figure serves everywhere.
    where: str
    units: str
    valid: tuple[float, float]
    # After location and draw.
    dims: tuple[str, ...] = ()
    # For an interval that comes without one.
    distribution: str = "normal"
    # Whether the `mean` of a lognormal is its median, as a published relative risk is.
    median: bool = False
    # Categories take a quantile each, unless they name one to share, perhaps with other parameters.
    quantile: str | None = None
    # The usual cause of a value outside `valid`.
    hint: str = ""
    # Dimensions of categories whose labels share one quantile, as ages and sexes always do.
    same_quantile_along: tuple[str, ...] = ()


share = partial(
    Parameter,
    units="proportion",
    valid=(0, 1),
    distribution="beta",
    hint="Give a share, such as 0.6 for 60%",
)
ratio = partial(
    Parameter, where="", units="ratio", valid=(0, 100), distribution="lognormal", median=True
)
hemoglobin_shift = partial(Parameter, where="", units="g/L", valid=(-50, 50))
grams = partial(Parameter, where="", units="g", valid=(-1000, 1000))
weeks = partial(Parameter, where="IHME's child model; or borrow it", units="weeks", valid=(-4, 4))
cost = partial(
    Parameter, where="", units="USD per pregnancy", valid=(0, 1e6), distribution="lognormal"
)
protection = partial(ratio, valid=(0, 1))
