"""Which parameters make an outcome uncertain: a linear regression on the stored draws."""

from collections import defaultdict
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from scipy.special import fdtrc

from sweep.analysis import measures
from sweep.inputs.assemble.provenance import attrs_at
from sweep.inputs.catalogue import Catalogue
from sweep.models.interface import Array
from sweep.store.results import Results

# Draws beyond one for each term of the regression.
_SPARE_DRAWS = 20
_MOST_TERMS_PER_PARAMETER = 4
# Drawn together, so that the draws cannot tell them apart.
_CORRELATED = {"hemoglobin_sd": "hemoglobin_mean"}
_COLUMNS = ["parameter", "share", "distinct_from_zero", "grade", "interval_grade"]


@dataclass(frozen=True)
class Drivers:
    """The parameters behind the uncertainty, for one location, measure and scenario."""

    measure: str
    scenario: str
    # None if the outcome is the total, and not an amount averted.
    versus: str | None
    # Largest share first; empty if nothing can be said.
    rows: pd.DataFrame
    # What is left unexplained, or why there are no rows.
    note: str


def drivers(
    results: Results,
    location: str,
    measure: str | None = None,
    scenario: str | None = None,
    versus: str | None = None,
) -> Drivers:
    """The parameters' shares; by default, in the DALYs that the featured scenario averts."""
    versus = versus or measures.comparator(results)
    if not measure or (measure == "dalys" and measure not in results.model.measures):
        measure = measures.explained(results)[0]
    wanted = {measure: measures.named(results, measure)}
    scenario = scenario or measures.featured(results, versus)
    for key, name in (("scenario", scenario), ("versus", versus or scenario)):
        measures.require_scenario(results, name, key)
    versus = None if versus == scenario else versus
    by_draw = measures.quotients(results, location, wanted)[measure].by_draw()
    outcomes = measures.averted(results, by_draw, versus) if versus else by_draw
    outcome = outcomes[:, results.position(scenario)]

    def nothing(reason: str) -> Drivers:
        return Drivers(measure, scenario, versus, pd.DataFrame(columns=_COLUMNS), reason)

    groups = _terms(results.parameters_at(location), results.model.needs().catalogue)
    needed = sum(terms.shape[1] for terms in groups.values()) + 1 + _SPARE_DRAWS
    if len(outcome) > 1 and not groups:
        return nothing("No parameter varies between the draws.")
    if len(outcome) < needed:
        return nothing(
            f"Too few draws to tell what drives the uncertainty: {len(outcome)}. "
            f"Run {max(needed, 100)} or more."
        )
    if np.isnan(outcome).any():
        return nothing("This ratio has nobody in its denominator in some draws. Run more women.")
    if np.ptp(outcome) <= 1e-9 * np.abs(by_draw).max():
        return nothing("This outcome is the same in every draw.")
    shares, p_values = variance_shares(list(groups.values()), outcome)
    rows = []
    for names, share, p_value in zip(groups, shares, p_values, strict=True):
        attrs = [attrs_at(results.parameters[name].attrs, location) for name in names]
        grades = (
            "; ".join(sorted({g for each in attrs for g in each[key].split("; ") if g}))
            for key in _COLUMNS[-2:]
        )
        rows.append([" and ".join(names), share, p_value < 0.05 / len(groups), *grades])
    ranked = pd.DataFrame(rows, columns=_COLUMNS).sort_values(
        "share", ascending=False, ignore_index=True
    )
    note = f"Simulation noise and interactions leave {1 - shares.sum():.0%} unexplained."
    return Drivers(measure, scenario, versus, ranked, note)


def by_location(
    results: Results, measure: str | None, scenario: str | None, versus: str | None
) -> dict[str, Drivers]:
    """The drivers in each location."""
    return results.by_location(partial(drivers, measure=measure, scenario=scenario, versus=versus))


def as_rows(found: dict[str, Drivers]) -> pd.DataFrame:
    """Every location's rows in one table."""
    rows = [
        [location, each.measure, each.scenario, each.versus, *row]
        for location, each in found.items()
        for row in each.rows.itertuples(index=False)
    ]
    return pd.DataFrame(rows, columns=["location", "measure", "scenario", "versus", *_COLUMNS])


def variance_shares(groups: list[Array], outcome: Array) -> tuple[Array, Array]:
    """Each group's share of the outcome's variance, and the p-value of its F-test.

    A group is by [draw, term]. The adjusted R² is shared out by the variance of each group's
    fitted part, less what chance alone would give it.
    """

    def fit(included: list[Array]) -> tuple[Array, float, int]:
        design = np.column_stack([np.ones(len(outcome)), *included])
        slopes, _, rank, _ = np.linalg.lstsq(design, outcome, rcond=1e-6)
        return slopes[1:], float(np.sum((outcome - design @ slopes) ** 2)), int(rank)

    slopes, residual, rank = fit(groups)
    freedom = len(outcome) - rank
    noise = max(residual / freedom, 1e-20 * outcome.var())
    parts, p_values = [], []
    ends = np.cumsum([each.shape[1] for each in groups])
    for at, (terms, own) in enumerate(zip(groups, np.split(slopes, ends[:-1]), strict=True)):
        _, without, smaller_rank = fit(groups[:at] + groups[at + 1 :])
        added = max(1, rank - smaller_rank)
        f_ratio = max(without - residual, 0.0) / added / noise
        p_values.append(fdtrc(added, freedom, f_ratio))
        chance = 1 / max(f_ratio, 1.0) if rank > smaller_rank else 0.0
        parts.append((terms @ own).var() * (1 - chance))
    explained = max(0.0, 1 - noise / outcome.var(ddof=1))
    return np.array(parts) * explained / (sum(parts) or 1), np.array(p_values)


def _terms(parameters: dict[str, Array], catalogue: Catalogue) -> dict[tuple[str, ...], Array]:
    """The few patterns along which each group of parameters varies between the draws."""
    grouped = defaultdict(list)
    for name, values in parameters.items():
        cells = values.reshape(len(values), -1)
        if (cells := cells[:, np.ptp(cells, axis=0) > 1e-12 * np.abs(cells).max(axis=0)]).size:
            group = catalogue[name].quantile or _CORRELATED.get(name, name)
            grouped[group].append((name, (cells - cells.mean(axis=0)) / cells.std(axis=0)))
    terms = {}
    for members in grouped.values():
        # Each parameter weighs the same, however many cells it has.
        columns = np.hstack([cells / np.sqrt(cells.shape[1]) for _, cells in members])
        patterns, sizes, _ = np.linalg.svd(columns, full_matrices=False)
        kept = min(_MOST_TERMS_PER_PARAMETER, int(np.sum(sizes**2 > 0.03 * np.sum(sizes**2))))
        terms[tuple(name for name, _ in members)] = patterns[:, : max(1, kept)]
    return terms
