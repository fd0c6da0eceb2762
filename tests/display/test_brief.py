"""The brief: what it says, that a browser makes the same, and that it keeps to its pages."""

import html
import json
import re
from itertools import count
from pathlib import Path
from urllib.parse import unquote

import numpy as np
import pytest

import sweep
from sweep.analysis.brief import brief_figures
from sweep.display.html.brief import SCRIPTS, brief_html, page_data
from sweep.display.words.choices import choices
from sweep.planning.stored import plan_of
from sweep.workflow import opened
from tests.browser import browsing
from tests.conftest import cli, refused
from tests.display.made_up_briefs import made_up
from tests.scripts import Scripts

HOSTILE = "<img src=x>'\"&{{ 7 * 7 }}"


def words(page):
    """What a reader sees, but for the charts."""
    body = re.sub(r"<svg.*?</svg>|</?b>", "", page.partition("<body>")[2], flags=re.DOTALL)
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", body)).split())


def assert_says(page, *phrases):
    assert [each for each in phrases if each not in words(page)] == [], words(page)


def figures_in(store):
    results = opened(Path(store))
    plan = plan_of(results)
    return brief_figures(plan, results.places) | {"choices": choices(plan, results), "links": []}


def links_of(path):
    found = re.findall(r'<a href="([^"]*)"', Path(path).read_text("utf-8"))
    return [Path(path).with_name(unquote(each)) for each in found]


@pytest.fixture(scope="module")
def worked(tmp_path_factory):
    store = tmp_path_factory.mktemp("brief") / "a #1.zarr"
    return sweep.plan(locations="tanzania", budget=25e6, objective="deaths", draws=3, out=store)


def test_the_worked_plan_is_put_in_three_sentences(worked):
    page = Path(worked.attrs["brief"]).read_text("utf-8")
    assert_says(
        page,
        "USD 25 million a year more could save 69,500 lives in Tanzania by 2032",
        "We ask for USD 25 million a year more by 2032, to widen ten kinds of care, above all",
        "That could save about 19,900 lives in 2032, and 69,500 lives over the six years from "
        "2027, counting stillbirths. It would lower the newborns’ death rate by 19%, but would not "
        "by itself meet any of the four targets for 2030.",
        "Caesarean when needed 53% to 77% 6.87M 5,340 1,290 Opinion",
        "263 in 2032, in place of 276. Target missed in 2030, at 267.",
        "put down to “death during labor”: now 0.439.",
        "It seeks the most lives",
        "So few runs make it too narrow",
        "Page 2 of 2",
    )
    assert "<script" not in page
    assert not re.search(r"--[a-z]|[a-z]_[a-z]|`|DALY", words(page))


def test_it_links_to_files_that_are_there(worked):
    files = [Path(worked.attrs[each]) for each in ("report", "planner", "workbook")]
    assert links_of(worked.attrs["brief"]) == files[:2]
    assert all(each.is_file() for each in files)


def test_a_file_that_cannot_be_written_costs_no_other_and_gets_no_link():
    Path("p.report.html").write_text("mine")
    outcome = cli("plan", "--location", "tuvalu", "--draws", 2, "--out", "p.zarr")
    assert (outcome.status, Path("p.report.html").read_text()) == (1, "mine")
    assert "The report was not written: p.report.html exists" in outcome.err
    named = dict(re.findall(r"^(\w+): (p\..*)$", outcome.out, re.MULTILINE))
    assert named.keys() == {"Brief", "Workbook", "Planner", "Store"}
    assert all(Path(each).exists() for each in named.values())
    assert Path("p.report.html") not in links_of("p.html")
    assert_says(Path("p.html").read_text("utf-8"), "less than one life in 2032", "is an average")


def test_a_runs_cut_is_called_harm_and_its_brief_leaves_the_report_its_name():
    cut = {"baseline": None, "aid ends": {"coverage": {"ors": {"times": 0.5}}}}
    sweep.run(model="portfolio", locations="gambia", draws=2, scenarios=cut, out="run.zarr")
    assert cli("report", "run.zarr", "--brief").out == "Brief: run.brief.html\nReport: run.html\n"
    assert Path("run.html") in links_of("run.brief.html")
    central = sweep.run(model="portfolio", locations="gambia", scenarios=cut, uncertainty=False)
    by_year = sweep.summarize(central.isel(draw=[0]), "baseline", by="year")["deaths"]
    lost = -by_year.sel(scenario="aid ends", statistic="mean").sum().item()
    assert_says(
        Path("run.brief.html").read_text("utf-8"),
        f"These cuts could cost {float(f'{lost:.3g}'):,.0f} lives in the Gambia by 2032",
        "This scenario would cut oral rehydration salts, and spend",
        "Lives lost in 2032",
        "It is the scenario “aid ends”",
    )


def test_a_small_cut_among_many_rises_is_named_and_keeps_its_row():
    figures = next(e for e in map(made_up, count()) if len(e["steps"]) == 53 and e["budget"])
    cut = {"title": "Bed nets", "now": 0.51, "then": 0.5, "cost": -1e-3, "lives": -1e-6}
    figures["steps"][40] |= cut
    page = brief_html(figures | {"aim": "given"})
    assert_says(page, "would cut bed nets; widen 52 kinds of care", "Bed nets 51%", "no outbreaks")


def test_early_harm_does_not_turn_the_signs_of_the_last_years_tables():
    figures = next(e for e in map(made_up, count()) if len(e["steps"]) == 4 and e["budget"])
    figures |= {"aim": "given", "reading": "hopeful", "cautiousLives": {"total": [50, 40, 60]}}
    figures["lives"]["total"] = [-900, -1000, -800]
    page = brief_html(figures)
    assert_says(page, "900 lives lost by", "50 saved on a cautious reading", "Lives saved in")
    assert "Lives lost in" not in words(page)


@pytest.mark.parametrize(("today", "said"), [(11, "is already met"), (13, "would be met in")])
def test_a_target_that_only_the_trend_meets_is_not_met_already(today, said):
    figures = next(e for e in map(made_up, count()) if not e["steps"] and e["aim"] == "targets")
    met = {"target": 12, "inTargetYear": 11, "today": [2023, today]}
    figures |= {"stop": "met", "rates": [each | met for each in figures["rates"]]}
    assert_says(brief_html(figures), f"Every target {said}")


def test_another_models_store_has_no_brief(store):
    refused("report", store, "--brief", "--out", "b.html", naming="a store of `sweep plan`")
    assert list(Path().iterdir()) == []


def test_the_figures_of_several_places_are_those_of_their_pooled_run():
    keys = {"locations": ["kenya", "mali", "peru"], "uncertainty": False, "draws": 1}
    sweep.plan(**keys, budget=2e7, unit_costs={"cpap": 90}, out="p.zarr")
    figures = json.loads(json.dumps(figures_in("p.zarr"), allow_nan=False))
    pooled = sweep.summarize("p.zarr", by="year", pool="all").sel(statistic="mean").squeeze()
    for each in figures["rates"]:
        rates = pooled[each["measure"]]
        np.testing.assert_allclose(each["baseline"], rates.sel(scenario="baseline"), rtol=2e-3)
        np.testing.assert_allclose(np.array(each["plan"]).T[0], rates.sel(scenario="plan"), 2e-3)
        assert each["history"][0][0] == 2000
    without, planned = pooled["deaths"].sel(year=2032, scenario=["baseline", "plan"]).values
    for rows in ("steps", "places", "people"):
        assert sum(each["lives"] for each in figures[rows]) == pytest.approx(without - planned)
    assert sum(each["deaths"] for each in figures["places"]) == pytest.approx(without)
    assert_says(
        brief_html(figures),
        "in three countries",
        "Nothing goes to one of the countries",
        "Borders imply no position",
        "Prices are local for “Breathing support when preterm”",
        "Page 3 of 3",
    )


def test_users_text_stays_text_and_no_figure_is_garbled():
    for seed in range(60):
        page = brief_html(made_up(seed, HOSTILE))
        assert "<img" not in page
        garbled = re.search(
            r"\b(None|nan|inf|True|False)\b(?! is met)|\de[-+]\d| [.,]", words(page)
        )
        assert not garbled, (seed, words(page)[max(0, garbled.start() - 50) : garbled.end()])


@pytest.mark.parametrize(
    "seeds", [range(8), pytest.param(range(8, 60), marks=pytest.mark.slow)], ids=["few", "many"]
)
def test_a_browser_makes_the_same_brief(seeds):
    scripts = Scripts(*SCRIPTS, start=f"const KIT = {json.dumps(page_data(['KEN', 'MLI']))};")
    for seed in seeds:
        figures = made_up(seed, HOSTILE if seed % 4 == 0 else None)
        theirs = scripts("(figures) => briefHtml(figures, KIT)", figures)
        assert theirs[theirs.index("<title>") :].split() == brief_html(figures).split(), seed


@pytest.mark.slow
def test_it_prints_on_two_pages_or_three_and_fits_a_phone(worked):
    overflow = "[...document.querySelectorAll('.page')].map(e => e.scrollHeight - e.clientHeight)"
    many = made_up(1) | {"country": "India", "gap": None}
    many["places"] = [many["places"][0] | {"iso3": "", "title": f"No. {n}"} for n in range(700)]
    with browsing(worked.attrs["brief"], width=390) as page:
        for n, figures in enumerate([None, many, *map(made_up, range(40))]):
            if figures:
                page.set_content(f"<!doctype html>{brief_html(figures)}")
            page.emulate_media(media="screen")
            page.set_viewport_size({"width": 390, "height": 800})
            assert page.evaluate("document.documentElement.scrollWidth") == 390, n
            # The width of A4 inside its margins.
            page.set_viewport_size({"width": 680, "height": 800})
            page.emulate_media(media="print")
            assert not any(page.evaluate(overflow)), n
            if n < 10:
                pages = re.findall(rb"/Type /Page\b", page.pdf(prefer_css_page_size=True))
                assert len(pages) == (3 if figures and len(figures["places"]) > 1 else 2), n
