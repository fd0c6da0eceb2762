"""The report's plots, as functions that return a Matplotlib figure.

Each takes a store's path or the dataset from `sweep.run`. With several locations, choose one with
`location`. The economic ones count everybody unless `count` says whom, and take the `objective`,
`unit_costs` and `discount_rate` of `sweep.economics`.
"""

from collections.abc import Sequence
from typing import Any

from matplotlib.figure import Figure

from sweep.analysis import drivers as _drivers
from sweep.analysis.economics import Settings as _Settings
from sweep.api import ResultsLike
from sweep.display.figures import Figures as _Figures
from sweep.store.read import open_results as _open_results

__all__ = [
    "acceptability",
    "anemia",
    "averted",
    "budget_frontier",
    "burden",
    "cost_effectiveness_plane",
    "drivers",
    "noise",
]


def _figures(
    results: ResultsLike,
    location: str | None,
    versus: str | None = None,
    count: str | Sequence[str] = (),
    **settings: Any,
) -> _Figures:
    opened, people = _open_results(results), [count] if isinstance(count, str) else count
    return _Figures(
        opened.only([location]) if location else opened, versus, _Settings(count=people, **settings)
    )


def averted(
    results: ResultsLike,
    measure: str = "dalys",
    *,
    versus: str | None = None,
    location: str | None = None,
) -> Figure:
    """A forest plot of what each scenario averts, by default against baseline."""
    return _figures(results, location, versus).averted(measure)


def burden(
    results: ResultsLike,
    measure: str = "dalys",
    *,
    by: str | None = None,
    location: str | None = None,
) -> Figure:
    """A measure in each scenario; or in baseline, by `age_group` or another stratum."""
    figures = _figures(results, location)
    return figures.by_stratum(measure, by) if by else figures.totals(measure)


def anemia(results: ResultsLike, *, location: str | None = None) -> Figure:
    """Anemia in pregnancy in each scenario, by severity."""
    return _figures(results, location).anemia()


def cost_effectiveness_plane(
    results: ResultsLike, *, location: str | None = None, **settings: Any
) -> Figure:
    """Extra cost against burden averted, with a line through the efficient scenarios."""
    return _figures(results, location, **settings).plane()


def acceptability(results: ResultsLike, *, location: str | None = None, **settings: Any) -> Figure:
    """The chance that each scenario is best, by willingness to pay."""
    return _figures(results, location, **settings).acceptability()


def budget_frontier(
    results: ResultsLike, *, location: str | None = None, **settings: Any
) -> Figure:
    """What the best mix averts at each budget. It also takes `saturation`."""
    return _figures(results, location, **settings).frontier()


def drivers(
    results: ResultsLike,
    measure: str = "dalys",
    *,
    scenario: str | None = None,
    location: str | None = None,
) -> Figure:
    """The parameters behind the uncertainty in an amount averted."""
    figures = _figures(results, location)
    return figures.drivers(_drivers.drivers(figures.results, figures.location, measure, scenario))


def noise(results: ResultsLike, *, location: str | None = None) -> Figure:
    """How much of each headline's variance is simulation noise."""
    return _figures(results, location).noise()
