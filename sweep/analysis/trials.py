"""The run's own risk ratios beside those of trials. A difference is no failure."""

import numpy as np
import pandas as pd

from sweep.analysis import measures
from sweep.analysis.exact import exact_parts
from sweep.builtin import CONFIGS
from sweep.models.interface import Array
from sweep.store.results import Results

NONE = "none"


def trial_ratios(results: Results, location: str) -> pd.DataFrame:
    """The rows of `trials.csv` that the model has, with its mean and interval as `ours`.

    Each compares one product for everyone with another, whatever scenarios were run.
    """
    model, rows = results.model, pd.read_csv(CONFIGS / "inputs" / "trials.csv")
    arms = [NONE, *(each.name for each in model.interventions)]
    rows = rows[rows["outcome"].isin(model.evidence.trial_outcomes) & rows["product"].isin(arms)]
    if rows.empty or not (buying := model.buying):
        return rows[:0]
    arms = [each for each in arms if each in {*rows["product"], *rows["against"]}]
    scenarios = {name: buying.for_everyone(None if name == NONE else name) for name in arms}
    ratios = []
    for part in exact_parts(results, location, scenarios):
        found = measures.quotients(part, location, model.evidence.trial_outcomes)
        risks = [found[name].by_draw() for name in rows["outcome"]]
        with_it, without = (
            np.array([risk[:, arms.index(arm)] for risk, arm in zip(risks, rows[key], strict=True)])
            for key in ("product", "against")
        )
        ratios.append(with_it / np.where(without > 0, without, np.nan))
    ours = list(measures.statistics(np.concatenate(ratios, axis=1)))
    theirs = rows[["mean", "lower", "upper"]].to_numpy()
    return rows.assign(ours=ours, agreement=list(map(_agreement, ours, theirs)))


def _agreement(ours: Array, theirs: Array) -> str:
    """A verdict on our mean and interval, given the trials'."""
    mean, lower, upper = ours
    if not np.isfinite(mean):
        return "-"
    if not theirs[1] <= round(mean, 2) <= theirs[2]:
        return "too strong" if mean < theirs[1] else "too weak"
    if mean < 0.95 * theirs[0]:
        return "more hopeful"
    is_narrow = lower < upper and np.log(upper / lower) < np.log(theirs[2] / theirs[1]) / 2
    return "too sure" if is_narrow else "agrees"
