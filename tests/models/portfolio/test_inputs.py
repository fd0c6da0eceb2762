"""Today's coverage, need, prices, effects and death rates, as a user sets and sees them."""

import io
import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import sweep
from sweep import InputError
from sweep.inputs.portfolio.record import central_parameters, stated_figures
from sweep.store.read import open_results
from tests.conftest import assert_same_results, cli, refused, succeeds, write_table
from tests.models.portfolio.common import central, inputs, published

HEADER = ["location", "parameter", "category", "mean", "lower", "upper", "grade", "source", "year"]
TANZANIA = published("TZA")["value"]


def levers(**keys):
    return inputs(**keys)["today_of_parent"].to_series()


def need(location="tanzania", **keys):
    return inputs(location, **keys)["local_need"].to_series()


def test_today_takes_a_coverage_or_a_lever_and_leaves_children_alone():
    found = levers(today={"facility_birth": 0.5, "cpap": 0.1, "zinc": {"of_parent": "40%"}})
    assert found[["facility_birth", "cpap", "zinc"]].tolist() == pytest.approx([0.5, 0.2, 0.4])
    assert found["uterotonics"] == TANZANIA["lever_uterotonics"]


def test_a_users_surveys_set_levers_and_the_built_in_ones_do_not():
    assert levers()["antenatal_care"] == 0.897
    surveys = {"anc1": 0.8, "iron_any": 0.6, "facility_delivery": 0.7, "caesarean": 0.04}
    found = levers(indicators=surveys)[["antenatal_care", "ifa", "facility_birth", "caesarean"]]
    assert found.tolist() == pytest.approx([0.8, 0.75, 0.7, math.tanh(0.4) / 0.7])
    assert levers(indicators={"caesarean": 0.3})["caesarean"] == 1


def test_a_caesarean_rate_typed_as_the_share_of_need_is_doubted(caplog):
    inputs(today={"caesarean": 0.5})
    inputs(indicators={"caesarean": 0.01})
    assert "not of all births" not in caplog.text
    inputs(today={"caesarean": 0.11})
    assert "Give a survey's rate as indicators.caesarean" in caplog.text


def test_today_wins_over_a_survey_and_says_so(caplog):
    assert levers(indicators={"anc1": 0.8}, today={"antenatal_care": 0.7})["antenatal_care"] == 0.7
    assert "today.antenatal_care wins over indicators.anc1" in caplog.text


def test_figures_by_place_keep_their_source_grade_and_interval_in_the_store():
    rows = [
        ["Kenya", "today_coverage", "ors", 0.6, 0.5, 0.7, "published", "DHS, 2022", 2022],
        ["Kenya", "today_of_parent", "zinc", 0.2, "", "", "", "", 2014],
        ["Kenya", "unit_cost", "ors", 3, 2, 4.5, "derived", "Tender", ""],
        ["Mali", "effectiveness", "zinc_children_diarrhea", 0.1, 0, 0.2, "", "A trial", ""],
        ["Mali", "neonatal_mortality_rate", "", 40, 32, 50, "published", "Census", 2024],
    ]
    today = {"oxygen": 0.3, "by_location": {"MLI": {"oxygen": 0.2}}}
    keys = {"locations": ["kenya", "mali"], "draws": 3, "today": today, "out": "s.zarr"}
    sweep.run("portfolio", inputs=write_table("own.csv", [HEADER, *rows]), **keys)
    Path("own.csv").unlink()
    p = open_results("s.zarr").parameters

    def figure(name, place, label):
        at = p[p[name].dims[-1]].values.tolist().index(label)
        return tuple(stated_figures(p, name, place)[at][:6])

    assert figure("today_of_parent", "kenya", "ors") == (
        0.6,
        0.5,
        0.7,
        2022,
        "published",
        "DHS, 2022",
    )
    assert figure("unit_cost", "kenya", "ors") == (3, 2, 4.5, None, "derived", "Tender")
    assert figure("effectiveness", "mali", "zinc_children_diarrhea")[:3] == (0.1, 0, 0.2)
    assert figure("effectiveness", "kenya", "zinc_children_diarrhea")[:3] == (0.23, 0.02, 0.4)
    risk = figure("death_risk", "mali", "newborns")
    assert (risk[:3], risk[3:]) == (
        pytest.approx((0.04, 0.032, 0.05)),
        (2024, "published", "Census"),
    )
    ours = published("MLI").loc["lever_ors"]
    assert figure("today_of_parent", "mali", "ors") == tuple(
        ours[["value", "lower", "upper", "year", "grade", "source"]]
    )
    oxygen = p["intervention"].values.tolist().index("oxygen")
    assert central_parameters(p, ["mali", "kenya"])["today_of_parent"][:, oxygen].tolist() == [
        0.2,
        0.3,
    ]


def test_central_values_come_back_from_drawn_results():
    drawn = open_results(sweep.run("portfolio", locations="tanzania", draws=2)).parameters
    middle = inputs()
    for name, values in central_parameters(drawn, ["tanzania"]).items():
        assert (values[0] == middle[name].values).all(), name


def test_need_follows_a_users_figures_by_the_rules():
    ours = need()
    assert (
        ours.drop(["low_bmi", "preterm", "wasting"]).to_dict().items() <= TANZANIA.to_dict().items()
    )
    # An unrelated figure moves nothing.
    assert need(indicators={"stillbirth_rate": 25}).equals(ours)
    ratios = need(indicators={"neonatal_mortality_rate": 19.901 * 1.5, "wasting": 0.062}) / ours
    assert ratios["newborn_infection"] == pytest.approx(1.5**0.4)
    assert ratios["severe_wasting"] == pytest.approx(2)
    ratios = need(parameters={"cause_share": {"children_diarrhea": 0.14864 * 2}}) / ours
    assert ratios["diarrhea_episodes"] == pytest.approx(2**0.2)
    assert need(indicators={"seasonal_malaria": 0.4})["smc_children"] == pytest.approx(0.4)
    assert need("mali", indicators={"malaria_exposure": 0})["smc_children"] == 0
    assert need(indicators={"diarrhea_episodes": 1.5})["diarrhea_episodes"] == 1.5


def test_gaps_in_the_indicators_are_filled_as_specified():
    assert need("france")["wasting"] == 4 * published("FRA")["value"]["severe_wasting"]
    risk = inputs("COK")["death_risk"].sel(who="children")
    assert risk == pytest.approx(1 - (1 - 0.0161928) / (1 - 0.007033))


def test_the_causes_that_a_user_leaves_out_share_the_rest():
    shares = inputs(
        parameters={"cause_share": {"stillbirths_intrapartum": 0.3, "newborns_preterm": 0.5}}
    )
    shares = shares["cause_share"].to_series()
    assert shares["stillbirths_antepartum"] == pytest.approx(0.7)
    assert shares["newborns_sepsis"] == pytest.approx(0.07089 * 0.5 / (1 - 0.32931))


def test_a_visits_price_moves_unit_costs():
    cost = inputs(parameters={"outpatient_visit_cost": 3})["unit_cost"]
    assert cost.sel(intervention="facility_birth") == pytest.approx(5.72 + 7 * 3 + 2 * 5.86106)


def test_a_price_that_may_be_in_shillings_is_doubted(caplog):
    inputs(interventions={"cpap": {"unit_cost": 400}})
    assert "another currency" not in caplog.text
    inputs(interventions={"cpap": {"unit_cost": 27_000}})
    assert "interventions.cpap: the unit_cost of cpap is far from the usual" in caplog.text


def test_numpys_numbers_are_stored():
    keys = {"today": {"ors": np.float32(0.5)}, "interventions": {"ors": {"visits": np.int64(2)}}}
    central(**keys, out="s.zarr")
    assert open_results("s.zarr").config.design.rows["ors"].visits == 2


def test_a_district_takes_its_countrys_figures_under_its_own():
    rows = [
        ["Tanzania", "today_coverage", "ors", 0.5],
        ["Mwanza", "today_of_parent", "cpap", 0.1],
        ["Tanzania", "today_coverage", "cpap", 0.4],
        ["Mwanza", "live_births", "", 100_000],
    ]
    table = write_table("own.csv", [HEADER[:4], *rows])
    found = inputs("Mwanza", based_on="tanzania", inputs=table)
    assert found["today_of_parent"].sel(intervention=["ors", "cpap"]).values.tolist() == [0.5, 0.1]
    assert found["projected_births"][0] == pytest.approx(1e5 * 2_494_507 / 2_346_391)
    assert found["local_need"].sel(need="people_per_birth") == 28.4


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"today": {"ors": 45}}, "today.ors: .*For 45%, write 0.45"),
        ({"today": {"orz": 0.4}}, "Did you mean 'ors'"),
        ({"today": {"cpap": 0.9}}, "only 81% in tanzania have facility_birth"),
        ({"today": {"ors": {"of_parent": 0.4}}}, "no parent"),
        ({"today": {"by_location": {"mwanza": {"ors": 0.4}}}}, "no place 'mwanza'"),
        ({"today": {"by_location": {"tanzania": {"ors": 0.1}, "TZA": {"zinc": 0}}}}, "two names"),
        ({"horizon": "2020-2030"}, "from 2024 to 2050"),
        ({"horizon": "2032-2027"}, "the earlier first"),
        ({"horizon": 6}, "as 2027-2032"),
        ({"horizn": 2030}, "Did you mean 'horizon'"),
        ({"overhead": 20}, "For 20%, write 0.2"),
        ({"dataset": "ihme"}, "always uses the dataset un"),
        ({"births": True}, "samples nobody"),
        ({"method": "sample"}, "samples nobody"),
        ({"parameters": {"mms_unit_cost": 2}}, "interventions.mms.unit_cost"),
        ({"parameters": {"cause_share": {"children_other": 0.9, "children_injury": 0.3}}}, "1.2"),
        ({"indicators": {"anemia_pregnant": 0.3}}, "does not read anemia_pregnant"),
    ],
)
def test_a_mistake_gets_its_remedy(keys, message):
    with pytest.raises(InputError, match=message):
        central(**keys)


def test_another_models_price_in_a_table_is_refused_with_the_right_key():
    table = write_table("own.csv", [["parameter", "mean"], ["mms_unit_cost", 2], ["anc1", 0.8]])
    refused("run", "portfolio", "--location", "kenya", "--inputs", table, naming="mms.unit_cost")


def test_inputs_shows_coverage_with_its_denominator_year_and_grade():
    lines = cli("inputs", "portfolio", "--location", "tanzania").out.splitlines()
    assert max(map(len, lines)) <= 80
    # tanh(0.059/0.10)
    assert "caesarean 53% women who need a caesarean 2016 derived".split() in map(str.split, lines)


def test_the_listed_figures_come_back_and_an_edit_counts():
    place = "portfolio", "--location", "tanzania"
    Path("all.csv").write_text(cli("inputs", *place, "--format", "csv").out)
    back, ours = (inputs(draws=3, **keys) for keys in ({"inputs": "all.csv"}, {}))
    for name in ours.keys() - {"death_risk"}:
        np.testing.assert_allclose(back[name], ours[name], rtol=1e-9, err_msg=name)
    rows = pd.read_csv("all.csv")
    rows.loc[rows["parameter"] == "maternal_mortality_ratio", "mean"] = 300
    rows.to_csv("all.csv", index=False)
    assert inputs(inputs="all.csv")["death_risk"].sel(who="mothers") == pytest.approx(0.003)


@pytest.fixture(scope="module")
def listed():
    return cli("inputs", "portfolio", "--location", "tanzania", "--format", "csv").out


def test_an_edit_to_the_list_moves_the_prices_and_needs_that_follow_from_it(listed):
    rows = pd.read_csv(io.StringIO(listed))
    for name, factor in (("outpatient_visit_cost", 3), ("wasting", 2)):
        rows.loc[rows["parameter"] == name, ["mean", "lower", "upper"]] *= factor
    rows.loc[(rows["parameter"] == "unit_cost") & (rows["category"] == "cpap"), "mean"] = 300
    rows.to_csv("all.csv", index=False)
    found = inputs(inputs="all.csv")
    prices = found["unit_cost"].sel(intervention=["ors", "cpap"]).values
    assert prices == pytest.approx([0.72 + 0.75 * 3 * 1.22956, 300])
    assert found["local_need"].sel(need="severe_wasting") == pytest.approx(2 * 0.009)


def test_a_change_to_a_built_in_intervention_wins_over_a_file_and_says_so(listed, caplog):
    Path("all.csv").write_text(listed)
    effect = {"who": "children", "cause": "diarrhea", "effectiveness": 0.5}
    own = {"cpap": {"unit_cost": 500}, "ors": {"today": 0.2, "effects": [effect]}}
    own["facility_birth"] = {"today": 0.7}
    found = inputs(inputs="all.csv", interventions=own, indicators={"facility_delivery": 0.3})
    assert found["unit_cost"].sel(intervention="cpap") == 500
    assert found["effectiveness"].sel(effect="ors_children_diarrhea") == 0.5
    assert found["today_of_parent"].sel(intervention=["ors", "facility_birth"]).values.tolist() == [
        0.2,
        0.7,
    ]
    assert "interventions.cpap wins over all.csv, row" in caplog.text
    assert "facility_birth.today wins over indicators.facility_delivery" in caplog.text


def test_a_districts_own_survey_wins_over_its_countrys_coverage():
    rows = [
        ["Tanzania", "today_coverage", "facility_birth", 0.5],
        ["Mwanza", "facility_delivery", "", 0.2],
    ]
    table = write_table("own.csv", [HEADER[:4], *rows, ["Mwanza", "live_births", "", 1e5]])
    assert levers(location="Mwanza", based_on="tanzania", inputs=table)["facility_birth"] == 0.2


def test_a_users_interval_of_a_cause_is_the_one_drawn():
    ends = {"stillbirths_antepartum": (0.8, 0.78, 0.82), "children_malaria": (0.5, 0.48, 0.52)}
    rows = [["Tanzania", "cause_share", k, *v] for k, v in ends.items()]
    drawn = inputs(draws=2000, inputs=write_table("own.csv", [HEADER[:6], *rows]))["cause_share"]
    for cause, figures in ends.items():
        found = np.quantile(drawn.sel(cause=cause), [0.5, 0.025, 0.975])
        assert found == pytest.approx(figures, abs=0.003)
    assert drawn.sum("cause").values == pytest.approx(4)


def test_a_filled_template_is_read():
    succeeds("inputs", "portfolio", "--location", "tanzania", "--template", "t.csv")
    rows = pd.read_csv("t.csv")
    rows.loc[(rows["parameter"] == "today_coverage") & (rows["category"] == "ors"), "mean"] = 0.45
    rows.to_csv("t.csv", index=False)
    assert_same_results(central(inputs="t.csv"), central(today={"ors": 0.45}))
