"""The planner's figures, words and files, without a browser."""

import csv
import io
import json
import re
from pathlib import Path

import numpy as np
import pytest

import sweep
from sweep.analysis.brief import brief_figures
from sweep.planning.stored import plan_of
from sweep.workflow import opened
from tests.conftest import succeeds, write_table
from tests.scripts import Planner

FIFTHS = [
    ["Wealth", "Share of births (%)", "Facility delivery (%)", "ORS (%)"],
    ["Poorest", 40, 60, 30],
    ["Middle", 35, 80, 40],
    ["Richest", 25, 97, 55],
]
CHLORINE = {
    "title": 'Chlorine: "clean" <b>water</b>',
    "within": "",
    "today": 0.1,
    "ceiling": 0.6,
    "cases": 5,
    "price": 0.3,
    "effects": [
        {"who": "children", "cause": "diarrhea", "ratio": 0.75, "lower": 0.6, "upper": 0.9},
        {"who": "newborns", "cause": "all", "ratio": 0.97, "lower": None, "upper": None},
    ],
}
WARMERS = CHLORINE | {"title": "Warmers", "within": "facility_birth", "cases": 0.1}


@pytest.fixture(scope="module")
def countries(tmp_path_factory):
    store = tmp_path_factory.mktemp("countries") / "plan.zarr"
    keys = {"locations": ["kenya", "mali", "norway"], "budget": "30M", "floor": 0.5, "draws": 6}
    own = {"interventions": {"cpap": {"start_up_usd": 2e6}}, "today": {"aspirin": 0.2}}
    sweep.plan(**keys, **own, without="calcium", out=store)
    # This page is made again from the store alone, and the others are as the plan wrote them.
    store.with_suffix(".explore.html").unlink()
    return Planner(store)


@pytest.fixture(scope="module")
def fifths(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fifths")
    keys = {"based_on": "tanzania", "scale_to_country": True, "draws": 6, "budget": "10M"}
    keys |= {"options": {"background_decline": "recent"}, "count": "stillbirths,newborns,children"}
    sweep.plan(inputs=write_table(folder / "fifths.csv", FIFTHS), **keys, out=folder / "plan.zarr")
    return Planner(folder / "plan.zarr")


def row(name):
    """A script's expression for an intervention's position."""
    return f"view.design.rows.findIndex((row) => row.name === '{name}')"


def assert_alike(found, expected, path=""):
    """Intervals come from draws that were packed into 16 bits, so they agree less closely."""
    if isinstance(expected, dict):
        for name in expected:
            assert_alike(found[name], expected[name], f"{path}.{name}")
    elif isinstance(expected, list):
        assert len(found) == len(expected), path
        for at, pair in enumerate(zip(found, expected, strict=True)):
            assert_alike(*pair, f"{path}[{at}]")
    elif isinstance(expected, float):
        is_end = re.search(r"(\.last|\.total|Cost|costs\[\d+\]|plan\[\d+\])\[[12]\]$", path)
        assert found == pytest.approx(expected, rel=2e-4 if is_end else 1e-6, abs=1e-7), path
    else:
        assert found == expected, path


@pytest.mark.parametrize("which", ["countries", "fifths", "targets"])
def test_it_opens_on_the_stores_plan_and_has_the_same_brief(which, request):
    if which == "targets":
        keys = {"locations": "india", "targets": {"stillbirth_rate": 11}, "only": "birth"}
        sweep.plan(**keys, reach_targets=True, draws=6, out="plan.zarr")
    page = Planner("plan.zarr") if which == "targets" else request.getfixturevalue(which)
    found = page.ask("briefFigures(answer)")
    expected = brief_figures(plan_of(page.results), page.results.places)
    # The page's are shorter, since it has the figures beside them.
    for own, theirs in zip(found["doubts"], expected.pop("doubts"), strict=True):
        assert re.findall("“.*?”", own) == re.findall("“.*?”", theirs)[:1]
    if len(found["places"]) > 1:
        # Python gives that of the place with most lives, and the page that of them all.
        for step in expected["steps"]:
            del step["evidence"]
    assert found["steps"]
    assert_alike(found, expected)


def run_figures(store):
    """By draw: the deaths averted and the extra cost, by year, in all the places."""
    tallies = opened(Path(store)).tallies.isel(seed=0).sum("location")
    extra = tallies.sel(scenario="plan") - tallies.sel(scenario="baseline")
    return -extra["deaths"].sum("cause").values, extra["cost"].values


HER_CHANGES = {
    "added.added_1": json.dumps(CHLORINE),
    "added.added_2": json.dumps(WARMERS),
    "years": "2026-2034",
    "evidence": "cautious",
    "count": "mothers,stillbirths,newborns,children",
}


def corrections(place):
    return {
        f"today.{place}.facility_birth": 0.7,
        f"today.{place}.cpap": 0.05,
        f"today.{place}.added_1": 0.2,
        f"price.{place}.ors": 0.4,
        f"rate.{place}.maternal_mortality_ratio": 410,
        f"rate.{place}.neonatal_mortality_rate": 31,
        f"rate.{place}.under_five_mortality_rate": 70,
        f"move.{place}.bed_nets": 0.2,
        f"move.{place}.added_2": 0.5,
    }


@pytest.mark.parametrize(
    ("which", "choices"),
    [
        ("countries", {"where": "kenya", **corrections("kenya")}),
        ("countries", {"move.*.facility_birth": 0.9, "move.*.ors": 0.1, **corrections("mali")}),
        ("fifths", {"where": "poorest,richest", **corrections("poorest")}),
    ],
)
def test_its_yaml_repeats_its_figures_with_her_corrections_and_additions(which, choices, request):
    page, choices = request.getfixturevalue(which), HER_CHANGES | choices
    assert page.ask("lost", choices) == []
    Path("plan.yaml").write_text(page.ask("planYaml(answer)", choices), "utf-8")
    shown = page.ask("({ ...intervalsOf(answer.plan), byYear: answer.plan.lives })", choices)

    succeeds("run", "plan.yaml", "--set", "uncertainty=false", "--draws", 1, "--out", "best.zarr")
    lives, costs = run_figures("best.zarr")
    np.testing.assert_allclose(lives[0], shown["byYear"], rtol=1e-9)
    np.testing.assert_allclose(costs[0], [each["mean"] for each in shown["costs"]], rtol=1e-9)

    succeeds("run", "plan.yaml", "--out", "drawn.zarr")
    for name, by_draw in zip(("lives", "cost"), run_figures("drawn.zarr"), strict=True):
        ends = np.quantile(by_draw.sum(axis=1), (0.025, 0.975))
        np.testing.assert_allclose(ends, [shown[name]["lower"], shown[name]["upper"]], rtol=1e-3)
    assert opened(Path("drawn.zarr")).config.design.rows["added_1"].title == CHLORINE["title"]


def test_a_correction_gives_the_plan_that_the_same_figure_gives_in_a_configuration(countries):
    hers = {"rate.mali.neonatal_mortality_rate": 20, "today.mali.ors": 0.5, "price.mali.cpap": 90}
    found = countries.ask("answer.plan.lives", {"where": "mali", **hers})
    plan = sweep.plan(
        **{"locations": "mali", "budget": "30M", "without": "calcium", "draws": 2},
        indicators={"neonatal_mortality_rate": 20},
        today={"aspirin": 0.2, "ors": 0.5},
        interventions={"cpap": {"start_up_usd": 2e6, "unit_cost": 90}},
    )
    expected = plan["total_deaths_averted"].sel(who="all", statistic="best_estimate")
    np.testing.assert_allclose(found, expected, rtol=1e-6)
    elsewhere = [countries.ask("answer.plan.lives", {"where": "kenya", **e}) for e in ({}, hers)]
    assert elsewhere[0] == elsewhere[1]


@pytest.mark.parametrize("focus", ["", "mali"])
@pytest.mark.parametrize("wanted", [0, 0.1, 0.45, 0.6])
def test_a_slider_takes_coverage_to_where_it_is_put(countries, focus, wanted):
    at = row("resuscitation")
    moved = f"withChanges(choices, changesToMove(answer, {at}, {wanted}))"
    reached = countries.ask(f"answerOf(viewOf({moved})).shown.coverage[{at}]", {"focus": focus})
    assert reached == pytest.approx(wanted)


@pytest.mark.parametrize(
    ("choices", "words"),
    [
        ({"where": "norway"}, ["of the budget is left", "above the threshold", "income is high"]),
        ({"rate.mali.neonatal_mortality_rate": 45}, ["which takes under-five mortality to"]),
        ({"where": "kenya", "budget": 0}, ["buys nothing for Kenya"]),
        ({"where": "mali", "aim": "targets"}, ["Not every target can be met by 2030"]),
        ({"where": "mali", "aim": "targets", "threshold": 50}, ["the threshold and what is left"]),
        (
            {"today.mali.cpap": 0.5, "today.mali.facility_birth": 0.4},
            ["is 50%, not", "but counts as 40%, that of “Birth in a facility”"],
        ),
        ({"where": "mali", "move.mali.sqlns": 1}, ["over your budget", "for the same money"]),
        (
            {"where": "mali", "aim": "today", "move.mali.measles_vaccine": 0.2},
            ["a year less, Mali could see", "more deaths by 2032", "takes away", "lower bound"],
        ),
    ],
)
def test_it_says_what_is_left_over_or_taken_away(countries, choices, words):
    said = countries.ask(
        "[headline(answer), ...notesOf(answer), ...choicesWords(answer)].join(' ')", choices
    )
    assert [each for each in words if each not in said] == []


def test_a_plan_of_her_own_keeps_what_it_buys_through_a_later_correction(countries):
    hers = {"where": "kenya", "price.kenya.cpap": 100}
    hers |= countries.ask("changesToMove(answer, view.design.rows.length - 1, 0.1)", hers)
    dearer, asked = {"price.kenya.cpap": 5000}, "[answer.plan.coverage, answer.plan.spending]"
    before, after = (countries.ask(asked, hers | each) for each in ({}, dearer))
    assert after[0] == before[0]
    assert after[1] > 2 * before[1]
    assert countries.ask(asked, {"where": "kenya"} | dearer)[1] == pytest.approx(30e6)


def test_a_held_plan_does_not_depend_on_what_was_shown_before(countries):
    def coverage(price_when_held):
        held = json.dumps([["price.kenya.cpap", price_when_held]])
        hers = {"where": "kenya", "price.kenya.cpap": 200, "move.kenya.ors": 0.9, "held": held}
        return countries.ask(f"answer.plan.coverage[{row('cpap')}]", hers)

    today = countries.ask(f"answer.plan.coverageToday[{row('cpap')}]", {"where": "kenya"})
    assert coverage("1") > coverage("90000") == today


def test_the_next_buy_on_top_of_her_plan_is_what_she_dropped_from_it(countries):
    hers = {"where": "kenya", "move.kenya.assisted_birth": 0.1}
    assert countries.ask(f"furtherOf(answer).next.rowsLeft[0] === {row('assisted_birth')}", hers)


@pytest.mark.parametrize(
    ("choices", "is_in_order"),
    [({"floor": 0}, True), ({"floor": 1}, False), ({"aim": "worth"}, False)],
)
def test_the_next_best_buy_is_the_best_step_that_is_not_yet_bought(countries, choices, is_in_order):
    asked = """[furtherOf(answer), answer.plan.parts.map(({ place, levers, start: { league } }) => (
      [place.label, league.order.map((at) => [at, levers[at] < league.valuer.top[at] - 1e-6]),
       pooledRatios(league.curve)]))]"""
    further, places = countries.ask(asked, choices)
    _, _, place, at = min(
        (ratios[rank], rank, place, at)
        for place, steps, ratios in places
        for rank, (at, is_left) in enumerate(steps)
        if is_left
    )
    assert (further["next"]["place"]["label"], further["next"]["rowsLeft"][0]) == (place, at)
    assert further["isInOrder"] == is_in_order


def test_a_target_that_a_cut_loses_is_not_left_to_the_trend(countries):
    hers = {"where": "kenya", "aim": "today", "rate.kenya.stillbirth_rate": 11.9}
    said = countries.ask("verdictWords(answer, 1)", hers | {"move.kenya.facility_birth": 0})
    assert re.fullmatch(r"Missed in 2030, at [\d.]+ It is met today\.", said)


def test_resetting_the_newborn_rate_leaves_rates_that_are_possible(countries):
    hers = {"rate.mali.neonatal_mortality_rate": 10, "rate.mali.under_five_mortality_rate": 20}
    assert countries.ask("[...withChanges(choices, changesWords(answer)[0].undo)]", hers) == []


def test_the_brief_names_a_cut_that_the_mean_of_the_places_hides(countries):
    hers = {"move.*.ors": 0.9, "move.kenya.ors": 0.3}
    steps, said = countries.ask("[briefFigures(answer).steps, basisWords(answer)]", hers)
    assert all(each["then"] > each["now"] for each in steps)
    assert "In one place or more, it takes away some “Oral rehydration salts”." in said


def test_every_file_says_what_was_chosen_and_keeps_her_text_as_text(countries):
    own = CHLORINE | {"title": "=<script>x</script>", "price": 0.01}
    choices = {"where": "mali", "today.mali.ors": 0.5, "added.added_1": json.dumps(own)}
    files = "[planCsv(answer), planYaml(answer), briefHtml(briefFigures(answer), DATA.brief)]"
    table, config, brief = countries.ask(files, choices)
    for text in (table, config, brief):
        assert "“Oral rehydration salts” is 50%" in text
        assert "30 million" in text
    assert "<script>" not in brief
    rows = [each for each in csv.reader(io.StringIO(table)) if each[:1] == ["Mali"]]
    assert "'=<script>x</script>" in [each[1] for each in rows]
    assert sum(float(each[4]) for each in rows) == pytest.approx(30e6)


@pytest.mark.parametrize(
    "given",
    [
        {"where": "atlantis"},
        {"budget": "-1"},
        {"years": "2032-2027"},
        {"count": ""},
        {"constructor": "1"},
        {"today.mali.ors": "45"},
        {"price.mali.nothing": "1"},
        {"move.mali.added_1": "0.5"},
        {"rate.mali.under_five_mortality_rate": "2"},
        {"added.added_1": "null"},
        {"added.added_1": json.dumps(CHLORINE | {"effects": []})},
    ],
)
def test_an_address_that_it_cannot_use_is_named_and_the_rest_is_kept(countries, given):
    lost, kept = countries.ask("[lost, [...choices]]", {"evidence": "cautious", **given})
    assert (lost, kept) == (list(given), [["evidence", "cautious"]])


def test_a_plain_run_opens_on_its_own_scenario_which_follows_her_corrections():
    coverage = {"ors": 0.7, "cpap": {"of_parent": 0.6}, "bed_nets": {"times": 0.5}}
    scenarios = {"baseline": None, "plan": {"coverage": coverage}}
    keys = {"locations": "kenya", "draws": 1, "uncertainty": False, "scenarios": scenarios}
    unpriced = {"effects": [{"who": "children", "cause": "diarrhea", "risk_ratio": 0.8}]}
    keys |= {"model": "portfolio", "interventions": {"filters": unpriced}}
    sweep.run(**keys, out="run.zarr")
    page, asked = Planner("run.zarr"), "[answer.plan.lives, answer.plan.costs]"
    np.testing.assert_allclose(page.ask(asked), np.concatenate(run_figures("run.zarr")), rtol=1e-9)
    assert "has no price" in page.ask("briefFigures(answer).choices.join()")
    assert "its figures have no ranges" in page.path.read_text("utf-8")

    # A floor that is now below today's coverage cuts nothing, and a halving still halves.
    sweep.run(**keys, today={"ors": 0.8, "bed_nets": 0.2}, out="corrected.zarr")
    found = page.ask(asked, {"today.kenya.ors": 0.8, "today.kenya.bed_nets": 0.2})
    np.testing.assert_allclose(found, np.concatenate(run_figures("corrected.zarr")), rtol=1e-9)
