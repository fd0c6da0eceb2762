"""Advice follows from the figures beside it, takes nothing away in silence, and is plainly put."""

import html
import re
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import sweep
from sweep.analysis.caveats import caveats
from sweep.analysis.economics.appraisal import appraise
from sweep.analysis.economics.caveats import cost_caveats
from sweep.analysis.economics.frontier import Frontier
from sweep.analysis.economics.ranking import ranking
from sweep.analysis.economics.readings import readings
from sweep.analysis.economics.settings import Settings
from sweep.display.tables.economics import advice_of, steps_table
from sweep.store.read import open_results
from tests.conftest import cli, said, succeeds, unwrapped, write_table

PEOPLE = ["mothers", "stillbirths", "newborns", "children"]
EXACT = {"method": "expected", "draws": 3}
RUNS = {
    "nutrition": {"locations": "tanzania", **EXACT},
    "children": {"locations": "kenya", "children": True, **EXACT},
    "care": {
        "locations": "tanzania",
        "model": "care",
        "draws": 1,
        "scenarios": ["baseline", "cpap"],
    },
    "many": {"locations": "kenya mali chad peru nepal ghana".split(), **EXACT},
}


@pytest.fixture(scope="module")
def stores(tmp_path_factory):
    folder = tmp_path_factory.mktemp("advice")

    class Stores(dict):
        def __missing__(self, name):
            sweep.run(**RUNS[name], out=(path := folder / f"{name}.zarr"))
            return self.setdefault(name, path)

    return Stores()


def number(text):
    figure, _, size = text.replace(",", "").partition(" ")
    return float(figure) * {"": 1, "million": 1e6, "billion": 1e9}[size]


AMOUNT = r"USD ([\d,.]*\d(?: [mb]illion)?)"


def groups(table):
    """The table's rows under each of its headings."""
    found = [[]]
    for row in table.rows:
        if len(row) > 1:
            found[-1].append(row)
        elif found[-1]:
            found.append([])
    return found


def assert_follows(sentences, rows, threshold):
    """The steps that are named, and their ratios, are those of the rows."""
    verdicts = [row[-3] == "yes" for row in rows]
    assert verdicts == sorted(verdicts, reverse=True)
    named = re.findall(rf"“([^”]+)”, (?:at {AMOUNT} per DALY|which saves money)", sentences)
    expected = [rows[0], *([rows[sum(verdicts) - 1]] if sum(verdicts) > 1 else [])]
    assert [title for title, _ in named] == [row[0] for row in expected]
    for (_, ratio), row in zip(named, expected, strict=True):
        assert number(ratio) == pytest.approx(row[1], rel=0.005) if ratio else row[1] < 0
    assert ("no step is worth buying" in sentences) == (not any(verdicts))
    assert expected[-1][1] <= threshold if any(verdicts) else rows[0][1] > threshold


@pytest.mark.parametrize(("name", "tries"), [("nutrition", 40), ("children", 6), ("care", 3)])
def test_sentences_tables_and_verdicts_agree_at_any_settings(stores, name, tries):
    results, chance = open_results(stores[name]).holding(), np.random.default_rng(7)
    (location,), model = results.config.locations, results.model
    for _ in range(tries):
        people = [each for each in model.burdens if chance.random() < 0.7] or ["newborns"]
        priced = [each.name for each in model.interventions if chance.random() < 0.4]
        prices = {each: float(10 ** chance.uniform(-0.5, 2.3)) for each in priced}
        rate, budget = float(chance.choice([0, 0.03, 0.05])), float(10 ** chance.uniform(5, 9))
        settings = Settings("dalys", people, prices, rate)
        found = appraise(results, location, settings, budget)
        shown = advice_of(results, found, readings(results, [location], settings, True))
        about_budget, about_steps, _ = shown.answer
        _, steps, _, (_, *about_readings), by_reading = shown.reasons
        most = found.threshold_usd
        if not steps.rows:
            assert "nothing that has a price averts more" in about_steps
            continue
        assert_follows(about_steps, steps.rows, most)
        advising = [each for each in about_readings if "best next step" in each]
        for words, rows in zip(advising, filter(None, groups(by_reading)), strict=True):
            assert_follows(words, rows, most)

        # Going as far as the last "yes" gives the most net benefit, by the dataset's own figures.
        costs = np.array([0, *(row[-2] for row in steps.rows)])
        dalys = np.r_[0, np.cumsum(np.diff(costs) / [row[1] for row in steps.rows])]
        worth = sum(row[-3] == "yes" for row in steps.rows)
        assert (most * dalys - costs).argmax() == worth
        if worth:
            extra = re.search(rf"would (cost|save) {AMOUNT}", about_steps)
            assert number(extra[2]) == pytest.approx(abs(costs[worth]), rel=0.005)

        (spending,) = found.spending.values()
        bought, within = spending.bought, spending.within_threshold
        assert bought.spent.mean() + bought.unspent == pytest.approx(budget, rel=1e-4, abs=200)
        assert ("is left" in about_budget) == (bought.unspent > 0)
        assert ("short of" in about_budget) == (bought.spent.mean() > budget * (1 + 1e-6))
        if (deaths := bought.amounts[2].mean()) < -0.05:
            assert "more deaths" in about_budget.partition("against today")[0]
        elif deaths > 0.05:
            assert number(re.search(r"avert ([\d,.]+)", about_budget)[1]) == pytest.approx(
                deaths, rel=0.005, abs=0.05
            )
        assert ("costs more than the threshold" in about_budget) == (within is not None)
        if within:
            gain, cost = (bought.amounts - within.amounts).mean(axis=1)[[1, 0]]
            assert cost > most * gain
        if bought.coverage:
            is_fewer = sum(list(bought.coverage.values())[:3]) < bought.reach[0] - 0.005
            assert ("takes supplements away" in about_budget.partition("But ")[0]) == is_fewer


def todays_treatment(store):
    moderate, severe = (
        xr.open_zarr(store, group="parameters")["baseline_wasting_treatment_coverage"].values[0].T
    )
    return [severe.mean(), np.minimum(moderate, severe).mean()]


@pytest.mark.parametrize("count", [PEOPLE[:3], PEOPLE, PEOPLE[3:], ["mothers"]])
def test_no_mix_ends_childrens_treatment(stores, count):
    found = sweep.economics(
        stores["children"], count=count, budget=[0, 1e6, 1e7, 5e7, 1e9]
    ).squeeze()
    treated = found["mix_coverage"].sel(supplement=["sam_treatment", "mam_treatment"]).values
    today = todays_treatment(stores["children"])
    assert today[0] > 0.1
    assert (treated >= np.array(today) - 1e-9).all()
    np.testing.assert_allclose(
        found["mix_cost"][:, 0] + found["unspent"], found["budget"], atol=200
    )
    if "children" not in count:
        np.testing.assert_allclose(found["mix"].sel(child_scenario="baseline").sum("scenario"), 1)


@pytest.mark.parametrize(
    ("name", "count"), [("children", "children"), ("nutrition", "stillbirths")]
)
def test_mothers_keep_their_supplements_unless_they_count(stores, name, count):
    found = sweep.economics(stores[name], count=count, budget=[0, 8e6, 1e9]).squeeze()
    today = xr.open_zarr(stores[name], group="parameters")["baseline_ifa_coverage"].values.mean()
    assert (found["mix_coverage"][:, :3].sum("supplement") > today - 0.005).all()


def test_a_budget_below_todays_spending_is_called_harm(stores):
    text = said("economics", stores["nutrition"], "--budget", 1e6, "--count", "mothers")
    assert re.search(r"would cause [\d,]+ more deaths", text)
    assert "takes supplements away from some women who have them today" in text


def test_a_budget_for_many_places_is_for_each_with_their_total(stores):
    text = said("economics", stores["many"], "--budget", 1e7)
    found = sweep.economics(stores["many"], budget=1e7, count=PEOPLE[:3])
    total = re.search(rf"is for each of the 6 places, in all.*?would spend {AMOUNT}", text)[1]
    assert number(total) == pytest.approx(found["mix_cost"][..., 0].sum().item(), rel=0.005)
    assert "use sweep plan" in text
    assert "A budget is for each location, and the whole spending" in found.attrs["notes"]


def test_what_a_budget_buys_past_the_threshold_is_named(stores):
    text = said("economics", stores["care"], "--budget", 5e7)
    found = (
        sweep.economics(stores["care"], budget=5e7, count=PEOPLE[:3])
        .squeeze()
        .sel(statistic="mean")
    )
    benefit = found["league_averted"] * found["threshold"] - found["league_cost"]
    worth = found["league_cost"][int(benefit.argmax("step"))].item()
    past, left = re.search(rf"But {AMOUNT} of it .*? would leave {AMOUNT}", text).groups()
    assert "on top of today's spending" in text
    assert [number(past), number(left)] == pytest.approx(
        [found["mix_cost"].item() - worth, 5e7 - worth], rel=0.005
    )


def test_each_reading_is_judged_at_the_users_discount_rate(stores):
    """At 3%, the last step of the hopeful reading is over the threshold. At 0% it is within."""
    flags = ["economics", stores["nutrition"], "--count", "mothers,newborns", "--discount-rate"]
    keys = RUNS["nutrition"] | {"options": {"newborn_effect": "birth_size"}}
    for rate in (0, 0.03):
        found = sweep.economics(
            sweep.run(**keys), count=["mothers", "newborns"], discount_rate=rate
        ).squeeze()
        is_within = bool(found["icer_over_threshold"].sel(scenario="targeted_bep_mms") <= 1)
        hopeful = (
            said(*flags, rate).partition("On the hopeful one")[2].partition("The steps on each")[0]
        )
        assert ("else MMS" in hopeful) == is_within == (rate == 0)


def test_a_leagues_years_are_discounted(stores):
    """CPAP saves only newborns, who each lose the life expectancy at birth."""
    at_birth = xr.open_zarr(stores["care"], group="parameters")["reference_life_expectancy"].values[
        0, 0, 0
    ]
    found = (
        sweep.economics(stores["care"], count="newborns", discount_rate=0.03)
        .squeeze()
        .sel(statistic="mean")
    )
    years = (found["league_averted"] / found["league_deaths_averted"]).dropna("step")
    np.testing.assert_allclose(years, (1 - np.exp(-0.03 * at_birth)) / 0.03)
    assert found["league_ratio"][0] == pytest.approx(
        (found["league_cost"] / found["league_averted"])[0].item()
    )


def test_a_run_advises_only_among_its_own_scenarios():
    run = ["run", "--location", "kenya", "--model", "care", "--draws", 1, "--scenario", "baseline"]
    assert "next step" not in said(*run, "--scenario", "cpap")


def test_a_rate_without_an_interval_gives_deaths_without_one():
    rates = {"stillbirth_rate": 20, "neonatal_mortality_rate": 22, "maternal_mortality_ratio": 300}
    table = write_table("p.csv", [["parameter", "mean"], *rates.items(), ["live_births", 1.5e6]])
    outcome = cli(
        "run", "--location", "kenya", "--inputs", table, "--method", "expected", "--draws", 40
    )
    today = unwrapped(outcome.out).partition("“")[0]
    assert "4,500 maternal deaths, 31,000 stillbirths and 33,000 newborn deaths." in today
    assert "where the rate was given without one" in outcome.err


@pytest.mark.parametrize("name", RUNS)
def test_a_command_prints_at_most_three_lines_of_caveats(stores, name):
    results = open_results(stores[name])
    every = [*caveats(results), *cost_caveats(results, Settings())]
    assert max(len(each.line) for each in every) <= 80
    for command in (["summary"], ["economics"], ["summary", "--format", "csv"]):
        outcome = cli(*command, stores[name])
        lines = (outcome.out + outcome.err).splitlines()
        assert sum(each in lines for each in {each.line for each in every}) == 3
        assert any("“Limits” in the report" in each for each in lines)


@pytest.mark.slow
@pytest.mark.parametrize("name", RUNS)
def test_a_report_leads_with_advice_and_has_no_keys_before_the_analysts_part(stores, name):
    succeeds("report", stores[name], "--out", "r.html")
    page = Path("r.html").read_text("utf-8")
    assert re.search("<h2[^>]*>([^<]*)", page)[1] == "What to buy"
    text = html.unescape(re.sub("<[^>]*>", " ", page[page.index("<main>") : page.rindex("<h2")]))
    assert re.findall(r"\w+_\w+|`|--\w+|threshold allows", re.sub(r"https?://\S+", "", text)) == []
    assert "worth" in text[: text.index("Limits")]
    assert all(each.in_full in text for each in caveats(open_results(stores[name])))


@pytest.mark.slow
def test_a_report_links_to_no_stale_page_and_replaces_no_other():
    places = "--location kenya --location mali --scenario baseline"
    run = f"run {places} --method expected --draws 1 --out s.zarr".split()
    succeeds(*run)
    succeeds("explore", "s.zarr")
    succeeds("report", "s.zarr")
    whole = Path("s.html").read_text("utf-8")
    assert "s.explore.html" in whole
    assert cli("report", "s.zarr", "--location", "mali").out == "Report: s.mali.html\n"
    assert Path("s.html").read_text("utf-8") == whole
    succeeds(*run, "--overwrite")
    succeeds("report", "s.zarr")
    assert "s.explore.html" not in Path("s.html").read_text("utf-8")


def test_a_district_keeps_its_name_and_is_told_whose_threshold_it_has():
    keys = {"based_on": "kenya", "indicators": {"live_births": 24_000}, **EXACT}
    sweep.run(locations="Murang'a", **keys, out="d.zarr")
    text = said("economics", "d.zarr")
    assert text.startswith("Murang'a From today")
    assert "Kenya's threshold is USD 913" in text


def test_a_dear_step_is_worth_it_if_it_makes_the_next_cheap():
    """Alone the first costs 150 a DALY, and the second 25. Together they cost 50."""
    means = np.array([[0, 300, 500, 1500], [0, 2, 10, 12], [0, 1, 5, 6.0]])
    steps = {"a": "Iron", "b": "More", "c": "Dear"}
    found = Frontier(["mothers"], Settings(), "baseline", steps, np.stack([means[:, None]] * 2))
    assert [found.worth_buying(each) for each in (40, 60, 499, 500)] == [0, 2, 2, 3]
    table = steps_table("", {"": found}, 60)
    assert [row[3] for row in table.rows] == ["yes", "yes", "no"]
    assert "Together they cost USD 50.0 per DALY" in table.notes[0]


def test_the_chance_of_any_good_is_the_share_of_draws_that_avert_dalys():
    results = sweep.run(
        locations="kenya", method="expected", draws=20, options={"stillbirth_evidence": "who"}
    )
    years = sweep.load_inputs("kenya", 1)["reference_life_expectancy"].values[0, 0, 0]
    lost = (
        results["newborn_ylls"].sum("sex")
        + years * results["outcomes"].sel(outcome="stillbirth").sum("supplement")
    ).sum("age_group")
    share = float((lost.sel(scenario="mms") < lost.sel(scenario="ifa")).mean())
    found = readings(open_results(results), ["kenya"], Settings(count=PEOPLE[1:3]))
    assert 0.5 < share < 1
    assert found.step("cautious", "ifa", "mms").chance_of_good == pytest.approx(share)


def test_the_ranking_has_each_places_ratio_and_counts_those_within_their_threshold(stores):
    settings = {"count": ["mothers"], "unit_costs": {"mms": 5}}
    found = (
        sweep.economics(stores["many"], **settings).sel(scenario="mms", statistic="mean").squeeze()
    )
    ratios = (found["extra_cost"] / found["averted"]).to_series()
    ranked = ranking(open_results(stores["many"]), Settings(**settings))
    np.testing.assert_allclose(ranked.rows["cost_per_daly"][ratios.index], ratios)
    assert ranked.within == (ratios <= found["threshold"].values).sum() != 3
