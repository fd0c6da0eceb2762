"""Cost-effectiveness and budgets, against worked cases and the simulator."""

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

import sweep
from sweep.analysis.economics.appraisal import appraise
from sweep.analysis.economics.dominance import (
    DOMINATED,
    DUPLICATE,
    EFFICIENT,
    EXTENDED,
    acceptability,
    best_mix,
    dominance,
)
from sweep.analysis.economics.settings import Settings
from sweep.store.read import open_results
from tests.conftest import TINY, cli, refused, said, succeeds

NAN = np.nan


@pytest.mark.parametrize(
    ("costs", "effects", "status", "icer"),
    [
        ([10, 15, 5], [1, 2, 3], [DOMINATED, DOMINATED, EFFICIENT], [NAN] * 3),
        (
            [0, 40, 70, 80],
            [0, 1, 2, 4],
            [EFFICIENT, EXTENDED, EXTENDED, EFFICIENT],
            [NAN, NAN, NAN, 20],
        ),
        ([0, 5, 9], [0, 2, 2], [EFFICIENT, EFFICIENT, DOMINATED], [NAN, 2.5, NAN]),
        ([3, 3, 0], [1, 1, 0], [EFFICIENT, DUPLICATE, EFFICIENT], [3, NAN, NAN]),
        ([0, 0], [0, 0], [EFFICIENT, DUPLICATE], [NAN, NAN]),
    ],
)
def test_dominance(costs, effects, status, icer):
    found = dominance(np.array(costs, float), np.array(effects, float))
    assert found.status == status
    np.testing.assert_equal(found.icer, icer)


@given(
    st.lists(st.tuples(st.integers(0, 30), st.integers(0, 30)), min_size=1, max_size=7),
    st.floats(0.01, 40),
)
def test_the_best_option_at_any_price_is_efficient(options, price):
    costs, effects = np.array(options, float).T
    efficient, benefit = (
        np.array(dominance(costs, effects).status) == EFFICIENT,
        price * effects - costs,
    )
    assert benefit[efficient].max() == pytest.approx(benefit.max())


def test_the_chance_of_being_best_and_the_value_of_knowing():
    """At 10 a unit, the second option nets +20, +20 and -10: knowing saves 10 in one draw of 3."""
    chance, value = acceptability(
        np.array([[0, 10.0]] * 3), np.array([[0, 3], [0, 3], [0, 0.0]]), np.array([0, 10.0])
    )
    np.testing.assert_allclose(chance, [[1, 0], [1 / 3, 2 / 3]])
    np.testing.assert_allclose(value, [0, 10 / 3])


@pytest.mark.parametrize(
    ("budget", "limit", "mix"),
    [
        (0, 1, [1, 0, 0, 0]),
        (5, 1, [0.5, 0.5, 0, 0]),
        (20, 1, [0, 0.5, 0.5, 0]),
        (99, 1, [0, 0, 1, 0]),
        (99, 0.6, [0.4, 0, 0.6, 0]),
    ],
)
def test_the_best_mix_is_the_cheapest_of_the_best(budget, limit, mix):
    found = best_mix(
        np.array([0, 10, 30, 50.0]),
        np.array([100, 60, 40, 40.0]),
        budget,
        np.array([[0, 1, 1, 1.0]]),
        np.array([limit]),
    )
    np.testing.assert_allclose(found, mix, atol=1e-7)


@pytest.mark.parametrize("seed", range(20))
def test_a_mix_with_no_limits_is_the_linear_programs(seed):
    chance = np.random.default_rng(seed)
    costs, burdens = np.r_[0, chance.uniform(0, 9, 6)], chance.uniform(50, 90, 7)
    budget = chance.uniform(0, 10)
    found = best_mix(costs, burdens, budget, np.eye(7), np.ones(7))
    solved = linprog(burdens, [costs], [budget], np.ones((1, 7)), [1])
    np.testing.assert_allclose(found, solved.x, atol=1e-6)


def test_costs_burdens_and_ratios_from_the_store_by_hand(store):
    ds = xr.open_zarr(store).squeeze("location")

    def mean(tally):
        scaled = (tally * ds.weight).mean(["seed", "draw"])
        return scaled.sum([dim for dim in scaled.dims if dim != "scenario"]).to_series()

    prices = xr.DataArray([0, 0.91, 2, 2 + 32.24], {"supplement": ds.supplement})
    # An early loss, at 42 to 168 days, takes the days after the 56th of a 180-day course.
    courses = xr.DataArray([1, 1, 112**2 / 2 / 126 / 180], {"outcome": ds.outcome})
    cost, stillbirths = (
        mean(ds.outcomes * courses * prices),
        mean(ds.outcomes.sel(outcome="stillbirth")),
    )
    at_birth = float(sweep.load_inputs("ethiopia", 1).reference_life_expectancy[0, 0, 0])
    dalys = mean(ds.ylls) + mean(ds.ylds) + at_birth * stillbirths + mean(ds.newborn_ylls)
    found = sweep.economics(store, unit_costs={"mms": 2}).sel(location="ethiopia", statistic="mean")
    everybody = found.sel(perspective="mothers+stillbirths+newborns")
    np.testing.assert_allclose([found.cost, everybody.burden], [cost, dalys])
    ratio = (cost["targeted_bep_mms"] - cost["mms"]) / (dalys["mms"] - dalys["targeted_bep_mms"])
    assert everybody.icer.sel(scenario="targeted_bep_mms") == pytest.approx(ratio)
    assert found.status.sel(perspective="mothers", scenario="mms") == DOMINATED
    np.testing.assert_allclose(found.probability_best.sum("scenario"), 1)

    def burden(**settings):
        return sweep.economics(store, **settings).burden.sel(statistic="mean").squeeze()

    np.testing.assert_allclose(
        burden(objective="deaths", count=["stillbirths", "mothers"]), mean(ds.deaths) + stillbirths
    )
    np.testing.assert_allclose(
        burden(count="stillbirths", discount_rate=0.03),
        stillbirths * (1 - np.exp(-0.03 * at_birth)) / 0.03,
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("budget", "saturation"), [(1e7, {}), (2.5e7, {"any": "anc1", "bep": 0.05})]
)
def test_a_run_at_the_chosen_coverage_gives_the_predicted_burden(budget, saturation):
    keys = {"locations": "ethiopia", "draws": 4, "seeds": 8, "cohort_size": 250_000}
    everybody = {"count": ["mothers", "stillbirths", "newborns"]}
    results = sweep.run(**keys, method="expected")
    found = sweep.economics(results, budget=budget, saturation=saturation, **everybody).squeeze()
    assert found.mix_cost[0] + found.unspent == pytest.approx(budget)
    if saturation:
        np.testing.assert_allclose(
            [found.mix_coverage.sum(), found.mix_coverage[2]], [0.78011, 0.05], rtol=1e-6
        )
    settings = Settings(saturation=saturation, **everybody)
    (spending,) = appraise(open_results(results), "ethiopia", settings, budget).spending.values()
    scenarios = {"baseline": None, "mix": spending.bought.scenarios["baseline"][1]}
    for method, within in (("expected", 2e-3), ("sample", 0.04)):
        run = (
            sweep.economics(sweep.run(**keys, scenarios=scenarios, method=method), **everybody)
            .squeeze()
            .sel(scenario="mix")
        )
        np.testing.assert_allclose(
            [run.averted[0], run.cost[0]], [found.mix_averted[0], found.mix_cost[0]], rtol=within
        )


def test_the_table_says_how_weak_the_costs_and_the_newborn_effect_are(store):
    text = said("economics", store)
    assert all(
        phrase in text
        for phrase in (
            "counting mothers, stillbirths and newborns",
            "unit costs are weak",
            "no clear benefit of MMS over IFA",
        )
    )


@pytest.mark.parametrize(
    ("arguments", "naming"),
    [
        ("--budget=-1", "budget"),
        ("--budget nan", "budget"),
        ("--cost iron=1", "ifa"),
        ("--cost mms=cheap", "USD"),
        ("--discount-rate 3", "0.03"),
        ("--count babies", "newborns"),
        ("--budget 1 --saturation any=80", "share"),
    ],
)
def test_a_bad_setting(store, arguments, naming):
    refused("economics", store, *arguments.split(), naming=naming)


def test_what_a_store_cannot_answer():
    succeeds("run", *TINY, "--scenario", "mms", "--out", "one.zarr")
    refused("economics", "one.zarr", "--budget", 5, naming="zero_coverage")
    assert "Too few draws to tell" in cli("drivers", "one.zarr").out
    succeeds("run", *TINY, "--model", "open-cohort", "--out", "open.zarr")
    refused("economics", "open.zarr", naming="no supplements")
