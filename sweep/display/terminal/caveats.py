"""The lines that end a command's output: its data, and the few caveats that bear most on it."""

from collections.abc import Sequence

from sweep.analysis.caveats import caveats
from sweep.inputs.explain.notes import dataset_line
from sweep.models.interface import Caveat
from sweep.store.results import Results

MOST_CAVEATS = 3


def brief_caveats(results: Results, of_costs: Sequence[Caveat] = ()) -> list[str]:
    """The weightiest caveats, a line each. Where costs are shown, one is of them."""
    general = caveats(results)
    lines = (each.line for each in (*general[:2], *of_costs, *general[2:]))
    return list(dict.fromkeys(lines))[:MOST_CAVEATS]


def closing(results: Results, of_costs: Sequence[Caveat] = ()) -> list[str]:
    """The dataset, the brief caveats, and where the rest are."""
    rest = "The other caveats are under “Limits” in the report, which sweep report writes."
    return [dataset_line(results.places), *brief_caveats(results, of_costs), rest]
