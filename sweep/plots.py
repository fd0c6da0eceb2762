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
from sweep.display.plot_data import Plotter as _Plotter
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


def _plotter(
    results: ResultsLike,
    location: str | None,
    versus: str | None = None,
    count: str | Sequence[str] = (),
    **settings: Any,
) -> _Plotter:
    opened, people = _open_results(results), [count] if isinstance(count, str) else count
    return _Plotter(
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
    return _plotter(results, location, versus).averted(measure)


def burden(
    results: ResultsLike,
    measure: str = "dalys",
    *,
    by: str | None = None,
    location: str | None = None,
) -> Figure:
    """A measure in each scenario; or in baseline, by `age_group` or another stratum."""
    plotter = _plotter(results, location)
    return plotter.by_stratum(measure, by) if by else plotter.totals(measure)


def anemia(results: ResultsLike, *, location: str | None = None) -> Figure:
    """Anemia in pregnancy in each scenario, by severity."""
    return _plotter(results, location).anemia()


def cost_effectiveness_plane(
    results: ResultsLike, *, location: str | None = None, **settings: Any
) -> Figure:
    """Extra cost against burden averted, with a line through the efficient scenarios."""
    return _plotter(results, location, **settings).plane()


def acceptability(results: ResultsLike, *, location: str | None = None, **settings: Any) -> Figure:
    """The chance that each scenario is best, by willingness to pay."""
    return _plotter(results, location, **settings).acceptability()


def budget_frontier(
    results: ResultsLike, *, location: str | None = None, **settings: Any
) -> Figure:
    """What the best mix averts at each budget. It also takes `saturation`."""
    return _plotter(results, location, **settings).frontier()


def drivers(
    results: ResultsLike,
    measure: str = "dalys",
    *,
    scenario: str | None = None,
    location: str | None = None,
) -> Figure:
    """The parameters behind the uncertainty in an amount averted."""
    plotter = _plotter(results, location)
    return plotter.drivers(_drivers.drivers(plotter.results, plotter.location, measure, scenario))


def noise(results: ResultsLike, *, location: str | None = None) -> Figure:
    """How much of each headline's variance is simulation noise."""
    return _plotter(results, location).noise()
