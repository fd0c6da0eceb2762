"""The portfolio model's parameters with one input at a time at the ends of its interval."""

from contextlib import suppress

import xarray as xr

from sweep.errors import InputError
from sweep.inputs.assemble.ends import Ends, moves_of, rows_of, set_in_rows
from sweep.inputs.assemble.entries import Entry
from sweep.inputs.assemble.layers import CellEntries
from sweep.inputs.assemble.provenance import place_of
from sweep.inputs.assemble.sampling import Array
from sweep.inputs.indicators import INDICATORS
from sweep.inputs.portfolio import need
from sweep.inputs.portfolio.declarations import DEATH_RISKS, LEVER, WIDE, needs_of
from sweep.inputs.portfolio.drawing import with_assumed_range
from sweep.inputs.portfolio.record import StatedFigure, central_parameters, stated_figures
from sweep.interventions.portfolio import CAUSES, Design, effect_rows, multipliers

_GROUP_OF_CAUSE = [who for who, causes in CAUSES.items() for _ in causes]


def _titles(design: Design) -> dict[str, list[str]]:
    """By each parameter that moves: a title for each of its labels."""
    rows, effects = design.rows, effect_rows(design.rows).values()
    causes = [(who, cause.replace("_", " ")) for who, each in CAUSES.items() for cause in each]
    return {
        "effectiveness": [
            f"Effect: {rows[name].title} ({e.who}, {e.cause.replace('_', ' ')})"
            for name, e in effects
        ],
        "death_risk": [each.title for each in DEATH_RISKS.values()],
        "cause_share": [f"Share of deaths: {who}, {cause}" for who, cause in causes],
        "local_need": [INDICATORS[name].long_name for name in multipliers(rows)],
        "unit_cost": [f"Price: {each.title}" for each in rows.values()],
        LEVER: [f"Today's coverage: {each.title}" for each in rows.values()],
    }


def _entry(name: str, figure: StatedFigure) -> Entry:
    entry = Entry("", name, "", mean=figure.value, lower=figure.lower, upper=figure.upper)
    entry = entry._replace(grade=figure.grade, interval_grade=figure.interval_grade)
    return with_assumed_range(entry) if name == "cause_share" else entry


def of_portfolio(stored: xr.Dataset, location: str, design: Design) -> Ends:
    """The ends of the figures that a store keeps beside its draws."""
    catalogue, titles = needs_of(design).catalogue, _titles(design)
    stated = {name: stated_figures(stored, name, location) for name in titles}
    figures: dict[str, CellEntries] = {
        k: {(at,): _entry(k, e) for at, e in enumerate(v)} for k, v in stated.items()
    }
    # Of two causes that make up a group, the first is the rest.
    for who in (who for who, causes in CAUSES.items() if len(causes) == 2):
        del figures["cause_share"][_GROUP_OF_CAUSE.index(who),]
    moves = [move for each in figures.items() for move in moves_of(*each, catalogue)]
    centre = {name: each[0] for name, each in central_parameters(stored, [location]).items()}
    found, varied = set_in_rows(centre, moves), []
    for at, move in enumerate(moves):
        ((position,),) = move.ends
        title, units = titles[move.parameter][position], WIDE[move.parameter].units
        varied.append(move.described(title, units))
        for row in rows_of(at)[1:]:
            if move.parameter == "cause_share":
                _share_the_rest(found["cause_share"][row], position)
    _follow_deaths(found, stated["local_need"], stored, location, design)
    moved = {each.parameter for each in moves}
    return Ends(varied, found, [name for name in centre if name not in moved])


def _share_the_rest(shares: Array, moved: int) -> None:
    """The other causes of its group share what a cause leaves, as they did before."""
    group = _GROUP_OF_CAUSE[moved]
    others = [at for at, who in enumerate(_GROUP_OF_CAUSE) if who == group and at != moved]
    shares[others] *= (1 - shares[moved]) / (shares[others].sum() or 1)


def _follow_deaths(
    p: dict[str, Array],
    stated: list[StatedFigure],
    stored: xr.Dataset,
    location: str,
    design: Design,
) -> None:
    """Move the needs that follow from the deaths, as a run does, unless they are the user's."""
    country = place_of(stored, location).country
    assert country is not None
    bases = list(map(need.basis_of, p["death_risk"], p["cause_share"]))
    rows = [row for row, each in enumerate(bases) if each != bases[0]]
    for at, name in enumerate(multipliers(design.rows)):
        with suppress(InputError):
            ours = need.multiplier(name, country, {}, bases[0], bases[0])
            for row in rows if ours.mean and ours.source == stated[at].source else ():
                moved = need.multiplier(name, country, {}, bases[0], bases[row])
                p["local_need"][row, at] *= moved.mean / ours.mean
