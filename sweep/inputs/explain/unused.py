"""Figures of the user's that come to nothing, and why."""

import math
from collections.abc import Callable, Collection, Iterable, Iterator

from sweep.errors import listing
from sweep.inputs.assemble.entries import cells_of
from sweep.inputs.assemble.merge import MergedInputs, central
from sweep.inputs.catalogue import Catalogue
from sweep.inputs.explain import usage
from sweep.inputs.explain.account import SAID, WARNED
from sweep.inputs.places.part import SIZES
from sweep.inputs.places.place import Place
from sweep.inputs.recipes.implied import implied_indicators
from sweep.inputs.recipes.recipe import Drawn


def overridden(merged: MergedInputs, middle: Callable[[MergedInputs], Drawn]) -> Iterator[str]:
    """A warning for each indicator that does nothing, since what follows from it is given."""
    users = [each for each in merged.derivation.indicators.values() if not each.is_built_in]
    implied = implied_indicators(middle(merged)) if users else {}
    for entry in (each for each in users if each.parameter in implied):
        reached = float(implied[entry.parameter][0])
        # An `ifa_total` below the tablets' price is missed even when nothing overrides it.
        if entry.parameter != "ifa_total" and not math.isclose(
            reached, central(entry), rel_tol=0.02
        ):
            yield (
                f"{entry.place}: {entry.parameter} is {central(entry):g}, but parameters that "
                f"are given directly win, and make it {reached:.4g} in {merged.place.title}. "
                "Leave out one or the other."
            )


def nothing_from(read: usage.Read, run: Iterable[Place], catalogue: Catalogue) -> str:
    """Why a file gives the run no figure."""
    nothing = f"{read.source.name} gives this run nothing"
    why = "".join(f"\n  {line}" for _, line in read.account.lines())
    offered = {e.parameter for e in read.offered if not e.rows or cells_of(e, catalogue)}
    if held := listing(sorted(offered)):
        return f"{nothing}: it holds {held}, which the run does not read. Leave it out.{why}"
    places = listing(each.title for each in run)
    if parts := [each.name for table in read.source.parts for each in table]:
        return (
            f"{nothing} for {places}. It has {listing(parts, most=6)}: name some of those as "
            "locations, or none to run them all."
        )
    return f"{nothing} for {places}. {read.source.describe()}{why}"


def without_unused_columns(read: usage.Read, used: Collection[str]) -> usage.Read:
    """The read without its parts' sizes, or their unused figures, which the account names."""
    if unused := {
        e.parameter: None for e in read.entries if not e.rows and e.parameter not in used
    }:
        read.account.note(
            f"{read.source.name}: this run's model does not read {listing(unused, most=20)}",
            WARNED if read.source.is_typed else SAID,
        )
    kept = [e for e in read.entries if e.rows or e.parameter not in (*unused, *SIZES)]
    return read._replace(entries=kept)
