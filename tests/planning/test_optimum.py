"""Plans beside a general optimiser, which knows nothing of steps or leagues."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import minimize

from kernels.portfolio import formula
from sweep.planning.choose import choose
from sweep.planning.run import propose
from sweep.planning.settings import settings_of

COUNTRIES = """tanzania nigeria india ethiopia pakistan kenya mali chad niger afghanistan bangladesh
    indonesia haiti peru yemen malawi papua_new_guinea south_africa nepal somalia""".split()
USD_A_BIRTH = (0.5, 3, 10, 30, 80)
USUAL = {
    **{"pace": 0.1, "only": (), "without": (), "threshold": "none", "floor": 0.0, "count": ()},
    **{"reach_targets": False, "objective": "dalys", "unit_costs": {}, "discount_rate": 0.03},
}


def proposed(places):
    return propose(None, (), {"locations": places}, settings_of(0, **USUAL))[1]


def with_budget(proposal, budget):
    """The decision at this budget. The order of the steps does not depend on it."""
    valuer = replace(proposal.leagues.valuer, settings=replace(proposal.settings, budget=budget))
    return choose(replace(proposal.leagues, valuer=valuer), proposal.thresholds, 0.0)


class Problem:
    """The DALYs averted and the extra cost in the last year, of every place's levers."""

    def __init__(self, proposal):
        self.projection = proposal.model.projection(proposal.central)
        self.setting = self.projection.in_year(-1)
        self.years = (1 - np.exp(-0.03 * self.projection.years_lost)) / 0.03
        self.today = self.projection.today
        self.room = np.minimum(self.projection.ceiling - self.today, 0.6)
        self.births = self.setting.live_births.sum()

    def _totals(self, levers):
        found = formula.outcome(self.projection.wiring, self.setting, levers)
        dalys = formula.by_group(self.projection.wiring, found.deaths) * self.years
        cost = formula.running_cost_usd(self.setting, found.coverage)
        return np.stack([-dalys.sum(axis=(-2, -1)), cost.sum(axis=(-2, -1))])

    def gains(self, levers):
        return self._totals(levers) - self._totals(self.today).reshape(2, *[1] * (levers.ndim - 2))

    def most_dalys(self, budget, starts):
        def at(x):
            return self.gains(self.today + x.reshape(*x.shape[:-1], *self.today.shape) * self.room)

        def slopes(x):
            return (at(x + 1e-6 * np.eye(len(x))) - at(x)[:, None]) / 1e-6

        scale, found = at(starts[0].ravel())[0] / 100, []
        within = {
            "type": "ineq",
            "fun": lambda x: 1 - at(x)[1] / budget,
            "jac": lambda x: -slopes(x)[1] / budget,
        }
        for start in starts:
            solved = minimize(
                lambda x: -at(x)[0] / scale,
                start.ravel(),
                jac=lambda x: -slopes(x)[0] / scale,
                method="SLSQP",
                bounds=[(0, 1)] * start.size,
                constraints=within,
                options={"maxiter": 150, "ftol": 1e-5},
            )
            dalys, cost = at(solved.x.clip(0, 1))
            found += [dalys] if cost <= budget * 1.0001 else []
        return max(found)


def shortfalls(places):
    proposal = proposed(places)
    problem, found = Problem(proposal), []
    for usd in USD_A_BIRTH:
        decision = with_budget(proposal, budget := usd * problem.births)
        dalys, cost = problem.gains(decision.levers)
        assert cost <= budget
        starts = [decision.shares, 0 * decision.shares, 0 * decision.shares + 0.3]
        found.append(1 - dalys / problem.most_dalys(budget, starts))
    return found


@pytest.mark.slow
@pytest.mark.parametrize("places", [*COUNTRIES, ["kenya", "mali", "nepal"]], ids=str)
def test_a_plan_is_within_2_percent_of_a_general_optimiser(places):
    assert max(shortfalls(places)) < 0.02


@pytest.mark.parametrize("places", [["chad"], ["kenya", "mali", "norway"]], ids=str)
def test_no_plan_overspends_and_more_money_never_saves_fewer(places):
    proposal = proposed(places)
    problem = Problem(proposal)
    budgets = np.sort(10 ** np.random.default_rng(1).uniform(3, 9.5, 25))
    dalys, costs = np.transpose(
        [problem.gains(with_budget(proposal, each).levers) for each in budgets]
    )
    assert (costs <= budgets).all()
    assert (np.diff(dalys) >= 0).all()
    assert (costs > 0.999 * np.minimum(budgets, costs[-1])).all()
