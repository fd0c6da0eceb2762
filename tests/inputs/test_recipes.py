"""Recipes against values worked from the formulas of docs/countries.md."""

import numpy as np
import pytest

from tests.inputs.figures import central


def test_congenital_deaths_are_a_share_of_the_other_causes():
    # Kenya's published shares: preterm birth, sepsis, events in labor; and congenital causes.
    three, congenital = [0.39435, 0.067241, 0.256181], 0.0662926
    p = central("kenya", model="care")
    assert p["other_neonatal_affected_share"] == pytest.approx(1 - congenital / (1 - sum(three)))
    for period in ("early", "late"):
        np.testing.assert_allclose(p[f"{period}_neonatal_cause_share"], [three] * 2)


@pytest.mark.parametrize(("newborn_deaths", "share"), [(25, 0.6), (14, 0.76), (4, 1)])
def test_without_a_survey_four_visits_follow_readiness(newborn_deaths, share):
    """Readiness is 0, (20 − 14) / 15 and 1."""
    indicators = {"anc1": 0.9, "neonatal_mortality_rate": newborn_deaths}
    p = central("andorra", model="care", indicators=indicators)
    assert p["anc4_coverage"] == pytest.approx(0.9 * share)


def test_infant_mortality_alone_is_met_and_scales_the_later_hazard_alike():
    usual, own = (
        central("kenya", children=True, indicators={"neonatal_mortality_rate": 20, **more})
        for more in ({}, {"infant_mortality_rate": 50})
    )
    # Of the 980 who reach day 28, 30 die before their first birthday.
    assert own["child_death_risk"][0] == pytest.approx(30 / 980)
    infancy, later = np.log1p(-own["child_death_risk"]) / np.log1p(-usual["child_death_risk"])
    assert later == pytest.approx(infancy)


@pytest.mark.parametrize("model", ["nutrition", "complications"])
@pytest.mark.parametrize("location", ["kenya", "ethiopia"])
def test_the_fertility_rate_leaves_every_risk_per_birth_as_it_was(location, model):
    usual = central(location, model=model)
    doubled = {"total_fertility_rate": 2 * 5 * float(usual["asfr"].sum())}
    own = central(location, model=model, indicators=doubled)
    of_pregnancy = ("asfr", "abortion", "ectopic", "maternal", "obstructed")
    rates = ("asfr", "_incidence", "_mortality", "_yld_rate")
    names = [name for name in usual if name.startswith(of_pregnancy) and name.endswith(rates)]
    assert {"ectopic_incidence", "maternal_hemorrhage_incidence"} < set(names)
    for name in names:
        np.testing.assert_allclose(own[name], 2 * usual[name], err_msg=name)
