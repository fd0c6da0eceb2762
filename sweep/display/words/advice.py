"""Advice in sentences. Each figure is read from the frontier or purchase that it tells of."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence

from sweep.analysis.economics.appraisal import PlaceTotal, Spending, reach_lost
from sweep.analysis.economics.frontier import COST, DEATHS, Frontier
from sweep.analysis.economics.ledger import UNSTUNTED
from sweep.analysis.economics.readings import Readings
from sweep.analysis.economics.threshold import threshold
from sweep.display.words.findings import averting
from sweep.display.words.numbers import usd, with_and
from sweep.inputs.explain.notes import source_titles
from sweep.models.scenarios import BASELINE
from sweep.store.results import Results

# One, several, and what is done to them.
UNITS = {
    "dalys": ("DALY", "DALYs", "averted"),
    "deaths": ("death", "deaths", "averted"),
    UNSTUNTED: ("unstunted survivor", "unstunted survivors", "gained"),
}

WHOLE_SCENARIOS = (
    "Each scenario is judged whole, so one that is worth its cost can still hold poor buys. A plan "
    "chooses among the interventions themselves."
)


def outcome(objective: str, plural: bool = True) -> str:
    """`DALYs averted`."""
    one, several, done = UNITS[objective]
    return f"{several if plural else one} {done}"


def quoted(titles: Iterable[str]) -> str:
    """`“A”, “B” and “C”`."""
    return with_and(f"“{each}”" for each in titles)


def price(ratio: float, objective: str) -> str:
    """`at USD 40.2 per DALY averted`, to follow a step's title."""
    return "which saves money" if ratio < 0 else f"at {usd(ratio)} per {outcome(objective, False)}"


def costing(extra_usd: float) -> str:
    """`cost USD 5 million more`, or `save` it."""
    return f"save {usd(-extra_usd)}" if extra_usd < 0 else f"cost {usd(extra_usd)} more"


def taken_away(reach: Sequence[float]) -> list[str]:
    """A sentence on the women who lose today's supplement, if any do."""
    if not reach_lost(reach):
        return []
    return [
        "That takes supplements away from some women who have them today: the share with any "
        f"falls from {reach[0]:.0%} to {reach[-1]:.0%}."
    ]


def _taken_away_at(found: Frontier, point: int) -> list[str]:
    cuts = found.cuts[point] if found.cuts else ()
    return [f"That cuts {quoted(cuts)}."] if cuts else taken_away(found.reach[: point + 1])


def _origin(results: Results, found: Frontier) -> str:
    return "today" if found.start == BASELINE else f"“{results.title(found.start)}”"


def _first_step(found: Frontier) -> str:
    first = price(found.ratios()[0, 0], found.settings.objective)
    return f"the best next step is {quoted(found.titles[:1])}, {first}"


def _how_far(found: Frontier, threshold_usd: float) -> str:
    """A sentence on the steps that are within the threshold."""
    count, limit = (
        found.worth_buying(threshold_usd),
        f"the threshold of {usd(threshold_usd)} per DALY",
    )
    if not count:
        return f"That is above {limit}, so no step is worth buying."
    if count == 1:
        others = ", and no later step is" if len(found.steps) > 1 else ""
        return f"That is within {limit}{others}."
    last = f"“{found.titles[count - 1]}”, {price(found.ratios()[0, count - 1], 'dalys')}"
    if found.are_alternatives:
        return f"It is worth going on to {last}, which is within {limit}."
    return (
        f"The first {count} of the {len(found.steps)} steps are within {limit}; the last is {last}."
    )


def frontier_sentences(results: Results, found: Frontier, threshold_usd: float) -> list[str]:
    """What to buy first, how far to go, and what that would cost, avert and take away."""
    opening = f"From {_origin(results, found)}, counting {with_and(found.people)}, "
    if not found.steps:
        return [f"{opening}nothing that has a price averts more."]
    sentences, count = [f"{opening}{_first_step(found)}."], len(found.steps)
    if has_threshold := math.isfinite(threshold_usd):
        sentences.append(_how_far(found, threshold_usd))
        count = found.worth_buying(threshold_usd)
    if count:
        so_far = found.so_far()[:, count]
        going = "Going that far" if has_threshold else f"Going as far as “{found.titles[-1]}”"
        subject = "That" if count == 1 else going
        sentences.append(
            f"{subject} would {costing(so_far[COST, 0])} a year, and {averting(so_far[DEATHS])} a "
            "year."
        )
        sentences += _taken_away_at(found, count)
    return [" ".join(sentences)]


def _kind_of_budget(is_extra: bool) -> str:
    return "on top of today's spending" if is_extra else "in all, today's spending included"


def spending_sentences(
    results: Results, found: Frontier, spending: Spending, threshold_usd: float
) -> list[str]:
    """What a budget averts, leaves over and takes away, and the part that is past the threshold."""
    bought = spending.bought
    sentences = [
        f"With USD {bought.budget:,.0f} a year {_kind_of_budget(bought.is_extra)}, and counting "
        f"{with_and(found.people)}, the best buy would {averting(bought.statistics[DEATHS])} a "
        f"year against {_origin(results, found)}."
    ]
    if bought.unspent > 0:
        sentences.append(f"{usd(bought.unspent)} is left, since nothing else averts more.")
    elif bought.unspent < 0:
        sentences.append(
            f"The budget is {usd(-bought.unspent)} short of paying for today's services that stay."
        )
    else:
        sentences.append("It spends the whole budget.")
    sentences += taken_away(bought.reach)
    if results.model.child_scenarios:
        sentences.append("Today's treatment of children stays, and is paid for first.")
    if within := spending.within_threshold:
        sentences.append(
            f"But {usd(spending.past_threshold_usd)} of it goes on what costs more than the "
            f"threshold of {usd(threshold_usd)} per DALY. Stopping there would leave "
            f"{usd(within.unspent)} of the budget, and {averting(within.statistics[DEATHS])} a "
            "year."
        )
        sentences += taken_away(within.reach)
    return [" ".join(sentences)]


def total_sentences(total: PlaceTotal, places: int, budget: float | None) -> list[str]:
    """What several places would do together, each by its own advice or with its own budget."""
    averted = f"{averting(total.statistics[DEATHS])} a year"
    if budget is None:
        return [
            f"If each of the {places:,} places bought all that is worth buying there, together "
            f"they would {costing(total.statistics[COST, 0])} a year, and {averted}."
        ]
    past = total.past_threshold_usd
    return [
        f"The budget of USD {budget:,.0f} a year is for each of the {places:,} places, "
        f"{_kind_of_budget(total.is_extra)}. Together they would spend {usd(total.spent_usd)} a "
        f"year, and {averted}."
        + (f" {usd(past)} of that is past their thresholds." if past else "")
        + " To share one budget among them, use sweep plan."
    ]


def furthest(found: Frontier, threshold_usd: float) -> str | None:
    """The title of the last step that is worth buying."""
    return found.titles[count - 1] if (count := found.worth_buying(threshold_usd)) else None


def _gist(found: Frontier, threshold_usd: float) -> tuple[str | None, frozenset[str]]:
    """What must be equal for two frontiers to give the same advice."""
    worth = found.titles[: found.worth_buying(threshold_usd)]
    return next(iter(found.titles), None), frozenset(
        worth[-1:] if found.are_alternatives else worth
    )


def readings_sentences(found: Readings) -> list[str]:
    """Whether the reading of the evidence changes the advice; and then the advice on each."""
    differing = [
        location
        for location, (most, frontiers) in found.advice.items()
        if len({_gist(e, most) for e in frontiers.values()}) > 1
    ]
    if len(found.advice) > 1:
        return [_for_many(found, len(differing))]
    ((most, frontiers),) = found.advice.values()
    verdict = "changes between the two" if differing else "is the same on both"
    paragraphs = [f"The advice {verdict} readings of the evidence."]
    orders = {tuple(e.titles[: e.worth_buying(most)]) for e in frontiers.values()}
    if not differing and len(orders) > 1:
        paragraphs[0] = (
            "The first step, and what is worth buying in the end, are the same on both readings of "
            "the evidence. The steps between differ, which matters for a smaller budget."
        )
    for name, each in frontiers.items():
        advice = _first_step(each) if each.steps else "nothing that has a price averts more"
        sentences = [f"On the {name} one, {advice}."]
        sentences += [_how_far(each, most)] if each.steps and math.isfinite(most) else []
        paragraphs.append(" ".join([*sentences, *_taken_away_at(each, each.worth_buying(most))]))
    return paragraphs


def _for_many(found: Readings, differing: int) -> str:
    judged = [(most, each) for most, each in found.advice.values() if math.isfinite(most)]
    sentences = [
        f"The advice changes between the two readings of the evidence in {differing:,} of the "
        f"{len(found.advice):,} places."
    ]
    for name in found.amounts if judged else ():
        first = _tally([next(iter(each[name].titles), None) for _, each in judged])
        last = _tally([furthest(each[name], most) for most, each in judged])
        sentences.append(
            f"On the {name} one, the best next step is {first}; the most that is worth buying is "
            f"{last}."
        )
    return " ".join(sentences)


def _tally(steps: Sequence[str | None]) -> str:
    """`“A” in 20 and nothing in 5`."""
    return with_and(
        f"{f'“{title}”' if title else 'nothing'} in {count:,}"
        for title, count in Counter(steps).most_common()
    )


def threshold_note(results: Results, location: str, objective: str = "dalys") -> str:
    """A paragraph on what the ratios are set against."""
    if objective != "dalys":
        return "Thresholds are per DALY, so none is set against these ratios."
    found = threshold(results, location)
    if math.isnan(found.usd):
        return (
            "This place has no threshold of its own, so no step is judged to be worth buying or "
            "not."
        )
    share = found.share_of_gdp
    basis = f", or {share:.0%} of GDP per head" if math.isfinite(share) else ""
    return (
        f"{found.whose}'s threshold is {usd(found.usd)} per DALY{basis} "
        f"({with_and(source_titles(found.source))}). It stands for what the health system spends "
        "to avert a DALY in other ways, so a dearer step costs more health than it gives. A DALY "
        "is a year of healthy life lost."
    )
