"""`sweep drivers` as a table to read."""

from sweep.analysis.drivers import Drivers
from sweep.display.terminal import text
from sweep.inputs.places.locations import title_of
from sweep.store.results import Results


def outcome_title(results: Results, found: Drivers) -> str:
    """The measure, and the scenarios compared, in words."""
    name, scenario = results.model.measures[found.measure].long_name, results.title(found.scenario)
    if found.versus is None:
        return f"{name} with “{scenario}”"
    return f"{name} averted by “{scenario}” against “{results.title(found.versus)}”"


def drivers_text(results: Results, location: str, found: Drivers) -> str:
    """The parameters whose share the draws can tell from zero."""
    title = text.paragraphs([f"{title_of(location)}: {outcome_title(results, found)}"])
    if found.rows.empty:
        return f"{title}\n{text.paragraphs([found.note])}"
    clear = found.rows["distinct_from_zero"] & (found.rows["share"] >= 0.005)
    rows = [["share", "interval", "parameter (grade of its value)"]]
    for row in found.rows[clear].to_dict("records"):
        first, *others = row["parameter"].split(" and ")
        interval, grade = (row[key].replace("; ", "/") for key in ("interval_grade", "grade"))
        rows += [
            [f"{row['share']:.0%}", interval, f"{first} ({grade})"],
            *(["", "", f"and {name}"] for name in others),
        ]
    rest = (
        f"The other {(~clear).sum()} have {found.rows['share'][~clear].sum():.0%} together: "
        f"each is tiny, or cannot be told from 0 with {len(results.config.draws):,} draws."
    )
    return "\n".join([title, text.table(rows, right=[0]), text.paragraphs([rest, found.note])])
