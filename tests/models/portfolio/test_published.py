"""The manual's comparisons, against what another implementation found for the same rebuilds."""

import pytest

from tests.portfolio_pages import NOT_RICH, POORER, REBUILDS, Rebuilt

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(
    ("scenario", "percents"),
    [("all_to_70", [None, 34, 37]), ("scale_up", [46, 45, 49]), ("quality", [20, 20, 10])],
)
def test_shares_of_deaths_averted(scenario, percents):
    found = Rebuilt(POORER, REBUILDS[scenario][1])
    assert len(POORER) == 76
    assert [round(100 * found.share(at)) if e else e for at, e in enumerate(percents)] == percents


def test_the_cost_of_a_death_averted():
    found = Rebuilt(*REBUILDS["scale_up"])
    assert round(found.extra_usd / found.averted(0, 1, 2), -2) == 5200


@pytest.mark.parametrize(
    ("vaccine", "deaths"),
    [("pentavalent", 187_000), ("pneumococcal", 131_000), ("rotavirus", 35_000)],
)
def test_deaths_that_vaccines_avert(vaccine, deaths):
    found = Rebuilt(NOT_RICH, {f"{vaccine}_vaccine": {"times": 0}})
    assert round(-found.averted(3), -3) == deaths
