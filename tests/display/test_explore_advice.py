"""What the page to explore calls best is what Python gives. No browser is needed."""

import io
import math
import re
import shlex
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import sweep
from sweep.analysis.economics import dominance
from sweep.analysis.economics.allocate import Curve, allocate
from sweep.analysis.economics.appraisal import optimiser, reach_lost
from sweep.analysis.economics.frontier import AVERTED, COST, DEATHS
from sweep.analysis.economics.ledger import joined, ledger
from sweep.analysis.economics.settings import Settings
from sweep.analysis.economics.threshold import threshold
from sweep.analysis.exact import exact_parts
from sweep.analysis.measures import statistics
from tests.conftest import cli, write_table
from tests.scripts import Explorer

EXACT = {"method": "expected", "draws": 4}
PEOPLE = ["mothers", "stillbirths", "newborns"]
HOSTILE = "=1+1 </script><img src=x onerror=alert(1)>"


def explored(factory, **keys):
    path = factory.mktemp("explore") / "s.zarr"
    sweep.run(**EXACT | keys, out=path)
    return Explorer(path)


@pytest.fixture(scope="module")
def group(tmp_path_factory):
    return explored(tmp_path_factory, locations=["kenya", "chad", "norway"])


@pytest.fixture(scope="module")
def children(tmp_path_factory):
    return explored(tmp_path_factory, locations=["kenya", "nigeria"], children=True)


@pytest.fixture(scope="module")
def sampled(tmp_path_factory):
    """It lacks some corners, and has a scenario of the user's that is none."""
    own = {"low_bmi": {"bep": 0.5}, "adequate_bmi": {"mms": 0.3}}
    scenarios = dict.fromkeys(["baseline", "zero_coverage", "mms"]) | {HOSTILE: own}
    keys = {"method": "sample", "seeds": 1, "cohort_size": 50_000, "scenarios": scenarios}
    return explored(tmp_path_factory, locations="ethiopia", **keys)


@pytest.fixture(scope="module")
def care(tmp_path_factory):
    scenarios = dict.fromkeys(["baseline", "all"]) | {HOSTILE: {"coverage": {"cpap": 0.8}}}
    return explored(tmp_path_factory, locations="kenya", model="care", scenarios=scenarios)


@cache
def book_of(page, location, reading):
    results = page.results
    if reading == "run":
        return ledger(results, location)
    switches, parts = results.model.evidence.readings[reading], exact_parts(results, location)
    return joined([ledger(each.under(location, switches), location) for each in parts])


def chooser(page, location, settings, reading="run"):
    book = book_of(page, location, reading)
    return optimiser(page.results, location, settings, settings.everybody(book), book)


def random_case(rng, page, place):
    """The page's choices, and the same as Python's settings, reading and budget."""
    people = page.data["people"]
    count = [each for each in people if rng.random() < 0.65] or [people[-1]]
    prices = {
        each["name"]: float(f"{rng.choice([0, 1, 3, 30, 300]) * rng.random():.2f}")
        for each in page.data["prices"]
        if rng.random() < 0.3
    }
    rate, reading = float(rng.choice([0, 0.03])), str(rng.choice(["run", "cautious", "hopeful"]))
    budget = round(10 ** rng.uniform(5.5, 9))
    choices = {"place": place, "rate": f"{rate:g}", "reading": reading, "budget": budget}
    choices |= {f"count.{each}": int(each in count) for each in people}
    choices |= {f"cost.{name}": value for name, value in prices.items()}
    return choices, Settings("dalys", count, prices, rate), reading, budget


def table(page, choices):
    text = page.ask("csvOf(view, answer)", choices)
    return pd.read_csv(io.BytesIO(text.encode())).set_index("quantity")


def assert_same(shown, amounts):
    """Against amounts by [amount, draw]. The page keeps draws to 16 bits."""
    assert shown["extra"] == pytest.approx(amounts[COST].mean(), rel=1e-5, abs=50)
    for key, at in (("dalys", AVERTED), ("deaths", DEATHS)):
        mean, *ends = statistics(amounts[at])
        assert shown[key]["mean"] == pytest.approx(mean, rel=1e-5, abs=0.01)
        shown_ends = [shown[key]["lower"], shown[key]["upper"]]
        assert shown_ends == pytest.approx(ends, abs=2e-3 * np.abs(amounts[at]).max() + 0.01)


@pytest.mark.parametrize(("name", "cases"), [("group", 80), ("children", 100), ("sampled", 40)])
def test_the_advice_for_a_place_is_pythons(request, name, cases):
    page, rng, seen = request.getfixturevalue(name), np.random.default_rng(7), set()
    for _ in range(cases):
        place = str(rng.choice(page.results.config.locations))
        choices, settings, reading, budget = random_case(rng, page, place)
        shown, words = page.ask("[answer.advice, adviceSentences(view, answer).join(' ')]", choices)
        python, most = chooser(page, place, settings, reading), threshold(page.results, place).usd

        frontier = python.frontier()
        count = frontier.worth_buying(most)
        assert [each["title"] for each in shown["steps"][0][1:]] == frontier.titles, choices
        assert shown["counts"] == [count], choices
        assert_same(shown["worth"], frontier.amounts[0, ..., count])

        bought, within = python.buy(budget), python.buy(budget, most)
        assert_same(shown["best"], bought.amounts)
        assert_same(shown.get("within", shown["best"]), within.amounts)
        assert shown["best"]["unspent"] == pytest.approx(bought.unspent, rel=1e-5, abs=2e3)

        reaches = bought.reach, within.reach, frontier.reach[: count + 1]
        holds = {
            "takes supplements away": any(map(reach_lost, reaches)),
            "goes on what costs more": (bought.spent - within.spent).mean() > 1e-6 * budget,
            "is left": bought.unspent > 0,
            "short of paying": bought.unspent < 0,
        }
        assert {phrase: phrase in words for phrase in holds} == holds, words
        assert not re.search("undefined|NaN|null|USD −|avert −|treatment away", words), words
        seen |= {phrase for phrase, is_so in holds.items() if is_so}
    assert len(seen) >= 3


def curve_of(python):
    """The cost of what must stay, and the curve from there, as `Mix` has them."""
    weights = python._mixable[1]
    cost, effect = (weights @ e.mean(0) for e in (python._costs, python._amounts[0, AVERTED]))
    kept = np.flatnonzero(np.array(dominance.dominance(cost, effect).status) == "efficient")
    kept = kept[cost[kept].argsort()]
    return cost.min(), Curve(cost[kept] - cost.min(), effect[kept] - effect[kept[0]])


@pytest.mark.parametrize("name", ["group", "children"])
def test_a_group_shares_its_budget_by_country(request, name):
    page, rng = request.getfixturevalue(name), np.random.default_rng(8)
    places = page.results.config.locations
    limits = [threshold(page.results, each).usd for each in places]
    for _ in range(20):
        choices, settings, reading, budget = random_case(rng, page, "group:all")
        shown = page.ask("answer.advice", choices)
        pythons = [chooser(page, each, settings, reading) for each in places]
        least, curves = zip(*map(curve_of, pythons), strict=True)
        for key, thresholds in (("best", math.inf), ("within", limits)):
            given = least + allocate(curves, budget - sum(least), thresholds)
            amounts = sum(each.buy(usd).amounts for each, usd in zip(pythons, given, strict=True))
            assert_same(shown.get(key, shown["best"]), amounts)
        frontiers = zip((each.frontier() for each in pythons), limits, strict=True)
        assert_same(shown["worth"], sum(e.amounts[0, ..., e.worth_buying(k)] for e, k in frontiers))


def test_the_threshold_is_set_against_dalys(group):
    """A step is worth buying while its extra cost is under the threshold times its extra DALYs."""
    found = sweep.economics(group.results.path, count=PEOPLE).sel(location="chad").squeeze()
    step = found.sel(scenario="targeted_bep_mms", statistic="mean")
    before = found.sel(scenario="mms", statistic="mean")
    dalys, cost = (float(step[key] - before[key]) for key in ("averted", "cost"))
    # BEP costs the same per woman as its price, so its cost is in proportion to that.
    even = float(found["unit_cost"].sel(supplement="bep") * found["threshold"]) * dalys / cost
    for factor, furthest in ((0.99, "BEP if underweight, else MMS"), (1.01, "MMS for everyone")):
        choices = {"place": "chad", "cost.bep": f"{factor * even:.4f}"}
        assert group.ask("worthWords(answer.advice, 0)", choices) == f"“{furthest}”"
    # The verdict on her own choice turns at the same kind of price.
    extra = float(before["extra_cost"])
    courses = float(
        before["cost"] / (found["unit_cost"].sel(supplement="mms") + found["delivery_cost"])
    )
    even = float(found["unit_cost"].sel(supplement="mms"))
    even += (float(found["threshold"] * before["averted"]) - extra) / courses
    for factor, verdict in ((0.99, "within"), (1.01, "above")):
        choices = {"place": "chad", "cover.mms": 100, "cost.mms": f"{factor * even:.4f}"}
        assert f"which is {verdict} Chad's threshold" in group.findings(choices)


def test_cares_best_buy_is_the_leagues_with_part_of_a_step(care):
    league, rng = chooser(care, "kenya", Settings()), np.random.default_rng(9)
    frontier, most = league.frontier(), threshold(care.results, "kenya").usd
    shown, costs = care.ask("answer.advice"), frontier.curve.cost
    assert [each["title"] for each in shown["steps"][0][1:]] == frontier.titles
    assert_same(shown["worth"], frontier.amounts[0, ..., frontier.worth_buying(most)])
    assert_same(care.ask("answer.advice.best", {"budget": 1e9}), league.buy(1e9).amounts)
    for at in range(0, len(costs) - 1, 2):
        budget = round(costs[at] + rng.uniform(0.1, 0.9) * (costs[at + 1] - costs[at]))
        best, offer = care.ask(
            "[answer.advice.best, commandOffer(view, answer)]", {"budget": budget}
        )
        bought = league.buy(budget)
        deaths, step = bought.amounts[DEATHS].mean(), np.diff(frontier.so_far()[DEATHS, :, 0])[at]
        assert best["stops"][0]["count"] + 1 == len(bought.shares)
        if "between" in best:
            assert best["between"][0] <= deaths <= best["between"][1]
        else:
            assert best["deaths"] == {"mean": pytest.approx(deaths, abs=0.005 * step)}
        assert offer["commands"][0].endswith(f"--budget {budget}")


@pytest.mark.parametrize(
    ("choices", "flags"),
    [
        ({"cost.cpap": 1000}, "--cost cpap=1000"),
        ({"cost.ferritin_test": "2,50"}, "--cost ferritin_test=2.5"),
        ({"count.stillbirths": 0, "count.newborns": 0}, "--count mothers --budget"),
        ({"rate": 0.03}, "--discount-rate 0.03"),
        ({"reading": "cautious"}, ".zarr --count"),
    ],
)
def test_care_claims_nothing_at_other_settings_and_gives_the_command(care, choices, flags):
    choices = choices | {"budget": "5 million"}
    advice, offer, rows = care.ask(
        "[answer.advice, commandOffer(view, answer), csvOf(view, answer)]", choices
    )
    assert list(advice) == ["changes"]
    assert care.advice(choices).startswith("This page cannot say what is best")
    assert "Best buy" not in rows
    assert flags in offer["commands"][-1]
    assert offer["commands"][-1].endswith("--budget 5000000")


def test_cares_budget_is_shared_along_each_countrys_league(tmp_path_factory):
    places = ["chad", "kenya"]
    keys = {"model": "care", "draws": 1, "scenarios": ["baseline"]}
    page = explored(tmp_path_factory, locations=places, **keys)
    leagues = [chooser(page, each, Settings()) for each in places]
    curves = [each.frontier().curve for each in leagues]
    for budget in (1e6, 1e7, 3e7):
        bought = [
            each.buy(usd) for each, usd in zip(leagues, allocate(curves, budget), strict=True)
        ]
        best = page.ask("answer.advice.best", {"budget": budget})
        taken = [each["count"] + each["share"] for each in best["stops"]]
        assert taken == pytest.approx([sum(each.shares.values()) for each in bought], abs=0.02)
    lines = [page.ask("limitsOf(view)[0][0]", {"place": e}) for e in ("kenya", "chad", "group:all")]
    assert len(set(lines)) == 3
    assert all("% of all maternal deaths" in each for each in lines)


def test_a_run_without_todays_care_gets_no_advice(tmp_path_factory):
    page = explored(tmp_path_factory, locations="kenya", scenarios=["zero_coverage", "mms"])
    assert page.advice({"budget": 5e6}).startswith("This page cannot say what is best")
    assert "MMS for 100% of women" in page.findings({"cover.mms": 100})


def test_a_step_has_its_own_ratio_and_verdict(care):
    frontier = chooser(care, "kenya", Settings()).frontier()
    choices = {"choice": f"step:{list(frontier.steps)[-1]}"}
    assert care.ask("answer.step.ratio", choices) == pytest.approx(frontier.ratios()[0, -1], 1e-4)
    words = care.findings(choices)
    assert "above Kenya's threshold" in words
    assert "within" not in words
    assert all(title in words for title in frontier.titles)
    everything = care.findings({"choice": "scenario:all"})
    assert re.search("full coverage of .*CPAP.*Give a price for ferritin test", everything)
    assert "CPAP for 80% in basic facilities" in care.findings({"choice": f"scenario:{HOSTILE}"})


def test_an_average_within_the_threshold_does_not_hide_a_dear_part(group):
    words = group.findings({"place": "chad", "cover.mms": 100, "cover.bep": 20, "cost.bep": 900})
    assert "which is within Chad's threshold" in words
    assert "for each further DALY, which is above the threshold" in words


def test_todays_treatment_stays_and_a_cut_is_named(children):
    choices = {"place": "nigeria", "budget": "50 million"}
    treated = "(weights) => coverageOf(view.where, weights, 'sam_treatment')"
    best, today = children.ask(f"[answer.advice.best.plan[0], TODAY].map({treated})", choices)
    assert best >= today > 0.1
    words = children.findings(choices | {"cover.sam_treatment": 0})
    assert re.search(r"would cause [\d,]+ more deaths", words)
    assert "takes SAM treatment away from some children" in words


def test_dials_start_at_today_and_give_way_without_being_lost(children):
    def shares(**typed):
        choices = {"place": "kenya"} | {f"cover.{k}": v for k, v in typed.items()}
        found = children.ask("fittedCoverage(view, view.where)", choices)
        return [round(100 * found[k], 1) for k in ("ifa", "mms", "sam_treatment", "mam_treatment")]

    # 90.2% of Kenya's women take iron today.
    assert children.findings({"place": "kenya"}).startswith("This is today's care: IFA for 90.2%")
    assert shares(mms=40)[:2] == [50.2, 40]
    assert shares(mms=40, ifa=80)[:2] == [60, 40]
    assert shares(mms=600, ifa=80)[:2] == [80, 0]
    assert shares(ifa=100)[:2] == [100, 0]
    assert shares(sam_treatment=10, mam_treatment=50)[2:] == [10, 10]
    assert shares(mam_treatment=90)[2:] == [90, 90]
    words = children.findings({"place": "kenya", "cover.mms": 40, "cover.ifa": 0})
    assert "the share with any falls from 90.2% to 40%" in words


def test_a_groups_coverage_is_weighted_by_pregnancies(group):
    results = group.results
    women = sweep.summarize(results.path)["pregnancies"].sel(scenario="baseline", statistic="mean")
    covered = results.parameters["baseline_ifa_coverage"].mean("draw")
    shown = table(group, {}).loc["Coverage today: IFA", "mean"]
    assert shown == pytest.approx(100 * float((women * covered).sum() / women.sum()), abs=0.05)


def test_nothing_is_claimed_from_what_cannot_be_read_or_for_nobody(group):
    for choices in ({"cost.mms": "1,000"}, {f"count.{each}": 0 for each in PEOPLE}):
        assert group.ask("answer", choices | {"budget": 5e6}) == {}
    assert list(group.ask("answer", {"cover.mms": 600})) == ["advice"]
    assert "check the budget" in group.advice({"budget": "lots"})


def test_a_saving_has_no_ratio_and_a_budget_is_not_rounded(group):
    choices = {
        "place": "kenya",
        "cover.mms": 100,
        "cost.mms": 0,
        "cost.ifa": 9,
        "budget": 6_995_000,
    }
    assert re.search(r"it would save USD [\d.]+ million a year\.", group.findings(choices))
    assert math.isnan(table(group, choices).loc["USD per DALY averted", "mean"])
    assert group.advice(choices).startswith("With USD 6,995,000 a year in all")
    assert "less than the USD 4.6" in group.advice({"place": "kenya", "budget": 3e6})


def test_prices_and_limits_stay_with_their_place(group, care):
    def limits(choices):
        return " ".join(text for _, text in group.ask("limitsOf(view)", choices))

    prices = [{"place": each, "cost.mms@chad": 9} for each in ("chad", "norway")]
    assert [group.ask("view.prices[1]", each) for each in prices] == [9, None]
    assert "Norway" in limits({"place": "norway"})
    assert not re.search("Norway|Chad|income is high", limits({"place": "kenya"}))
    assert "whole life lost" in limits({})
    assert "whole life lost" not in limits({"count.stillbirths": 0})
    assert "unit costs are weak" in limits({"cost.mms": 3})
    assert "unit costs are weak" not in limits({f"cost.{e}": 3 for e in ("ifa", "mms", "bep")})
    assert "on top of the price of MMS" in group.ask("priceOf('bep').units")
    assert all(each["units"].startswith("USD per ") for each in care.data["prices"])


def test_an_address_is_not_misread_in_silence(sampled):
    notices, price = sampled.ask("[notices, view.prices[1]]", {"place": "chad", "cost.mms": 9})
    assert "“chad”, which this file does not hold. It shows Ethiopia" in notices[0]
    assert "“cost.mms=9”" in notices[1]
    assert price is None
    assert "“rate=0.05”" in sampled.ask("notices[0]", {"rate": 0.05})


def test_the_csv_says_what_was_chosen(group, care):
    choices = {"place": "kenya", "cover.mms": "7,5", "cost.mms": "2,50", "budget": "2.000.000"}
    rows = table(group, choices)
    names = ["Coverage chosen: MMS", "Coverage today: IFA", "Price: MMS", "Budget, USD"]
    assert rows.loc[names, "mean"].tolist() == [7.5, 90.2, 2.5, 2e6]
    assert rows.loc[rows["mean"].notna(), "units"].notna().all()
    bought = chooser(group, "kenya", Settings(unit_costs={"mms": 2.5})).buy(2e6).coverage["MMS"]
    assert f"MMS for {bought:.1%} of women" in rows.loc["Best buy: cost, USD", "note"]
    assert "IHME" in " ".join(rows.loc[["Terms of the data"], "note"])
    names = [group.ask("nameOf(view)", choices | {"cost.mms": e}) for e in (1, 2)]
    assert names[0] != names[1]
    assert names[0].startswith("kenya-budget-2000000-mms-8-")
    rows = table(care, {"budget": 1e6, "choice": f"scenario:{HOSTILE}"})
    assert rows.loc["Best buy: cost, USD", "mean"] == pytest.approx(1e6)


def ran(page, choices):
    """The economics of the page's configuration file, which is run by its own first line."""
    name, text = page.ask("[nameOf(view), yamlOf(view, answer)]", choices)
    Path(f"{name}.yaml").write_text(text, "utf-8")
    outcome = cli(*shlex.split(text.splitlines()[0])[2:])
    assert outcome.status == 0, outcome.err
    return sweep.economics(f"{name}.zarr", count=page.data["people"]).sel(statistic="mean"), text


def test_the_configuration_file_gives_a_districts_page_from_any_folder(monkeypatch):
    write_table(
        "survey.csv", [["location", "indicator", "value"], ["Murang'a", "live_births", 2e4]]
    )
    keys = {"locations": "Murang'a", "based_on": "kenya", "inputs": "survey.csv"}
    sweep.run(**EXACT, **keys, scenarios=["baseline", "mms"], out="s.zarr")
    page = Explorer(Path("s.zarr").absolute())
    Path("elsewhere").mkdir()
    monkeypatch.chdir("elsewhere")
    choices = {"cover.mms": 40, "cover.bep": 25, "cost.mms": 7, "reading": "hopeful", "budget": 1e5}
    assert re.search("In Murang'a, .* Kenya's threshold", page.advice())
    # The run lacks the scenarios to mix, and the file has them.
    assert "cannot say what a budget buys" in page.advice(choices)
    (found, text), shown = ran(page, choices), page.ask("answer.chosen", choices)
    found = found.sel(scenario="choice").squeeze()
    assert [shown["effect"], shown["extra"]] == pytest.approx(
        [found["averted"].item(), found["extra_cost"].item()]
    )
    assert "the best buy" in cli(*shlex.split(text.splitlines()[1])[2:]).out.replace("\n", " ")


def test_the_configuration_file_says_how_to_weight_children(children):
    choices = {"place": "nigeria", "cover.mms": 100, "cover.sam_treatment": 80, "cover.sqlns": 50}
    found, text = ran(children, choices)
    named = {each["title"]: each["name"] for each in children.data["children"]}
    rows = found["averted"].sel(scenario="choice").squeeze()
    weights = re.findall(r"“(.*?)” by (0\.\d+)", text)
    total = sum(float(v) * rows.sel(child_scenario=named[k]).item() for k, v in weights)
    assert children.ask("answer.chosen.effect", choices) == pytest.approx(total, rel=1e-4)


def test_a_groups_choice_is_the_sum_of_its_places_own(group, sampled):
    found, _ = ran(group, {"cover.mms": 20})
    places = group.results.config.locations
    total = sum(found["averted"].sel(location=e, scenario=f"choice_{e}").item() for e in places)
    assert group.ask("answer.chosen.effect", {"cover.mms": 20}) == pytest.approx(total)
    assert group.findings({"cover.mms": 20}).startswith("In all 3 places, ")
    assert "will differ a little" in sampled.ask("runNotes(view, answer).join()")


def test_a_budget_may_be_on_top_of_todays_and_a_cut_names_whom_it_harms(group):
    today = group.ask("answer.chosen.total", {"place": "kenya"})
    for typed in ("+5 million", "5 million more"):
        budget = group.ask("view.budget", {"place": "kenya", "budget": typed})
        assert budget == pytest.approx(today + 5e6, abs=1)
    words = group.ask("adviceSentences(view, answer).join(' ')", {"place": "kenya", "budget": 1e6})
    assert re.search(r"Deaths a year would rise by .* among mothers", words)
    assert "The same purchase would" in words
