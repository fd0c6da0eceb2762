"""`sweep drivers` as a table to read."""

from sweep.analysis.drivers import Drivers
from sweep.display import text
from sweep.store.results import Results


def outcome_title(results: Results, found: Drivers) -> str:
    """`Stillbirths averted by mms against baseline`."""
    name = results.model.measures[found.measure].long_name
    if found.versus is None:
        return f"{name} in {found.scenario}"
    return f"{name} averted by {found.scenario} against {found.versus}"


def drivers_text(results: Results, location: str, found: Drivers) -> str:
    """The parameters whose share the draws can tell from zero."""
    title = text.paragraphs([f"{text.title_of(location)}: {outcome_title(results, found)}"])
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
