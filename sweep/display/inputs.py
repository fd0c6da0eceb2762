"""`sweep inputs` as a table to read."""

from pathlib import Path

import pandas as pd

from sweep.display import text
from sweep.errors import InputError
from sweep.inputs.names import GLOBAL


def inputs_text(rows: pd.DataFrame) -> str:
    """Per parameter: its value or range of values, then each source with its grades."""
    lines = []
    for location in sorted(set(rows["location"]), key=lambda each: (each == GLOBAL, each)):
        lines += ["", "Everywhere" if location == GLOBAL else text.title_of(location)]
        for name, group in rows[rows["location"] == location].groupby("parameter", sort=False):
            described = [f"{name}: {_values(group)} {group['unit'].iloc[0]}"]
            for source, some in group.groupby("source", sort=False):
                grades = "/".join(dict.fromkeys(some["grade"]))
                interval = "/".join(filter(None, dict.fromkeys(some["interval_grade"])))
                interval = f"interval {interval}" if interval else "no interval"
                part = f"{len(some)} of {len(group)} rows: " if len(some) < len(group) else ""
                described.append(f"    {part}{source} ({grades}; {interval})")
            lines.append(text.paragraphs(described))
    return "\n".join([*lines[1:], "", "--format csv gives every row, to edit and give back."])


def write_template(rows: pd.DataFrame, path: Path) -> str:
    """Write a new file, since an old one may have been filled in; and say what to do with it."""
    try:
        with path.open("xb") as file:
            if path.suffix.lower() == ".xlsx":
                rows.map(text.as_text).to_excel(file, index=False, engine="openpyxl")
            else:
                # With the mark, Excel reads it as UTF-8.
                file.write(f"{text.csv_text(rows)}\n".encode("utf-8-sig"))
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Give another name.") from None
    return text.paragraphs(
        [
            f"Wrote {len(rows):,} rows to {path}. Fill in `mean`, and `lower` and `upper` for a "
            f"95% interval, then run with --inputs {path}. Delete the rows that you will borrow "
            "with --set borrow_from=LOCATION."
        ]
    )


def _values(group: pd.DataFrame) -> str:
    mean, lower, upper = group[["mean", "lower", "upper"]].iloc[0]
    if len(group[["mean", "lower", "upper"]].drop_duplicates()) > 1:
        return f"from {text.rounded(group['mean'].min())} to {text.rounded(group['mean'].max())}"
    return text.with_interval(mean, lower, upper) if lower < upper else f"{mean:,.6g}"
