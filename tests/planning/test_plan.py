"""`sweep plan`: the worked plan, its figures against real runs, and what it says."""

import datetime
import html
import re
import shlex
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from ruamel.yaml import YAML

import sweep
from sweep.planning.settings import usd
from tests.conftest import assert_same_results, cli, refused, said, succeeds, unwrapped, write_table

plan = partial(sweep.plan, locations="tanzania", draws=2)
PLAN = ["plan", "--location", "tanzania", "--draws", 2]
THREE = ["kenya", "mali", "peru"]


def best(array):
    return array.sel(statistic="best_estimate")


def bought(found):
    here = found.squeeze("location")
    steps = here.isel(intervention=here["step_share"].values > 0).sortby("league_rank")
    return steps["intervention"].values.tolist()


def central_run(config, **keys):
    """Each measure by year, averted by the plan at central values."""
    results = sweep.run(config, uncertainty=False, draws=1, **keys)
    return sweep.summarize(results, "baseline", by="year").sel(scenario="plan", statistic="mean")


@pytest.fixture(autouse=True)
def _without_the_slower_files(monkeypatch):
    """They have tests of their own."""
    for name in ("write_plan_workbook", "planner_data", "write_planner"):
        monkeypatch.setattr(f"sweep.plan_files.{name}", lambda *_, **__: Path())


@pytest.fixture(scope="module")
def worked(tmp_path_factory):
    store = tmp_path_factory.mktemp("plan") / "worked.zarr"
    return plan(budget="25 million", objective="deaths", draws=200, out=store)


def test_the_worked_plan(worked):
    assert bought(worked) == [
        *("delayed_cord_clamping", "assisted_birth", "thermal_care", "ifa", "caesarean", "cpap"),
        *("resuscitation", "mms", "newborn_hospital_care", "aspirin"),
    ]
    lives = worked["total_deaths_averted"].sel(year=2032, who="all")
    assert best(lives) == pytest.approx(19_868, abs=0.5)
    assert 25e6 - 1 < worked["spending"].item() <= 25e6
    # Those of 20,000 draws. An end of 200 has a standard error of about 8%.
    np.testing.assert_allclose(lives[1:], [11_400, 30_200], rtol=0.2)
    np.testing.assert_allclose(
        worked["cautious_deaths_averted"][-1], [11_300, 6_100, 17_400], rtol=0.2
    )


def test_the_steps_add_up_to_the_plan(worked):
    last = worked.isel(year=-1)
    assert worked["step_cost"].sum() == pytest.approx(best(last["total_cost"]).item())
    lives = best(last["total_deaths_averted"])
    assert worked["step_deaths_averted"].sum() == pytest.approx(lives.sel(who="all").item())
    assert lives[:4].sum() == pytest.approx(lives.sel(who="all").item())


def test_running_the_yaml_gives_the_plans_figures(worked):
    again = sweep.run(worked.attrs["yaml"], out="again.zarr")
    assert_same_results(worked.attrs["store"], again.compute())
    averted = sweep.summarize(again, "baseline", by="year").sel(scenario="plan").squeeze()
    lives = worked["total_deaths_averted"].sel(who="all")
    np.testing.assert_allclose(lives[:, 1:], averted["deaths"][:, 1:])
    np.testing.assert_allclose(worked["total_cost"][:, 1:], -averted["cost"][:, [2, 1]])
    central = central_run(worked.attrs["yaml"]).squeeze()
    np.testing.assert_allclose(best(lives), central["deaths"])
    np.testing.assert_allclose(best(worked["total_cost"]), -central["cost"])
    assert best(worked["horizon_deaths_averted"])[-1] == pytest.approx(
        float(central["deaths"].sum())
    )
    cautious = central_run(worked.attrs["yaml"], options={"evidence": "cautious"}).squeeze()
    np.testing.assert_allclose(best(worked["cautious_deaths_averted"]), cautious["deaths"])
    coverage = again["coverage"].sel(scenario="plan").isel(draw=0).squeeze()
    np.testing.assert_allclose(worked["coverage"].squeeze(), coverage)


def test_the_rates_are_those_of_a_run_and_the_trend_is_worked_by_hand():
    keys = {
        "options": {"background_decline": "recent"},
        "targets": {"stillbirth_rate": 15, "year": 2029},
    }
    found = plan(budget=25e6, out="p.zarr", **keys).squeeze("location")
    run = sweep.summarize(sweep.run("p.yaml", uncertainty=False, draws=1), by="year")
    for name in found["measure"].values:
        rates = run[name].sel(statistic="mean", scenario=found["scenario"].values).squeeze()
        np.testing.assert_allclose(found["rate"].sel(measure=name), rates)
        np.testing.assert_allclose(
            found["rate_in_target_year"].sel(measure=name), rates.sel(year=2029)
        )
    np.testing.assert_equal(found["target"].values, [np.nan, 15, np.nan, np.nan])
    p = sweep.load_inputs("tanzania", 1, model="portfolio", uncertainty=False).sel(
        who="stillbirths"
    )
    today, fall = 1000 * p["death_risk"].item(), p["yearly_decline"].item()
    assert found["rate_today"][1] == pytest.approx(today)
    assert found["trend_year"][1] == 2023 + np.ceil(np.log(15 / today) / np.log(1 - fall))


OWN = {
    "title": "Chlorine",
    "today": 0.1,
    "ceiling": 0.9,
    "unit_cost": 2.0,
    "effects": [{"who": "children", "cause": "diarrhea", "effectiveness": 0.25}],
}


def test_a_step_is_worked_by_hand_with_its_pace_and_start_up():
    keys = {"interventions": {"chlorine": OWN | {"start_up_usd": 6e6}}, "only": "chlorine"}
    found = plan(pace=0.05, **keys).sel(intervention="chlorine").squeeze()
    p = sweep.load_inputs("tanzania", 1, model="portfolio", uncertainty=False).squeeze()
    run = sweep.run(model="portfolio", locations="tanzania", draws=1, uncertainty=False)
    deaths = (
        run["deaths"]
        .sel(scenario="baseline", year=2032, cause="children_diarrhea")
        .compute()
        .item()
    )
    averted, cost = deaths * 0.25 * 0.3 / (1 - 0.025), 2.0 * 0.3 * p["projected_births"][-1].item()
    years = p["reference_life_expectancy"][1:3].mean().item()
    dalys = averted * (1 - np.exp(-0.03 * years)) / 0.03
    np.testing.assert_allclose(found["coverage"], 0.1 + 0.05 * np.arange(1, 7))
    np.testing.assert_allclose(
        [found["step_deaths_averted"], found["step_cost"], found["league_ratio"]],
        [averted, cost, (cost + 6e6 * 0.3 / 6) / dalys],
    )
    assert best(found["total_cost"])[-1] == pytest.approx(cost + 6e6 * 0.05)


def test_a_long_plan_keeps_to_a_screen_and_shows_the_users_own_step():
    keys = {"interventions": {"chlorine": OWN | {"unit_cost": 4.0}}}
    YAML().dump(keys, Path("own.yaml"))
    screen = cli(*PLAN, "own.yaml", "--threshold", "none").out
    found = plan(threshold="none", **keys)
    assert bought(found).index("chlorine") > 12
    assert re.search(rf"^Chlorine .*\n{len(bought(found)) - 13} more, in the report", screen, re.M)
    assert len(screen.splitlines()) < 60


def test_the_inputs_are_opened_once(monkeypatch):
    opened, usual = [], sweep.workflow.open_inputs
    monkeypatch.setattr("sweep.workflow.open_inputs", lambda e: opened.append(e) or usual(e))
    found = plan(horizon=2029, unit_costs={"cpap": 20}, only="cpap")
    assert (found["year"].values.tolist(), len(opened)) == ([2027, 2028, 2029], 1)


def test_a_year_that_start_up_takes_over_the_budget_is_named():
    flags = "--only cpap --budget 1e6 --set interventions.cpap.start_up_usd=1e7".split()
    assert re.search(r"Start-up costs take the cost over the budget in .*2032", said(*PLAN, *flags))


def test_the_chance_of_being_worth_it_is_that_of_the_stored_draws():
    found = plan(only="mms", threshold=60, draws=50, out="p.zarr")
    economics = sweep.economics(
        sweep.run("p.yaml", scenarios=["baseline", "plan"]).sel(year=[2032]), willingness_to_pay=60
    )
    chance = economics["probability_best"].sel(scenario="plan").isel(perspective=-1).item()
    assert 0.2 < chance < 0.8
    assert found["chance_worth_buying"].sel(intervention="mms").item() == pytest.approx(chance)


def test_without_a_budget_it_buys_what_is_within_the_threshold():
    found = plan().squeeze("location")
    is_within = found["league_daly_ratio"] <= found["threshold"]
    assert 5 < is_within.sum() < found["league_rank"].max()
    np.testing.assert_array_equal(found["step_share"], is_within)
    assert (found["coverage"] >= found["coverage_today"]).all()


def test_one_budget_is_shared_by_ratio_and_a_floor_costs_lives():
    free, floored = (plan(locations=THREE, budget=30e6, floor=each) for each in (0, 0.8))
    assert np.isinf(free["threshold"]).all()
    for found in (free, floored):
        assert 30e6 - 10 < found["spending"].sum() <= 30e6
    ratios, shares = free["league_daly_ratio"], free["step_share"]
    assert ratios.where(shares > 0).max() <= ratios.where(shares < 1).min()
    p = sweep.load_inputs(THREE, 1, model="portfolio", uncertainty=False)
    births = p["projected_births"].isel(year=-1, draw=0).values
    least = 0.8 * 30e6 * births / births.sum()
    assert free["spending"][2] < least[2]
    assert (floored["spending"] > least - 5).all()
    lost = free["step_deaths_averted"].sum() - floored["step_deaths_averted"].sum()
    assert floored["floor_deaths"].item() == pytest.approx(lost.item())
    assert lost > 100


def test_several_places_are_told_where_the_money_goes_and_their_yaml_repeats_it():
    places = [word for each in THREE for word in ("--location", each)]
    text = said("plan", *places, "--draws", 2, "--budget", "30M", "--floor", 0.8, "--out", "p.zarr")
    for phrase in ("Where the money goes", "The guarantee costs", "in how many of the 3 places"):
        assert phrase in text
    report = html.unescape(Path("p.report.html").read_text("utf-8"))
    for phrase in ("What Mali buys", "Peru's targets for 2030", "made on that reading"):
        assert phrase in report
    assert_same_results("p.zarr", sweep.run("p.yaml").compute())


def test_many_places_keep_to_a_screen_and_a_shared_price_is_worded_for_each_reader():
    places = "kenya mali peru nigeria chad india niger togo benin haiti nepal ghana".split()
    flags = [f"--location={each}" for each in places]
    screen = cli("plan", *flags, "--draws", 1, "--budget", 1e8, "--out", "p.zarr").out
    assert len(screen.splitlines()) < 65
    assert "\n3 more, in the report\n" in screen
    assert screen.count("location,parameter,category,mean") == 1
    assert "\n   india,unit_cost,delayed_cord_clamping," in screen
    brief, report = (Path(f"p{e}.html").read_text("utf-8") for e in ("", ".report"))
    assert "for a newborn, in India: now" in unwrapped(brief)
    assert "for a newborn, everywhere in step with its price in India" in report


def test_the_targets_are_reached_and_no_more():
    targets = {"stillbirth_rate": 16, "year": 2031}
    found = plan(reach_targets=True, targets=targets).squeeze("location")
    assert found["year"][-1] == 2031
    reached = found["rate"].sel(scenario="plan", measure="stillbirth_rate", year=2031)
    assert 16 - 1e-5 < reached <= 16
    # CPAP is a better buy than some of these steps, but does nothing for stillbirths.
    assert found["step_share"].sel(intervention="cpap") == 0
    assert "Not every target can be met by 2030. At best, maternal" in said(
        *PLAN, "--reach-targets"
    )


def test_the_cautious_plan_is_that_of_a_cautious_run(worked):
    cautious = plan(budget=25e6, objective="deaths", options={"evidence": "cautious"})
    np.testing.assert_allclose(worked["cautious_step_cost"], cautious["step_cost"])
    lives = best(cautious["total_deaths_averted"])[-1, -1].item()
    assert worked["cautious_plan_deaths_averted"] == pytest.approx(lives)


@pytest.mark.parametrize("only", ["birth", "kangaroo_care", "syphilis_treatment,bed_nets"])
def test_each_line_sets_the_figure_that_it_names(only):
    found = plan(only=only, threshold="none")
    assert found["doubt_is_assumed"].sum() == 3
    for at, line in enumerate(found["doubt_setting"].values):
        flag, setting = shlex.split(line)
        key, end = setting.partition("=")[0], found["doubt_range"].values[at, 1]
        steps = ["--only", ",".join(bought(found)), "--threshold", "none", "--format", "csv"]
        rows = cli(*PLAN, *steps, flag, f"{key}={end}").rows.set_index("intervention")
        for name, ours in (
            ("league_deaths_averted", "doubt_deaths_averted"),
            ("league_cost", "doubt_spending"),
        ):
            assert rows[name].sum() == pytest.approx(found[ours].values[at, 1], rel=1e-5)


def test_a_users_own_figure_is_no_longer_one_to_check():
    first = plan(only="kangaroo_care")
    (line,) = (each for each in first["doubt_setting"].values if "today.kangaroo_care" in each)
    assert line.split()[1] not in said(*PLAN, "--only", "kangaroo_care", *line.split())


@pytest.mark.parametrize(
    ("flags", "phrases"),
    [
        ("--budget 0", ["buys nothing", "The best buy would be “Delayed cord clamping”"]),
        ("--budget 25 million", ["With USD 25,000,000 a year"]),
        ("--budget 1M --horizon 2030", ["over 2027 to 2030"]),
        ("--budget 1M --cost cpap=1,200 --without child", ["leaves out “the child stage”"]),
        ("--reach-targets", ["rising by at most 10 points a year; without such limits"]),
        (
            "--reach-targets --set targets.stillbirth_rate=17",
            ["The target for stillbirth rate can"],
        ),
        ("--budget 1e12", ["of the budget is left", "above the threshold of USD 428"]),
        ("--budget 1e12 --threshold none", ["is left. Every step is taken", "cost more per DALY"]),
        ("--only smc", ["buys nothing", "is not needed there"]),
        ("--only newborn --count mothers", ["buys nothing"]),
    ],
)
def test_an_odd_request_gets_a_sensible_answer(flags, phrases):
    text = said(*PLAN, *flags.split())
    assert [each for each in phrases if each not in text] == []


def test_a_warning_on_a_file_is_given_once():
    file = write_table(
        "k.csv", [["location", "parameter", "mean"], ["kenya", "live_births", 1.4e6]]
    )
    assert cli(*PLAN, "--location", "kenya", "--inputs", file).err.count("has nothing for") == 1


def test_economics_of_a_portfolio_says_what_it_leaves_out():
    scenarios = {"baseline": None, "cut": {"coverage": {"measles_vaccine": {"times": 0.5}}}}
    sweep.run(model="portfolio", locations="kenya", draws=2, scenarios=scenarios, out="p.zarr")
    outcome = cli("economics", "p.zarr", "--cost", "delivery=3")
    assert "utbreaks" in outcome.out
    assert "changes nothing" in outcome.err
    assert sweep.plots.averted("p.zarr", "deaths").get_suptitle().endswith("deaths averted")


def test_a_small_budget_is_spent_and_is_doubted():
    outcome = cli(*PLAN, "--budget", 25)
    assert "write 25M" in outcome.err
    assert "left" not in outcome.out


def test_an_intervention_is_known_by_its_title():
    keys = {"only": "Emergency care in labor", "unit_costs": {"emergency care in labor": 86.6}}
    found, usual = plan(**keys), plan(only="assisted_birth", unit_costs={"assisted_birth": 43.3})
    assert bought(found) == ["assisted_birth"]
    assert found["spending"].item() == pytest.approx(2 * usual["spending"].item())


def test_a_price_from_data_is_named_if_it_outweighs_an_assumed_figure(worked):
    assert worked["doubt_is_assumed"].values.tolist() == [True, True, True, False]
    assert "assisted_birth" in worked["doubt_setting"].values[-1]


def test_a_plans_report_gives_the_plans_answer_and_no_other():
    text = said(*PLAN, "--budget", "25M", "--out", "p.zarr", "--report")
    page = unwrapped(html.unescape(Path("p.report.html").read_text("utf-8")))
    assert text[: text.index(" over 2027")] in page
    assert "worth going on" not in page
    assert "--budget 25000000" in Path("p.yaml").read_text()


def test_a_rich_country_is_told_that_the_model_is_not_for_it():
    outcome = cli("plan", "--location", "norway", "--draws", 2, "--budget", "1M")
    assert "Do not rely on this where income is high" in outcome.out
    assert max(map(len, outcome.out.splitlines())) <= 80


@pytest.mark.parametrize(
    ("flags", "naming"),
    [
        ("--budget=-5", "25 million"),
        ("--budget 2,5M", "2.5M"),
        ("--budget 25.000", "two ways"),
        ("--horizon 2015-2020", "Give years"),
        (f"--horizon 2024-{datetime.date.today().year - 1}", "is over"),
        ("--pace 10", "write 0.1"),
        ("--pace 0", "above 0"),
        ("--floor 0.5", "--budget"),
        ("--only cpapp", "Did you mean 'cpap'"),
        ("--only cpap --without cpap", "both"),
        ("--reach-targets --budget 1", "one of the two"),
        ("--reach-targets --horizon 2027-2035", "targets.year=2035"),
        ("--cost cpapp=3", "Did you mean 'cpap'"),
        ("--cost emergency_care=3", "Did you mean 'assisted_birth'"),
        ("--count babies", "newborns"),
        ("--objective unstunted_survivors", "dalys or deaths"),
        ("--threshold cheap", "threshold"),
        ("--set targets.mmr=70", "unknown target"),
        ("--set targets.stillbirth_rate=0.012", "per 1,000"),
        ("--set model=care", "portfolio"),
    ],
)
def test_bad_input_leaves_nothing_behind(flags, naming):
    refused(*PLAN, *flags.split(), naming=naming)
    assert list(Path().iterdir()) == []


@pytest.mark.parametrize("key", ["pace", "floor"])
def test_a_share_given_as_text_is_refused(key):
    with pytest.raises(sweep.InputError, match=f"{key}: '10%' is text"):
        plan(budget=1e6, **{key: "10%"})


@pytest.mark.parametrize(
    "text",
    ["25e6", "25M", "25 million", "25,000,000", "25.000.000", "USD 25m", "$0.025bn", "25 000k"],
)
def test_a_budget_as_people_write_it(text):
    assert usd(text, "budget") == pytest.approx(25e6)


def test_another_plan_takes_another_name_and_no_edit_is_lost():
    for flags in (
        ["--budget", "1M"],
        ["--budget", "1M"],
        ["--budget", "1M", "--without", "child,ifa,delayed_cord_clamping"],
    ):
        succeeds(*PLAN, *flags)
    names = sorted(each.name for each in Path("results").glob("*.yaml"))
    assert names == ["tanzania-plan-1M-2.yaml", "tanzania-plan-1M.yaml"]
    edited = Path("results", names[1])
    edited.write_text(text := edited.read_text().replace("draws: 2", "draws: 3"))
    refused(*PLAN, "--budget", "1M", "--out", edited.with_suffix(".zarr"), naming="has been edited")
    assert edited.read_text() == text
    Path("mine.yaml").write_text("draws: 2\n")
    refused(*PLAN, "mine.yaml", "--out", "mine.zarr", "--overwrite", naming="no plan of ours")


def test_the_yaml_keeps_prices_files_and_districts_from_any_folder(monkeypatch):
    rows = [
        ["location", "parameter", "mean"],
        ["Murang'a", "live_births", 24e3],
        ["बांदा", "live_births", 4e4],
    ]
    keys = {
        "locations": ["Murang'a", "बांदा"],
        "based_on": "kenya",
        "inputs": write_table("d.csv", rows),
    }
    found = plan(budget=3e5, unit_costs={"cpap": 20}, today={"ors": 0.2}, out="kept/p.zarr", **keys)
    assert found["place"].values.tolist() == keys["locations"]
    assert np.isfinite(found["threshold"]).all()
    assert YAML(typ="safe").load(Path("kept/p.yaml"))["interventions"] == {
        "cpap": {"unit_cost": 20}
    }
    assert plan(
        budget=3e5, unit_costs={"cpap": 20}, today={"ors": 0.2}, out="kept/p.zarr", **keys
    ).equals(found)
    monkeypatch.chdir("kept")
    assert_same_results("p.zarr", sweep.run("p.yaml").compute())


def test_the_plots_show_the_plans_figures(worked):
    lives = sweep.plots.plan_lives(worked).axes[0].lines[0].get_ydata()
    np.testing.assert_array_equal(lives, best(worked["total_deaths_averted"]).sel(who="all"))
    today, after = (each.get_xdata() for each in sweep.plots.plan_coverage(worked).axes[0].lines)
    steps = worked.squeeze("location").sel(intervention=bought(worked))
    np.testing.assert_allclose(
        [today, after], [100 * steps["coverage_today"], 100 * steps["coverage"][-1]]
    )
    ratios = sweep.plots.plan_league(worked).axes[0].lines[0].get_xdata()
    np.testing.assert_array_equal(ratios[:10], steps["league_daly_ratio"])
    with pytest.raises(sweep.InputError, match="plan returns"):
        sweep.plots.plan_cost(worked.attrs["store"])
