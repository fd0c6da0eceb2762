"""What a workbook's changed cells mean: figures, coverage, and the choices of a plan."""

import math
from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from sweep.errors import InputError, counted, listing, sentence
from sweep.inputs.assemble.entries import UNGRADED, Entry
from sweep.inputs.explain.account import QUIET, SAID, WARNED, Account
from sweep.inputs.files import text
from sweep.inputs.places.names import key
from sweep.inputs.portfolio.declarations import TODAY
from sweep.inputs.workbook.compare import ChangedRow, Typed, plain, printable
from sweep.inputs.workbook.record import GRADE, LOWER, SOURCE, TODAY_HEADING, UNIT, UPPER, VALUE
from sweep.interventions.portfolio_changes import Change

_MOST_SAID = 10
# A cell that shows a percentage up to this, 1,000%, is taken for a slip. One above it holds a
# percentage that was pasted without its sign.
_LARGEST_SLIP = 10


class Target(NamedTuple):
    """What a row of the sheet of inputs sets."""

    location: str
    # A parameter or an indicator; or `row.` or `effect.`, and a key of those. Blank for neither.
    parameter: str
    # For an effect's key: its intervention, group and cause, with spaces.
    label: str
    is_share: bool

    @property
    def takes_interval(self) -> bool:
        return bool(self.parameter) and "." not in self.parameter


class ChangedCoverage(NamedTuple):
    """One intervention's coverage in one place, by year, as the sheet has it now."""

    place: str
    location: str
    intervention: str
    by_year: dict[str, float]


class ChangedChoice(NamedTuple):
    """A choice of `sweep plan`, as the sheet has it now."""

    place: str
    value: Any


def _shown(value: Any, is_share: bool = False) -> str:
    if not isinstance(value, float | int):
        return f"'{str(value)[:60]}'" if value else "blank"
    if is_share:
        return f"{100 * value:.4g}%"
    return f"{value:,.0f}" if abs(value) >= 1e4 else f"{value:.5g}"


def _number(cell: Typed) -> tuple[float, str]:
    """The cell's number, NaN for a blank; and any sign that was typed after it."""
    if isinstance(cell.value, float | int) and not isinstance(cell.value, bool):
        return float(cell.value), ""
    typed = "" if cell.value is None else str(cell.value)
    return text.number(text.unsigned(typed), None), text.sign(typed)


@dataclass
class Edits:
    """The changes in one workbook, gathered row by row."""

    path: Path
    account: Account
    # Every source that the sheet of inputs named.
    sources: Collection[str]
    # By location, parameter and label.
    figures: dict[tuple[str, ...], Entry] = field(default_factory=dict)
    changes: list[Change] = field(default_factory=list)
    coverage: list[ChangedCoverage] = field(default_factory=list)
    choices: dict[str, ChangedChoice] = field(default_factory=dict)

    def of_inputs(self, row: ChangedRow) -> None:
        """Take a row of the sheet of inputs."""
        target = Target(*row.keys)
        kind, _, name = target.parameter.rpartition(".")
        if UNIT in row.now and row.now[UNIT].value is not None:
            raise InputError(
                f"{row.place}: the unit has been changed. Put back '{row.was[UNIT]}', and give the "
                "figure in that."
            )
        editable = (VALUE, LOWER, UPPER) if target.takes_interval else (VALUE,) if name else ()
        numbers = {k: self._read(row, k, target.is_share) for k in editable if k in row.now}
        self._note_unread(row, (*editable, SOURCE, GRADE) if numbers else editable)
        if not numbers:
            return
        source, grade = self._source_and_grade(row)
        if kind:
            self.changes.append(_change(row.place, target, numbers[VALUE], source))
            return
        # Our interval is not hers, and may not even hold her figure.
        kept = editable if LOWER in numbers or UPPER in numbers else (VALUE,)
        figure = {k: row.was[k] for k in kept if row.was[k] is not None} | numbers
        mean, lower, upper = (figure.get(each, math.nan) for each in editable)
        entry = Entry(row.place, name, source, target.location, category=key(target.label) or None)
        self._add(
            entry._replace(mean=mean, lower=lower, upper=upper, grade=grade, interval_grade=grade)
        )

    def of_coverage(self, row: ChangedRow) -> None:
        """Take a row of the sheet of coverage."""
        location, name = row.keys
        years = [each for each in row.was if each.isdecimal()]
        self._note_unread(row, (TODAY_HEADING, *years))
        if TODAY_HEADING in row.now:
            entry = Entry(row.place, TODAY, self._changed_here, location, category=name)
            self._add(entry._replace(mean=self._read(row, TODAY_HEADING, True)))
        if typed := {each: self._read(row, each, True) for each in years if each in row.now}:
            by_year = {each: row.was[each] for each in years}
            if today := self.figures.get((location, TODAY, name)):
                by_year = _restarted(by_year, row.was[TODAY_HEADING], today.mean)
            self.coverage.append(ChangedCoverage(row.place, location, name, by_year | typed))

    def of_choices(self, row: ChangedRow) -> None:
        """Take a row of the sheet of choices."""
        name, is_share = row.keys
        self._note_unread(row, (VALUE,) if name else ())
        if not name or VALUE not in row.now:
            return
        if is_share:
            value: Any = self._read(row, VALUE, True)
        else:
            value = row.now[VALUE].value
            self._say(row, VALUE, value, False)
        self.choices[name] = ChangedChoice(row.place, value)

    @property
    def _changed_here(self) -> str:
        return f"changed in {self.path.name}"

    def _source_and_grade(self, row: ChangedRow) -> tuple[str, str]:
        """The source and grade that were typed beside a figure. Ours no longer describe it."""
        source, grade = (row.now[k].value if k in row.now else None for k in (SOURCE, GRADE))
        is_hers = source is not None and plain(source) not in self.sources
        hers = printable(str(source)[:500])
        is_graded = plain(grade) in ("published", "derived", "assumed")
        if grade is not None and not is_graded:
            self.account.note(f"{row.place}: a grade is published, derived or assumed", WARNED)
        return (
            f"{hers} ({self._changed_here})" if is_hers else self._changed_here,
            plain(grade) if is_graded else UNGRADED,
        )

    def _add(self, entry: Entry) -> None:
        """Today's coverage is on two sheets, and may be changed on both if they agree."""
        subject = entry.location, entry.parameter, entry.category or ""
        first = self.figures.setdefault(subject, entry._replace(is_edit=True))
        if not math.isclose(first.mean, entry.mean):
            raise InputError(
                f"{first.place} and {entry.place} give different figures for today's coverage. "
                "Make them agree, or change only one."
            )

    def _read(self, row: ChangedRow, heading: str, is_share: bool) -> float:
        """A changed cell's number, which is then told of. Only an interval's end may be blank."""
        cell, was = row.now[heading], row.was[heading]
        where = f"{row.place}, column {heading}"
        try:
            value, sign = _number(cell)
        except ValueError as error:
            raise InputError(sentence(f"{where}: {error}")) from None
        if math.isnan(value) and heading not in (LOWER, UPPER):
            raise InputError(
                f"{where} has no figure, or a formula that was never worked out. Type a number, "
                f"and save the workbook. It was {_shown(was, is_share)}."
            )
        if is_share and not math.isnan(value):
            value = self._share(where, value, sign, cell, was)
        elif not is_share and (sign or cell.shows_percent):
            raise InputError(
                f"{where}: {row.subject} is no percentage. Give a plain number, {row.was[UNIT]}."
            )
        self._say(row, heading, None if math.isnan(value) else value, is_share)
        return value

    def _share(self, where: str, value: float, sign: str, cell: Typed, was: float | None) -> float:
        """From 0.45, 45% or 45."""
        is_shown_as_percent = cell.shows_percent and not isinstance(cell.value, str)
        if sign:
            value /= text.WHOLE_BY_SIGN[sign]
        elif (_LARGEST_SLIP if is_shown_as_percent else 1) < value <= 100:
            self.account.note(f"{where}: {value:g} is read as {value:g}%", WARNED)
            value /= 100
        if value > 1:
            raise InputError(f"{where}: {100 * value:g}% is over 100%. Type a share, such as 45%.")
        # A spreadsheet makes 0.45% of 0.45, when it is typed into a cell that shows percentages.
        if is_shown_as_percent and 0 < value < 0.01 and not 0 < (was or 0) < 0.05:
            self.account.note(
                f"{where} is {100 * value:.3g}%. If you meant {1e4 * value:.3g}%, type that", WARNED
            )
        return value

    def _say(self, row: ChangedRow, heading: str, value: Any, is_share: bool) -> None:
        self.account.total += 1
        what = row.subject if heading == VALUE else f"{row.subject}, {heading.lower()}"
        self.account.note(
            f"{row.place}: {what} is changed from {_shown(row.was[heading], is_share)} to "
            f"{_shown(value, is_share)}",
            SAID if self.account.total <= _MOST_SAID else QUIET,
        )

    def _note_unread(self, row: ChangedRow, read: Collection[str]) -> None:
        if others := [k for k, cell in row.now.items() if k not in read and cell.value is not None]:
            self.account.note(
                f"{row.place}: the change under {listing(others)} is not used. Only yellow cells "
                "are read, with the source and grade beside a figure that you change",
                WARNED,
            )

    def sum_up(self) -> None:
        """Say how many cells were changed, unless each has been told of."""
        if not (total := self.account.total):
            self.account.note(f"{self.path}: no cell that we read has been changed", SAID)
        elif total > _MOST_SAID:
            said = f"{counted(total, 'cell')} are changed in all, which `sweep inputs` lists"
            self.account.note(f"{self.path}: {said}", SAID)


def _restarted(by_year: dict[str, float], was: float, today: float) -> dict[str, float]:
    """The years' coverage when it starts from a corrected one, and heads for the same goal."""
    *_, last = by_year.values()
    if math.isclose(last, was, abs_tol=1e-9):
        return dict.fromkeys(by_year, today)
    # A goal that is already met is no reason for a cut.
    goal = max(last, today) if last > was else min(last, today)
    progress = {year: (each - was) / (last - was) for year, each in by_year.items()}
    return {year: min(max(today + e * (goal - today), 0), 1) for year, e in progress.items()}


def _change(place: str, target: Target, value: float, source: str) -> Change:
    """The change to an intervention's definition."""
    kind, _, name = target.parameter.partition(".")
    intervention, *of_effect = target.label.split()
    keys: dict[str, Any] = {name: value}
    if kind == "effect":
        keys = {"effects": [keys | dict(zip(("who", "cause"), of_effect, strict=True))]}
    return Change(place, intervention, keys, source)
