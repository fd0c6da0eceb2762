"""The portfolio model's figures in the project's own table format: to read, edit or fill in."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import pandas as pd

from sweep.inputs.assemble.entries import Entry
from sweep.inputs.assemble.merge import central
from sweep.inputs.explain import listing
from sweep.inputs.indicators import INDICATORS
from sweep.inputs.places.names import GLOBAL
from sweep.inputs.portfolio.declarations import LEVER, TODAY, indicators_read
from sweep.inputs.portfolio.load import PortfolioInputs
from sweep.inputs.readers.own_table import TEMPLATE_COLUMNS
from sweep.interventions.portfolio import InterventionRow, denominator

# Listed beside their indicators, these would win over a user's edit of those.
_FROM_INDICATORS = {
    *("maternal_disorders_mortality", "stillbirth_ratio", "neonatal_death_risk"),
    *("male_birth_share", "cost_effectiveness_threshold", "threshold_share_of_gdp"),
}


class CoverageToday(NamedTuple):
    """One intervention in one place."""

    name: str
    row: InterventionRow
    # As a share of all who need it.
    coverage: float
    lever: Entry
    price: Entry
    is_offered: bool


def _stated(inputs: PortfolioInputs, location: str, name: str) -> list[Entry]:
    stated = inputs.stated(inputs.merged[location])
    return [stated.draws[name].get(at, each) for at, each in enumerate(stated.figures[name])]


def needs(inputs: PortfolioInputs, location: str) -> dict[str, Entry]:
    """The local multipliers, by indicator."""
    names = map(str, inputs.catalogue.labels["need"])
    return dict(zip(names, _stated(inputs, location, "local_need"), strict=True))


def coverage_today(inputs: PortfolioInputs, location: str) -> Iterator[CoverageToday]:
    """Each intervention, parents first."""
    covered, need = dict[str | None, float]({None: 1.0}), needs(inputs, location)
    figures = (_stated(inputs, location, name) for name in (LEVER, "unit_cost"))
    for (name, row), lever, price in zip(inputs.design.rows.items(), *figures, strict=True):
        covered[name] = covered[row.within] * central(lever)
        is_offered = not row.times or central(need[row.times]) > 0
        yield CoverageToday(name, row, covered[name], lever, price, is_offered)


def _wide(inputs: PortfolioInputs, location: str) -> Iterator[tuple[str, str, Entry, str]]:
    """Each row's parameter, category, figure and denominator."""
    labels, today = inputs.catalogue.labels, list(coverage_today(inputs, location))
    for name, entry in needs(inputs, location).items():
        yield name, "", entry._replace(location=location), ""
    for each in today:
        among = denominator(each.row, inputs.design.rows)
        lever = each.lever._replace(location=location)
        yield LEVER if each.row.within else TODAY, each.name, lever, among
    for each in (each for each in today if not math.isnan(central(each.price))):
        yield "unit_cost", each.name, each.price._replace(location=location), each.row.case
    for cause, entry in zip(labels["cause"], _stated(inputs, location, "cause_share"), strict=True):
        among = f"deaths of {str(cause).partition('_')[0]}"
        yield "cause_share", str(cause), entry._replace(location=location), among
    effects = _stated(inputs, location, "effectiveness")
    for effect, entry in zip(labels["effect"], effects, strict=True):
        place = GLOBAL if entry.location == GLOBAL else location
        yield "effectiveness", str(effect), entry._replace(location=place), "affected deaths"


def figure_rows(inputs: PortfolioInputs, draws: Sequence[int]) -> pd.DataFrame:
    """Every figure that a user can set. What follows from them is left out, so that edits count."""
    plain = listing.figure_rows(inputs, draws)
    merged = inputs.merged.values()
    given = {k for e in merged for k, v in e.given.items() for x in v.values() if not x.is_built_in}
    plain = plain[~plain["parameter"].isin(_FROM_INDICATORS - given)]
    rows = {}
    for location in inputs.locations:
        for name, category, entry, among in _wide(inputs, location):
            entry = listing.summarised(entry, draws, inputs.catalogue) if entry.draws else entry
            has_interval = inputs.request.uncertainty and entry.lower < entry.upper
            rows[entry.location, name, category] = {
                "location": entry.location,
                "parameter": name,
                "category": category,
                "mean": entry.mean,
                "lower": entry.lower if has_interval else None,
                "upper": entry.upper if has_interval else None,
                "unit": inputs.catalogue[name].units,
                "grade": entry.grade,
                "interval_grade": entry.interval_grade if has_interval else "",
                "source": entry.source,
                "denominator": among,
                "data_year": entry.year,
            }
    return pd.concat([plain.astype(object), pd.DataFrame(rows.values(), dtype=object)])


def template_rows(inputs: PortfolioInputs) -> pd.DataFrame:
    """A blank row for each indicator that the run reads, and for each coverage and price."""
    rows, shown, meaning, where = [], *TEMPLATE_COLUMNS
    for location, merged in inputs.merged.items():
        is_known = not merged.gaps and merged.place.country is not None
        need = needs(inputs, location) if is_known else {}
        held = [(name, "", need.get(name), "") for name in indicators_read(inputs.design)]
        for each in coverage_today(inputs, location) if is_known else ():
            figure = each.lever._replace(mean=each.coverage, draws=None)
            held.append((TODAY, each.name, figure, f"{each.row.title}: share of {each.row.among}"))
            held.append(("unit_cost", each.name, each.price, f"Cost of {each.row.case}"))
        order = [*INDICATORS, TODAY, "unit_cost"]
        for name, category, entry, words in sorted(held, key=lambda each: order.index(each[0])):
            declared = inputs.catalogue[name]
            rows.append(
                {
                    "location": location,
                    "parameter": name,
                    "category": category,
                    "unit": declared.units,
                    shown: float(f"{central(entry):.4g}") if entry else None,
                    meaning: words or declared.long_name,
                    where: declared.where,
                }
            )
    plain = listing.template_rows(inputs)
    whole = pd.concat([plain.astype(object), pd.DataFrame(rows, dtype=object)])
    first = ["location", "parameter", "category"]
    whole = whole[[*first, *(name for name in whole if name not in first)]]
    return whole.fillna({"category": ""}).drop_duplicates(first)
