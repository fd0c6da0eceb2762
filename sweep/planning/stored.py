"""A plan's dataset from any store of the portfolio model, without the files that made it."""

from dataclasses import asdict, dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
import xarray as xr

from sweep.analysis.economics.caveats import cost_caveats
from sweep.analysis.economics.settings import Settings
from sweep.analysis.measures import featured
from sweep.builtin import DISCOUNT_RATE
from sweep.errors import InputError
from sweep.inputs.assemble.entries import Entry
from sweep.inputs.portfolio.assemble import Stated
from sweep.inputs.portfolio.declarations import WIDE
from sweep.inputs.portfolio.record import central_parameters, stated_figures
from sweep.interventions.portfolio import PORTFOLIO
from sweep.models.interface import Array
from sweep.models.portfolio import Portfolio
from sweep.models.portfolio.projection import Projection
from sweep.models.portfolio.scenarios import CoverageScenario
from sweep.planning import defaults
from sweep.planning.assumptions import Doubt
from sweep.planning.choose import Decision
from sweep.planning.dataset import as_dataset
from sweep.planning.draws import PLAN, Course
from sweep.planning.league import Leagues, Valuer, leagues
from sweep.planning.proposal import Proposal
from sweep.planning.settings import PlanSettings
from sweep.store.choices import is_of_a_plan, read_choices
from sweep.store.results import Results

# Another machine may round a lever's last written decimal the other way.
_SAME_LEVER = 1e-7


@dataclass(frozen=True)
class _ToLevers(Valuer):
    """Its steps end at these levers, which may be below today's."""

    ends: Array

    @cached_property
    def top(self) -> Array:
        return self.ends


@dataclass(frozen=True)
class AsWritten(Proposal):
    """A run's scenario in the place of a plan. Each lever that it moves is a step, taken whole."""

    name: str
    written: CoverageScenario

    def course(self, at: int) -> Course:
        return partial(Projection.levers, scenario=self.written, location=self.places[at].label)

    @property
    def said(self) -> dict[str, Any]:
        return {"scenario": self.name, "is_chosen": 0}

    def _leagues(self, model: Portfolio) -> Leagues:
        projection = model.projection(self.central).with_axis()
        valuer = _ToLevers(projection, self.settings, self.levers_by_year[:, -1:])
        is_moved = np.abs(valuer.top - projection.today)[:, 0] > _SAME_LEVER
        # Cuts, and steps that avert nothing or have no price, follow the others.
        orders = [
            list(dict.fromkeys([*order, *np.flatnonzero(moved).tolist()]))
            for order, moved in zip(leagues(valuer, is_moved).orders, is_moved, strict=True)
        ]
        return Leagues(valuer, orders)

    def _choose(self, found: Leagues, floor: float) -> Decision:
        shares = np.isfinite(found.rank).astype(float)
        return Decision(shares, found.valuer.top[:, 0], list(map(len, found.orders)))

    @property
    def doubts(self) -> list[Doubt]:
        """No doubts: they are ranked by what a budget would buy instead, and this has none."""
        return []

    @property
    def unpriced(self) -> list[str]:
        """The titles of the interventions that it moves, and whose cost is left out."""
        is_priced = self.leagues.valuer.projection.is_priced[:, 0]
        lacks = (self.decision.shares > 0) & ~is_priced
        rows = self.model.design.rows.values()
        return [row.title for at, row in enumerate(rows) if lacks[:, at].any()]


def choices_of(settings: PlanSettings) -> dict[str, Any]:
    """The settings as a store keeps them."""
    kept = ("objective", "count", "unit_costs", "discount_rate")
    choices = {name: each for name, each in asdict(settings).items() if name != "cells"}
    return choices | {"economics": {k: getattr(settings.economics, k) for k in kept}}


def _unlimited(economics: Settings) -> PlanSettings:
    return PlanSettings(None, defaults.PACE, (), (), None, defaults.FLOOR, False, economics)


def settings_in(results: Results) -> PlanSettings:
    """The settings that a plan's store was made with; for any other store, the defaults."""
    if results.path is None or not is_of_a_plan(results.path):
        return _unlimited(Settings(defaults.OBJECTIVE, discount_rate=DISCOUNT_RATE))
    choices = read_choices(results.path)
    return PlanSettings(economics=Settings(**choices.pop("economics")), **choices)


def _stated(parameters: xr.Dataset, location: str) -> Stated:
    figures = {
        name: [
            Entry(
                "",
                name,
                each.source,
                mean=each.value,
                lower=each.lower,
                upper=each.upper,
                grade=each.grade,
                is_built_in=each.is_built_in,
            )
            for each in stated_figures(parameters, name, location)
        ]
        for name in WIDE
    }
    return Stated(figures, {}, [])


def _shown(results: Results) -> str:
    """The scenario `plan`; or else the first of the user's own; or else the report's."""
    held = results.config.scenarios
    own = (name for name, each in held.items() if not results.model.built_in(name, each))
    return PLAN if PLAN in held else next(own, featured(results))


def proposal_in(results: Results) -> Proposal:
    """The store's plan, if its settings still choose it; or else a scenario as it was written."""
    config, model, name = results.config, results.model, _shown(results)
    if not isinstance(model, Portfolio):
        raise InputError(
            f"{results.path} is of the {config.model} model. This needs a store of `sweep plan`, "
            f"or of `sweep run --model {PORTFOLIO}`."
        )
    scenario, settings = config.scenarios[name], settings_in(results)
    assert isinstance(scenario, CoverageScenario)
    assert config.portfolio
    central = central_parameters(results.parameters, config.locations)
    stated = [_stated(results.parameters, each) for each in config.locations]
    inputs = model, results.places, central, stated
    targets = config.portfolio.goals, config.portfolio.targets_year
    written = AsWritten(*inputs, _unlimited(settings.economics), *targets, name, scenario)
    if name != PLAN or not is_of_a_plan(results.path):
        return written
    # Of some of the places that shared a budget, it would choose another plan.
    chosen = Proposal(*inputs, settings, *targets)
    is_same = np.abs(chosen.levers_by_year - written.levers_by_year).max() <= _SAME_LEVER
    return chosen if is_same else written


def plan_of(results: Results, proposal: Proposal | None = None) -> xr.Dataset:
    """The dataset of `sweep.plan`, for the store's plan or else for one of its scenarios."""
    proposal = proposal or proposal_in(results)
    of_costs = cost_caveats(results, proposal.settings.economics)
    return as_dataset(proposal, results, proposal.draws_job().over(results), of_costs)
