"""Which of a file's figures a run uses in the end, and where a file has nothing for it."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from sweep.errors import listing
from sweep.inputs.assemble.entries import RESIDUAL_CATEGORY, Entry, cells_of
from sweep.inputs.assemble.sources import Source
from sweep.inputs.catalogue import Catalogue
from sweep.inputs.explain.account import QUIET, WARNED, Account
from sweep.inputs.places.names import GLOBAL
from sweep.inputs.places.place import Place


class Read(NamedTuple):
    """A source, searched for a run's figures."""

    source: Source
    entries: list[Entry]
    account: Account

    @property
    def offered(self) -> list[Entry]:
        """The entries that the run may use: with `NAME=FILE`, those of one parameter."""
        return [each for each in self.entries if self.source.parameter in (None, each.parameter)]


def set_aside_unused(
    read: Read, names: Collection[str], standing: Collection[str], catalogue: Catalogue
) -> None:
    """Account for unused rows. The run reads `names`, and nothing replaced the rows `standing`."""
    source, level = read.source, WARNED if read.source.is_typed else QUIET
    used = {e.place for e in read.offered if e.parameter in names and e.place in standing}
    for entry in read.offered:
        if entry.objection and entry.parameter in names and entry.place in used:
            raise entry.fault(entry.objection)
    for entry in {each.place: each for each in read.entries if each.place not in used}.values():
        if source.parameter not in (None, entry.parameter):
            why = f"only {source.parameter} is asked of this file", level
        elif entry.parameter not in names:
            why = "this run does not read the parameter", level
        elif entry.category == RESIDUAL_CATEGORY:
            why = "GBD's residual category is shared among the others", QUIET
        elif not cells_of(entry, catalogue):
            why = "for ages that no model has", QUIET
        else:
            why = "another row, file or setting gives the same figure", QUIET
        read.account.set_aside(entry.rows, entry.place, *why, [entry.parameter])


def note_places_left_out(reads: Sequence[Read], places: Collection[Place]) -> None:
    """Warn of each place that a file lacks, unless another gives it some of the same figures."""
    for read in reads:
        names = {each.parameter for each in read.offered}
        served = {e.location for other in reads for e in other.offered if e.parameter in names}
        left_out = [e.title for e in places if served.isdisjoint({e.label, e.base, GLOBAL})]
        if names and left_out:
            read.account.note(
                f"{read.source.name} has nothing for {listing(left_out, most=4)}", WARNED
            )
