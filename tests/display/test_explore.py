"""The page to explore, as a file and in a browser. Its sums are in test_explore_advice.py."""

import re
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


def field(page, name):
    return page.locator(f'[id="{name}"]')


def choose(page, choices):
    """Text is typed a key at a time, over what was there."""
    for name, value in choices.items():
        if isinstance(value, bool):
            field(page, name).set_checked(value)
        elif name in ("place", "reading", "rate", "choice"):
            field(page, name).select_option(str(value))
        else:
            page.evaluate("document.getElementById('price-list').open = true")
            field(page, name).fill("")
            field(page, name).press_sequentially(str(value))


def saved(page, kind):
    with page.expect_download() as download:
        page.click(f"#save-{kind}")
    download.value.save_as(name := download.value.suggested_filename)
    return name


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


def assert_plain(page, width):
    """It fits the screen, and has no keys, flags or backticks but in a command."""
    page.evaluate("document.querySelectorAll('details').forEach((each) => { each.open = true; })")
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    text = page.inner_text("body").replace(page.inner_text("#command"), "")
    assert not re.findall(r"\w+_\w+|--\w+|`|allows up to|undefined|NaN|not started", text)
    assert "non-commercial" in page.inner_text("footer")


@pytest.mark.slow
def test_supplements_from_typing_to_the_address():
    with browsing(explored(locations=["kenya", "uganda"])) as page:
        kenya = sweep.run(**EXACT, locations="kenya")
        choose(page, {"place": "kenya", "cover.mms": 100})
        assert_shows(page, kenya, "mms", count=PEOPLE)

        choose(page, {"rate": 0.03, "cost.mms": "2,50", "count.newborns": False})
        settings = {"count": PEOPLE[:2], "discount_rate": 0.03}
        assert_shows(page, kenya, "mms", **settings, unit_costs={"mms": 2.5})
        choose(page, {"budget": "6.000.000"})
        assert_best_buy(page, kenya, 6e6, **settings, unit_costs={"mms": 2.5})
        page.click("#price-list summary")
        assert "Kenya: MMS, USD 2.5 per pregnancy" in page.inner_text("#own-prices")

        choose(page, {"place": "uganda", "reading": "cautious", "cover.mms": 40, "cover.ifa": 30})
        assert "Kenya are kept, and are not used here" in page.inner_text("#own-prices")
        partial = {
            "baseline": None,
            "own": {"everyone": {"mms": 0.4, "ifa": 0.3}, "otherwise": "none"},
        }
        uganda = sweep.run(**EXACT, locations="uganda", options=CAUTIOUS, scenarios=partial)
        assert_shows(page, uganda, "own", **settings)

        choose(page, {"reading": "hopeful", "cover.bep": "7,5", "cost.bep": 20})
        assert cli("run", saved(page, "yaml"), "--out", "choice.zarr").status == 0
        assert_shows(page, "choice.zarr", "choice", **settings)

        page.wait_for_url(re.compile("uganda=20"))
        before, address = table(page), page.url
        page.goto("about:blank")
        page.goto(address)
        pd.testing.assert_frame_equal(table(page), before)
        assert_plain(page, 1280)


@pytest.mark.slow
def test_a_region_is_the_sum_of_its_countries():
    with browsing(explored(locations=["kenya", "uganda"]), 390) as page:
        choose(page, {"cover.mms": 100, "budget": "9M"})
        pooled = sweep.summarize("s.zarr", "baseline", pool="all")["stillbirths"]
        shown = table(page).loc["Deaths averted: stillbirths"].tolist()
        assert shown == pytest.approx(pooled.sel(scenario="mms").squeeze().values, rel=1e-4)
        assert_plain(page, 390)


@pytest.mark.slow
def test_no_keystroke_destroys_another_value():
    with browsing(explored(locations="nigeria", children=True), 390) as page:
        choose(page, {"cover.sam_treatment": 80, "cover.mam_treatment": 50, "cover.ifa": 30})
        choose(page, {"cover.sam_treatment": 100, "cover.mms": 600})
        assert "check the coverage of MMS" in page.inner_text("#findings")
        choose(page, {"cover.mms": 60})
        names = [f"Coverage chosen: {each}" for each in ("IFA", "MMS", "MAM treatment")]
        assert table(page).loc[names, "mean"].tolist() == [30, 60, 50]

        choose(page, {"cover.mms": 100, "cover.mam_treatment": 0, "cover.sqlns": 100})
        choose(page, {"rate": 0.03, "budget": "200 million"})
        settings = {"count": [*PEOPLE, "children"], "discount_rate": 0.03}
        assert_shows(page, "s.zarr", "mms", "sam_sqlns", **settings)
        assert_best_buy(page, "s.zarr", 2e8, **settings)
        assert_plain(page, 390)
        page.click("#to-today")
        assert page.inner_text("#findings").startswith("This is today's care")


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
        assert_plain(page, 360)

        choose(page, {"budget": "5 million", "cost.cpap": "1,000"})
        assert "check the price of CPAP" in page.inner_text("#best")
        field(page, "cost.cpap-problem").locator("button").last.click()
        command = page.inner_text("#command pre").split()
        assert "cpap=1000" in command
        assert cli(*command[1:]).status == 0


@pytest.mark.slow
def test_a_page_that_was_altered_in_the_mail_says_so():
    path = Path(explored(locations="kenya"))
    path.write_text(path.read_text("utf-8").replace("<script>", "<script> "), "utf-8")
    with browsing(path, expecting="Content Security Policy") as page:
        assert "ask the sender for a link" in page.inner_text("body")
        assert not page.is_visible("main")


def test_the_report_and_the_page_link_to_each_other():
    printed = cli("run", *TINY, "--model", "complications", "--out", "a b.zarr", "--report").out
    assert printed.endswith("Report: a b.html\nExplore: a b.explore.html\n")
    assert 'href="a%20b.explore.html"' in Path("a b.html").read_text("utf-8")
    page = Path("a b.explore.html").read_text("utf-8")
    assert 'href="a%20b.html"' in page
    # A browser's own number field drops commas, and the others need Safari 14 to 15.4.
    assert not re.findall(r'type[=:] ?"?number|\.at\(|replaceChildren|ListFormat|findLast', page)


def test_a_store_with_nothing_to_choose_is_refused():
    cli("run", *TINY, "--model", "open-cohort", "--out", "s.zarr")
    refused("explore", "s.zarr", naming="open-cohort")
