"""Tables of scenarios over years: who is saved, by what, and at what cost."""

import math

from sweep.analysis.credit import DEATHS, Comparisons, own_reading
from sweep.analysis.summary import Summary
from sweep.display.tables.summary import basis, label_in_words
from sweep.display.tables.table import AMOUNT, PEOPLE, SHARE, Cell, Column, Table
from sweep.errors import counted
from sweep.models.scenarios import BASELINE
from sweep.store.results import Results

_MOST_SCENARIOS = 20
_OF_NEED = "Coverage is a share of those who need each thing, not of all births."
_NO_RATIO = (
    "A line's cost is not the price of its deaths averted: a contact gets credit for the care that "
    "it brings, and that care is paid for on other lines."
)
LATER_KEY = "A baby who is saved can still die later. Those deaths are a line of their own."


def last_year_table(results: Results, found: Comparisons) -> Table:
    """Today's deaths in the last year by whose they are, and those that each scenario averts."""
    kinds = {whose: each.deaths for whose, each in results.model.burdens.items()}
    others = [name for name in results.config.scenarios if name != BASELINE]
    today = (found.in_last_year(each)[0] for each in kinds.values())
    rows: list[list[Cell]] = [[results.title(BASELINE), *today, found.in_last_year(DEATHS)[0]]]
    rows += [["Averted by"]] if others else []
    for name in others[:_MOST_SCENARIOS]:
        means = (found.averted(each, name)[-1, 0] for each in kinds.values())
        rows.append([results.title(name), *means, found.averted(DEATHS, name)[-1, 0]])
    more = len(others[_MOST_SCENARIOS:])
    notes = [f"Not shown: {counted(more, 'more scenario')}."] if more > 0 else []
    later = (found.averted(each, name)[-1, 0] for name in others for each in kinds.values())
    gains = (found.averted(DEATHS, name)[-1, 0] for name in others for _ in kinds)
    if any(part < 0 < whole for part, whole in zip(later, gains, strict=True)):
        notes.append("One kind of death can rise, since a baby who is saved can still die later.")
    columns = (Column(each, "", PEOPLE) for each in (*kinds, "together"))
    return Table("", [Column(f"Deaths in {found.years[-1]}"), *columns], rows, notes)


def readings_by_year_table(results: Results, found: Comparisons) -> Table:
    """Each scenario on each reading of the evidence, with the share that rests on opinion."""
    rows: list[list[Cell]] = []
    for name in found.names:
        rows.append([results.title(name)])
        for reading in results.model.evidence.readings:
            gain, usd = found.gain(name, reading), found.extra_usd(name)[-1, 0]
            rows.append(
                [reading, gain.in_last_year, gain.in_all_years[0], gain.share_on_opinion, usd]
            )
    last = found.years[-1]
    columns = [
        Column("Evidence"),
        Column(f"Deaths averted in {last}", "", PEOPLE),
        Column("In all the years", "", PEOPLE),
        Column("Resting on opinion", "", SHARE),
        Column(f"Extra USD in {last}", "", AMOUNT),
    ]
    return Table("", columns, rows, [basis(results)])


def lines_table(results: Results, found: Comparisons, name: str, most: int | None = None) -> Table:
    """What each intervention averts and costs in one scenario. With `most`, only the largest."""
    lines, last = found.lines(name), found.years[-1]
    design, rows = results.config.design, list[list[Cell]]()
    for each in lines[:most]:
        row = design.rows.get(each.name) if design else None
        among = [] if most else [row.among if row else ""]
        figures = each.deaths_averted[0] if most else each.deaths_averted, each.extra_usd
        title = label_in_words(results, "intervention", each.name)
        if math.isnan(each.coverage[0]):
            rows.append([title, *among, "", "", figures[0], ""])
        else:
            rows.append([title, *among, *each.coverage, *figures])
    if rest := lines[len(rows) :]:
        deaths, usd = sum(e.deaths_averted[0] for e in rest), sum(e.extra_usd for e in rest)
        rows.append([f"The other {len(rest)} lines", "", "", deaths, usd])
    columns = [
        Column(f"“{results.title(name)}” in {last}" if most else "Intervention"),
        *([] if most else [Column("Coverage is of")]),
        Column("Coverage today", "", SHARE),
        Column(f"In {last}", "", SHARE),
        Column("Deaths averted", "", PEOPLE),
        Column("Extra USD", "", AMOUNT),
    ]
    return Table("", columns, rows, [*([_OF_NEED] if most else []), _NO_RATIO])


def years_table(results: Results, found: Comparisons) -> Table:
    """The deaths that each scenario averts in each year, and its extra cost."""
    rows: list[list[Cell]] = []
    for name in found.names:
        by_year = zip(found.years, found.averted(DEATHS, name), found.extra_usd(name), strict=True)
        rows += [[results.title(name)], *([str(year), *figures] for year, *figures in by_year)]
    columns = [
        Column("Year"),
        Column("Deaths averted", "", PEOPLE),
        Column("Extra cost", "USD", AMOUNT),
    ]
    return Table("", columns, rows)


def credit_table(results: Results, summary: Summary, group: str, scenario: str) -> Table:
    """What one scenario averts, by the summary's strata. Rows of nothing are left out."""
    assert summary.averted is not None
    averted = summary.averted.sel(location=group, scenario=scenario)
    shown = [averted[name] for name in averted if name in (DEATHS, "cost")]
    frames = [each.to_series().unstack("statistic", sort=False) for each in shown]
    rows: list[list[Cell]] = []
    for labels, deaths, *saved in zip(
        frames[0].index, *(e.to_numpy() for e in frames), strict=True
    ):
        if deaths.any() or any(each.any() for each in saved):
            strata = zip(
                shown[0].dims, labels if isinstance(labels, tuple) else [labels], strict=False
            )
            title = ", ".join(label_in_words(results, *each) for each in strata)
            rows.append([title, deaths, *(-each[0] + 0.0 for each in saved)])
    period = "" if "year" in averted.dims else "a year"
    columns = [
        Column(),
        Column("Deaths averted", period, PEOPLE),
        Column("Extra USD", period, AMOUNT),
    ]
    notes = [_NO_RATIO] if len(shown) > 1 else []
    title = (
        f"“{results.title(scenario)}” against “{results.title(averted.attrs['versus'])}”, on the "
        f"{own_reading(results)} reading of the evidence"
    )
    return Table(title, columns[: 1 + len(shown)], rows, notes if rows else ["It changes nothing."])
