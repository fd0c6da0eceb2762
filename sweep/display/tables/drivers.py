"""The table of `sweep drivers`."""

from sweep.analysis.drivers import Drivers
from sweep.display.tables.table import SHARE, Cell, Column, Table
from sweep.store.results import Results


def outcome_title(results: Results, found: Drivers) -> str:
    """The measure, and the scenarios compared, in words."""
    name, scenario = results.model.measures[found.measure].long_name, results.title(found.scenario)
    if found.versus is None:
        return f"{name} with “{scenario}”"
    return f"{name} averted by “{scenario}” against “{results.title(found.versus)}”"


def drivers_table(results: Results, location: str, found: Drivers) -> Table:
    """The parameters whose share the draws can tell from zero."""
    title = f"{results.place_title(location)}: {outcome_title(results, found)}"
    if found.rows.empty:
        return Table(title, [], [], [found.note])
    rows: list[list[Cell]] = []
    clear = found.rows["distinct_from_zero"] & (found.rows["share"] >= 0.005)
    for row in found.rows[clear].to_dict("records"):
        first, *others = row["parameter"].split(" and ")
        interval, grade = (row[key].replace("; ", "/") for key in ("interval_grade", "grade"))
        rows.append([row["share"], interval, f"{first} ({grade})"])
        rows += [["", "", f"and {name}"] for name in others]
    rest = (
        f"The other {(~clear).sum()} have {found.rows['share'][~clear].sum():.0%} together: "
        f"each is tiny, or cannot be told from 0 with {len(results.config.draws):,} draws."
    )
    columns = [
        Column("share", "", SHARE),
        Column("interval"),
        Column("parameter (grade of its value)"),
    ]
    return Table(title, columns, rows, [rest, found.note])
