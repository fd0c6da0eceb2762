"""The assumed figures whose ranges move a plan most."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from kernels.portfolio import formula
from sweep.inputs.assemble.entries import Entry
from sweep.inputs.portfolio.assemble import Stated
from sweep.inputs.portfolio.declarations import LEVER
from sweep.inputs.portfolio.drawing import with_assumed_range
from sweep.models.interface import Array
from sweep.planning.choose import Decision
from sweep.planning.league import Leagues, Valuer

PRICE, EFFECT, NEED, CAUSE, RISK = (
    "unit_cost",
    "effectiveness",
    "local_need",
    "cause_share",
    "death_risk",
)
# A doubt about these is the same in every place, so it moves them all together.
_SHARED = (PRICE, EFFECT)
SHOWN = 3


class Doubt(NamedTuple):
    """One assumed figure, and what the plan's steps would do at the two ends of its range."""

    parameter: str
    # The position of its label, and that of the place whose figure is quoted.
    at: int
    place: int
    # Its value, lower end and upper end.
    figure: tuple[float, float, float]
    # At each end: the change in deaths averted, in running USD, and in what the same money averts.
    changes: Array
    is_assumed: bool

    @property
    def swing(self) -> float:
        return float(abs(self.changes[1, 2] - self.changes[0, 2]))


def doubted(
    stated: Stated, relevant: dict[str, set[int]], with_prices: bool
) -> Iterator[tuple[str, int, Entry]]:
    """Each built-in figure that is assumed and has a range; `with_prices`, every such price too."""
    for name in (LEVER, PRICE, EFFECT, NEED, CAUSE, RISK):
        for at, each in enumerate(stated.figures[name]):
            is_tried = each.grade == "assumed" or (with_prices and name == PRICE)
            if not (each.is_built_in and is_tried and at in relevant.get(name, [at])):
                continue
            each = with_assumed_range(each) if name == CAUSE else each
            if each.lower < each.upper:
                yield name, at, each


def _move(
    p: dict[str, Array], row: int, name: str, at: int, value: float, wiring: formula.Wiring
) -> None:
    """Set one figure in one row. The other causes of its group share what a cause leaves."""
    values = p[name][row, 0]
    if name == CAUSE:
        group = next(slice(each.start, each.stop) for each in wiring.groups if at in each)
        values[group] *= (1 - value) / ((1 - values[at]) or 1)
    values[at] = value


def _at_place(found: Leagues, decision: Decision, place: int, stated: Stated) -> Iterator[Doubt]:
    valuer, shares = found.valuer, decision.shares[place]
    projection, wiring = valuer.projection, valuer.projection.wiring
    moved = {at for at in range(len(shares)) if shares[wiring.path(at)].any()}
    effects = {at for at, owner in enumerate(wiring.intervention) if owner in moved}
    levers = {each for at in moved for each in wiring.path(at)}
    # Of two causes that make up a group, one says it all.
    causes = {at for each in wiring.groups for at in (each[1:] if len(each) == 2 else each)}
    relevant = {LEVER: levers, PRICE: moved, EFFECT: effects, CAUSE: causes}
    ranges = list(doubted(stated, relevant, with_prices=len(decision.shares) == 1))
    rows = 1 + 2 * len(ranges)
    p = {name: each[place][None].repeat(rows, axis=0) for name, each in projection.p.items()}
    for row, (name, at, entry) in enumerate(ranges):
        for end, value in enumerate((entry.lower, entry.upper), 1):
            _move(p, 2 * row + end, name, at, value, wiring)
    tried = Valuer(replace(projection, p=p), valuer.settings)
    gains = tried.gains(tried.levers(np.stack([0 * shares, shares]))).at(1)
    # Money that a step saves or needs goes to, or comes from, the last step that was bought,
    # unless there is nothing more to buy.
    last = int(found.rank[place, shares > 0].max())
    steps = found.figures.at(slice(last, last + 2))
    usd, deaths = (float(np.diff(each[place])[0]) for each in (steps.running_usd, steps.deaths))
    has_margin = usd > 0 and shares.sum() < len(found.orders[place])
    same_money = gains.deaths - gains.running_usd * (deaths / usd if has_margin else 0.0)
    amounts = np.stack([gains.deaths, gains.running_usd, same_money], axis=-1)
    for (name, at, entry), ends in zip(ranges, amounts[1:].reshape(-1, 2, 3), strict=True):
        figure = entry.mean, entry.lower, entry.upper
        yield Doubt(name, at, place, figure, ends - amounts[0], entry.grade == "assumed")


def weightiest(found: Leagues, decision: Decision, stated: Sequence[Stated]) -> list[Doubt]:
    """The assumed figures that most change the deaths which the plan's money averts.

    For one place, the weightiest price from data follows them, if it outweighs the last of them.
    """
    together: dict[tuple[str, int, int], list[Doubt]] = {}
    for place in np.flatnonzero(decision.shares.any(axis=1)).tolist():
        for each in _at_place(found, decision, place, stated[place]):
            where = -1 if each.parameter in _SHARED else place
            together.setdefault((each.parameter, each.at, where), []).append(each)
    doubts = [
        max(each, key=lambda e: e.swing)._replace(changes=np.sum([e.changes for e in each], axis=0))
        for each in together.values()
    ]
    ranked = sorted((each for each in doubts if each.swing > 0), key=lambda e: -e.swing)
    assumed = [each for each in ranked if each.is_assumed][:SHOWN]
    least = assumed[-1].swing if assumed else 0.0
    return assumed + [each for each in ranked if not each.is_assumed and each.swing > least][:1]
