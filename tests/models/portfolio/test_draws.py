"""How the portfolio's figures are drawn."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import logit

from sweep.inputs.assemble.entries import Entry
from sweep.inputs.portfolio.drawing import with_assumed_range
from sweep.workflow import study
from tests.models.portfolio.common import SHIPPED, inputs, published

DRAWS = 8000
# Four standard errors of the share of draws that lie beyond a 2.5% bound, and beyond the median.
TAIL, HALF = 4 * np.sqrt(np.array([0.025 * 0.975, 0.25]) / DRAWS)


@pytest.fixture(scope="module")
def drawn():
    return inputs(draws=DRAWS)


def test_effects_meet_their_median_and_both_bounds(drawn):
    rows, values = pd.read_csv(SHIPPED / "effects.csv"), drawn["effectiveness"].values
    labels = rows["intervention"] + "_" + rows["who"] + "_" + rows["cause"]
    assert labels.tolist() == drawn["effect"].values.tolist()
    assert (values < rows["lower"].values).mean(axis=0) == pytest.approx(0.025, abs=TAIL)
    assert (values > rows["upper"].values).mean(axis=0) == pytest.approx(0.025, abs=TAIL)
    assert (values > rows["effectiveness"].values).mean(axis=0) == pytest.approx(0.5, abs=HALF)
    ranks = pd.DataFrame(values).rank().corr().values
    is_same = np.equal.outer(*[rows["intervention"].factorize()[0]] * 2)
    assert ranks[is_same] == pytest.approx(1)
    assert np.abs(ranks[~is_same]).max() < 5 / np.sqrt(DRAWS)


def test_prices_have_their_mean_and_factor(drawn):
    factors = pd.read_csv(SHIPPED / "interventions.csv")["cost_factor"].values
    prices = drawn["unit_cost"].values
    assert np.log(prices).std(axis=0) == pytest.approx(np.log(factors) / 1.96, rel=0.04)
    assert prices.mean(axis=0) == pytest.approx(inputs()["unit_cost"].values, rel=0.03)


def test_shares_of_causes_and_local_shares(drawn):
    shares, figures = drawn["cause_share"].to_pandas(), published("TZA")
    groups = shares.T.groupby(lambda label: label.partition("_")[0]).sum()
    assert groups.values == pytest.approx(1)
    odds = np.log(shares["newborns_preterm"] / shares["newborns_sepsis"])
    assert odds.std() == pytest.approx(0.3 * np.sqrt(2), rel=0.04)
    need = drawn["local_need"].to_pandas()
    for values, name in (
        (shares["stillbirths_intrapartum"], "stillbirths_share_intrapartum"),
        (need["calcium_deficiency"], "calcium_deficiency"),
    ):
        lower, value, upper = logit(figures.loc[name, ["lower", "value", "upper"]].astype(float))
        assert (logit(values) > value).mean() == pytest.approx(0.5, abs=HALF)
        assert logit(values).std() == pytest.approx((upper - lower) / 3.92, rel=0.04)
    assert (need["malaria_exposure"] == 1).all()
    assert (need["seasonal_malaria"] == 0).all()


@pytest.mark.parametrize(
    ("share", "upper"), [(0.1, 0.1 * np.exp(1.96 * 0.3)), (0.6, 0.95), (0.97, 0.97)]
)
def test_a_shares_assumed_range_holds_it(share, upper):
    found = with_assumed_range(Entry("", "cause_share", "", mean=share))
    assert (found.lower, found.upper) == pytest.approx(
        (share / np.exp(1.96 * 0.3), upper), rel=1e-4
    )


def test_rates_have_the_published_mean_and_births_and_levers_are_not_drawn(drawn):
    risks = drawn["death_risk"]
    errors = (risks.mean("draw") - inputs()["death_risk"]) / risks.std("draw") * np.sqrt(DRAWS)
    assert np.abs(errors).max() < 4
    for name in ("projected_births", "today_of_parent"):
        assert np.ptp(drawn[name].values, axis=0).max() == 0


def test_places_share_effects_and_prices_but_not_causes():
    p = study(None, model="portfolio", locations=["kenya", "mali"]).inputs.values(range(200))
    assert (p["effectiveness"][0] == p["effectiveness"][1]).all()
    assert np.ptp(p["unit_cost"][0] / p["unit_cost"][1], axis=0).max() < 1e-12
    assert abs(np.corrcoef(p["cause_share"][:, :, 0])[0, 1]) < 0.3
