"""The inputs that a store holds."""

from sweep.display.tables.table import FIGURE, Cell, Column, Table
from sweep.inputs.assemble.provenance import attrs_at
from sweep.store.results import Results


def stored_inputs_table(results: Results, location: str) -> Table:
    """Each parameter's range of means, with its units, grades and source."""
    rows: list[list[Cell]] = []
    for name, values in results.parameters_at(location).items():
        attrs, means = attrs_at(results.parameters[name].attrs, location), values.mean(axis=0)
        lender = f"Borrowed from {attrs['borrowed_from']}: " if attrs["borrowed_from"] else ""
        figures = means.min(), means.max() if means.max() > means.min() else ""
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
