"""From tallies to national figures, a location and a few draws at a time.

Seeds are pooled, ratios formed and differences taken within a draw, and intervals come last.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial, reduce

import numpy as np
import xarray as xr

from sweep.analysis.selections import Selection, formula
from sweep.errors import InputError, listing, suggestion
from sweep.models.interface import CHILD_SCENARIO, Array, Measure
from sweep.models.scenarios import BASELINE
from sweep.store.results import Results

STATISTICS = ("mean", "lower", "upper")
# Two sums that are equal by construction differ by far less than this share.
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Quotient:
    """A measure before dividing: national totals per year by [draw, scenario, seed, *strata].

    A last axis has the labels that it is summed over after dividing; most measures have one.
    """

    numerator: Array
    denominator: Array | None = None
    scale: float = 1.0

    def by_seed(self) -> Array:
        """The measure as each seed alone would have it."""
        return self._divide(self.numerator, self.denominator)

    def by_draw(self) -> Array:
        """The measure with the seeds pooled."""
        pooled = None if self.denominator is None else _over_seeds(self.denominator)
        return self._divide(_over_seeds(self.numerator), pooled)

    def __add__(self, other: "Quotient") -> "Quotient":
        """Two locations as one, draw by draw."""
        mine, theirs = self.denominator, other.denominator
        below = None if mine is None or theirs is None else mine + theirs
        return replace(self, numerator=self.numerator + other.numerator, denominator=below)

    def _divide(self, above: Array, below: Array | None) -> Array:
        """A ratio in an empty group is NaN."""
        if below is None:
            return above[..., 0]
        quotient = (self.scale * above / np.where(below != 0, below, np.inf)).sum(axis=-1)
        return np.where(below.any(axis=-1), quotient, np.nan)


def _over_seeds(values: Array) -> Array:
    return values[:, :, 0] if values.shape[2] == 1 else values.mean(axis=2)


def quotients(
    results: Results,
    location: str,
    measures: Mapping[str, Measure],
    by: Sequence[str] = (),
    per: float | None = None,
) -> dict[str, Quotient]:
    """The quotient of each measure that the tallies have by these strata."""
    formulas = {}
    for name, measure in measures.items():
        if (key := (measure, *by, per)) not in results.memo:
            results.memo[key] = formula(results, measure, by, per)
        if results.memo[key]:
            formulas[name] = results.memo[key]
    above, below = ({name: list[Array]() for name in formulas} for _ in range(2))
    for draws in results.runs_of_draws():
        total = partial(_total, results, location, draws, {})
        for name, each in formulas.items():
            above[name].append(reduce(np.add, map(total, each.numerator)))
            below[name] += [total(each.denominator)] if each.denominator else []
    return {
        name: Quotient(
            _joined(above[name]),
            _joined(below[name]) if each.denominator else None,
            each.scale,
        )
        for name, each in formulas.items()
    }


def _total(
    results: Results, location: str, draws: slice, read: dict[str, Array], part: Selection
) -> Array:
    """The selection's total in these draws. `read` keeps their tallies for the next one."""

    def tally(name: str) -> Array:
        if name not in read:
            read[name] = results.read(location, draws, name)
        return read[name]

    key = part.key, draws.start, draws.stop
    return results.summed(location, part.output, key, partial(part.total, tally))


def _joined(parts: list[Array]) -> Array:
    return parts[0] if len(parts) == 1 else np.concatenate(parts)


def totals(
    results: Results, location: str, measures: Mapping[str, Measure], by: Sequence[str] = ()
) -> dict[str, xr.Variable]:
    """The measures that the tallies have by these strata, with named dimensions."""
    return {
        name: xr.Variable(("draw", "scenario", *by), each.by_draw(), fastpath=True)
        for name, each in quotients(results, location, measures, by).items()
    }


def total(results: Results, location: str, measure: Measure, *by: str) -> xr.Variable | None:
    """The measure by draw, scenario and these strata; None if it is not stored by them."""
    return totals(results, location, {"": measure}, by).get("")


def difference(first: Array, second: Array) -> Array:
    """The first less the second: exactly 0 where only rounding parts them."""
    gap = first - second
    return np.where(np.abs(gap) <= _ROUNDING * np.abs(first), 0.0, gap)


def averted(results: Results, values: Array, versus: str, by: Sequence[str] = ()) -> Array:
    """The comparator less each scenario, from values by [draw, scenario, ..., *by].

    The comparator's children have today's care.
    """
    reference = values[:, [results.position(versus)]]
    if CHILD_SCENARIO in by:
        today = results.tallies.indexes[CHILD_SCENARIO].get_indexer([BASELINE])
        if today[0] < 0:
            raise InputError(
                f"versus: the results lack the {CHILD_SCENARIO} '{BASELINE}'. Keep it."
            )
        reference = reference.take(today, axis=by.index(CHILD_SCENARIO) - len(by))
    return difference(reference, values)


def remaining(
    results: Results, location: str, measure: Measure, dim: str, versus: str, scenario: str
) -> tuple[Array, Array, Array]:
    """Means by a stratum: with the comparator, with the scenario, and any fall between them."""
    means = np.asarray(total(results, location, measure, dim)).mean(axis=0)
    before, after = (means[results.position(each)] for each in (versus, scenario))
    return before, after, np.maximum(0.0, before - after)


def statistics(by_draw: Array) -> Array:
    """The mean and the 2.5th and 97.5th percentiles, in place of the last axis.

    Draws that are NaN stay out. If all are, so are the three.
    """
    # Sorted, so that not even rounding depends on the order of the draws. NaN sorts last.
    values = np.sort(np.ascontiguousarray(by_draw), axis=-1)
    if not np.isnan(values[..., -1]).any():
        ends = (_quantile(values, share) for share in (0.025, 0.975))
        return np.stack([values.mean(-1), *ends], axis=-1)
    # Filtering NumPy's warning of a blank row would not be safe on several threads.
    is_blank = np.isnan(values).all(-1, keepdims=True)
    values = np.where(is_blank, 0.0, values)
    with np.errstate(invalid="ignore"):
        found = np.stack([np.nanmean(values, -1), *np.nanquantile(values, (0.025, 0.975), -1)], -1)
    return np.where(is_blank, np.nan, found)


def _quantile(ordered: Array, share: float) -> Array:
    """The quantile of sorted values. `np.quantile` would sort them again."""
    below, fraction = divmod(share * (ordered.shape[-1] - 1), 1)
    lower, upper = ordered[..., int(below)], ordered[..., int(below) + (fraction > 0)]
    return np.asarray(lower + (upper - lower) * fraction)


def interval(by_draw: Array) -> Array:
    """The mean and interval, from values by [draw, ...] to [..., statistic]."""
    return statistics(np.moveaxis(by_draw, 0, -1))


def negated(found: Array) -> Array:
    """The mean and interval of minus an amount, from its own by [..., statistic]."""
    return np.asarray(0.0 - found[..., [0, 2, 1]])


def intervals(by_draw: Mapping[str, Array]) -> dict[str, Array]:
    """The mean and interval of each array. Sorting those of one shape together is faster."""
    found = dict[str, Array]()
    for shape in {each.shape for each in by_draw.values()}:
        names = [name for name, each in by_draw.items() if each.shape == shape]
        found |= dict(zip(names, interval(np.stack([by_draw[k] for k in names], 1)), strict=True))
    return {name: found[name] for name in by_draw}


def named(results: Results, name: str) -> Measure:
    """The measure of this name. Refuses one that the model lacks."""
    if name not in (known := results.model.measures):
        raise InputError(f"unknown measure '{name}'. {suggestion(name, known)}")
    return known[name]


def require_scenario(results: Results, name: str, key: str) -> None:
    """Refuse a comparator that the results lack."""
    if name not in (scenarios := results.config.scenarios):
        raise InputError(
            f"{key}: the results have no scenario '{name}'. {suggestion(name, scenarios)}"
        )


def cut_strata(results: Results) -> list[str]:
    """The strata of which the user has left out or reordered some labels."""
    held, declared = results.tallies.indexes, results.model.labels()
    return [dim for dim in declared if dim in held and held[dim].tolist() != list(declared[dim])]


def require_strata(results: Results, by: Sequence[str], more: Iterable[str] = ()) -> None:
    """Refuse strata that are neither the model's nor among these `more`."""
    strata = list(dict.fromkeys([*results.model.labels(), *more]))
    for dim in by:
        if dim not in strata:
            raise InputError(f"by: the results have no stratum '{dim}'. {suggestion(dim, strata)}")
    if len(set(by)) < len(by):
        raise InputError(f"by: {listing(by)} repeats a stratum. Name each once.")


def comparator(results: Results) -> str | None:
    """`baseline`, if there is anything to compare with it."""
    scenarios = results.config.scenarios
    return BASELINE if BASELINE in scenarios and len(scenarios) > 1 else None


def featured(results: Results, versus: str | None = BASELINE) -> str:
    """The scenario to explain: the model's choice if it was run, or else the last."""
    others = [name for name in results.config.scenarios if name != versus] or [str(versus)]
    choice = results.model.wording.featured_scenario
    return choice if choice and choice in others else others[-1]


def explained(results: Results) -> list[str]:
    """The measures whose uncertainty is explained unless the user names one."""
    usual = [name for name in ("dalys", "stillbirths") if name in results.model.measures]
    return usual if "dalys" in usual else list(results.model.wording.headlines[:1])
