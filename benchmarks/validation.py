"""The measured figures of docs/validation.md, as Markdown."""

import logging
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np

import sweep
from sweep.analysis.check import check
from sweep.models.nutrition.switches import IHME
from sweep.workflow import study
from tests.crosscheck import tallies_side_by_side

_HEADLINES = ("maternal_deaths", "dalys", "stillbirths", "low_birth_weight_births")


def _row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def crosscheck(folder: Path) -> None:
    """Each measure's rarest category at baseline, and its largest deviations anywhere."""
    rows = tallies_side_by_side(folder)
    totals = rows.query("age_group == 'all' and (value > 0 or ours > 0)")
    for measure, group in totals.groupby("measure"):
        baseline = group.query("scenario == 'baseline' and value > 0")
        shown = baseline.loc[baseline["value"].idxmin()]
        worst = (f"{group[name].abs().max():.1f}" for name in ("z", "z_difference"))
        figures = (f"{shown[name]:,.1f}" for name in ("value", "ours"))
        _row(
            f"`{measure}`",
            shown["category"].partition("_to_")[0].replace("susceptible", "cases"),
            *figures,
            *worst,
        )
    by_age = rows.query("scenario == 'baseline' and category == 'postpartum'")
    for row in by_age.query("value > 0").to_dict("records"):
        _row(row["age_group"], f"{row['value']:,.1f}", f"{row['ours']:,.1f}", f"{row['z']:+.1f}")


def differences(smoke: bool) -> None:
    """What each of IHME's switches does to Ethiopia's baseline, and to what MMS averts."""
    sizes: dict[str, Any] = {"locations": "ethiopia", "cohort_size": 1000 if smoke else 1_000_000}
    results = {}
    for name, options in {
        "default": {},
        **{k: {k: v} for k, v in IHME.items()},
        "all": IHME,
    }.items():
        run = sweep.run(**sizes, scenarios=["baseline", "mms"], options=options)
        totals, averted = (
            sweep.summarize(run).sel(scenario="baseline"),
            sweep.summarize(run, "baseline").sel(scenario="mms"),
        )
        results[name] = np.array(
            [[each[k].values[0, 0] for k in _HEADLINES] for each in (totals, averted)]
        ).T
        changes = results[name] / results["default"] - 1
        interval = " to ".join(f"{v:,.0f}" for v in averted["stillbirths"].values[0, 1:])
        _row(name, *(f"{a:+.1%} / {b:+.1%}" for a, b in changes), interval)


def _fails(trial: int) -> bool:
    logging.disable(logging.WARNING)
    model = ("nutrition", "nutrition", "complications", "open-cohort")[trial % 4]
    location = ("ethiopia", "nigeria", "pakistan")[trial % 3]
    size = (300, 3_000, 30_000, 300_000, 100_000)[trial % 5]
    keys = {
        "locations": location,
        "model": model,
        "draws": [2 * trial, 2 * trial + 1],
        "seeds": [trial],
    }
    failures = check(study(None, **keys, cohort_size=size, workers=1).run(None)).failures
    for each in failures:
        print(trial, model, each.location, each.id, each.quantity, each.failure, flush=True)
    return bool(failures)


def false_alarms(runs: int) -> None:
    """Check many correct runs, each with its own draws and seed."""
    with ProcessPoolExecutor() as pool:
        failed = sum(pool.map(_fails, range(runs), chunksize=5))
    print(f"{failed} of {runs:,} correct runs failed `sweep check`")
