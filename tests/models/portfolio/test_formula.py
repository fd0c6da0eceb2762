"""The portfolio's deaths and costs, against the worked table and against people followed singly."""

import numpy as np
import pandas as pd
import pytest

import sweep
from sweep.config.resolve import resolve
from sweep.workflow import study
from tests.conftest import ROOT
from tests.models.portfolio.common import (
    CHLORINE,
    DEATHS,
    FULL,
    SCENARIOS,
    SHIPPED,
    central,
    inputs,
    published,
)

# Tanzania at central values, as two other implementations have it: the four kinds of death, and
# the extra cost in millions.
WORKED = {
    ("hopeful", "baseline", 2027): (6870.8, 49040.1, 49570.0, 42593.2, 0),
    ("hopeful", "baseline", 2032): (7372.7, 52622.2, 53190.9, 45704.4, 0),
    ("hopeful", "scale_up", 2027): (6817.3, 48397.9, 48800.6, 42176.7, 6.018),
    ("hopeful", "scale_up", 2029): (6907.8, 48055.1, 48585.1, 42568.4, 19.322),
    ("hopeful", "scale_up", 2032): (7035.0, 48555.7, 48147.3, 43064.6, 39.009),
    ("cautious", "scale_up", 2032): (7186.1, 51440.8, 49300.0, 43989.5, 39.009),
    ("hopeful", "cuts", 2027): (6870.8, 49040.1, 49570.0, 43910.8, -27.041),
    ("hopeful", "everything", 2032): (4418.6, 31136.6, 31013.7, 33292.7, 453.975),
}


def by_year(results):
    return sweep.summarize(results, by="year").sel(statistic="mean").squeeze("location")


@pytest.fixture(scope="module")
def worked():
    runs = {
        e: central(scenarios=SCENARIOS, options={"evidence": e}) for e in ("hopeful", "cautious")
    }
    return {reading: by_year(each) for reading, each in runs.items()}


@pytest.mark.parametrize(("reading", "scenario", "year"), WORKED)
def test_the_worked_table(worked, reading, scenario, year):
    *deaths, millions = WORKED[reading, scenario, year]
    found, today = (worked[reading].sel(scenario=e, year=year) for e in (scenario, "baseline"))
    assert [found[name].item() for name in DEATHS] == pytest.approx(deaths, abs=0.051)
    assert (found["cost"] - today["cost"]).item() / 1e6 == pytest.approx(millions, abs=0.00051)


def test_todays_births_costs_and_rates(worked):
    today = worked["hopeful"].sel(scenario="baseline")
    births = today["live_births"].sel(year=[2027, 2032]).values
    assert births == pytest.approx([2_490_832, 2_672_774], abs=0.5)
    assert today["cost"].sel(year=2032).item() == pytest.approx(443.457e6, abs=500)
    # The UN's figures, and 1 − (1 − 0.019901)(1 − 0.00897868)(1 − 0.00854525).
    for name, rate in {
        "maternal_mortality_ratio": 275.844,
        "stillbirth_rate": 19.3081,
        "neonatal_mortality_rate": 19.901,
        "under_five_mortality_rate": 37.001,
    }.items():
        assert today[name].values == pytest.approx(rate, rel=1e-5)


def test_the_manuals_worked_intervention():
    found = central({"ors": 0.7}, interventions={"zinc": {"today": 0}}).sel(year=2032).squeeze()
    deaths, born = (
        found["deaths"].sel(cause="children_diarrhea").values,
        found["live_births"].values,
    )
    survivors = born - found["deaths"].isel(cause=slice(9, 17)).sum("cause").values
    before, after = deaths / survivors * survivors[0]
    cases, usd = np.diff(found["cases"].sel(intervention="ors"))[0], np.diff(found["cost"])[0]
    page = (ROOT / "docs" / "portfolio.md").read_text("utf-8")
    for figure in (
        *(f"{before:,.0f}", f"{after / before:.3f}", f"{before - after:,.0f}"),
        *(f"{cases / 1e6:.1f} million episodes", f"USD {usd / 1e6:.1f} million"),
    ):
        assert f"| {figure} |" in page


def follow_individuals(levers, births, generator):
    """Deaths by cause among single pregnancies, read from the tables with no code of the model's.

    Each pregnancy gets an intervention if it has the parent and a coin says so. Each effect has
    coins of its own, since the formula takes effects as independent. A death that would happen
    untreated is then prevented, with the chance E, in those who are reached and affected.
    """
    figures, p = published("TZA")["value"], inputs()
    parents = pd.read_csv(SHIPPED / "interventions.csv", index_col=0)["within"].dropna()
    effects = pd.read_csv(SHIPPED / "effects.csv").fillna({"times": ""})
    local = {"": 1.0, "low_bmi": 0.0876, "wasting": 0.031, **figures}

    def today(name):
        return figures[f"lever_{name}"] * (today(parents[name]) if name in parents else 1)

    def reached(name, count):
        has = generator.random(count) < levers.get(name, figures[f"lever_{name}"])
        return has & reached(parents[name], count) if name in parents else has

    deaths, alive = {}, births
    for who in ("mothers", "stillbirths", "newborns", "children"):
        risk, died = p["death_risk"].sel(who=who).item(), 0
        at_risk = round(births * (1 - 0.0193081)) if who == "mothers" else alive
        for label, share in figures.filter(like=f"{who}_share_").items():
            cause = label.partition("_share_")[2]
            acting = effects[(effects["who"] == who) & effects["cause"].isin([cause, "all"])]
            untreated, affected = risk * share, []
            for row in acting.itertuples():
                a, left = min(1, row.affected_fraction * local[row.times]), None
                averted = row.effectiveness * today(row.intervention)
                if row.fraction_of == "today":
                    # Today's affected deaths are what is left of more.
                    left = a / (1 - averted)
                    untreated, a = untreated * (1 - a + left), left / (1 - a + left)
                else:
                    untreated /= 1 - a * averted
                affected.append(a)
            would_die = generator.binomial(at_risk, untreated)
            dies = np.ones(would_die, bool)
            for row, a in zip(acting.itertuples(), affected, strict=True):
                is_affected, works = generator.random((2, would_die)) < [[a], [row.effectiveness]]
                dies &= ~(reached(row.intervention, would_die) & is_affected & works)
            deaths[f"{who}_{cause}"] = dies.sum()
            died += dies.sum()
        alive -= 0 if who == "mothers" else died
    return pd.Series(deaths)


def test_people_followed_singly_agree():
    levers = {"facility_birth": 0.97, "caesarean": 0.95, "cpap": 0.8, "mms": 0.9, "ors": 0.8}
    levers |= {"bed_nets": 0.2, "measles_vaccine": 0.3, "sqlns": 0.7, "transfusion": 0.85}
    figures = published("TZA")["value"]
    factors = {
        k: {"times": v / figures[f"lever_{k}"]}
        for k, v in levers.items()
        if k not in ("mms", "sqlns")
    }
    plan = factors | {"mms": {"of_parent": 0.9}, "sqlns": 0.7}
    exact = central(plan).sel(year=2032).squeeze().compute()
    births = 10_000_000
    expected = exact["deaths"].to_pandas() * births / exact["total_births"][0].item()
    counted = follow_individuals(levers, births, np.random.default_rng(24))
    errors = (counted - expected.loc["plan"]) / np.sqrt(expected.loc["plan"])
    assert errors.abs().max() < 4
    assert abs(errors.sum()) < 4 * np.sqrt(len(errors))
    # The test can tell the plan from today.
    assert ((counted - expected.loc["baseline"]).abs() / np.sqrt(counted) > 8).sum() >= 10


def test_a_users_intervention_by_hand():
    found = central({"chlorine": 0.6}, interventions={"chlorine": CHLORINE}, overhead=0.2)
    found = found.sel(year=2032).squeeze().compute()
    before, after = found["deaths"].sel(cause="children_diarrhea").values
    assert after / before == pytest.approx(1 - 0.25 * (0.6 - 0.1) / (1 - 0.25 * 0.1))
    assert np.diff(found["cost"]) == pytest.approx(2_672_774 * 5 * 0.5 * 2.5 * 1.2, rel=1e-6)
    assert found["cases"].sel(intervention="chlorine")[1] == pytest.approx(2_672_774 * 3, rel=1e-6)


def test_start_up_is_charged_once_for_each_rise_and_shared_by_births():
    free = {"chlorine": CHLORINE | {"unit_cost": 0, "start_up_usd": 1e6}}
    path = {"chlorine": {2027: 0.5, 2028: 0.3, 2029: 0.6}}

    def extra(**keys):
        return central(path, interventions=free, **keys)["cost"].squeeze().diff("scenario").values

    assert extra()[0] == pytest.approx([4e5, 0, 1e5, 0, 0, 0], abs=1e-3)
    quarter = {"live_births": 2_490_832 / 2_494_507 * 2_346_391 / 4}
    district = extra(location="mwanza", based_on="tanzania", indicators=quarter)
    assert district[0, 0] == pytest.approx(1e5, rel=1e-6)


def test_risks_fall_at_their_recent_pace_within_bounds():
    found = by_year(central(options={"background_decline": "recent"})).sel(year=2032).squeeze()
    for name, latest, in_2010, years in (
        ("stillbirth_rate", 19.3081, 21.927, 13),
        ("neonatal_mortality_rate", 19.901, 24.6, 14),
    ):
        assert found[name] == pytest.approx(latest * (latest / in_2010) ** (9 / years), rel=1e-5)
    series = pd.read_csv(FULL / "years.csv").query("indicator == 'maternal_mortality_ratio'")
    ratio = series.pivot(index="iso3", columns="year", values="value").eval("`2023` / `2010`")
    for code, pace in ((ratio.idxmin(), 0.06), (ratio.idxmax(), 0)):
        assert inputs(code)["yearly_decline"].sel(who="mothers") == pace


def test_nets_do_nothing_where_nobody_is_exposed():
    shares = {"cause_share": {"children_malaria": 0.05}}
    scenarios = {"baseline": None, "plan": {"coverage": {"bed_nets": 0.9}}, "everything": None}
    found = central(location="norway", scenarios=scenarios, parameters=shares).squeeze()
    assert found["deaths"].sel(cause="children_malaria").min() > 0
    assert (found["deaths"].sel(scenario="plan") == found["deaths"].sel(scenario="baseline")).all()
    assert (found["cases"].sel(intervention="bed_nets") == 0).all()
    assert np.ptp(found["coverage"].sel(intervention="bed_nets").values) == 0


def test_any_leading_axes_give_the_same_digits():
    places = ["kenya", "mali", "norway"]
    found = study(None, model="portfolio", locations=places)
    model = resolve(None, model="portfolio").build_model()
    together = model.projection(found.inputs.values([0, 5])).with_axis()
    candidates = np.random.default_rng(1).random((4, 6, 53))
    whole = together.outcome(candidates).deaths
    assert whole.shape == (3, 2, 4, 6, 24)
    alone = {k: v.values[0] for k, v in found.inputs.sample("mali", [5]).items()}
    assert (model.projection(alone).outcome(candidates[2]).deaths == whole[1, 1, 2]).all()
