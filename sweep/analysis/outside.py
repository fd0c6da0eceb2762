"""The baseline beside figures from elsewhere. Sources disagree, so a difference is no failure."""

import pandas as pd

from sweep.analysis import measures
from sweep.builtin import CONFIGS
from sweep.store.results import Results


def outside_figures(results: Results) -> pd.DataFrame:
    """The rows of `targets.csv` that the run can be set beside, with its mean as `simulated`."""
    targets = pd.read_csv(CONFIGS / "inputs" / "targets.csv")
    locations = results.config.locations if "baseline" in results.config.scenarios else ()
    simulated = {
        (location, name): float(quotient.by_draw().sel(scenario="baseline").mean())
        for location in set(locations) & set(targets["location"])
        for name, quotient in measures.quotients(
            results, location, results.model.comparables
        ).items()
    }
    keys = zip(targets["location"], targets["measure"], strict=True)
    return targets.assign(simulated=[simulated.get(key) for key in keys]).dropna(subset="simulated")
