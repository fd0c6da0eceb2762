"""One location's figures: the layers stacked, the gaps named, and every value checked."""

import logging
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from sweep.errors import InputError, listing
from sweep.inputs.entries import Entry, checked
from sweep.inputs.layers import CellEntries, Layer, all_cells, cell_name
from sweep.inputs.names import GLOBAL
from sweep.inputs.parameters import PARAMETERS
from sweep.inputs.request import Needs

log = logging.getLogger("sweep")
CORRELATION = "hemoglobin_mean_sd_correlation"
# Either of a pair gives the other: name = base · factor ** power.
CONVERSIONS = {
    name: (base, f"pregnancy_hemoglobin_{moment}_factor", power)
    for moment in ("mean", "sd")
    for name, base, power in (
        (f"hemoglobin_{moment}", f"hemoglobin_{moment}_nonpregnant", 1),
        (f"hemoglobin_{moment}_nonpregnant", f"hemoglobin_{moment}", -1),
    )
}


@dataclass
class MergedInputs:
    """What every source together gives one location, by parameter."""

    location: str
    given: dict[str, CellEntries] = field(default_factory=dict)
    # Parameters that CONVERSIONS makes from given ones.
    converted: list[str] = field(default_factory=list)
    # The cells that nothing supplies.
    gaps: dict[str, list[tuple[int, ...]]] = field(default_factory=dict)


@dataclass(frozen=True)
class Stack:
    """Later layers win, cell by cell. Within a layer, a location's rows win over global ones."""

    built_in: Layer
    # Each file's, and last the configuration's `parameters`.
    users: Sequence[Layer]
    needs: Needs
    borrow_from: str | None

    def figures(self, location: str) -> MergedInputs:
        """All that a run needs of a location, or the gaps."""
        found = MergedInputs(location)
        wanted = [*self.needs.names, CORRELATION]
        for name in dict.fromkeys(wanted):
            figure = self._own(location, name)
            if not figure and self._convertible(location, name):
                base, factor, _ = CONVERSIONS[name]
                found.converted.append(name)
                found.given |= {each: self._own(location, each) for each in (base, factor)}
                continue
            figure = self._borrowed(location, name) | figure
            gaps = [cell for cell in all_cells(name) if cell not in figure]
            if not gaps:
                found.given[name] = figure
            elif figure or name in self.needs.required:
                found.gaps[name] = gaps
        return _checked(found)

    def note_partial_files(self, location: str, figures: MergedInputs) -> None:
        """Say where a user's file leaves some age groups to the built-in one."""
        for name, figure in figures.given.items():
            theirs = _stacked(self.users, location, name)
            kept = [
                cell for cell in figure if cell not in theirs and not figure[cell].borrowed_from
            ]
            if (
                _stacked(self.users[:-1], location, name)
                and kept
                and PARAMETERS[name].dims == ("age_group",)
            ):
                log.warning(
                    "%s: %s is given for some ages only. The built-in figure stands at %s.",
                    next(iter(theirs.values())).place,
                    name,
                    listing(cell_name(name, cell) for cell in sorted(kept)),
                )

    def _own(self, location: str, name: str) -> CellEntries:
        built_in = _stacked([self.built_in], location, self.needs.variants.get(name, name))
        return built_in | _stacked(self.users, location, name)

    def _convertible(self, location: str, name: str) -> bool:
        base = CONVERSIONS.get(name, ("",))[0]
        return bool(base) and len(self._own(location, base)) == len(all_cells(base))

    def _borrowed(self, location: str, name: str) -> CellEntries:
        if self.borrow_from in (None, location):
            return {}
        figure = self._own(self.borrow_from, name)
        if any(entry.is_count for entry in figure.values()):
            figure = _as_rates(figure, self._own(self.borrow_from, "population"))
        return {
            cell: entry._replace(location=location, borrowed_from=self.borrow_from)
            for cell, entry in figure.items()
        }


def _stacked(layers: Sequence[Layer], location: str, name: str) -> CellEntries:
    figure: CellEntries = {}
    for each in layers:
        figure |= each.get((GLOBAL, name), {}) | each.get((location, name), {})
    return figure


def central(entry: Entry) -> float:
    """The stated value, or the mean of the draws."""
    if entry.draws is None:
        return entry.mean
    given = entry.draws.values[~np.isnan(entry.draws.values)]
    # Exactly the value, if every draw has the same.
    return float(given[0] + np.mean(given - given[0])) if given.size else math.nan


def _as_rates(figure: CellEntries, population: Mapping[tuple[int, ...], Entry]) -> CellEntries:
    rates = dict(figure)
    for cell, entry in figure.items():
        if entry.is_count:
            women = population.get(cell)
            if women is None or women.borrowed_from or not central(women) > 0:
                raise entry.fault(
                    f"is a Number, which needs the population of {entry.location} at that age. "
                    "Give `population` too, or download the Rate"
                )
            rate = entry.scaled(1 / central(women))
            rates[cell] = rate._replace(is_count=False, grade="derived", interval_grade="derived")
    return rates


def _checked(figures: MergedInputs) -> MergedInputs:
    _require_no_blanks(figures)
    population = figures.given.get("population", {})
    for name, figure in figures.given.items():
        # A gap in the population is reported with the others.
        if population or "population" not in figures.gaps:
            figure = _as_rates(figure, population)
        figures.given[name] = {
            cell: entry if entry.is_count else checked(entry)
            for cell, entry in sorted(figure.items(), key=lambda item: item[0])
        }
    if exposure := figures.given.get("lbwsg_exposure"):
        _require_whole(exposure)
    return figures


def _require_no_blanks(figures: MergedInputs) -> None:
    """Name them all at once, as in a template that is half filled in."""
    entries = (entry for figure in figures.given.values() for entry in figure.values())
    blanks = {e.place: e for e in entries if e.draws is None and math.isnan(e.mean)}
    if blanks:
        first, *others = blanks.values()
        names = listing(dict.fromkeys(entry.parameter for entry in others), most=40)
        more = f", and so do {len(others):,} more rows, of {names}" if others else ""
        raise first.fault(f"has a blank value{more}. Fill in each blank, or delete its row")


def _require_whole(exposure: CellEntries) -> None:
    for sex, label in enumerate(("female", "male")):
        entries = [entry for cell, entry in exposure.items() if cell[0] == sex]
        if abs((total := math.fsum(map(central, entries))) - 1) > 0.01:
            theirs = [each for each in entries if not each.is_built_in] or entries
            raise InputError(
                f"{theirs[0].place} and the rest: the shares of lbwsg_exposure for {label} babies "
                f"sum to {total:.4g}. Give all 58 categories, summing to 1."
            )


def require_no_gaps(by_location: Sequence[MergedInputs]) -> None:
    """Name all that is missing at once."""
    lacking = [figures for figures in by_location if figures.gaps]
    if not lacking:
        return
    lines = []
    for figures in lacking[:5]:
        lines.append(f"{figures.location} lacks these figures:")
        for name, cells in figures.gaps.items():
            some = len(cells) < len(all_cells(name))
            which = f" at {listing(cell_name(name, cell) for cell in cells)}" if some else ""
            lines.append(f"  {name}{which}")
    if len(lacking) > 5:
        lines.append(f"So do {listing(figures.location for figures in lacking[5:])}.")
    raise InputError(
        "\n".join(lines) + "\nGive them with --inputs; `sweep inputs --location "
        f"{lacking[0].location} --template FILE` writes a table to fill in. Or take them from "
        "another location, with --set borrow_from=ethiopia."
    )
