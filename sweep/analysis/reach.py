"""What a scenario for everyone would avert if it reached only women in antenatal care."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sweep.analysis import measures
from sweep.analysis.exact import exact_parts
from sweep.models.interface import Array
from sweep.models.scenarios import BASELINE
from sweep.store.results import Results


class Reach(NamedTuple):
    """Of some locations together."""

    # The share of pregnancies with an antenatal visit.
    share: float
    # Against today's coverage: by scenario, then by measure, with the mean and interval.
    averted: dict[str, dict[str, Array]]


def within_reach(results: Results, locations: Sequence[str]) -> Reach | None:
    """None unless a scenario covers everyone, and every location has `anc1_coverage`."""
    model, held = results.model, results.config.scenarios
    full = [name for name, each in held.items() if each.is_all_or_nothing() and each.gives()]
    if not full or BASELINE not in held or not model.interventions:
        return None
    names = [k for k in (*model.headlines, "pregnancies") if not model.measures[k].denominator]
    today, averted = model.interventions[0].baseline, np.zeros(())
    attending = pregnancies = 0.0
    for location in locations:
        p = results.parameters_at(location, ("anc1_coverage", str(today)))
        if len(p) < 2:
            return None
        totals = _totals(results, location, names, full)
        none, now, given = totals[..., :1], totals[..., 1:2], totals[..., 2:]
        attend, covered = p["anc1_coverage"][:, None], p[str(today)][:, None]
        # Those who are covered today attend first. Any more than attend keep what they have.
        kept = np.maximum(0.0, 1 - attend / np.maximum(covered, 1e-300))
        gain = attend * measures.difference(none, given)
        lost = (1 - kept) * measures.difference(none, now)
        averted = averted + measures.difference(gain, lost)
        attending, pregnancies = attending + (attend * now[-1]).mean(), pregnancies + now[-1].mean()
    by_scenario = measures.statistics(np.transpose(averted, (2, 0, 1)))
    return Reach(
        attending / pregnancies,
        {k: dict(zip(names[:-1], v, strict=False)) for k, v in zip(full, by_scenario, strict=True)},
    )


def _totals(results: Results, location: str, names: list[str], full: list[str]) -> Array:
    """[measure, draw, scenario], with nothing, with today's coverage, and with each of `full`."""
    held, nothing = results.config.scenarios, results.model.for_everyone(None)
    none = next((name for name, each in held.items() if each == nothing), "")
    parts = [results] if none else exact_parts(results, location, {"": nothing, **held})
    wanted, found = {name: results.model.measures[name] for name in names}, []
    for part in parts:
        order = [part.position(name) for name in (none, BASELINE, *full)]
        totals = measures.quotients(part, location, wanted)
        found.append([totals[name].by_draw()[:, order] for name in names])
    return np.concatenate(found, axis=1)
