"""Lay one source's entries out by location, parameter and cell."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np

from sweep.errors import InputError
from sweep.inputs.assemble.entries import RESIDUAL_CATEGORY, Entry, cells_of
from sweep.inputs.catalogue import Catalogue, Cell
from sweep.inputs.dimensions import LABELS

# Each cell's entry, for one parameter.
CellEntries = dict[Cell, Entry]
# By location and parameter.
Layer = dict[tuple[str, str], CellEntries]


def layer(entries: Iterable[Entry], catalogue: Catalogue) -> Layer:
    """The entries, laid out. Refuses two that give one cell different values."""
    grouped = defaultdict(list)
    for entry in entries:
        grouped[entry.location, entry.parameter].append(entry)
    laid: Layer = {}
    for (location, name), group in grouped.items():
        prepare = {"lbwsg_exposure": _without_residual, "reference_life_expectancy": _at_whole_ages}
        figure: CellEntries = {}
        for entry in prepare.get(name, list)(group):
            for cell in cells_of(entry, catalogue):
                if not _same(first := figure.setdefault(cell, entry), entry):
                    what = f"{name} {catalogue.cell_name(name, cell)}".strip()
                    raise InputError(
                        f"{first.place} and {entry.place} give different values for {what} in "
                        f"{location}. Keep one, or tell them apart by their location, its id, or "
                        "ages that do not overlap."
                    )
        if figure:
            laid[location, name] = figure
    return laid


def _same(first: Entry, second: Entry) -> bool:
    def content(entry: Entry) -> Sequence[object]:
        draws = entry.draws and (entry.draws.labels.tobytes(), entry.draws.values.tobytes())
        return repr((entry.mean, entry.lower, entry.upper)), entry.distribution, draws

    return first is second or content(first) == content(second)


def _without_residual(entries: list[Entry]) -> list[Entry]:
    """Share GBD's residual category among the others, so that shares that summed to 1 still do."""
    residual = {
        each.sex: float(np.nanmean(each.draws.values)) if each.draws else each.mean
        for each in entries
        if each.category == RESIDUAL_CATEGORY
    }
    return [
        each.scaled(1 / (1 - residual[each.sex])) if 0 < residual.get(each.sex, 0) < 1 else each
        for each in entries
        if each.category != RESIDUAL_CATEGORY
    ]


def _at_whole_ages(entries: list[Entry]) -> list[Entry]:
    """Fill an abridged life table: a straight line from each row to the one that follows on."""
    dated = [(each.ages, each) for each in entries if each.ages and each.draws is None]
    dated.sort(key=lambda pair: pair[0])
    between = []
    for ((start, end), younger), ((next_start, _), older) in pairwise(dated):
        if end >= next_start:
            for age in range(math.floor(start) + 1, math.ceil(min(next_start, len(LABELS["age"])))):
                years = np.interp(age, (start, next_start), (younger.mean, older.mean))
                between.append(younger.scaled(years / younger.mean)._replace(ages=(age, age + 1)))
    return entries + between
