"""The tornado, against real runs; and break-even prices, against `sweep economics`."""

import math
from pathlib import Path

import numpy as np
import pytest

import sweep
from sweep.inputs.indicators import INDICATORS
from sweep.store.read import open_results
from tests.conftest import cli, refused, unwrapped, write_table
from tests.releases.archives import RELEASES, unpack

EXACT = {"method": "expected", "draws": 3}
OUTCOMES = ("extra_cost", "averted")


@pytest.fixture(scope="module")
def kenya(tmp_path_factory):
    path = tmp_path_factory.mktemp("sensitivity") / "kenya.zarr"
    sweep.run(locations="kenya", method="expected", draws=20, out=path)
    return path


def stored(**keys):
    """A run's store, which opens several times as fast as its dataset."""
    sweep.run(**keys, out="run.zarr", overwrite=True)
    return "run.zarr"


def bars(results, **choices):
    return sweep.sensitivity(results, **choices).set_index("parameter")


def real_run(keys, bar, value):
    """The step's cost and effect in a run at central values, with this one input set."""
    name, _, label = bar.name.partition(".")
    keys, choices = keys | {"uncertainty": False, "draws": 1}, {}
    if name == "discount_rate":
        choices = {name: value}
    elif name in INDICATORS:
        keys["indicators"] = keys.get("indicators", {}) | {name: value}
    else:
        keys["parameters"] = {name: {label: value} if label else value}
    run = stored(**keys)
    # One perspective spares the care model two league tables.
    choices["count"] = list(open_results(run).model.burdens)
    found = sweep.economics(run, **choices).isel(location=0, perspective=0)
    if "child_scenario" in found.dims:
        found = found.stack(option=["scenario", "child_scenario"])
        names = [f"{a} + {b}".removesuffix(" + baseline") for a, b in found["option"].values]
    else:
        names = list(found["scenario"].values)
    means = (found[each].sel(statistic="mean").values for each in OUTCOMES)
    return [each[names.index(bar["scenario"])] - each[names.index(bar["versus"])] for each in means]


def assert_ends_are_real_runs(keys, found, names):
    for name, end in ((name, end) for name in names for end in ("lower", "upper")):
        bar = found.loc[name]
        cost, averted = real_run(keys, bar, bar[end])
        ours = [bar[f"{each}_at_{end}"] for each in OUTCOMES]
        assert ours == pytest.approx([cost, averted], rel=1e-6), (name, end)
        assert bar["swing"] > 0
        benefit = bar["threshold"] * averted - cost
        assert bar[f"net_benefit_at_{end}"] == pytest.approx(benefit, rel=1e-5)


def test_each_end_of_an_effect_an_indicator_and_a_price_equals_a_real_run(kenya):
    found = bars(kenya, scenario="mms", versus="baseline")
    names = ["mms_newborn_death_rr", "iron_any", "mms_unit_cost"]
    keys = {"locations": "kenya", "method": "expected", "scenarios": ["baseline", "mms"]}
    assert_ends_are_real_runs(keys, found, names)
    # The trial's own interval; and, for lack of one, half and twice the price and the odds.
    ranges = found[["central", "lower", "upper", "interval_grade"]]
    assert ranges.loc["mms_stillbirth_rr"].tolist() == [0.91, 0.86, 0.98, "published"]
    assert ranges.loc["mms_unit_cost"].tolist() == [2.98, 1.49, 5.96, "assumed"]
    odds = [each / (1 - each) for each in ranges.loc["iron_any"][:3]]
    assert odds[1:] == pytest.approx([odds[0] / 2, odds[0] * 2])
    # What is made from an indicator is no input of its own.
    assert not {"stillbirth_ratio", "baseline_ifa_coverage", "hemoglobin_mean"} & set(found.index)
    assert found["swing"].is_monotonic_decreasing


@pytest.mark.slow
@pytest.mark.parametrize(
    ("keys", "choices", "names"),
    [
        (
            {"model": "portfolio", "locations": "tanzania"},
            {"scenario": "everything"},
            ["death_risk.newborns", "cause_share.children_diarrhea", "unit_cost.caesarean"],
        ),
        (
            {"model": "complications", "locations": "ethiopia", "method": "expected"},
            {"versus": "ifa"},
            ["mms_stillbirth_rr", "discount_rate"],
        ),
        (
            {"children": True, "locations": "kenya", "scenarios": ["baseline"], **EXACT}
            | {"indicators": {"under_five_mortality_rate": [45, 38, 55], "severe_wasting": 0.01}},
            {"scenario": "baseline + sqlns"},
            ["neonatal_mortality_rate"],
        ),
        (
            {"model": "care", "locations": "brazil", "scenarios": ["baseline", "cpap"]},
            {"scenario": "cpap"},
            ["cpap_coverage.cemonc"],
        ),
    ],
    ids=["portfolio", "complications", "children", "care"],
)
def test_the_ends_equal_real_runs_in_every_model(keys, choices, names):
    found = bars(sweep.run(**keys | {"draws": 2}), **choices)
    assert_ends_are_real_runs(keys, found, names)


def test_a_figure_by_age_moves_at_every_age_and_a_sampled_store_has_no_noise():
    rows = [("parameter", "age_start", "age_end", "mean", "lower", "upper")]
    ages = [(10, 30, 110, 104, 116), (30, 55, 114, 112, 116)]
    write_table("ends.csv", [*rows, *(("hemoglobin_mean", *each) for each in ages)])
    write_table("low.csv", [rows[0][:4], *(("hemoglobin_mean", a, b, c) for a, b, _, c, _ in ages)])
    keys = {"locations": "ethiopia", "scenarios": ["baseline", "ifa"]}
    sampled = sweep.run(**keys, inputs="ends.csv", draws=2, seeds=1, cohort_size=100)
    bar = bars(sampled, count="mothers").loc["hemoglobin_mean"]
    low = sweep.run(**keys, inputs="low.csv", method="expected", draws=1, uncertainty=False)
    averted = sweep.summarize(low, "baseline")["dalys"].sel(scenario="ifa", statistic="mean")
    assert bar["averted_at_lower"] == pytest.approx(averted.item(), rel=1e-6)
    assert math.isnan(bar["lower"])


def test_a_ratio_that_leaves_its_quadrant_is_blank_and_ranks_first(kenya):
    found = bars(kenya, scenario="mms", versus="ifa")
    top = found.iloc[0]
    assert (top.name, top["swing"], top["changes_verdict"]) == (
        "mms_newborn_death_rr",
        np.inf,
        True,
    )
    assert top["averted_at_upper"] < 0
    assert math.isnan(top["cost_per_averted_at_upper"])
    ends = found[["net_benefit", "net_benefit_at_lower", "net_benefit_at_upper"]] > 0
    assert (found["changes_verdict"] == (ends.nunique(axis=1) > 1)).all()
    # A saving counts as a ratio of 0, however large.
    cheap = bars(kenya, scenario="mms", versus="ifa", unit_costs={"mms": 1.0}).loc["mms_unit_cost"]
    assert cheap["cost_per_averted_at_lower"] < 0
    assert cheap["swing"] == pytest.approx(cheap["cost_per_averted_at_upper"])
    # A step that averts nothing has no ratio at all.
    assert set(bars(kenya, scenario="ifa", versus="mms")["ranked_by"]) == {"net_benefit"}
    printed = cli("sensitivity", kenya, "--versus", "ifa").out
    assert "no gain" in printed
    assert "One input could alone make it not worth doing" in unwrapped(printed)


def test_an_end_that_contradicts_another_input_is_blank(caplog):
    rates = {"neonatal_mortality_rate": [20, 15, 31], "infant_mortality_rate": 30}
    run = stored(locations="kenya", children=True, indicators=rates, uncertainty=False, **EXACT)
    bar = bars(run).loc["neonatal_mortality_rate"]
    assert math.isnan(bar["averted_at_upper"])
    assert bar["averted_at_lower"] < bar["averted"]
    assert "contradicts another input or the scenario: Deaths in the first 28" in caplog.text


def test_an_end_at_which_the_scenario_cannot_be_run_is_blank():
    scenarios = {"baseline": None, "more": {"everyone": {"ifa": "baseline", "mms": 0.4}}}
    keys = {"scenarios": scenarios, "parameters": {"baseline_ifa_coverage": 0.5}}
    bar = bars(stored(locations="ethiopia", **keys, **EXACT)).loc["baseline_ifa_coverage"]
    assert bar["upper"] + 0.4 > 1
    assert bar[["averted_at_lower", "averted_at_upper"]].isna().tolist() == [False, True]


def test_the_draws_stand_in_when_the_runs_file_has_changed(caplog):
    rows = [("parameter", "mean", "lower", "upper"), ("mms_stillbirth_rr", 0.8, 0.7, 0.9)]
    keys = {"locations": "ethiopia", "method": "expected", "draws": 10, "out": "own.zarr"}
    keys["scenarios"] = ["baseline", "mms"]
    sweep.run(**keys, inputs=str(write_table("own.csv", rows)))
    assert bars("own.zarr").loc["mms_stillbirth_rr", ["lower", "upper"]].tolist() == [0.7, 0.9]
    drawn = sweep.load_inputs(config="own.zarr")["mms_stillbirth_rr"].values
    write_table("own.csv", [rows[0], ("mms_stillbirth_rr", 0.5, 0.4, 0.6)])
    bar = bars("own.zarr").loc["mms_stillbirth_rr"]
    assert [bar["lower"], bar["upper"]] == pytest.approx(np.percentile(drawn, [2.5, 97.5]))
    assert "could not be read again" in caplog.text
    means = sweep.economics(stored(config="own.zarr", uncertainty=False, draws=1))["averted"]
    assert bar["averted"] == pytest.approx(means.sel(scenario="mms").values[0, -1, 0])


@pytest.mark.parametrize(
    ("product", "versus", "flags"),
    [
        ("mms", "ifa", ["--count", "mothers,stillbirths", "--discount-rate", 0.03]),
        ("delivery", "baseline", ["--cost", "mms=2"]),
    ],
)
def test_the_break_even_price_gives_the_threshold_in_economics(store, product, versus, flags):
    step = ["--scenario", "mms", "--versus", versus, *flags, "--format", "csv"]
    (price,) = cli("sensitivity", store, "--break-even", product, *step).rows["value"]
    rows = cli("economics", store, *flags, "--cost", f"{product}={price!r}", "--format", "csv").rows
    cost, averted = (
        rows[rows["quantity"] == name].groupby("scenario")["value"].last() for name in OUTCOMES
    )
    (threshold,) = rows[rows["quantity"] == "threshold"]["value"]
    ratio = (cost["mms"] - cost[versus]) / (averted["mms"] - averted[versus])
    assert ratio == pytest.approx(threshold, rel=1e-9)


def test_each_location_has_a_price_for_the_step_that_economics_advises():
    places, count = ["ethiopia", "nigeria"], ["mothers", "stillbirths"]
    run = stored(locations=places, scenarios=["baseline", "ifa", "mms"], **EXACT)
    found = sweep.sensitivity(run, break_even="mms", count=count, unit_costs={"ifa": 0.01})
    found = found.set_index("location")
    assert found.index.tolist() == places
    for location, row in found.iterrows():
        again = sweep.economics(
            run, count=count, unit_costs={"ifa": 0.01, "mms": row["value"]}
        ).sel(location=location)
        assert row["versus"] == "ifa"
        assert again["icer_over_threshold"].sel(scenario="mms")[-1] == pytest.approx(1)


@pytest.mark.parametrize(
    ("flags", "worth_it", "phrase"),
    [
        ("mms --versus ifa --count mothers", "averts nothing", "has no DALYs averted to pay for"),
        ("bep --scenario mms", "any", "Its cost does not depend on BEP"),
        ("ifa --scenario mms --versus ifa", "any", "at any price"),
        ("mms --versus baseline --cost delivery=9999", "none", "even if that is free"),
    ],
)
def test_it_says_when_no_price_would_do(kenya, flags, worth_it, phrase):
    outcome = cli("sensitivity", kenya, "--break-even", *flags.split(), "--format", "csv")
    assert (outcome.rows["value"].isna().item(), outcome.rows["worth_it"].item()) == (
        True,
        worth_it,
    )
    assert "No price of" in outcome.err
    assert phrase in outcome.err


@pytest.mark.parametrize(
    ("flags", "phrase"),
    [
        ("--scenario mns", "Did you mean 'mms'"),
        ("--scenario mms --versus mms", "Name another"),
        ("--rank-by ratio", "cost_per_averted"),
        ("--scenario ifa --versus mms --rank-by cost_per_averted", "Swap the two"),
        ("--break-even mns", "Did you mean 'mms'"),
        ("--break-even mms --objective deaths", "--willingness-to-pay"),
        ("--break-even mms --value-of-information", "Give one of them"),
        ("--willingness-to-pay 1 --willingness-to-pay 2", "Give one figure"),
    ],
)
def test_refusals(kenya, flags, phrase):
    refused("sensitivity", kenya, *flags.split(), naming=phrase)


def test_results_that_lack_a_stratum_are_refused():
    run = sweep.run(locations="kenya", **EXACT)
    with pytest.raises(sweep.InputError, match="needs every age_group"):
        sweep.sensitivity(run.sel(age_group=["20_to_24"]))
    for cut in (
        run[["deaths", "weight"]],
        run.isel(supplement=[1, 0]),
        run.sel(outcome="stillbirth"),
    ):
        with pytest.raises(sweep.InputError, match="Economics needs"):
            sweep.sensitivity(cut, break_even="mms")


def test_the_plot_has_the_bars_and_marks_the_verdict(kenya):
    found = bars(kenya, versus="ifa", rank_by="net_benefit")
    (axes,) = sweep.plots.tornado(kenya, versus="ifa", rank_by="net_benefit").axes
    for end, drawn in zip(("lower", "upper"), axes.containers, strict=True):
        tips = [each.get_x() + each.get_width() for each in drawn]
        assert tips == pytest.approx(found[f"net_benefit_at_{end}"][: len(tips)].tolist())
    marks = [each.get_text().startswith("*") for each in axes.get_yticklabels()]
    assert marks == found["changes_verdict"][: len(marks)].tolist()


@pytest.mark.slow
@pytest.mark.parametrize("release", RELEASES)
def test_a_releases_stores_get_a_tornado_or_one_message(release):
    unpack(release)
    for store in Path().glob("*.zarr"):
        if "open-cohort" in store.name:
            refused("sensitivity", store, naming="Give a store of")
        elif "care" not in store.name:
            assert cli("sensitivity", store, "--format", "csv").rows["swing"].max() > 0, store
