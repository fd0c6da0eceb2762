"""Each draw's national cost and burden per year, for each of `Results.options`."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from sweep.analysis import measures
from sweep.analysis.selections import short_sum
from sweep.errors import InputError
from sweep.interventions.declaration import Intervention
from sweep.models.interface import CHILD_SCENARIO, CHILDREN, Array, Buying, Measure, Mixing, Values
from sweep.store.results import Results

# The name by which the cost of delivery is set, like a product's.
DELIVERY = "delivery"
# The one objective of which more is better.
UNSTUNTED = "unstunted_survivors"
_START_UP = "start_up"
_INCOMPLETE = "Economics needs tallies or labels that the dataset lacks. Give the whole results."
Amounts = Mapping[str, xr.Variable]


def discounted_years(years: ArrayLike, rate: float) -> Array:
    """The present value of so many years, discounted continuously."""
    years = np.asarray(years, dtype=float)
    return years if rate == 0 else -np.expm1(-rate * years) / rate


@dataclass(frozen=True)
class Ledger:
    """What one location's options cost and cause.

    Each variable is by `draw` and `option`, and then by `year` and a stratum if it has them. The
    methods add up the strata and average the years, and return arrays by [draw, option, ...].
    """

    # By whose they are.
    deaths: Amounts
    ylls: Amounts
    ylds: Amounts
    # By intervention. A course that ends early counts in part.
    courses: Amounts
    # The women who get each antenatal intervention, where options can be mixed.
    recipients: Amounts
    # The measure that coverage is a share of, under `everybody`; and any unstunted
    # survivors and start-up costs.
    counts: Amounts
    # USD by `draw` alone, for each intervention and for delivery. NaN is no price.
    stored_prices: Amounts
    interventions: Sequence[Intervention]
    # By dimension: the years from the birth to each of its labels, where that is not 0.
    delay_years: Mapping[str, Array]
    # The advice and the comparison ask for the same amounts several times.
    _known: dict[Hashable, Array] = field(default_factory=dict, init=False)

    def _once(self, key: Hashable, find: Callable[[], Array]) -> Array:
        if key not in self._known:
            self._known[key] = find()
            self._known[key].flags.writeable = False
        return self._known[key]

    def _per_year(self, like: xr.Variable, values: Array, discount_rate: float = 0.0) -> Array:
        """Values with the dimensions of `like`, discounted to the birth."""
        for dim in map(str, reversed(like.dims[2:])):
            if discount_rate and dim in self.delay_years:
                values = values * np.exp(-discount_rate * self.delay_years[dim])
            values = values.mean(axis=-1) if dim == "year" else short_sum(values)
        return values

    def total(self, amount: xr.Variable, discount_rate: float = 0.0) -> Array:
        """One of the ledger's variables, per year."""
        return self._per_year(amount, amount.values, discount_rate)

    def burden(self, people: Sequence[str], objective: str, discount_rate: float) -> Array:
        """Deaths or DALYs. Deaths are discounted at their stratum's mean years lost."""
        if objective == UNSTUNTED:
            return -self.total(self.counts[UNSTUNTED])
        if objective == "deaths":
            amounts = (self._once(e, partial(self.total, self.deaths[e])) for e in people)
        else:
            rate = discount_rate
            amounts = (self._once((e, rate), partial(self._dalys, e, rate)) for e in people)
        return np.asarray(sum(amounts))

    def _dalys(self, whose: str, rate: float) -> Array:
        deaths, years = self.deaths[whose].values, self.ylls[whose].values
        if rate:
            years = deaths * discounted_years(years / np.where(deaths > 0, deaths, 1), rate)
        return self._per_year(self.deaths[whose], years + self.ylds[whose].values, rate)

    def unit_costs(self, given: Mapping[str, float]) -> Array:
        """USD by [draw, price]: the user's or the run's, for each intervention, then delivery."""
        stored = np.stack([each.values for each in self.stored_prices.values()], axis=-1)
        own = np.array([given.get(name, np.nan) for name in self.stored_prices])
        return np.where(np.isnan(own), stored, own)

    def discounted_courses(self, discount_rate: float) -> Array:
        """Courses by [draw, option, intervention], at their value on the day of birth."""

        def find() -> Array:
            return np.stack([self.total(each, discount_rate) for each in self.courses.values()], -1)

        return self._once(("courses", discount_rate), find)

    def charged(self) -> Array:
        """[intervention, price]: 1 for its own, those it is on top of, and any delivery."""
        names = [each.name for each in self.interventions]
        found = np.eye(len(names), len(names) + 1)
        for row, each in zip(found, self.interventions, strict=True):
            row[[names.index(other.name) for other in each.on_top_of if other.name in names]] = 1
            row[-1] = each.is_delivered
        return found

    def spending(self, given: Mapping[str, float], discount_rate: float = 0.0) -> Array:
        """USD by [draw, option, intervention]."""
        per_course = np.nan_to_num(self.unit_costs(given)) @ self.charged().T
        return np.asarray(self.discounted_courses(discount_rate) * per_course[:, None])

    def cost(self, given: Mapping[str, float], discount_rate: float = 0.0) -> Array:
        """USD, without the services that have no price."""
        # Only what is bought after the birth is discounted.
        rate = discount_rate if self.delay_years else 0.0

        def find() -> Array:
            start_up = self.total(self.counts[_START_UP]) if _START_UP in self.counts else 0.0
            return np.asarray(np.einsum("doi->do", self.spending(given, rate)) + start_up)

        return self._once(("cost", rate, *given.items()), find)

    def unpriced(self, given: Mapping[str, float], versus: int) -> list[list[str]]:
        """For each option: the services without a price that it has more of than `versus`."""
        lacking = np.isnan(self.unit_costs(given)[0, :-1])
        courses, names = self.discounted_courses(0).mean(axis=0), np.array(list(self.courses))
        return [names[lacking & (each > courses[versus] * (1 + 1e-9))].tolist() for each in courses]


def joined(parts: Sequence[Ledger]) -> Ledger:
    """One ledger of the draws of them all."""
    if len(parts) == 1:
        return parts[0]
    kinds = ("deaths", "ylls", "ylds", "courses", "recipients", "counts", "stored_prices")
    whole: dict[str, Any] = {
        kind: {
            name: xr.Variable.concat([getattr(each, kind)[name] for each in parts], "draw")
            for name in getattr(parts[0], kind)
        }
        for kind in kinds
    }
    return replace(parts[0], **whole)


def buying_of(results: Results) -> Buying:
    """What the model's interventions cost. Refuses a model that has none."""
    if (buying := results.model.buying) is None:
        raise InputError(
            f"The {results.model.name} model has no supplements or treatments to cost. Give a "
            "store of the nutrition model."
        )
    return buying


def ledger(results: Results, location: str) -> Ledger:
    """What economics needs of one location's results."""
    model, buying = results.model, buying_of(results)
    pairs = len(model.child_scenarios) or 1
    if cut := [dim for dim in measures.cut_strata(results) if dim in (CHILD_SCENARIO, buying.dim)]:
        raise InputError(f"Economics needs every {cut[0]}. Give results that have them all.")
    p, total = results.parameters_at(location), partial(_required_total, results, location)
    by_option = partial(_by_option, pairs)
    years = ["year"] if "year" in results.tallies.dims else []
    deaths, ylls, ylds = {}, {}, {}
    for whose, each in model.burdens.items():
        wanted = {name: model.measures[name] for name in each[:3] if isinstance(name, str)}
        by = [*([CHILD_SCENARIO] if whose == CHILDREN and pairs > 1 else []), *years, each.by]
        found = {k: by_option(v) for k, v in measures.totals(results, location, wanted, by).items()}
        if each.deaths in found and found.keys() != wanted.keys():
            raise InputError(_INCOMPLETE)
        if each.deaths in found:
            deaths[whose] = died = found[each.deaths]
            ylls[whose] = found[each.ylls] if each.ylls else _years_lost(died, each.age_years, p)
            ylds[whose] = found[each.ylds] if each.ylds else _like(died, np.zeros(died.shape))
    counts = {
        "everybody": total(model.measures[model.per]),
        _START_UP: buying.start_up_costs(total, p),
    }
    if not deaths:
        raise InputError(_INCOMPLETE)
    if UNSTUNTED in model.measures:
        counts[UNSTUNTED] = measures.total(
            results, location, model.measures[UNSTUNTED], CHILD_SCENARIO
        )
    courses, prices = buying.courses(total, p, results.config.scenarios), buying.unit_costs(p)
    recipients = buying.recipients(total) if isinstance(buying, Mixing) else {}
    names, free = [each.name for each in model.interventions], np.zeros(len(next(iter(p.values()))))
    prices = {**{k: prices[k] for k in names}, DELIVERY: p.get(buying.delivery or "", free)}
    return Ledger(
        deaths,
        ylls,
        ylds,
        {name: by_option(courses[name]) for name in names},
        {name: by_option(each) for name, each in recipients.items()},
        {name: by_option(each) for name, each in counts.items() if each is not None},
        {name: xr.Variable(("draw",), each, fastpath=True) for name, each in prices.items()},
        model.interventions,
        {e.by: np.array(e.delay_years) for e in model.burdens.values() if any(e.delay_years)},
    )


def _required_total(
    results: Results, location: str, measure: Measure, *by: str
) -> xr.Variable | None:
    """The measure by these strata, if it has them. Refuses a dataset that lacks it altogether."""
    found = measures.total(results, location, measure, *by)
    if found is None and measures.total(results, location, measure) is None:
        raise InputError(_INCOMPLETE)
    return found


def _years_lost(deaths: xr.Variable, age_years: float, p: Values) -> xr.Variable:
    """The years lost, if each death loses the life expectancy at this age."""
    table, (age, part) = p["reference_life_expectancy"], divmod(age_years, 1)
    each = (1 - part) * table[:, int(age)] + part * table[:, int(age) + 1]
    return _like(deaths, deaths.values * each.reshape(-1, *[1] * (deaths.ndim - 1)))


def _like(amount: xr.Variable, values: Array) -> xr.Variable:
    return xr.Variable(amount.dims, values, fastpath=True)


def _by_option(pairs: int, amount: xr.Variable) -> xr.Variable:
    """The amount with `option` in place of its scenario and any child scenario."""
    strata, values = [dim for dim in amount.dims[2:] if dim != CHILD_SCENARIO], amount.values
    if CHILD_SCENARIO in amount.dims:
        values = np.moveaxis(values, amount.get_axis_num(CHILD_SCENARIO), 2)
        values = values.reshape(len(values), -1, *values.shape[3:])
    elif pairs > 1:
        values = values.repeat(pairs, axis=1)
    return xr.Variable(("draw", "option", *strata), values, fastpath=True)
