"""The page to explore: its numbers are those of `sweep.economics`, or of a real run."""

import shlex
from pathlib import Path

import pandas as pd
import pytest

import sweep
from tests.browser import browsing
from tests.conftest import TINY, cli, refused

EXACT = {"method": "expected", "draws": 10}
PEOPLE = ["mothers", "stillbirths", "newborns"]
HOSTILE = "=1+1 </script><img src=x onerror=alert(1)>"
CAUTIOUS = {"newborn_effect": "trials", "stillbirth_evidence": "who"}


def explored(**keys):
    sweep.run(**EXACT | keys, out="s.zarr")
    assert cli("explore", "s.zarr", "--out", "page.html").status == 0
    assert Path("page.html").stat().st_size < 1.5e6
    return "page.html"


def choose(page, choices):
    for name, value in choices.items():
        field = page.locator(f'[id="{name}"]')
        if isinstance(value, bool):
            field.set_checked(value)
        elif name in ("place", "reading", "rate", "choice"):
            field.select_option(str(value))
        else:
            page.evaluate("document.querySelector('details').open = true")
            field.fill(str(value))


def saved(page, kind):
    with page.expect_download() as download:
        page.click(f"#save-{kind}")
    download.value.save_as(f"choice.{kind}")
    return f"choice.{kind}"


def table(page):
    return pd.read_csv(saved(page, "csv")).set_index("quantity")[["mean", "lower", "upper"]]


def assert_shows(page, results, scenario, children=None, **settings):
    rows = table(page)
    at = {"scenario": scenario} | ({"child_scenario": children} if children else {})
    for objective, row in (("deaths", "Deaths averted"), ("dalys", "DALYs averted")):
        found = sweep.economics(results, objective=objective, **settings).sel(at).squeeze()
        assert rows.loc[row].tolist() == pytest.approx(found["averted"].values, rel=1e-4)
    extra = found["extra_cost"].values[0]
    assert rows.loc["Extra cost, USD", "mean"] == pytest.approx(extra, rel=1e-4)


def assert_best_buy(page, results, budget, **settings):
    found = sweep.economics(results, budget=budget, **settings).squeeze()
    shown = table(page).loc["Best buy: DALYs averted"].tolist()
    assert shown == pytest.approx(found["mix_averted"].values, rel=1e-4)


@pytest.mark.slow
def test_five_settings_of_supplements():
    with browsing(explored(locations=["kenya", "uganda"])) as page:
        kenya = sweep.run(**EXACT, locations="kenya")
        choose(page, {"place": "kenya"})
        assert_shows(page, kenya, "mms", count=PEOPLE)

        choose(page, {"rate": 0.03, "cost.mms": 5, "count.newborns": False})
        settings = {"count": PEOPLE[:2], "discount_rate": 0.03, "unit_costs": {"mms": 5}}
        assert_shows(page, kenya, "mms", **settings)

        choose(page, {"budget": 9e6})
        assert_best_buy(page, kenya, 9e6, **settings)

        choose(page, {"place": "uganda", "reading": "cautious", "cover.mms": 40, "cover.ifa": 30})
        partial = {
            "baseline": None,
            "own": {"everyone": {"mms": 0.4, "ifa": 0.3}, "otherwise": "none"},
        }
        uganda = sweep.run(**EXACT, locations="uganda", options=CAUTIOUS, scenarios=partial)
        assert_shows(page, uganda, "own", **settings)

        choose(page, {"reading": "hopeful", "cover.bep": 25})
        run, economics = Path(saved(page, "yaml")).read_text("utf-8").splitlines()[:2]
        assert cli(*shlex.split(run)[2:]).status == cli(*shlex.split(economics)[2:]).status == 0
        assert_shows(page, "choice.zarr", "choice", **settings)

        before, address = table(page), page.url
        page.goto("about:blank")
        page.goto(address)
        pd.testing.assert_frame_equal(table(page), before)


@pytest.mark.slow
def test_a_region_is_the_sum_of_its_countries():
    with browsing(explored(locations=["kenya", "uganda"])) as page:
        pooled = sweep.summarize("s.zarr", "baseline", pool="all")["stillbirths"].sel(
            scenario="mms"
        )
        shown = table(page).loc["Deaths averted: stillbirths"].tolist()
        assert shown == pytest.approx(pooled.squeeze().values, rel=1e-4)


@pytest.mark.slow
def test_children_share_the_budget():
    with browsing(explored(locations="nigeria", children=True)) as page:
        choose(page, {"today.children": False, "cover.sam_treatment": 100, "cover.sqlns": 100})
        choose(page, {"rate": 0.03, "budget": 2e8})
        settings = {"count": [*PEOPLE, "children"], "discount_rate": 0.03}
        assert_shows(page, "s.zarr", "mms", "sam_sqlns", **settings)
        assert_best_buy(page, "s.zarr", 2e8, **settings)


@pytest.mark.slow
def test_care_offers_whole_packages_and_users_text_stays_text():
    scenarios = {"baseline": None, HOSTILE: {"coverage": {"cpap": 0.8}}}
    with browsing(explored(locations="kenya", model="care", scenarios=scenarios), 360) as page:
        choose(page, {"choice": f"scenario:{HOSTILE}"})
        assert_shows(page, "s.zarr", HOSTILE, count=PEOPLE)
        third = sweep.economics("s.zarr", count=PEOPLE).sel(step=3).squeeze()
        choose(page, {"choice": f"step:{third['league_scenario'].item()}"})
        shown = table(page).loc["DALYs averted"].tolist()
        assert shown == pytest.approx(third["league_averted"].values, rel=1e-4)
        assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_the_report_and_the_page_link_to_each_other():
    printed = cli("run", *TINY, "--model", "complications", "--out", "a b.zarr", "--report").out
    assert printed.endswith("Report: a b.html\nExplore: a b.explore.html\n")
    assert 'href="a%20b.explore.html"' in Path("a b.html").read_text("utf-8")
    assert 'href="a%20b.html"' in Path("a b.explore.html").read_text("utf-8")


def test_a_store_with_nothing_to_choose_is_refused():
    cli("run", *TINY, "--model", "open-cohort", "--out", "s.zarr")
    refused("explore", "s.zarr", naming="open-cohort")
