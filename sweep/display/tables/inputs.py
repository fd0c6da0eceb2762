"""The inputs that a store holds."""

import numpy as np

from sweep.display.tables.table import FIGURE, SHARE, Cell, Column, Table
from sweep.inputs.assemble.provenance import attrs_at
from sweep.inputs.portfolio.declarations import LEVER
from sweep.inputs.portfolio.record import stated_figures
from sweep.interventions.portfolio import denominator
from sweep.store.results import Results


def stored_inputs_table(results: Results, location: str) -> Table:
    """Each parameter's range of means, with its units, grades and source."""
    rows: list[list[Cell]] = []
    for name, values in results.parameters_at(location).items():
        attrs, means = attrs_at(results.parameters[name].attrs, location), values.mean(axis=0)
        lender = f"Borrowed from {attrs['borrowed_from']}: " if attrs["borrowed_from"] else ""
        figures = np.nanmin(means), np.nanmax(means) if np.nanmax(means) > np.nanmin(means) else ""
        grades = attrs["grade"], attrs["interval_grade"] or "none"
        title = f"{attrs['long_name']} ({name})"
        rows.append([title, *figures, attrs["units"], *grades, lender + attrs["source"]])
    values_of = [Column("Value", "", FIGURE), Column("Up to", "", FIGURE)]
    return Table(
        "A published figure stands as its source gives it, a derived one is computed from such "
        "figures, and an assumed one is a judgement.",
        [Column("Input"), *values_of, *map(Column, ("Units", "Grade", "Interval", "Source"))],
        rows,
        [
            "Values are means over the draws, and ranges are over ages or categories. The sources' "
            "keys are explained in draw-sweeper's manual."
        ],
    )


def todays_coverage_table(results: Results, location: str) -> Table:
    """Each of the portfolio's interventions: its coverage today, and its price."""
    assert results.config.design is not None
    rows, shown = results.config.design.rows, list[list[Cell]]()
    figures = (stated_figures(results.parameters, k, location) for k in (LEVER, "unit_cost"))
    for row, lever, price in zip(rows.values(), *figures, strict=True):
        among = denominator(row, rows)
        known = str(lever.year or ""), lever.grade, lever.source
        shown.append([row.title, lever.value, among, *known, price.value, row.case])
    notes = map(Column, ("Of", "Year", "Grade", "Source"))
    columns = [Column("Intervention"), Column("Today", "", SHARE), *notes]
    return Table("", [*columns, Column("Price", "USD", FIGURE), Column("For")], shown)
