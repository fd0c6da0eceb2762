"""The planner's formula, league and credits, against Python's, on random settings."""

import math

import numpy as np
import pytest

from kernels.portfolio import formula
from kernels.portfolio.credit import credits
from sweep.analysis.economics.settings import Settings
from sweep.display.html.planner import MODEL
from sweep.interventions.portfolio import BASE_YEAR, CAUSE_LABELS, CAUSES, EVIDENCE, Design
from sweep.models.portfolio import Portfolio, PortfolioSwitches
from sweep.planning import targets
from sweep.planning.page_data import design_data
from sweep.planning.page_draws import figures_of
from sweep.planning.proposal import Proposal
from sweep.planning.run import propose
from sweep.planning.settings import PlanSettings
from tests.scripts import Scripts

PLACES = ["tanzania", "norway", "tuvalu", "chad", "india"]
BOTH = """({ design, places, isCautious, yearsOfDecline, settings, thresholds, budget, floor }) => {
  const years = places.map(({ p }) => (
    settingOf(projectionOf(design, p, isCautious), p.projected_births[0], yearsOfDecline)));
  const leagues = years.map((each, at) => leagueOf(valuerOf(each, places[at].yearsLost, settings)));
  const chosen = choose(leagues, thresholds.map((each) => each ?? Infinity), budget, floor);
  return places.map(({ levers }, at) => {
    const outcome = outcomeOf(years[at], levers);
    return {
      ...outcome, rates: ratesOf(outcome), credits: creditsOf(years[at], levers, settings.counts),
      order: leagues[at].order, curve: leagues[at].curve, levers: chosen[at].levers,
    };
  });
}"""


@pytest.fixture(scope="module")
def usual():
    settings = PlanSettings(None, 0.1, (), (), None, 0, False, Settings("dalys"))
    return propose(None, (), {"locations": PLACES, "draws": 1}, settings)[1]


def random_proposal(usual, random, is_whole):
    """Other figures, years and rules. Unless it `is_whole`, a few interventions may be bought."""

    def perhaps(value, chance=0.3, otherwise=None):
        return value if random.random() < chance else otherwise

    first = int(random.integers(2024, 2036))
    years = tuple(range(first, first + int(random.integers(1, 9))))
    start_up = perhaps(3e6, otherwise=0.0)
    rows = {
        name: row.model_copy(update={"start_up_usd": start_up * random.random() ** 4})
        for name, row in usual.model.design.rows.items()
    }
    switches = PortfolioSwitches(
        evidence=perhaps("cautious", otherwise="hopeful"),
        background_decline=perhaps("recent", otherwise="none"),
    )
    design = Design(rows=rows, years=years, overhead=perhaps(0.2, otherwise=0.0))
    at = random.permutation(len(PLACES))[: 1 if is_whole else random.choice([1, 1, 2, 3])]
    p = {name: each[at] for name, each in usual.central.items()}
    p["projected_births"] = p["projected_births"][:, :1].repeat(len(years), axis=1)
    for name in ("unit_cost", "death_risk", "local_need", "today_of_parent", "effectiveness"):
        p[name] = p[name] * random.uniform(0.5, 1, p[name].shape)
    p["unit_cost"][:, random.integers(len(rows))] = perhaps(np.nan, otherwise=0.0)
    budget = perhaps(p["projected_births"][:, 0].sum() * 10 ** random.uniform(-2, 1.5), 0.7)
    settings = PlanSettings(
        budget,
        pace=random.uniform(0.02, 0.3),
        only=() if is_whole else random.choice(list(rows), 9, replace=False).tolist(),
        without=(),
        threshold=perhaps(10 ** random.uniform(1.5, 4), otherwise=perhaps(math.inf)),
        floor=perhaps(random.random(), otherwise=0.0) if budget else 0.0,
        reach_targets=not budget and random.random() < 0.5,
        economics=Settings(
            perhaps("deaths", otherwise="dalys"),
            perhaps(random.choice(list(CAUSES), 2, replace=False).tolist(), otherwise=()),
            discount_rate=perhaps(0.0, otherwise=random.uniform(0, 0.08)),
        ),
    )
    model, places = Portfolio(switches, design=design), [usual.places[k] for k in at]
    goals = {
        name: random.uniform(0.85, 1) * targets.rates_today(model.projection(p).with_axis())[0, k]
        for k, name in enumerate(targets.RATES)
        if k == 0 or random.random() < 0.7
    }
    return Proposal(model, places, p, [], settings, goals, years[-1])


def as_given(proposal, levers):
    """The same setting, as the scripts take it."""
    model, settings = proposal.model, proposal.settings
    projection, figures = model.projection(proposal.central), figures_of(proposal.central)
    return {
        "design": design_data(projection),
        "places": [
            {
                "p": {
                    k: np.where(np.isnan(v[at]), None, v[at]).tolist() for k, v in figures.items()
                },
                "yearsLost": projection.years_lost[at].tolist(),
                "levers": levers[at].tolist(),
            }
            for at in range(len(levers))
        ],
        "isCautious": model.options.evidence == "cautious",
        "yearsOfDecline": model.design.years[-1] - BASE_YEAR
        if projection.arrays.has_decline
        else 0,
        "settings": {
            "years": len(model.design.years),
            "pace": settings.pace,
            "objective": settings.economics.objective,
            "discountRate": settings.economics.discount_rate,
            "counts": [int(who in settings.people) for who in CAUSES],
            "allowed": settings.allowed(model.design.rows).tolist(),
            "goals": list(map(proposal.goals.get, targets.RATES))
            if settings.reach_targets
            else None,
        },
        "thresholds": [each if each < math.inf else None for each in proposal.thresholds.tolist()],
        "budget": settings.budget,
        "floor": settings.floor,
    }


def assert_close(found, expected, seed):
    """To a part in a million; but what is nearly nothing, to a billionth of the largest."""
    least = 1e-9 * np.abs(expected).max(initial=0)
    np.testing.assert_allclose(found, expected, rtol=1e-6, atol=least, err_msg=f"seed {seed}")


@pytest.mark.parametrize(
    "seeds", [range(50), pytest.param(range(50, 200), marks=pytest.mark.slow)], ids=["few", "many"]
)
def test_the_scripts_agree_with_python_on_random_settings(usual, seeds):
    scripts, part_steps = Scripts(*MODEL), 0
    for seed in seeds:
        random = np.random.default_rng(seed)
        proposal = random_proposal(usual, random, is_whole=seed % 25 == 0)
        projection, leagues = proposal.model.projection(proposal.central), proposal.leagues
        wiring, setting = projection.wiring, projection.in_year(-1)
        levers = random.random(projection.today.shape)
        found = scripts(BOTH, as_given(proposal, levers))

        outcome = formula.outcome(wiring, setting, levers)
        counted = [int(each.startswith(tuple(proposal.settings.people))) for each in CAUSE_LABELS]
        kinds = [EVIDENCE.index(each.evidence) for each in projection.arrays.effects]
        lines = credits(wiring, setting, projection.today, levers, counted, kinds)[0][:, 1]
        expected = {
            "coverage": outcome.coverage,
            "risks": outcome.risk,
            "deaths": formula.by_group(wiring, outcome.deaths),
            "rates": targets.rates(wiring, outcome, targets.RATES),
            "runningUsd": formula.running_cost_usd(setting, outcome.coverage).sum(axis=-1),
            "levers": proposal.decision.levers,
        }
        for at, own in enumerate(found):
            assert own["order"] == leagues.orders[at], seed
            for name, values in expected.items():
                assert_close(own[name], values[at], seed)
            assert_close(np.transpose(own["credits"])[: len(lines[at])], lines[at], seed)
            for name, values in zip(("cost", "effect", "spending"), leagues.curve(at), strict=True):
                assert_close([each[name] for each in own["curve"]], values, seed)
        part_steps += (proposal.decision.shares % 1 > 0).any()
    # Many of these budgets and targets stop in the middle of a step.
    assert part_steps > 0.3 * len(seeds)
