"""The opening sentences for scenarios over years: the last year's deaths, and what is averted."""

import math
from collections.abc import Sequence

import numpy as np

from sweep.analysis.credit import DEATHS, Comparisons
from sweep.display.words import numbers
from sweep.display.words.findings import amount, averting, whose
from sweep.display.words.numbers import with_and
from sweep.store.results import Results


def yearly_note(results: Results) -> list[str]:
    """A sentence on what a yearly figure is, if the run has several years."""
    years = results.model.labels().get("year", ())
    return (
        [f"A yearly figure here is the mean over {years[0]} to {years[-1]}."]
        if len(years) > 1
        else []
    )


def over_years(
    results: Results, found: Comparisons, group: str, scenarios: Sequence[str]
) -> list[str]:
    """A group's deaths at today's coverage, and a paragraph for each of these scenarios."""
    wording, last = results.model.wording, found.years[-1]
    assert wording.events is not None
    births = numbers.in_words(found.in_last_year(wording.events[0])[0], 2)
    deaths = with_and(amount(found.in_last_year(k), noun) for k, noun in wording.nouns.items())
    today = (
        f"At today's coverage, {whose(results, group)} {births} {wording.events[1]} of {last} "
        f"would come with {deaths}."
    )
    return [today, *(_of_scenario(results, found, name) for name in scenarios)]


def _of_scenario(results: Results, found: Comparisons, name: str) -> str:
    title, (first, *_), last = results.title(name), found.years, found.years[-1]
    averted, usd = found.averted(DEATHS, name), found.extra_usd(name)[-1, 0]
    if not averted.any() and not usd:
        return f"“{title}” would change nothing."
    whole = found.gain(name).in_all_years[0]
    is_alike = whole * averted[-1, 0] > 0
    words = numbers.in_words(round(abs(whole), 1)) if is_alike else averting(np.full(3, whole))
    total = f", and {words} from {first} to {last}"
    sentences = [
        f"“{title}” would {averting(averted[-1])} in {last}{total if first < last else ''}."
    ]
    if usd:
        each = found.usd_per_death(name)
        price = "" if math.isnan(each) else f", or {numbers.usd(each)} for each death averted"
        verb, more = ("cost", "more") if usd > 0 else ("spend", "less")
        sentences.append(f"It would {verb} {numbers.usd(abs(usd))} {more} in {last}{price}.")
    for reading in (each for each in results.model.evidence.readings if each != found.reading):
        other = averting(found.gain(name, reading).in_last_year)
        sentences.append(f"On the {reading} reading of the evidence, it would {other} that year.")
    return " ".join(sentences)
