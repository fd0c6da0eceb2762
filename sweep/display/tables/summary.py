"""The tables of a summary."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import xarray as xr

from sweep.analysis import credit
from sweep.analysis.summary import Summary, for_children
from sweep.display.tables.table import AMOUNT, FINE_SHARE, PEOPLE, Cell, Column, Table
from sweep.errors import counted
from sweep.inputs.places.locations import ALL
from sweep.interventions.portfolio import LATER_DEATHS
from sweep.models.interface import CHILD_SCENARIO
from sweep.models.scenarios import BASELINE
from sweep.store.results import Results

_MOST_ROWS = 20
LATER_DEATHS_TITLE = "Later deaths of those saved"
RATE_UNITS = "Mothers' deaths are per 100,000 live births, and the others per 1,000 births."


def basis(results: Results) -> str:
    """A sentence on what the figures are statistics of."""
    config, draws = results.config, len(results.config.draws)
    if not config.uncertainty:
        is_noisy = config.method == "sample" and draws > 1
        noise = " Intervals show only simulation noise." if is_noisy else ""
        return f"Figures are at the inputs' central values.{noise}"
    if draws == 1:
        return "Figures are of one draw."
    return f"Figures are the mean (95% interval) of {draws:,} draws."


def _strata(summary: Summary) -> list[str]:
    return list(map(str, next(iter(summary.totals.values())).dims[2:-1]))


def period(results: Results, summary: Summary) -> list[str]:
    """A sentence on the years that the amounts are means of, if they are."""
    if not credit.is_crediting(results) or "year" in _strata(summary):
        return []
    years = results.tallies["year"].values
    return [f"Amounts are means over {years[0]} to {years[-1]}."]


def is_split_by_credit(results: Results, summary: Summary) -> bool:
    """Whether it says what averts the deaths. Its totals then have no meaning."""
    return summary.averted is not None and bool(credit.labels(results, _strata(summary)))


def label_in_words(results: Results, dim: object, label: object) -> str:
    """A stratum's label for people."""
    if dim == CHILD_SCENARIO:
        return results.model.child_scenarios[str(label)].title
    whose, _, cause = str(label).partition("_")
    if dim == "cause" and results.config.design and whose in results.model.burdens:
        return f"{whose}: {cause.replace('_', ' ')}"
    if label == LATER_DEATHS:
        return LATER_DEATHS_TITLE
    titles = {each.name: each.title for each in results.model.interventions}
    words = titles.get(str(label), str(label)).replace("_to_", "–").replace("_", " ")
    return words.replace(" rds", " respiratory distress")


def measure_table(results: Results, summary: Summary, group: str, name: str) -> Table:
    """One measure by scenario and any strata, with what each averts."""
    measure, totals = results.model.measures[name], summary.shown[name].sel(location=group)
    columns = [Column(measure.long_name), Column("", totals.attrs["units"], AMOUNT)]
    arrays, versus = [totals.values], None
    if summary.averted is not None:
        versus = summary.averted.attrs["versus"]
        verb = "averted against" if measure.burden else "fewer than with"
        columns.append(Column(f"{verb} “{results.title(versus)}”", "", AMOUNT))
        arrays.append(summary.averted[name].sel(location=group).values)
    rows: list[list[Cell]] = []
    labels = {dim: totals[dim].values for dim in totals.dims[:-1]}
    for index in np.ndindex(*totals.shape[:-1]):
        here = {dim: each[at] for (dim, each), at in zip(labels.items(), index, strict=True)}
        scenario, cells = here.pop("scenario"), list[Cell](each[index] for each in arrays)
        if (scenario, here.get(CHILD_SCENARIO, BASELINE)) == (versus, BASELINE):
            cells[1] = None
        if here and not any(index[1:]):
            rows.append([results.title(scenario)])
        # Each kind of death has only its own causes.
        if "cause" in here and results.config.design and not any(e[index].any() for e in arrays):
            continue
        strata = ", ".join(label_in_words(results, *each) for each in here.items())
        rows.append([strata or results.title(scenario), *cells])
    return Table("", columns, rows)


def _column(values: xr.DataArray) -> Column:
    return Column(values.attrs["long_name"], values.attrs["units"], AMOUNT)


def headlines_table(results: Results, intervals: xr.Dataset, title: str = "") -> Table:
    """The headline measures of one location, with a row for each scenario but any comparator."""
    shown = [intervals[name] for name in results.model.wording.headlines if name in intervals]
    scenarios = [k for k in results.config.scenarios if k != intervals.attrs.get("versus")]
    rows: list[list[Cell]] = []
    for scenario in scenarios:
        rows += [[results.title(scenario)]] if len(results.config.scenarios) > 1 else []
        rows += [
            [each.attrs["long_name"], each.sel(scenario=scenario).values, each.attrs["units"]]
            for each in shown
        ]
    return Table(title, [Column(), Column("Amount", "", AMOUNT), Column("Units")], rows)


def by_group_table(
    results: Results, title: str, parts: Sequence[xr.Dataset], scenario: str
) -> Table:
    """The measures that the opening sentences tell of, for groups of locations."""
    wording = results.model.wording
    names = [name for name in wording.nouns or wording.headlines if name in parts[0]]
    rows: list[list[Cell]] = [
        [
            "Total" if group == ALL else results.place_title(group),
            *(each[name].sel(location=group, scenario=scenario).values for name in names),
        ]
        for each in parts
        for group in each["location"].values
    ]
    return Table(title, [Column(), *(_column(parts[0][name]) for name in names)], rows)


def deaths_table(results: Results, summary: Summary, group: str) -> Table:
    """Today's deaths by whose they are, and those that each scenario averts."""
    if not (deaths := summary.deaths.get(group)):
        return replace(
            headlines_table(results, summary.shown.sel(location=group)), notes=[basis(results)]
        )
    *kinds, _ = deaths

    def row(option: str) -> list[Cell]:
        at = list(results.options).index(option)
        return [results.title(option), *(deaths[each][at, 0] for each in kinds), deaths[ALL][at]]

    others = [k for k, pair in results.options.items() if BASELINE in pair and k != BASELINE]
    others.sort(key=lambda option: results.options[option][1] != BASELINE)
    hidden = (
        [f"Not shown: {counted(len(more), 'more scenario')}."]
        if (more := others[_MOST_ROWS:])
        else []
    )
    return Table(
        "",
        [Column("Deaths a year"), *(Column(each, "", PEOPLE) for each in (*kinds, "together"))],
        [row(BASELINE), ["Averted by"], *map(row, others[:_MOST_ROWS])],
        [*hidden, basis(results)],
    )


def children_table(results: Results, scenario: str) -> Table:
    """The children of this scenario's mothers, under each child scenario."""
    columns = [
        Column("For every child"),
        Column("Deaths", "a year", PEOPLE),
        Column("Deaths averted", "a year", PEOPLE),
        Column("Share wasted", "", FINE_SHARE),
        Column("Unstunted survivors gained", "a year", PEOPLE),
    ]
    by_child = zip(
        results.model.child_scenarios.values(), for_children(results, scenario), strict=True
    )
    return Table("", columns, [[each.title, *figures] for each, figures in by_child])
