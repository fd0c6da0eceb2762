"""How far to trust a run: both readings of the evidence, today's reach, and the trials."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from sweep.analysis.economics.readings import Advice, Readings, has_readings, readings
from sweep.analysis.economics.settings import DISCOUNT_RATES, Settings
from sweep.analysis.reach import within_reach
from sweep.analysis.trials import NONE, trial_ratios
from sweep.display.terminal import text
from sweep.inputs.explain.notes import source_titles
from sweep.inputs.places.locations import title_of
from sweep.models.scenarios import BASELINE
from sweep.store.results import Results

_MOST_OWN_STEPS = 4
TRIALS_KEY = (
    "Risk ratios, with 95% intervals, by the expected method. They fail nothing. Ours is too "
    "strong or too weak if it lies outside the trials' interval, more hopeful if it is inside but "
    "over 5% lower, and too sure if its own interval is under half as wide. The trials measured "
    "anemia at term; ours is over all pregnancies."
)


class Section(NamedTuple):
    """A table, with what to say before and after it."""

    caption: str
    rows: list[list[str]]
    notes: list[str]

    def as_text(self, right: Sequence[int] = ()) -> str:
        """For a terminal."""
        parts = text.paragraphs([self.caption]), text.table(self.rows, right)
        return "\n".join(filter(None, [*parts, text.paragraphs(self.notes)]))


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


def _advice_in_words(results: Results, advice: Advice) -> str:
    if advice.next_step is None:
        return "no scenario averts more"
    far = (
        advice.as_far_as and f", and the threshold allows up to “{results.title(advice.as_far_as)}”"
    )
    return f"the next step is “{results.title(advice.next_step)}”{far or ''}"


def verdict(results: Results, found: Readings) -> str:
    """Whether the advice changes between the readings."""
    if not found.advice:
        return "`sweep economics` says what each location should buy, and in what order."
    differing = [k for k, each in found.advice.items() if len(set(each.values())) > 1]
    if len(found.advice) > 1:
        return (
            f"The advice (the next step, or the last within the threshold) changes between the "
            f"readings in {len(differing):,} of {len(found.advice):,} locations."
        )
    (by_reading,) = found.advice.values()
    words = {name: _advice_in_words(results, each) for name, each in by_reading.items()}
    if not differing:
        return f"The advice is the same on both readings: {next(iter(words.values()))}."
    each = " ".join(f"On the {name} one, {advice}." for name, advice in words.items())
    return f"The advice changes between the readings. {each}"


def readings_section(
    results: Results, locations: Sequence[str], settings: Settings | None = None
) -> Section | None:
    """Each step under each reading, for these locations together."""
    if not has_readings(results):
        return None
    found, config = readings(results, locations, settings), results.config
    rates = [f"at {rate:.0%}" for rate in DISCOUNT_RATES]
    rows = [["", "deaths averted a year", f"USD per DALY {rates[0]}", *rates[1:], "any good"]]
    for start, end in _steps(results, found.start):
        rows.append([f"“{results.title(end)}”, from “{results.title(start)}”"])
        for name in found.amounts:
            step = found.step(name, start, end)
            least = "≥" * (end in found.unpriced)
            drawn = config.uncertainty and len(config.draws) > 1
            rows.append(
                [
                    f"  {name}",
                    text.with_interval(*step.deaths_averted),
                    *("saves" if e < 0 else least + text.rounded(e, 2) for e in step.usd_per_daly),
                    f"{step.chance_of_good:.0%}" if drawn else "-",
                ]
            )
    used = [k for k, v in results.model.readings.items() if v.items() <= config.options.items()]
    switches = ", ".join(f"{k}={config.options[k]}" for k in results.model.readings[name])
    run = f"This run takes the {used[0]} one" if used else "This run lies between the two"
    return Section(
        f"Two readings of the evidence, counting {text.with_and(found.people)}. The percentages "
        "are the discount rate, and the chance that a step does any good."
        + " ≥ means at least: a service has no price."
        * bool(found.unpriced),
        rows,
        [verdict(results, found), f"{results.model.readings_note} {run} ({switches})."],
    )


def reach_section(
    results: Results, locations: Sequence[str], title: Callable[[str], str] = str
) -> Section | None:
    """The amounts averted at the reach of today's antenatal care."""
    if (found := within_reach(results, locations)) is None:
        return None
    names = list(next(iter(found.averted.values())))
    rows = [["", *(results.model.measures[name].long_name for name in names)]]
    rows += [
        [title(scenario), *(text.with_interval(*each[name]) for name in names)]
        for scenario, each in found.averted.items()
    ]
    return Section(
        "The amounts averted assume that everyone is reached. If only the "
        f"{found.share:.0%} of women who have an antenatal visit today were, each year's would be:",
        rows,
        [],
    )


def _agreement(ours: Any, row: dict[Any, Any]) -> str:
    mean, lower, upper = ours
    if not np.isfinite(mean):
        return "-"
    if not row["lower"] <= round(mean, 2) <= row["upper"]:
        return "too strong" if mean < row["lower"] else "too weak"
    if mean < 0.95 * row["mean"]:
        return "more hopeful"
    is_narrow = lower < upper and np.log(upper / lower) < np.log(row["upper"] / row["lower"]) / 2
    return "too sure" if is_narrow else "agrees"


def trials_section(results: Results, location: str) -> Section | None:
    """The run's risk ratios beside the trials'."""
    if (found := trial_ratios(results, location)).empty:
        return None

    def ratio(mean: float, lower: float, upper: float) -> str:
        return f"{mean:.2f}" + (f" ({lower:.2f}-{upper:.2f})" if upper - lower > 1e-9 else "")

    titles = {NONE: "nothing", **{each.name: each.title for each in results.model.interventions}}
    rows = [["", "ours", "trials", ""]]
    for (product, against), group in found.groupby(["product", "against"], sort=False):
        sources = text.with_and(source_titles("; ".join(dict.fromkeys(group["source"]))))
        rows.append([f"{titles[str(product)]} against {titles[str(against)]} ({sources})"])
        rows += [
            [
                f"  {results.model.trial_outcomes[row['outcome']].long_name}",
                ratio(*row["ours"]),
                ratio(row["mean"], row["lower"], row["upper"]),
                _agreement(row["ours"], row),
            ]
            for row in group.to_dict("records")
        ]
    return Section(f"{title_of(location)} beside the trials", rows, [TRIALS_KEY])


def readings_text(
    results: Results, groups: dict[str, list[str]], settings: Settings | None = None
) -> list[str]:
    """A block for each group of locations, which is named if there are several."""
    blocks = []
    for label, locations in groups.items():
        if section := readings_section(results, locations, settings):
            # What the readings mean is said once, at the end.
            last = label == list(groups)[-1]
            caption = (
                f"{title_of(label)}: {section.caption}" if len(groups) > 1 else section.caption
            )
            section = Section(caption, section.rows, section.notes[: None if last else 1])
            blocks.append(section.as_text(right=(2, 3, 4)))
    return blocks
