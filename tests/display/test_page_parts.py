"""The scripts that any page may use."""

import csv
import io

import numpy as np
import pytest

from sweep.analysis.economics import dominance
from sweep.analysis.economics.allocate import Curve, allocate
from sweep.display.html.scripts import PARTS, script_text
from tests.scripts import Scripts

PRICE, SHARE = {"unit": "USD", "example": "2.50"}, {"unit": "%", "example": "40", "most": 100}
BUDGET = PRICE | {"isLarge": True}


@pytest.fixture(scope="module")
def run():
    return Scripts()


@pytest.mark.parametrize(
    ("kind", "meanings"),
    [
        (PRICE, {"2,50": 2.5, "2.5": 2.5, ",5": 0.5, "0,125": 0.125, "2.": 2, "$ 3": 3, "0": 0}),
        (PRICE, {"1,234.5": 1234.5, "1.234,5": 1234.5, "1 000": 1000, "1'000.5": 1000.5}),
        (PRICE, {"1234.567": 1234.567, "२.५": 2.5, "٢٫٥": 2.5, "２": 2, "4 USD": 4}),
        (SHARE, {"7,5": 7.5, "40%": 40, "40 %": 40, "7,500": 7.5, "100": 100, "040": 40}),
        (
            BUDGET,
            dict.fromkeys(["2.000.000", "2,000,000", "2\u202f000\u202f000", "20,00,000"], 2e6),
        ),
        (BUDGET, dict.fromkeys(["5 million", "5M", "5e6", "USD 5 mn", "50 lakh", "0,005bn"], 5e6)),
        (BUDGET, {"500,000": 5e5, "500.000": 5e5, "2,5 million": 2.5e6, "1.1m": 1.1e6}),
    ],
)
def test_a_number_with_one_meaning_is_read(run, kind, meanings):
    assert {k: run("readNumber", k, kind) for k in meanings} == {
        k: {"value": v} for k, v in meanings.items()
    }


@pytest.mark.parametrize(
    ("text", "kind", "options"),
    [
        ("1,000", PRICE, [1, 1000]),
        ("2.125", PRICE, [2.125, 2125]),
        ("1,500m", BUDGET, [1.5e6, 1.5e9]),
    ],
)
def test_a_number_with_two_meanings_is_asked_about(run, text, kind, options):
    found = run("readNumber", text, kind)
    assert (found["options"], "value" in found) == (options, False)
    for each in options:
        assert run("readNumber", run("unmistakable", each), kind) == {"value": each}


def test_what_is_no_number_is_refused(run):
    texts = ["abc", "-5", "5 dozen", "1,2,3", "2.000.00", "1 2", "5%", "1e99", "0x10", ".", "5-6"]
    for text, kind in [*((e, BUDGET) for e in texts), ("600", SHARE), ("$5", SHARE)]:
        assert list(run("readNumber", text, kind)) == ["problem"], text
    assert run("readNumber", "  ", PRICE) == {}


def test_numbers_read_as_people_write_them(run):
    assert [run("usd", e) for e in (1.51e9, 999_700, 8.854)] == [
        "USD 1.51 billion",
        "USD 1 million",
        "USD 8.85",
    ]
    assert run("inFull", 6_995_000) == "6,995,000"
    assert [run("headcount", e) for e in (-7.17e-7, -3.52, 5594)] == ["0", "−3.5", "5,590"]
    assert [run("percent", e) for e in (0.902, 1e-4, 0.9999)] == [
        "90.2%",
        "under 0.1%",
        "over 99.9%",
    ]
    assert [run("plural", e, "draw") for e in (1, 1000)] == ["1 draw", "1,000 draws"]
    harm = {"mean": -643, "lower": -900, "upper": 20}
    assert run("averting", harm, "death") == "cause 643 more deaths (−20 to 900)"


def test_text_stays_text_in_files(run):
    text = run("csvText", [["=1+1", 'a "b", c', -2, None]])
    assert list(csv.reader(io.StringIO(text[1:]))) == [["'=1+1", 'a "b", c', "-2", ""]]
    assert run("yamlComment", "a\nb: c") == "# a b: c"
    names = [run("fileName", ["बांदा", "../x"], each) for each in (1, 2)]
    assert names[0] != names[1]
    assert all(each.startswith("बांदा-x-") for each in names)


def points(cost, effect):
    return [{"cost": c, "effect": e} for c, e in zip(cost.tolist(), effect.tolist(), strict=True)]


def test_steps_and_shared_budgets_are_pythons_even_with_ties_and_savings(run):
    rng = np.random.default_rng(1)
    for _ in range(200):
        cost, effect = rng.integers(-3, 9, (2, 7)).astype(float)
        effect += rng.choice([0, 0.01]) * rng.random(7)
        every = points(cost, effect)
        path = [every[at] for at, _ in dominance.steps_from(0, cost, effect)]
        assert run("curveFrom", every[0], every)[1:] == path

        steps = rng.uniform([[-2], [0.1]], [[9], [5]], (3, 2, 4))
        curves = [Curve(*np.pad(each.cumsum(axis=1), [(0, 0), (1, 0)])) for each in steps]
        budget, thresholds = rng.uniform(0, 40), rng.uniform(0.5, 9, 3).tolist()
        given = run("allocate", [points(*each[:2]) for each in curves], budget, thresholds)
        assert given == pytest.approx(allocate(curves, budget, thresholds))


def test_the_parts_know_no_page():
    assert "DATA" not in script_text(*PARTS)
