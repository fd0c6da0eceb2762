"""The analyses that a run of many locations shows, made in one reading of its store."""

from typing import Any

from sweep.analysis import credit, pools
from sweep.analysis.economics.appraisal import can_advise
from sweep.analysis.economics.ranking import ranking_pass
from sweep.analysis.economics.readings import has_readings, readings_pass
from sweep.analysis.map_reduce import Pass, together
from sweep.analysis.reach import reach_pass
from sweep.analysis.summary import usual_pass
from sweep.store.results import Results


def analyse_together(results: Results, *more: Pass[Any]) -> None:
    """Work them out, and these too. `results` keeps them for whoever asks next."""
    if pools.is_many(results):
        passes: list[Pass[Any]] = [
            usual_pass(results),
            reach_pass(results),
            ranking_pass(results),
            *more,
        ]
        if (names := credit.compared(results, 1)) is not None:
            passes.append(credit.comparisons_pass(results, names))
        elif has_readings(results):
            advises = can_advise(results, len(results.config.locations))
            passes.append(readings_pass(results, advises=advises))
        together(results, passes)
