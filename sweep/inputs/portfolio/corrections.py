"""The key `corrections`: single figures of one place, replaced after all else is assembled."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from sweep.errors import InputError, sentence, suggestion
from sweep.inputs.assemble.merge import central
from sweep.inputs.assemble.sampling import Array
from sweep.inputs.catalogue import Catalogue
from sweep.inputs.portfolio.assemble import Stated
from sweep.inputs.portfolio.declarations import LEVER, WIDE
from sweep.values import number

CORRECTABLE = (LEVER, "unit_cost", "death_risk", "local_need")
_SOURCE = "corrected in the configuration"


class Correction(NamedTuple):
    """A new central value for one label of a wide parameter."""

    key: str
    parameter: str
    at: int
    value: float


def corrections_in(given: Any, place: str, catalogue: Catalogue) -> Iterator[Correction]:
    """One place's corrections, checked."""
    where = f"corrections.{place}"
    if not isinstance(given, Mapping) or not all(isinstance(e, Mapping) for e in given.values()):
        raise InputError(f"{where}: give figures by label, as {{death_risk: {{newborns: 0.024}}}}.")
    for name, figures in given.items():
        if name not in CORRECTABLE:
            raise InputError(f"{where}: unknown key '{name}'. {suggestion(name, CORRECTABLE)}")
        labels = list(map(str, catalogue.labels[WIDE[name].dims[0]]))
        for label, figure in figures.items():
            key = f"{where}.{name}.{label}"
            if label not in labels:
                raise InputError(f"{key}: there is no '{label}'. {suggestion(label, labels)}")
            try:
                yield Correction(key, name, labels.index(label), number(figure, *WIDE[name].valid))
            except ValueError as error:
                raise InputError(sentence(f"{key}: {error}")) from None


def _usual(stated: Stated, name: str, at: int) -> float:
    """The central value that a correction scales from; NaN if it leaves no range to keep."""
    value = central(stated.draws.get(name, {}).get(at, stated.figures[name][at]))
    return value if name != LEVER and value > 0 else np.nan


def corrected(stated: Stated, corrections: Sequence[Correction]) -> Stated:
    """The figures with these corrections. Each but a coverage keeps its relative interval."""
    figures, draws = dict(stated.figures), dict(stated.draws)
    for key, name, at, value in corrections:
        entry = figures[name][at].scaled(value / _usual(stated, name, at))
        entry = entry._replace(place=key, source=_SOURCE, mean=value, draws=None, year=None)
        entry = entry._replace(grade="assumed", is_built_in=False)
        figures[name] = [*figures[name][:at], entry, *figures[name][at + 1 :]]
        draws[name] = {k: v for k, v in draws.get(name, {}).items() if k != at}
    return stated._replace(figures=figures, draws=draws)


def correct_draws(
    wide: Mapping[str, Array], stated: Stated, corrections: Sequence[Correction]
) -> None:
    """Correct the draws of `stated` in place. Each keeps its ratio to the central value."""
    for _, name, at, value in corrections:
        ratio = np.nan_to_num(wide[name][:, at] / _usual(stated, name, at), nan=1.0)
        wide[name][:, at] = np.minimum(value * ratio, WIDE[name].valid[1])
