"""How far to trust a run: both readings of the evidence, today's reach, and the trials."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from sweep.analysis.economics.readings import Readings
from sweep.analysis.reach import within_reach
from sweep.analysis.trials import NONE, trial_ratios
from sweep.display.tables.economics import DEATHS_AVERTED, ratio_columns, readings_note
from sweep.display.tables.table import AMOUNT, SHARE, TWO_DECIMALS, AtLeast, Cell, Column, Table
from sweep.display.words.numbers import with_and
from sweep.inputs.explain.notes import source_titles
from sweep.models.scenarios import BASELINE
from sweep.store.results import Results

_MOST_OWN_STEPS = 4
TRIALS_KEY = (
    "Risk ratios, with 95% intervals. Ours is “too strong” or “too weak” if it lies outside the "
    "trials' interval, “more hopeful” if it is inside but over 5% lower, and “too sure” if its own "
    "interval is under half as wide. A difference is no failure of the checks. The trials measured "
    "anemia at term; ours is over all pregnancies."
)


def _steps(results: Results, start: str) -> list[tuple[str, str]]:
    """The user's own scenarios from the start; then the headline ones, each from the last."""
    model, held = results.model, results.config.scenarios
    others = {k: model.built_in(k, v) for k, v in held.items() if k != start}
    own = [(start, name) for name, built_in in others.items() if built_in is None]
    ladder = [k for k, each in model.scenarios.items() if others.get(k) and each.headline]
    for_children = [
        name
        for name, (scenario, child) in results.options.items()
        if scenario == start and child != BASELINE and model.child_scenarios[child].headline
    ]
    steps = [*own[:_MOST_OWN_STEPS], *pairwise([start, *ladder]), *pairwise([start, *for_children])]
    return steps or [(start, name) for name in others]


def readings_table(results: Results, found: Readings) -> Table:
    """The headline scenarios under each reading."""
    rows: list[list[Cell]] = []
    is_drawn = results.config.uncertainty and len(results.config.draws) > 1
    for start, end in _steps(results, found.start):
        rows.append([f"“{results.title(end)}”, from “{results.title(start)}”"])
        for name in found.amounts:
            step, bound = found.step(name, start, end), AtLeast if end in found.unpriced else float
            chance = step.chance_of_good if is_drawn else None
            rows.append([name, step.deaths_averted, *map(bound, step.ratios), chance])
    unpriced = ["≥ means at least, since a service has no price."] if found.unpriced else []
    return Table(
        f"Two readings of the evidence, counting {with_and(found.people)}. Years of life are "
        "discounted at the rate in each heading.",
        [
            Column(),
            DEATHS_AVERTED,
            *ratio_columns(found.settings),
            Column("Chance of any good", "", SHARE),
        ],
        rows,
        [*unpriced, readings_note(results)],
    )


def reach_table(results: Results, locations: Sequence[str]) -> Table | None:
    """The amounts averted at the reach of today's antenatal care."""
    if (found := within_reach(results, locations)) is None:
        return None
    rows: list[list[Cell]] = []
    for scenario, averted in found.averted.items():
        rows.append([results.title(scenario)])
        rows += [[results.model.measures[k].long_name, each] for k, each in averted.items()]
    return Table(
        "The amounts averted assume that everyone is reached. If only the "
        f"{found.share:.0%} of women who have an antenatal visit today were, they would be:",
        [Column(), Column("Averted", "a year", AMOUNT)],
        rows,
    )


def trials_table(results: Results, location: str) -> Table | None:
    """The run's risk ratios beside the trials'."""
    if (found := trial_ratios(results, location)).empty:
        return None
    titles = {NONE: "nothing", **{each.name: each.title for each in results.model.interventions}}
    rows: list[list[Cell]] = []
    for (product, against), group in found.groupby(["product", "against"], sort=False):
        sources = with_and(source_titles("; ".join(dict.fromkeys(group["source"]))))
        rows.append([f"{titles[str(product)]} against {titles[str(against)]} ({sources})"])
        rows += [
            [
                results.model.evidence.trial_outcomes[row["outcome"]].long_name,
                row["ours"],
                np.array([row["mean"], row["lower"], row["upper"]]),
                row["agreement"],
            ]
            for row in group.to_dict("records")
        ]
    columns = [
        Column(),
        *(Column(e, "", TWO_DECIMALS) for e in ("Ours", "Trials")),
        Column("Verdict"),
    ]
    return Table(f"{results.place_title(location)} beside the trials", columns, rows, [TRIALS_KEY])
