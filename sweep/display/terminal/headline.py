"""What a run prints: three sentences, one table, and how far to trust them."""

import numpy as np

from sweep.analysis import measures
from sweep.analysis.economics.readings import Readings, has_readings, readings
from sweep.analysis.economics.settings import DISCOUNT_RATES
from sweep.analysis.reach import within_reach
from sweep.analysis.summary import Summary
from sweep.display.tables import evidence
from sweep.display.terminal import text
from sweep.display.words import findings
from sweep.inputs.places.locations import ALL, title_of
from sweep.models.scenarios import BASELINE
from sweep.store.results import Results

_MOST_ROWS = 20
_COLUMNS = {"stillbirths": ("still-", "births"), "newborns": ("new-", "borns")}


def headline_text(results: Results, summary: Summary) -> str:
    """For each group of locations in turn, and then the notes."""
    blocks = []
    for label, members in summary.groups.items():
        whose = f"the {len(members):,} locations'" if label == ALL else f"{title_of(label)}'s"
        found = readings(results, members) if has_readings(results) else None
        scenario = measures.featured(results)
        sentences = findings.findings(results, summary, label, whose, [scenario])
        sentences += [evidence.verdict(results, found)] if found else []
        blocks += [text.paragraphs(sentences), _table(results, summary, label)]
        after = [*_both_readings(results, found), *_reach(results, members, scenario)]
        blocks += filter(None, [text.paragraphs(after)])
    notes = filter(None, [findings.abbreviations(results), *summary.notes])
    return "\n\n".join([*blocks, text.paragraphs(notes)])


def _table(results: Results, summary: Summary, label: str) -> str:
    draws = len(results.config.draws)
    basis = f"the mean (95% interval) of {draws:,} draws" if draws > 1 else "of one draw"
    if not (deaths := summary.deaths.get(label)):
        totals, rows = summary.totals.sel(location=label), []
        for at, scenario in enumerate(list(results.config.scenarios)[:3]):
            rows += [[results.title(scenario)]] * (len(results.config.scenarios) > 1)
            for each in (totals[name] for name in results.model.headlines):
                units = each.attrs["units"]
                units = units[units.find("per ") :] if "per " in units else units
                rows.append([each.attrs["long_name"], text.with_interval(*each.values[at]), units])
        return f"{text.table(rows)}\nFigures are {basis}."
    *kinds, _ = deaths
    above, below = zip(*(_COLUMNS.get(each, ("", each)) for each in kinds), strict=True)

    def row(option: str) -> list[str]:
        at = list(results.options).index(option)
        means = (text.people(deaths[each][at, :1]) for each in kinds)
        return [results.title(option), *means, text.people(deaths[ALL][at])]

    others = [k for k, pair in results.options.items() if BASELINE in pair and k != BASELINE]
    others.sort(key=lambda option: results.options[option][1] != BASELINE)
    rows = [["", *above, ""], ["Deaths a year", *below, "together"], row(BASELINE), ["Averted by"]]
    rows += map(row, others[:_MOST_ROWS])
    rows += [[f"and {len(others) - _MOST_ROWS} more scenarios"]] * (len(others) > _MOST_ROWS)
    return f"{text.table(rows, right=range(1, len(kinds) + 1))}\nFigures are {basis}."


def _both_readings(results: Results, found: Readings | None) -> list[str]:
    if found is None or (end := measures.featured(results, found.start)) == found.start:
        return []
    parts, config = [], results.config
    for name in found.amounts:
        step = found.step(name, found.start, end)
        first, second = (text.rounded(each, 2) for each in step.usd_per_daly)
        least = "at least " * (end in found.unpriced)
        price = (
            f", for {least}USD {first} per DALY ({second} at {DISCOUNT_RATES[1]:.0%} discounting)"
        )
        chance = f", with some good in {step.chance_of_good:.0%} of draws"
        parts.append(
            f"{text.people(step.deaths_averted)} on the {name} one"
            + price * bool(np.isfinite(step.usd_per_daly[0]))
            + chance * (config.uncertainty and len(config.draws) > 1)
        )
    return [
        f"The evidence has two readings. Deaths averted a year by “{results.title(end)}” are "
        f"{'; and '.join(parts)}. A DALY is a year of healthy life."
    ]


def _reach(results: Results, locations: list[str], scenario: str) -> list[str]:
    found = within_reach(results, locations)
    if found is None or scenario not in found.averted:
        return []
    nouns = findings.nouns(results)
    amounts = (f"{text.rounded(found.averted[scenario][k][0], 2)} {v}" for k, v in nouns.items())
    return [
        f"These assume that everyone is reached. If only the {found.share:.0%} of women with an "
        f"antenatal visit today were, “{results.title(scenario)}” would avert "
        f"{text.with_and(amounts)}."
    ]
