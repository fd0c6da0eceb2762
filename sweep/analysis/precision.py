"""How much of an interval is simulation noise, and what size of run would make it small."""

import math
from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from sweep.analysis import measures
from sweep.config.schema import Config
from sweep.errors import InputError
from sweep.models.interface import Array
from sweep.store.results import Results

# With fewer, no draw is expected beyond either end of a 95% interval.
FEWEST_DRAWS = 40
# Noise of this share of the variance makes an interval 12% wider.
LARGE_NOISE_SHARE = 0.2
# The draws needed put the standard error of the mean within this share of the mean.
MEAN_TOLERANCE = 0.05
# The noise to allow, over the parameters' variance.
NOISE_RATIO = 0.1


def variances(by_seed: Array) -> tuple[Array, Array]:
    """The variance between one draw's seeds, and that due to the parameters.

    Values are by [draw, seed, ...]. Either is NaN if there are too few seeds or draws to tell.
    """
    draws, seeds, *rest = by_seed.shape
    unknown = np.full(rest, np.nan)
    noise = by_seed.var(axis=1, ddof=1).mean(axis=0) if seeds > 1 else unknown
    between = by_seed.mean(axis=1).var(axis=0, ddof=1) if draws > 1 else unknown
    return noise, np.maximum(0.0, between - noise / seeds)


def worst_noise_share(results: Results, by_seed: Array, versus: str | None) -> float:
    """The largest share of variance that is noise, among the totals and the amounts averted."""
    arrays = [by_seed] if versus is None else [by_seed, measures.averted(results, by_seed, versus)]
    noise, parameters = variances(np.concatenate(arrays, axis=1).swapaxes(1, 2))
    noise = noise / by_seed.shape[2]
    known = (noise > 0) & np.isfinite(parameters)
    return float((noise[known] / (noise + parameters)[known]).max(initial=0.0))


def warnings(config: Config, noise_shares: Mapping[str, float]) -> list[str]:
    """Reasons not to read the intervals as they stand. The shares are by each measure's title."""
    sampled, draws = config.method == "sample", len(config.draws)
    if not config.uncertainty:
        shown = "only simulation noise" if sampled and draws > 1 else "no uncertainty"
        return [f"Every parameter is at its central value, so the intervals show {shown}."]
    found = []
    if draws < FEWEST_DRAWS:
        found.append(
            f"Too few draws for a 95% interval: {draws}. It needs {FEWEST_DRAWS}, and 100 or more "
            "to be steady."
        )
    if sampled and len(config.seeds) == 1:
        found.append("With one seed, simulation noise cannot be told from uncertainty. Use more.")
    if noisy := {name: share for name, share in noise_shares.items() if share > LARGE_NOISE_SHARE}:
        shares = ", ".join(f"{name} (up to {share:.0%})" for name, share in noisy.items())
        found.append(
            f"Simulation noise is a large part of the variance behind some intervals of {shares}. "
            "A larger run would narrow them."
        )
    return found


def precision(results: Results, noise_ratio: float = NOISE_RATIO) -> pd.DataFrame:
    """A row per location, measure, scenario and quantity (`total` or `averted`).

    The women needed bring the noise down to `noise_ratio` times the parameters' variance.
    """
    config = results.config
    if not 0 < noise_ratio < math.inf:
        raise InputError(f"noise-ratio: {noise_ratio} will not do. Give a positive number.")
    if config.method == "sample" and len(config.seeds) < 2:
        raise InputError(
            "Noise is measured between seeds, and this run has one. Run it again with --seeds 10."
        )
    found = results.by_location(partial(_rows_at, noise_ratio))
    return pd.DataFrame([row for rows in found.values() for row in rows])


def _rows_at(noise_ratio: float, results: Results, location: str) -> list[dict[str, Any]]:
    config, model = results.config, results.model
    wanted = ("maternal_deaths", "ylls", "ylds", "dalys", *model.wording.headlines)
    chosen = {name: model.measures[name] for name in wanted if name in model.measures}
    versus, rows = measures.comparator(results), []
    for name, quotient in measures.quotients(results, location, chosen).items():
        quantities = {"total": quotient.by_seed()}
        if versus is not None:
            quantities["averted"] = measures.averted(results, quantities["total"], versus)
        for quantity, by_seed in quantities.items():
            for scenario, values in zip(config.scenarios, by_seed.swapaxes(0, 1), strict=True):
                if (quantity, scenario) != ("averted", versus):
                    labels = {"location": location, "scenario": scenario, "measure": name}
                    sizes = _sizes(values, config, noise_ratio)
                    rows.append(labels | {"quantity": quantity} | sizes)
    return rows


def _sizes(by_seed: Array, config: Config, noise_ratio: float) -> dict[str, float]:
    mean, seeds = float(by_seed.mean()), by_seed.shape[1]
    if config.method == "expected":
        by_seed = by_seed.repeat(2, axis=1)
    noise, parameters = map(float, variances(by_seed))
    # What is left of the variance between identical draws is chance.
    parameters = parameters if config.uncertainty else 0.0
    total = parameters + noise / seeds
    seeds_needed = noise / (noise_ratio * parameters) if parameters > 0 else math.nan
    draws_needed = total / (MEAN_TOLERANCE * mean) ** 2 if mean else math.nan
    return {
        "mean": mean,
        "parameter_sd": math.sqrt(parameters),
        "monte_carlo_se": math.sqrt(noise / seeds),
        "monte_carlo_se_one_seed": math.sqrt(noise),
        "noise_share": noise / seeds / total if total else 0.0,
        "seeds_needed": np.ceil(np.maximum(seeds_needed, 1)),
        "cohort_size_needed": np.ceil(np.maximum(seeds_needed * config.cohort_size / seeds, 1)),
        "draws_needed": np.ceil(np.maximum(draws_needed, FEWEST_DRAWS)),
    }
