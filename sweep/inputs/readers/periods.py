"""The year of a figure that is given for a period, and whether that year is still to come."""

import re
from datetime import date

from sweep.inputs.assemble.entries import Wanted

# A spreadsheet may write 2,021.
_YEAR = re.compile(r"(?<!\d)(?:1[,.\s]?[7-9]|2[,.\s]?[01])\d\d")
_SPAN = re.compile(r"(?<!\d)((?:19|20)\d\d)\s*(?:-|–|/|to|à)\s*((?:19|20)?\d\d)(?![-/]?\d)")


def last_year(cell: str) -> int:
    """The year in which a period ends: 2016 for `2015-16 DHS` or `2011-2016`."""
    if not (years := _YEAR.findall(cell)):
        raise ValueError(f"'{cell[:40]}' is not a year. Correct it")
    year = int(re.sub(r"\D", "", years[-1]))
    if not (span := re.search(rf"{year} ?[-–/_] ?(\d\d)(?![-/\d])", cell)):
        return year
    # In `2011-12` and `2019-21` the two digits are a year; in `2021-06` they are a month.
    later = (int(span[1]) - year) % 100
    return year + later if later == 1 or (int(span[1]) > 12 and later <= 10) else year


def several_years(text: str) -> str | None:
    """The period in these words, if it is longer than one year such as `2022-23`."""
    span = _SPAN.search(text)
    return span[0] if span and (int(span[2]) - int(span[1])) % 100 > 1 else None


def is_future(year: int | None, wanted: Wanted) -> bool:
    """Whether a figure of this year must be a target or a projection that nobody asked for."""
    return year is not None and year > max(date.today().year, wanted.year or 0)
