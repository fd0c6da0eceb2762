"""The analyses that a run of many locations shows, made in one reading of its store."""

from typing import Any

from sweep.analysis import credit, pools
from sweep.analysis.economics.appraisal import can_advise
from sweep.analysis.economics.ranking import ranking_job
from sweep.analysis.economics.readings import has_readings, readings_job
from sweep.analysis.map_reduce import MapReduce, together
from sweep.analysis.reach import reach_job
from sweep.analysis.summary import usual_job
from sweep.store.results import Results


def analyse_together(results: Results, *more: MapReduce[Any]) -> None:
    """Work them out, and these too. `results` keeps them for whoever asks next."""
    if pools.is_many(results):
        jobs: list[MapReduce[Any]] = [
            usual_job(results),
            reach_job(results),
            ranking_job(results),
            *more,
        ]
        if (names := credit.compared(results, 1)) is not None:
            jobs.append(credit.comparisons_job(results, names))
        elif has_readings(results):
            advises = can_advise(results, len(results.config.locations))
            jobs.append(readings_job(results, advises=advises))
        together(results, jobs)
