"""Numbers and tables for a terminal of 80 columns, and CSV and JSON for other programs."""

import csv
import io
import json
import math
import re
import textwrap
from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd

WIDTH = 80


def rounded(value: float, digits: int = 3) -> str:
    """To significant digits, with separators: 7,640 or 0.0123. A dash if it is not known."""
    if not math.isfinite(value):
        return "-"
    if value == 0 or abs(value) < 1e-4:
        return f"{value + 0.0:.{digits}g}"
    value = float(f"{value:.{digits}g}")
    return f"{value:,.{max(0, digits - 1 - math.floor(math.log10(abs(value))))}f}"


def compact(value: float, digits: int = 3) -> str:
    """As `rounded`, but 5.59M for millions."""
    return f"{rounded(value / 1e6, digits)}M" if abs(value) >= 999_500 else rounded(value, digits)


def with_interval(mean: float, lower: float, upper: float) -> str:
    """`7,640 (5,010 to 11,200)`; the mean alone if the interval has no width."""
    if not lower < upper or math.isclose(lower, upper, rel_tol=1e-9):
        return compact(mean)
    return f"{compact(mean)} ({compact(lower)} to {compact(upper)})"


def people(statistics: Iterable[float]) -> str:
    """Briefly: a number of people to a tenth at most, and any interval to two digits."""
    mean, *ends = (round(float(each), 1) for each in statistics)
    shown = [compact(mean), *(compact(each, 2) for each in ends)]
    first, *others = (re.sub(r"(\.\d)0+$", r"\1", each) for each in shown)
    return f"{first} ({' to '.join(others)})" if len(set(ends)) > 1 else first


def with_and(words: Iterable[str]) -> str:
    """`a, b and c`."""
    *most, last = words
    return f"{', '.join(most)} and {last}" if most else last


def paragraphs(texts: Iterable[str]) -> str:
    """Each wrapped, with its later lines indented."""
    lines = []
    for text in texts:
        indent = " " * (len(text) - len(text.lstrip()) + 2)
        lines += textwrap.wrap(
            text, WIDTH, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
        )
    return "\n".join(lines)


def table(rows: Sequence[Sequence[str]], right: Iterable[int] = ()) -> str:
    """Aligned columns. A row of one cell is a heading; a long first cell gets a line to itself."""
    body, right = [row for row in rows if len(row) > 1], set(right)
    widths = [max(map(len, column)) for column in zip(*body, strict=True)]
    if widths:
        room = max(12, WIDTH - sum(widths[1:]) - 2 * len(widths[1:]))
        widths[0] = max((len(row[0]) for row in body if len(row[0]) <= room), default=0)
    lines = []
    for row in rows:
        first, *rest = row or [""]
        if not rest or len(first) > widths[0]:
            lines.append(first)
            first = ""
        if rest:
            cells = enumerate(zip([first, *rest], widths, strict=True))
            padded = (cell.rjust(n) if at in right else cell.ljust(n) for at, (cell, n) in cells)
            lines.append("  ".join(padded).rstrip())
    return "\n".join(lines)


def as_text(cell: Any) -> Any:
    """A cell that a spreadsheet shows as it is."""
    if isinstance(cell, str):
        # A spreadsheet would run these as formulas.
        return (
            f"'{cell}"
            if cell.lstrip().startswith(tuple("=+-@")) or cell[:1] in ("\t", "\r")
            else cell
        )
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e15:
        return int(cell)
    return "" if pd.isna(cell) else cell


def csv_text(frame: pd.DataFrame) -> str:
    """At full precision, with a blank for what is not known."""
    buffer = io.StringIO()
    rows = [list(frame.columns), *frame.astype(object).to_numpy().tolist()]
    csv.writer(buffer, lineterminator="\n").writerows(map(as_text, row) for row in rows)
    return buffer.getvalue().removesuffix("\n")


def records(frame: pd.DataFrame) -> list[dict[Any, Any]]:
    """For JSON, with None for what is not known or not finite."""
    known = frame.notna() & ~frame.isin([math.inf, -math.inf])
    return list(frame.astype(object).where(known, None).to_dict("records"))


def machine_text(frame: pd.DataFrame, format: str) -> str:
    """`csv`, or `json` as a list of the same rows."""
    return csv_text(frame) if format == "csv" else json.dumps(records(frame), indent=1)
