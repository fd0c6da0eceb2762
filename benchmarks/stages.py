"""Where a run's CPU time goes. Run in a fresh process: python -m benchmarks.stages MODEL SIZE."""

import json
import os
import sys
import tempfile
import time
from collections import Counter
from functools import reduce
from importlib import import_module
from typing import Any

# By model, the functions to time: the stage of each, its module and its name. A stage's time
# leaves out that of the stages called from it.
_COMMON = [
    ("sampling inputs", "sweep.inputs.load", "Inputs.require_complete"),
    ("sampling inputs", "sweep.inputs.load", "Inputs.sample"),
    ("Zarr", "sweep.store.arrays", "StoredArray.write"),
    ("Zarr", "sweep.execution.run", "prepare"),
    ("Zarr", "sweep.execution.run", "write_summary"),
    ("summary", "sweep.workflow", "usual_summaries"),
    ("the two readings", "sweep.display.terminal.run", "readings"),
]
_STAGES = {
    "nutrition": [
        ("per-draw tables", "sweep.models.nutrition.sampled", "simulate"),
        ("kernel", "kernels.nutrition.run", "simulate"),
        ("tallies", "sweep.models.nutrition.sampled", "scenario_tallies"),
    ],
    "complications": [("kernel", "kernels.complications.run", "simulate")],
    "care": [("kernel", "kernels.care.run", "simulate")],
    "open-cohort": [("kernel", "kernels.open_cohort.run", "simulate")],
}


def _time(spent: Counter[str], stage: str, module: str, name: str) -> None:
    *owners, attribute = name.split(".")
    owner = reduce(getattr, owners, import_module(module))
    function = getattr(owner, attribute)

    def timed(*args: Any, **kwargs: Any) -> Any:
        start, inner = time.thread_time_ns(), spent.total()
        try:
            return function(*args, **kwargs)
        finally:
            spent[stage] += time.thread_time_ns() - start - (spent.total() - inner)

    setattr(owner, attribute, timed)


def main(model: str, cohort_size: str) -> None:
    """Print each stage's seconds as JSON."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from sweep.cli import invoke, memory

    memory.tune()
    spent: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as folder:
        run = ["run", "--location", "ethiopia", "--model", model, "--workers", "1", "--overwrite"]
        run += ["--out", f"{folder}/s.zarr", "--method", "sample", "--cohort-size"]
        # A run of one woman loads every library, and the compiled code.
        invoke([*run, "1", "--draws", "1", "--seeds", "1"])
        spent["imports"] = time.process_time_ns()
        for each in (*_COMMON, *_STAGES[model]):
            _time(spent, *each)
        invoke([*run, cohort_size])
        spent["planning and Dask"] = time.process_time_ns() - spent.total()
    print(json.dumps({stage: nanoseconds / 1e9 for stage, nanoseconds in spent.items()}))


if __name__ == "__main__":
    main(*sys.argv[1:])
