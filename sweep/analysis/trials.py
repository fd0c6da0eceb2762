"""The run's own risk ratios beside those of trials. A difference is no failure."""

import numpy as np
import pandas as pd

from sweep.analysis import measures
from sweep.analysis.exact import exact_parts
from sweep.builtin import CONFIGS
from sweep.store.results import Results

NONE = "none"


def trial_ratios(results: Results, location: str) -> pd.DataFrame:
    """The rows of `trials.csv` that the model has, with its mean and interval as `ours`.

    Each compares one product for everyone with another, whatever scenarios were run.
    """
    model, rows = results.model, pd.read_csv(CONFIGS / "inputs" / "trials.csv")
    arms = [NONE, *(each.name for each in model.interventions)]
    rows = rows[rows["outcome"].isin(model.trial_outcomes) & rows["product"].isin(arms)]
    if rows.empty:
        return rows
    arms = [each for each in arms if each in {*rows["product"], *rows["against"]}]
    scenarios = {name: model.for_everyone(None if name == NONE else name) for name in arms}
    ratios = []
    for part in exact_parts(results, location, scenarios):
        found = measures.quotients(part, location, model.trial_outcomes)
        risks = [found[name].by_draw() for name in rows["outcome"]]
        with_it, without = (
            np.array([risk[:, arms.index(arm)] for risk, arm in zip(risks, rows[key], strict=True)])
            for key in ("product", "against")
        )
        ratios.append(with_it / np.where(without > 0, without, np.nan))
    return rows.assign(ours=list(measures.statistics(np.concatenate(ratios, axis=1))))
