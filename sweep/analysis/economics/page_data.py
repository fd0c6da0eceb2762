"""The results that the explorer's page chooses among, or weights. All are against today's care."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from sweep.analysis import measures
from sweep.analysis.economics.league import League, packages_of
from sweep.analysis.economics.ledger import DELIVERY, Ledger, ledger
from sweep.analysis.economics.settings import DISCOUNT_RATES, Settings
from sweep.analysis.exact import uncomputed_parts
from sweep.models.interface import Array, Mixing, Stepwise
from sweep.models.scenarios import BASELINE, Scenario
from sweep.store.results import Results

OWN_READING = "run"


class Choice(NamedTuple):
    """A scenario for the mothers."""

    definition: Scenario
    # The run's scenario that has this definition, if any.
    stored: str | None = None
    # The interventions that everybody has, at a corner of the dials; otherwise None.
    given: tuple[str, ...] | None = None
    # The league table's step that it adds to the choice before.
    step: str | None = None


@dataclass(frozen=True)
class Outcomes:
    """Of some locations together. An option is a choice with a child scenario."""

    choices: list[Choice]
    # [reading, whose, (deaths, DALYs at each rate), option, draw].
    averted: Array
    # Means by [reading, rate, option, price]: how often it is paid, and the USD at stored prices.
    paid: Array
    spent: Array
    # [whose]: the mean.
    deaths_today: Array

    def shared(self) -> "Outcomes":
        """Without the league table's steps, which differ between locations."""
        count = sum(each.step is None for each in self.choices)
        options = count * self.paid.shape[2] // len(self.choices)
        paid, spent = (each[:, :, :options] for each in (self.paid, self.spent))
        averted = self.averted[..., :options, :]
        return replace(self, choices=self.choices[:count], averted=averted, paid=paid, spent=spent)

    def __add__(self, other: "Outcomes") -> "Outcomes":
        names = ("averted", "paid", "spent", "deaths_today")
        return replace(self, **{name: getattr(self, name) + getattr(other, name) for name in names})


def readings_of(results: Results) -> dict[str, Mapping[str, Any]]:
    """The switches of the run's own, and of the others."""
    return {OWN_READING: {}, **results.model.evidence.readings}


def price_names(results: Results) -> list[str]:
    """Those that can be set."""
    return [*(each.name for each in results.model.interventions), DELIVERY]


def _choices(results: Results, location: str) -> list[Choice]:
    """Today's care comes first."""
    model, held = results.model, results.config.scenarios
    found = [Choice(model.scenarios[BASELINE].definition)]
    if isinstance(buying := model.buying, Mixing):
        dials = [(None, *each.names) for each in buying.dials() if not each.for_children]
        found += [Choice(buying.corner(e), given=tuple(filter(None, e))) for e in product(*dials)]
    else:
        found += [Choice(each, name) for name, each in held.items() if name != BASELINE]
    if isinstance(buying, Stepwise):
        settings, packages = Settings(), packages_of(results, location, {})
        league = League(results, location, settings, settings.everybody(packages.singles), {})
        steps = list(league.frontier().steps)
        found += [
            Choice(packages.scenario(dict.fromkeys(steps[: at + 1], 1.0)), step=name)
            for at, name in enumerate(steps)
        ]
    return [
        each._replace(
            stored=each.stored or next((k for k, v in held.items() if v == each[0]), None)
        )
        for each in found
    ]


def _amounts(book: Ledger) -> list[Array]:
    """Burdens, times paid and USD, each by [..., option, draw]."""
    burdens = [
        [
            book.burden([whose], "deaths", 0),
            *(book.burden([whose], "dalys", r) for r in DISCOUNT_RATES),
        ]
        for whose in book.deaths
    ]
    paid = np.stack([book.discounted_courses(rate) for rate in DISCOUNT_RATES]) @ book.charged()
    prices = np.nan_to_num(book.unit_costs({}))
    by_price = [each.transpose(0, 3, 2, 1) for each in (paid, paid * prices[:, None])]
    return [np.swapaxes(burdens, -1, -2), *by_price]


def outcomes(results: Results, location: str) -> Outcomes:
    """By the expected method, except that the run's own scenarios are as it has them."""
    choices, pairs = _choices(results, location), len(results.model.child_scenarios) or 1
    scenarios = {str(at): each.definition for at, each in enumerate(choices)}
    parts = []
    for part in uncomputed_parts(results, location):
        part = part.of(location, scenarios)
        books = (ledger(part.under(location, e), location) for e in readings_of(results).values())
        parts.append([np.stack(each) for each in zip(*map(_amounts, books), strict=True)])
    amounts = [np.concatenate(each, axis=-1) for each in zip(*parts, strict=True)]
    if (today := choices[0].stored) is not None:
        for exact, stored in zip(amounts, _amounts(ledger(results, location)), strict=True):
            # The others keep their exact difference from today.
            exact[0] += stored[..., [pairs * results.position(today)], :] - exact[0][..., :1, :]
            for at, name in ((at, e.stored) for at, e in enumerate(choices) if e.stored):
                first = pairs * results.position(name)
                exact[0][..., pairs * at : pairs * (at + 1), :] = stored[
                    ..., first : first + pairs, :
                ]
    burdens, paid, spent = amounts
    paid, spent = (each.mean(axis=-1).swapaxes(-1, -2) for each in (paid, spent))
    averted = measures.difference(burdens[..., :1, :], burdens)
    return Outcomes(choices, averted, paid, spent, burdens[0, :, 0, 0].mean(axis=-1))
