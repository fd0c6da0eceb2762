"""One location's figures: the layers stacked, the gaps named, and every value checked."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from sweep.errors import InputError, listing
from sweep.inputs.assemble.derivation import Derivation, derivation
from sweep.inputs.assemble.entries import Entry, checked
from sweep.inputs.assemble.layers import CellEntries, Layer
from sweep.inputs.catalogue import Catalogue
from sweep.inputs.indicators import INDICATORS
from sweep.inputs.places.names import GLOBAL
from sweep.inputs.places.place import OWN, UN, Place
from sweep.inputs.recipes.recipe import Recipe
from sweep.inputs.request import Needs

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

    place: Place
    derivation: Derivation
    # What the run gets. `given` may also have parameters that only the recipes use.
    wanted: set[str]
    catalogue: Catalogue
    # The user's layers that have any figure, for this place or another.
    users: Sequence[Layer]
    given: dict[str, CellEntries] = field(default_factory=dict)
    # Parameters that CONVERSIONS makes from given ones.
    converted: list[str] = field(default_factory=list)
    # The cells that nothing supplies.
    gaps: dict[str, list[tuple[int, ...]]] = field(default_factory=dict)
    # What a part's births and death rates are multiplied by in the end, by `levels.LEVELS`.
    factors: dict[str, float] = field(default_factory=dict)

    @property
    def location(self) -> str:
        return self.place.label

    def is_kept_from(self, recipe: Recipe, entry: Entry) -> bool:
        """A user's figure wins. One that is inherited gives way to the user's indicators alone."""
        if entry.is_built_in or entry.borrowed_from:
            is_inherited = recipe.adjusts and self.place.is_district
            return bool(recipe.rule) and entry.location != GLOBAL and not is_inherited
        if entry.location in (GLOBAL, self.location):
            return True
        return all(each.is_built_in for each in self.derivation.read_by(recipe))


@dataclass(frozen=True)
class Stack:
    """Later layers win, cell by cell. Within a layer, a location's rows win over global ones."""

    built_in: Layer
    # The model's own figures, by the place's label.
    of_model: Mapping[str, Layer]
    # What the dataset `un` takes as the same in every country.
    un_defaults: Layer
    # Each file's, and last the configuration's `parameters` and `indicators`.
    users: Sequence[Layer]
    needs: Needs
    borrow_from: str | None

    def merged(self, place: Place) -> MergedInputs:
        """All that a run needs of a location, or the gaps."""
        catalogue = self.needs.catalogue
        users = {
            name: cells for name in INDICATORS if (cells := users_figure(self.users, place, name))
        }
        indicators = {name: checked(cells[()], catalogue) for name, cells in users.items()}
        derived = derivation(place, self.needs.names, indicators)
        wanted, supplied = [*self.needs.names, CORRELATION], derived.supplied()
        found = MergedInputs(place, derived, set(wanted), catalogue, list(filter(None, self.users)))
        for name in dict.fromkeys([*wanted, *derived.uses]):
            figure = self._own(place, name)
            if name in supplied:
                found.given[name] = figure
                continue
            if not figure and self._convertible(place, name):
                base, factor, _ = CONVERSIONS[name]
                found.converted.append(name)
                found.given |= {each: self._own(place, each) for each in (base, factor)}
                found.wanted |= {base, factor}
                continue
            figure = self._borrowed(place.label, name) | figure
            gaps = [cell for cell in catalogue.cells(name) if cell not in figure]
            if not gaps:
                found.given[name] = figure
            elif figure or name in self.needs.required or name in derived.uses:
                found.gaps[name] = gaps
        return _checked(found)

    def has(self, place: Place, name: str) -> bool:
        """Whether the user gives any of this parameter."""
        return bool(users_figure(self.users, place, name))

    def standing(self, places: Iterable[Place]) -> set[str]:
        """Where the user's rows are that no other replaces, for any of these places."""
        names = {name for each in self.users for _, name in each}
        lender = [Place(self.borrow_from, OWN)] if self.borrow_from else []
        figures = (
            users_figure(self.users, each, name) for each in (*places, *lender) for name in names
        )
        return {entry.place for figure in figures for entry in figure.values()}

    def partial_files(self, merged: MergedInputs) -> Iterator[str]:
        """A warning for each figure of which a user's file gives only some age groups."""
        for name, figure in merged.given.items():
            theirs = users_figure(self.users, merged.place, name)
            if merged.catalogue[name].dims != ("age_group",) or not theirs:
                continue
            kept = [cell for cell in merged.catalogue.cells(name) if cell not in theirs]
            if kept and users_figure(self.users[:-1], merged.place, name):
                is_lent = any(figure[cell].borrowed_from for cell in kept if cell in figure)
                yield (
                    f"{next(iter(theirs.values())).place}: {name} is given for some ages only. "
                    f"The {'borrowed' if is_lent else 'built-in'} figure stands at "
                    f"{listing(merged.catalogue.cell_name(name, cell) for cell in kept)}."
                )

    def _own(self, place: Place, name: str) -> CellEntries:
        variant = self.needs.variants.get(name, name)
        if place.dataset == UN:
            built_in = _stacked([self.built_in, self.un_defaults], GLOBAL, variant)
        else:
            built_in = _stacked([self.built_in], place.base, variant)
        if own := self.of_model.get(place.label):
            built_in |= _stacked([own], place.base, variant)
        return (
            built_in
            | users_figure(self.users, place, variant)
            | users_figure(self.users, place, name)
        )

    def _convertible(self, place: Place, name: str) -> bool:
        base = CONVERSIONS.get(name, ("",))[0]
        return bool(base) and len(self._own(place, base)) == len(self.needs.catalogue.cells(base))

    def _borrowed(self, location: str, name: str) -> CellEntries:
        if self.borrow_from in (None, location):
            return {}
        lender = Place(self.borrow_from, OWN)
        figure = self._own(lender, name)
        if any(entry.is_count for entry in figure.values()):
            figure = _as_rates(figure, self._own(lender, "population"))
        return {
            cell: entry._replace(location=location, borrowed_from=self.borrow_from)
            for cell, entry in figure.items()
        }


def _stacked(layers: Sequence[Layer], location: str, name: str) -> CellEntries:
    figure: CellEntries = {}
    for each in layers:
        figure |= each.get((GLOBAL, name), {}) | each.get((location, name), {})
    return figure


def users_figure(layers: Sequence[Layer], place: Place, name: str) -> CellEntries:
    """The user's entries. A district's own win over its country's, whose births it never takes."""
    figure = _stacked(layers, place.label, name)
    if place.is_district and name != "live_births":
        inherited = _stacked(layers, place.base, name)
        figure = inherited | {
            k: v for k, v in figure.items() if v.location != GLOBAL or inherited[k] is v
        }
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
    if (women := figures.derivation.indicators.get("population")) and women.by_age is not None:
        built_in = {(at,): women._replace(mean=each) for at, each in enumerate(women.by_age)}
        # A district's size is not its country's.
        population = population if figures.place.is_district else built_in | population
    for name, figure in figures.given.items():
        # A gap in the population is reported with the others.
        if population or "population" not in figures.gaps:
            figure = _as_rates(figure, population)
        figures.given[name] = {
            cell: entry
            if entry.is_count or entry.is_built_in
            else checked(entry, figures.catalogue)
            for cell, entry in sorted(figure.items(), key=lambda item: item[0])
        }
    if exposure := figures.given.get("lbwsg_exposure"):
        _require_whole(exposure)
    return figures


def _require_no_blanks(figures: MergedInputs) -> None:
    """Refuse blank values, naming all at once, as in a template that is half filled in."""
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
    """Refuse locations that lack figures, naming all that is missing at once."""
    lacking = [figures for figures in by_location if figures.gaps]
    if not lacking:
        return
    lines = []
    for figures in lacking[:5]:
        lines.append(f"{figures.place.title} lacks these figures:")
        for name, cells in figures.gaps.items():
            labels = (figures.catalogue.cell_name(name, cell) for cell in cells)
            is_whole = cells == figures.catalogue.cells(name)
            which = "" if is_whole else f" at {listing(labels)}"
            lines.append(f"  {name}{which}")
    if len(lacking) > 5:
        lines.append(f"So do {listing(figures.place.title for figures in lacking[5:])}.")
    raise InputError(
        "\n".join(lines) + "\nGive them with --inputs; `sweep inputs --location "
        f"{lacking[0].location} --template FILE` writes a table to fill in. Or take them from a "
        "country: --set based_on=COUNTRY takes its rates, and --set borrow_from=ethiopia every gap."
    )
