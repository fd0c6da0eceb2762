"""One small reader per format. A table format is a module with the functions of `TableFormat`."""

from collections.abc import Sequence
from typing import Protocol

from sweep.inputs.entries import Entry, Wanted
from sweep.inputs.readers import draws, gbd, own_table, publishers, wpp
from sweep.inputs.tables import Column, Table


class TableFormat(Protocol):
    """A layout of columns."""

    def recognises(self, header: Sequence[str]) -> bool:
        """Whether the header is this format's."""

    def entries(self, table: Table, wanted: Wanted) -> list[Entry]:
        """The figures for the wanted locations."""

    def locations(self, table: Table, wanted: Wanted) -> Column:
        """Each row's."""

    def describe(self, table: Table) -> str:
        """What the table holds, and what we would take from one of its kind."""


# The first that recognises a header reads it.
_FORMATS: tuple[TableFormat, ...] = (draws, own_table, gbd, wpp, publishers)


def format_of(header: Sequence[str]) -> TableFormat | None:
    """The reader of a table with this header."""
    return next((each for each in _FORMATS if each.recognises(header)), None)
