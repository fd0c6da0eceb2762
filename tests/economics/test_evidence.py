"""Both readings of the evidence, the cost of an early loss, today's reach, and the trials."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest

import sweep
from sweep.analysis.economics.dominance import steps_from
from sweep.analysis.economics.readings import readings
from sweep.analysis.reach import within_reach
from sweep.analysis.trials import trial_ratios
from sweep.models.nutrition import Nutrition
from sweep.models.shared import supplements
from sweep.store.read import open_results
from tests.conftest import national, said

expected = partial(sweep.run, locations="ethiopia", method="expected")
central = partial(expected, draws=1, uncertainty=False)
HOPEFUL = {"newborn_effect": "birth_size", "stillbirth_evidence": "ihme"}
CAUTIOUS = {"newborn_effect": "trials", "stillbirth_evidence": "who"}
EVERYBODY = ["mothers", "stillbirths", "newborns"]


def newborn_risks(results):
    return national(results, "newborn_deaths") / national(results, "live_births")


@pytest.mark.parametrize(
    ("keys", "within"),
    [({}, 1e-9), ({"method": "sample", "seeds": 10, "cohort_size": 2_000_000}, 0.003)],
)
def test_newborn_deaths_follow_the_trials(keys, within):
    risk, today = newborn_risks(central(**keys)), 0.43853
    assert risk["mms"] / risk["ifa"] == pytest.approx(0.99, abs=within)
    assert risk["ifa"] / risk["zero_coverage"] == pytest.approx(0.91, abs=within)
    assert risk["ifa"] / risk["baseline"] == pytest.approx(0.91 / (1 - 0.09 * today), abs=within)


def test_bep_is_against_ifa_and_mms_may_differ_by_sex():
    results = central(
        scenarios={"ifa": None, "mms": None, "bep": {"everyone": {"bep": 1}}},
        parameters={"mms_newborn_death_rr": {"female": 0.85, "male": 1.06}},
    )
    risk = newborn_risks(results)
    assert risk["bep"] / risk["ifa"] == pytest.approx(0.68)
    deaths = sweep.summarize(results, by="sex").newborn_deaths.sel(statistic="mean").squeeze()
    births = national(results, "live_births")
    ratio = deaths.sel(scenario="mms") / deaths.sel(scenario="ifa") * births["ifa"] / births["mms"]
    np.testing.assert_allclose(ratio.sel(sex=["female", "male"]), [0.85, 1.06])


@pytest.mark.parametrize(("own", "ratio"), [({}, 0.98), ({"mms_stillbirth_rr": 0.7}, 0.7)])
def test_whos_stillbirths_unless_the_user_has_their_own(own, ratio):
    still = national(central(options=CAUTIOUS, parameters=own), "stillbirths")
    assert still["mms"] / still["ifa"] == pytest.approx(ratio)


@pytest.mark.slow
@pytest.mark.parametrize("own", [{}, {"mms_stillbirth_rr": 0.7}])
@pytest.mark.parametrize("made_with", [{}, HOPEFUL, CAUTIOUS])
def test_each_reading_is_what_a_run_with_its_switches_gives(made_with, own):
    keys = {"draws": 6, "parameters": own}
    sampled = expected(**keys, options=made_with, method="sample", seeds=1, cohort_size=100)
    found = readings(open_results(sampled), ["ethiopia"])
    for name, switches in {"hopeful": HOPEFUL, "cautious": CAUTIOUS}.items():
        run = expected(**keys, options=switches)
        step = found.step(name, "baseline", "targeted_bep_mms")

        def economics(run=run, **settings):
            found = sweep.economics(run, count=EVERYBODY, **settings)
            return found.sel(scenario="targeted_bep_mms").squeeze()

        np.testing.assert_allclose(step.deaths_averted, economics(objective="deaths").averted)
        for rate, ratio in zip((0, 0.03), step.ratios, strict=True):
            at = economics(discount_rate=rate).sel(statistic="mean")
            assert ratio == pytest.approx(float(at.extra_cost / at.averted))


# Worked out when the readings were specified, by code that was not kept. They pin our results, and
# are no outside evidence. For MMS over IFA, with whole courses charged: deaths
# averted (hopeful, cautious), and USD per DALY (hopeful, trials alone, cautious, then adding BEP).
WORKED = {
    "ethiopia": ((12_900, 1_900), (10, 21, 69, 42)),
    "nigeria": ((47_700, 7_600), (5.1, 8.1, 32, 21)),
    "pakistan": ((42_500, 7_100), (3.8, 5.9, 23, 15)),
}


@pytest.mark.parametrize("country", WORKED)
def test_the_worked_figures_for_mms_over_ifa(country, monkeypatch):
    """They are means of 300 draws. Ours must lie within 3 standard errors, and the rounding."""
    monkeypatch.setattr(supplements, "COURSE_BEFORE_A_LOSS", 1.0)
    switches = {
        "hopeful": HOPEFUL,
        "trials": HOPEFUL | {"newborn_effect": "trials"},
        "cautious": CAUTIOUS,
    }
    monkeypatch.setattr(Nutrition, "evidence", replace(Nutrition.evidence, readings=switches))
    results = open_results(expected(locations=country, draws=300))
    found = readings(results, [country]).amounts
    order = [results.position(k) for k in ("ifa", "mms", "targeted_bep_mms")]
    (hopeful, cautious), (*prices, bep) = WORKED[country]
    for name, deaths, usd in zip(found, (hopeful, None, cautious), prices, strict=True):
        cost, dalys, averted = -np.diff(found[name][0][..., order])[..., 0]
        error = 3 * np.sqrt(2 / 300) * averted.std()
        assert deaths is None or averted.mean() == pytest.approx(deaths, abs=error)
        assert dalys.mean() == pytest.approx(
            cost.mean() / usd, abs=3 * np.sqrt(2 / 300) * dalys.std() + 0.05 * dalys.mean()
        )
    cost, dalys, _ = -np.diff(found["cautious"][0][..., order])[..., 1].mean(axis=1)
    assert cost / dalys == pytest.approx(bep, rel=0.2)


@pytest.mark.parametrize("model", ["nutrition", "complications"])
def test_an_early_loss_pays_for_the_days_after_her_eighth_week(model):
    days = np.linspace(6 * 7, 24 * 7, 100_001)
    part = np.maximum(0, days - 56).mean() / 180
    results = central(model=model)
    losses = (
        national(results, "pregnancies")
        - national(results, "live_births")
        - national(results, "stillbirths")
    )["mms"]
    courses = national(results, "pregnancies")["mms"] - (1 - part) * losses
    cost = sweep.economics(results).cost.sel(scenario="mms", statistic="mean")
    assert cost.item() == pytest.approx(2.98 * courses, rel=1e-5)


@pytest.mark.parametrize("attending", [0.78, 0.3])
def test_todays_reach_is_what_a_run_at_that_coverage_gives(attending):
    keys = {"draws": 3, "parameters": {"anc1_coverage": attending}}
    found = within_reach(open_results(expected(**keys)), ["ethiopia"])
    scenarios = {"baseline": None, "some": {"everyone": {"mms": attending}}}
    run = sweep.summarize(expected(**keys, scenarios=scenarios), "baseline")
    assert found.share == pytest.approx(attending)
    for name, averted in found.averted["mms"].items():
        np.testing.assert_allclose(averted, run[name].sel(scenario="some").squeeze(), rtol=1e-7)


@pytest.mark.parametrize(
    ("start", "steps"),
    [(0, [(2, 2), (3, 10)]), (1, [(2, 1), (3, 10)]), (4, [(2, -2), (3, 10)]), (3, [])],
)
def test_advice_starts_from_where_one_is(start, steps):
    costs, effects = np.array([[0, 6, 10, 30, 14.0], [0, 1, 5, 7, 3.0]])
    assert steps_from(start, costs, effects) == steps


def test_the_runs_own_ratios_stand_beside_the_trials():
    found = trial_ratios(open_results(central(scenarios=["baseline"])), "ethiopia")
    ours = {k: v[0] for k, v in found.set_index(["product", "outcome"])["ours"].items()}
    assert ours["mms", "newborn_death"] == pytest.approx(0.99)
    assert ours["ifa", "anemia"] == pytest.approx(0.63, abs=0.02)
    assert ours["mms", "low_birth_weight"] == pytest.approx(0.92, abs=0.01)


def test_every_output_tells_both_sides(store):
    summary, check, economics = (said(k, store) for k in ("summary", "check", "economics"))
    assert all(k in summary for k in ("cautious", "hopeful", "Chance", "of any"))
    assert all(
        k in economics for k in ("On the cautious one", "On the hopeful one", "readings of the")
    )
    assert "If only the 78% of women" in said("summary", store, "--versus", "baseline")
    assert all(k in check for k in ("too weak", "more hopeful"))
    assert all(k in economics for k in ("From today, counting", "at 0% discounting", "at 3%"))


@pytest.mark.parametrize(("country", "is_told"), [("norway", True), ("kenya", False)])
def test_a_rich_country_is_told_that_the_trials_were_run_elsewhere(country, is_told):
    printed = said("run", "--location", country, "--method", "expected", "--draws", 3)
    assert ("poorer" in printed) == is_told
