"""Sentences on a tornado, a break-even price and the value of information."""

import math
from collections.abc import Mapping

from sweep.analysis.economics.information import Information
from sweep.analysis.economics.ledger import DELIVERY
from sweep.analysis.economics.sensitivity import Answer
from sweep.analysis.economics.step import BreakEven, Step
from sweep.analysis.economics.tornado import DEATHS_AVERTED, RATIO, Tornado
from sweep.display.words.advice import UNITS, costing, outcome, quoted
from sweep.display.words.numbers import in_words, usd, with_and
from sweep.errors import counted, listing
from sweep.store.results import Results

TORNADO_KEY = (
    "Each bar moves one input across its range, and leaves the rest at their central values. An "
    "input that has no interval has no bar, unless it is a price, a coverage or the discount rate. "
    "Figures elsewhere are means over the draws, and so differ a little."
)
_MOST_NAMED = 3


def step_title(results: Results, step: Step) -> str:
    """The titles of the scenario and of what it is set against."""
    return f"“{results.title(step.scenario)}” against “{results.title(step.versus)}”"


def scale(found: Tornado) -> str:
    """The outcome that ranks the inputs, with its units."""
    if found.ranking == RATIO:
        return f"USD per {outcome(found.step.settings.objective, plural=False)}"
    return (
        "deaths averted a year" if found.ranking == DEATHS_AVERTED else "USD of net benefit a year"
    )


def _threshold(usd_each: float, objective: str) -> str:
    return f"the threshold of {usd(usd_each)} per {UNITS[objective][0]}"


def _judged_whole(results: Results) -> list[str]:
    whole = "That is of all its interventions together, and some of them may be poor buys."
    return [whole] if results.config.design else []


def tornado_paragraph(results: Results, found: Tornado) -> str:
    """The step at central values, and whether any one input can change its verdict."""
    objective, centre = found.step.settings.objective, found.central
    one, several, done = UNITS[objective]
    averted, is_good = float(centre.averted), bool(centre.is_favourable)
    good, harm = ("gain", "lose") if done == "gained" else ("avert", "add")
    effects = [] if found.unpriced else [costing(float(centre.extra_cost))]
    effects.append(f"{good if averted >= 0 else harm} {in_words(abs(averted))} {several}")
    if found.ranking == DEATHS_AVERTED and objective != "deaths":
        deaths = float(centre.deaths_averted)
        effects.append(f"{'avert' if deaths >= 0 else 'add'} {in_words(abs(deaths))} deaths")
    said = f"At central values, {step_title(results, found.step)} would {with_and(effects)} a year"
    if centre.cost_per_averted > 0:
        said += f", at {usd(float(centre.cost_per_averted))} per {one}"
    sentences = [f"{said}."]
    if math.isfinite(centre.net_benefit):
        most = _threshold(found.threshold_usd, objective)
        sentences.append(f"At {most} it is {'' if is_good else 'not '}worth doing.")
        turned = "not worth doing" if is_good else "worth doing"
    else:
        lacking = "known cost" if found.unpriced else "threshold"
        sentences.append(f"It has no {lacking}, so the verdict is only on whether it does good.")
        turned = "do no good" if is_good else "do good"
    sentences += _judged_whole(results)
    changing = [f"“{each.varied.title}”" for each in found.bars if each.changes_verdict]
    if not changing:
        return " ".join([*sentences, "No one input, within its range, changes the verdict."])
    more = [f"{len(changing) - _MOST_NAMED} more"] if len(changing) > _MOST_NAMED else []
    which = "One input" if len(changing) == 1 else f"Each of {len(changing)} inputs"
    named = with_and([*changing[:_MOST_NAMED], *more])
    return " ".join([*sentences, f"{which} could alone make it {turned}: {named}."])


def tornado_limits(results: Results, found: Tornado) -> list[str]:
    """What this tornado lacks, and why."""
    notes = []
    if found.unpriced:
        titles = (e.title for e in results.model.interventions if e.name in found.unpriced)
        notes.append(f"Its cost is not known, for lack of a price for {with_and(titles)}.")
    if found.is_from_draws:
        notes.append(
            "The run's figures could not be read again as they were given. So central values are "
            f"the means of its {counted(len(results.config.draws), 'draw')}, and the ends are "
            "their 2.5th and 97.5th percentiles."
        )
    if blank := [e.varied.title for e in found.bars if any(map(math.isnan, e.outcomes.averted))]:
        notes.append(
            f"An end is blank where it contradicts another input or the scenario: {listing(blank)}."
        )
    return notes


def break_even_sentence(results: Results, found: BreakEven) -> str:
    """The price, or why there is none."""
    titles = {each.name: each.title for each in results.model.interventions}
    product, step = titles.get(found.product, DELIVERY), step_title(results, found.step)
    objective = found.step.settings.objective
    most = _threshold(found.threshold_usd, objective)
    if math.isfinite(found.usd):
        sentences = [
            f"{step} breaks even at {usd(found.usd)} for {product}.",
            f"{found.worth_it.capitalize()} that price it is within {most}.",
            *_judged_whole(results),
            *([f"The price here is {usd(found.price_usd)}."] if found.price_usd >= 0 else []),
        ]
        return " ".join(sentences)
    whatever = "even if that is free" if found.is_used else "at any price"
    why = {
        "no threshold": "has no threshold to be set against",
        "averts nothing": f"has no {outcome(objective)} to pay for",
        "any": f"is within {most} at any price",
        "none": f"is dearer than {most} {whatever}",
    }[found.worth_it]
    unused = "" if found.is_used else f" Its cost does not depend on {product}."
    return f"No price of {product} would break even: {step} {why}.{unused}"


def information_sentences(results: Results, found: Information, objective: str) -> list[str]:
    """The choice, how often it is wrong, and what it is worth to be sure."""
    if found.whole is None:
        return information_limits(found)
    among = f"the best of the {len(found.options)} scenarios"
    if found.step:
        pair = map(results.title, (found.step.scenario, found.step.versus))
        among = f"the better of {quoted(pair)}"
    choice = (
        f"At {_threshold(found.threshold_usd, objective)}, {among} is "
        f"“{results.title(found.options[0])}”."
    )
    if not found.changed_draws:
        return [choice, *information_limits(found)]
    return [
        f"{choice} Another choice is better in {found.changed_draws:,} of {found.draws:,} draws. "
        f"To know every input exactly would be worth {usd(found.whole.value)} a year.",
        *information_limits(found),
    ]


def information_limits(found: Information) -> list[str]:
    """Why there are no values, or only rough ones."""
    if math.isnan(found.threshold_usd):
        return ["This place has no threshold, so information has no value in USD."]
    if found.draws_wanted:
        aim = "for more than rough values" if found.whole else "to tell what is worth measuring"
        return [f"Too few draws {aim}: {found.draws:,}. Run {found.draws_wanted:,} or more."]
    if found.whole is None:
        return ["No parameter varies between the draws."]
    if not found.changed_draws:
        return [
            f"The choice is the same in all {found.draws:,} draws, so information is worth too "
            "little for them to measure."
        ]
    return []


def _limits(results: Results, found: Answer) -> list[str]:
    """What must be said beside an answer's rows."""
    if isinstance(found, BreakEven):
        return [] if math.isfinite(found.usd) else [break_even_sentence(results, found)]
    return (
        tornado_limits(results, found) if isinstance(found, Tornado) else information_limits(found)
    )


def limits_by_place(results: Results, found: Mapping[str, Answer]) -> list[str]:
    """What must be said beside the rows, once for all the places that it is true of."""
    places = dict[str, list[str]]()
    for location, each in found.items():
        for note in _limits(results, each):
            places.setdefault(note, []).append(results.place_title(location))
    return [f"{listing(titles, most=3)}: {note}" for note, titles in places.items()]
