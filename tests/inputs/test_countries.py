"""Every country from its indicators: the recipes, the baseline that they give, and users' own."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import stats

import sweep
from sweep.builtin import CONFIGS
from sweep.inputs.dimensions import LBWSG_CATEGORIES
from sweep.inputs.places.locations import countries, country_named
from sweep.inputs.recipes.births import size_at_birth
from tests.conftest import TINY, assert_same_results, cli, refused, succeeds, unwrapped, write_table
from tests.inputs.figures import central
from tests.reference import common

TABLE = pd.read_csv(CONFIGS / "inputs" / "indicators.csv", index_col=[0, 1], dtype={"value": str})
COUNTRIES = pd.read_csv(CONFIGS / "inputs" / "countries.csv", index_col="iso3")
CENTRAL = {"draws": 1, "uncertainty": False}
EXTREMES = "nigeria chad somalia india china japan norway tuvalu".split()


def published(place, name):
    return np.array(TABLE.loc[(place, name), "value"].split(), float).squeeze()


def baseline(locations, **keys):
    """The headline indicators, as the expected method gives them."""
    run = sweep.run(locations=locations, **CENTRAL, method="expected", scenarios="baseline", **keys)
    s = sweep.summarize(run).sel(statistic="mean", scenario="baseline", drop=True).to_dataframe()
    return pd.DataFrame(
        {
            "live_births": s.live_births,
            "maternal_mortality_ratio": s.maternal_mortality_ratio,
            "stillbirth_rate": 1000 * s.stillbirths / (s.stillbirths + s.live_births),
            "neonatal_mortality_rate": 1000 * s.newborn_deaths / s.live_births,
            "low_birth_weight": s.low_birth_weight_births / s.live_births,
            "preterm": s.preterm_births / s.live_births,
            "anemia_pregnant": s.anemia_prevalence,
        }
    )


def assert_meets(found, targets):
    for name, target in targets.items():
        points = {"low_birth_weight": 0.003, "preterm": 0.003, "anemia_pregnant": 0.015}.get(name)
        within = {"atol": points, "rtol": 0} if points else {"rtol": 0.01}
        np.testing.assert_allclose(found[name], target, **within, err_msg=name)


@pytest.mark.slow
def test_the_baseline_meets_the_published_figures_in_all_194_countries():
    found = baseline("all")
    codes = [country_named(label).iso3 for label in found.index]
    assert len(set(codes)) == 194
    births = [published(each, "population") @ published(each, "asfr") for each in codes]
    targets = {name: [published(each, name) for each in codes] for name in list(found)[1:]}
    assert_meets(found, targets | {"live_births": births})


@pytest.mark.slow
@pytest.mark.parametrize("model", ["nutrition", "complications", "open-cohort"])
def test_the_extremes_run_with_no_warning_on_their_inputs_and_pass_their_checks(model):
    places = [word for each in EXTREMES for word in ("--location", each)]
    sizes = ["--draws", 2, "--seeds", 2, "--cohort-size", 50_000, "--set", "dataset=un"]
    outcome = succeeds("run", *places, "--model", model, *sizes, "--out", "s.zarr")
    assert not re.search(f"Warning: ({'|'.join(EXTREMES)})", outcome.err, re.IGNORECASE)
    checked = succeeds("check", "s.zarr")
    if model == "complications":
        assert "Nigeria: maternal_hemorrhage_mortality exceeds" in checked.out


@pytest.mark.slow
@pytest.mark.parametrize("model", ["nutrition", "complications", "open-cohort"])
def test_all_194_run_each_model(model):
    outcome = succeeds("run", "--location", "all", "--model", model, *TINY[2:], "--draws", 10)
    assert "the 194 places' " in outcome.out


def test_the_recipes_of_women_and_their_causes():
    p = central(model="complications") | central(model="open-cohort")
    asfr, women = published("KEN", "asfr"), published("KEN", "population")
    pattern = asfr * published("sub_saharan_africa", "relative_maternal_mortality_ratio")
    deaths = pattern * 149e-5 * (women @ asfr) / (women @ pattern)
    losses = (
        published("KEN", "abort_miscarriage_cases") / 1e5,
        published("KEN", "ectopic_cases") / 1e5,
    )
    cases = asfr[:, None] * [0.17211 * 1.451, 0.051474 * 1.831, 0.052446 * 1.856, 0.15541 * 0.865]
    for name, expected in {
        "population": women,
        "asfr": asfr,
        "all_cause_mortality": published("KEN", "all_cause_mortality"),
        "male_birth_share": 1.022 / 2.022,
        "stillbirth_ratio": 16.2635 / (1000 - 16.2635),
        "abortion_miscarriage_incidence": losses[0],
        "ectopic_incidence": losses[1],
        "maternal_disorders_mortality": deaths,
        "maternal_sepsis_mortality": deaths * published("KEN", "maternal_death_share_sepsis"),
        "maternal_hemorrhage_incidence": cases[:, 0],
        "maternal_sepsis_incidence": cases[:, 1],
        "obstructed_labor_incidence": cases[:, 2],
        "maternal_disorders_incidence": cases.sum(axis=1) + sum(losses),
        "maternal_disorders_yld_rate": published("KEN", "maternal_ylds") / 1e5,
        "maternal_disorders_anemia_yld_rate": 0.43 * published("KEN", "hemorrhage_ylds") / 1e5,
        "obstructed_labor_yld_rate": published("KEN", "obstructed_ylds") / 1e5,
        "baseline_ifa_coverage": 0.902,
        "anc1_coverage": 0.928,
        "delivery_cost": 3.0964 - 0.91,
        "cost_effectiveness_threshold": 0.47 * 1942.59,
    }.items():
        np.testing.assert_allclose(p[name], expected, rtol=1e-9, err_msg=name)


def test_the_recipe_of_other_disability_gives_ihmes_countries_their_own_level():
    keys = {"options": {"background_morbidity": True}}
    ihme, un = (
        central("ethiopia", dataset=k, **keys)["all_cause_yld_rate"] for k in ("ihme", "un")
    )
    np.testing.assert_allclose(un, ihme, rtol=0.02)


def test_the_recipe_of_newborn_deaths():
    (girls, late), (boys, _) = central()["neonatal_death_risk"]
    excess, male = 0.0343813 / 0.0271322, 1.022 / 2.022
    q = 20.699 / 1000 / (1 - male + male * excess)
    np.testing.assert_allclose(
        [girls, late, boys], [0.74 * q, 0.26 * q / (1 - 0.74 * q), 0.74 * q * excess]
    )


@pytest.mark.parametrize("code", ["ETH", "NGA", "PAK"])
def test_the_recipes_of_hemoglobin_and_low_bmi(code):
    p = central(code, dataset="un", model="open-cohort")
    for suffix, indicator, threshold in (
        ("", "anemia_pregnant", 110),
        ("_nonpregnant", "anemia_nonpregnant", 120),
    ):
        anemia = published(code, indicator)
        moments = {name: p[name + suffix] for name in ("hemoglobin_mean", "hemoglobin_sd")}
        np.testing.assert_allclose(moments["hemoglobin_sd"], 8 + 21 * anemia)
        np.testing.assert_allclose(common.share_below(moments, threshold), anemia, rtol=1e-6)
    under_100 = common.share_below(p, 100)[:, 0]
    below, above = (p[f"low_bmi_given_hemoglobin_{side}_100"] for side in ("below", "above"))
    np.testing.assert_allclose(below, 2.07 * above)
    overall = under_100 * below + (1 - under_100) * above
    np.testing.assert_allclose(overall, published(code, "low_bmi"), rtol=1e-6)


@pytest.mark.parametrize("location", ["norway", "india"])
def test_the_gestation_shifts_give_the_trials_ratios(location):
    p = central(location)
    shares = [1 - p["male_birth_share"], p["male_birth_share"]] @ p["lbwsg_exposure"]
    start, end = np.array([each[1:3] for each in LBWSG_CATEGORIES]).T

    def before(week):
        return shares @ np.clip((week - start) / (end - start), 0, 1)

    c, ifa = p["baseline_ifa_coverage"], p["ifa_gestational_age_shift"]
    users = (1 - c) * ifa
    ratios = [
        before(37 - users) / before(37 + c * ifa),
        before(32 - users - p["mms_gestational_age_shift_1"]) / before(32 - users),
        before(37 - users - p["mms_gestational_age_shift_sum"]) / before(37 - users),
    ]
    np.testing.assert_allclose(ratios, [0.9, 0.81, 0.91], rtol=1e-9)


def test_narrower_intervals_are_widened_to_95_percent():
    p = sweep.load_inputs("kenya", 4000, model="open-cohort").isel(location=0)
    ratio = (p.population * p.maternal_disorders_mortality).sum("age_group") / (
        p.population * p.asfr
    ).sum("age_group")
    still = p.stillbirth_ratio / (1 + p.stillbirth_ratio)
    for values, (lower, upper), level in (
        (ratio, (105.039, 215.08), 0.8),
        (still, (15.2317, 17.4708), 0.9),
    ):
        log_sd = np.log(upper / lower) / 2 / stats.norm.ppf(0.5 + level / 2)
        assert np.log(values).std() == pytest.approx(log_sd, rel=0.04)
    assert 1e5 * ratio.mean() == pytest.approx(149, rel=0.02)
    moments = {name: p[name].values[:1500, 2] for name in ("hemoglobin_mean", "hemoglobin_sd")}
    anemic = common.share_below(moments, 110)
    np.testing.assert_allclose(
        np.quantile(anemic, [0.025, 0.5, 0.975]), [0.273, 0.398, 0.538], atol=0.015
    )


def test_a_draw_does_not_depend_on_the_others():
    whole = sweep.load_inputs(["norway", "kenya"], 30)
    for draws in ([17], [29, 3], [0, 1, 2, 5, 8]):
        assert sweep.load_inputs("kenya", draws).equals(whole.sel(location=["kenya"], draw=draws))


def test_a_stand_in_is_the_median_of_like_countries_and_is_named():
    rich = COUNTRIES.query("income_group == 'High income'").index
    anc1 = np.median([published(k, "anc1") for k in rich if (k, "anc1") in TABLE.index])
    p = sweep.load_inputs("norway", **CENTRAL)
    assert (p.anc1_coverage.item(), p.baseline_ifa_coverage.item()) == (anc1, 0.91 * anc1)
    assert p.anc1_coverage.attrs["grade"] == "assumed"
    west = COUNTRIES.query("subregion == 'Western Europe'").index
    low = np.median([published(k, "low_bmi") for k in west if (k, "low_bmi") in TABLE.index])
    rows = cli("inputs", "--location", "monaco", "--format", "csv").rows.set_index("parameter")
    assert rows.loc["low_bmi", ["mean", "grade"]].tolist() == [pytest.approx(low), "assumed"]
    assert central("tuvalu", model="complications")["maternal_sepsis_incidence"] == pytest.approx(
        published("TUV", "asfr") * published("oceania", "sepsis_cases") * 1.831
    )
    printed = cli("run", "--location", "norway", *TINY[2:], "--report").out
    assert "Some figures are assumed, from similar countries." in printed
    said = "is assumed: pregnancies with an antenatal visit; pregnancies with any iron"
    assert said in Path("results/norway.html").read_text("utf-8")


def test_a_place_that_lacks_too_much_runs_once_it_is_given():
    needed = {"maternal_mortality_ratio": 14, "stillbirth_rate": 3, "neonatal_mortality_rate": 2.5}
    refused("run", "--location", "Taiwan", naming=[f"indicators.{name}" for name in needed])
    assert_meets(baseline("taiwan", indicators=needed), needed)
    p = central("kosovo", indicators={"maternal_mortality_ratio": 10})
    per_birth = (
        published("europe_and_northern_america", "abortion_rate")
        / 1000
        * p["population"][1:8].sum()
        / (p["population"] @ p["asfr"])
    )
    np.testing.assert_allclose(
        p["abortion_miscarriage_incidence"], p["asfr"] * (0.2 + 1.1 * per_birth)
    )
    np.testing.assert_allclose(
        p["ectopic_incidence"] @ p["population"],
        0.014 * common.rates(p)[2] @ p["population"],
        rtol=0.01,
    )


def test_a_place_that_lacks_only_its_population_is_offered_no_setting():
    given = {"maternal_mortality_ratio": 14, "stillbirth_rate": 3, "neonatal_mortality_rate": 2.5}
    with pytest.raises(sweep.InputError, match=r"no published population, .* with --inputs\.$"):
        central("BES", indicators=given)


@pytest.mark.slow
def test_the_dataset_is_ihmes_where_it_exists_unless_a_group_or_the_user_says_otherwise():
    ihme, un = (baseline("nigeria", dataset=each).iloc[0] for each in ("auto", "un"))
    assert un.iloc[:2].prod() / ihme.iloc[:2].prod() == pytest.approx(3.1, abs=0.2)
    run = ["run", *TINY[2:], "--method", "expected", "--overwrite", "--out", "s.zarr", "--location"]
    assert "mix IHME's and the UN's" in cli(*run, "kenya", "--location", "nigeria").err
    rows = cli("summary", "s.zarr", "--format", "csv").rows.groupby("location").first()
    assert rows[["dataset", "dataset_year"]].to_numpy().tolist() == [["un", 2023], ["ihme", 2021]]
    assert "mix" not in succeeds(*run, "australia_and_new_zealand", "--location", "nigeria").err
    assert set(cli("summary", "s.zarr", "--format", "csv").rows["dataset"]) == {"un"}
    for command in ("summary", "check", "economics", "precision", "drivers"):
        assert "Data of 2023: the UN" in cli(command, "s.zarr").out
    refused(*run, "kenya", "--set", "dataset=ihme", naming="dataset=un")


@pytest.mark.slow
def test_a_report_on_ihmes_figures_shows_the_uns_beside_them(store):
    succeeds("report", store, "--out", "r.html")
    page = Path("r.html").read_text("utf-8")
    assert "Data of 2021: IHME" in page
    assert re.search(r"live births\s+218\s+195\s", re.sub(r"<[^>]*>", " ", page))


SET = {
    "live_births": 123_456,
    "maternal_mortality_ratio": 250,
    "stillbirth_rate": 11,
    "neonatal_mortality_rate": 33,
    "anemia_pregnant": 0.5,
    "low_birth_weight": 0.2,
    "preterm": 0.11,
}


@pytest.mark.slow
@pytest.mark.parametrize("location", ["kenya", "ethiopia"])
def test_an_indicator_is_met_and_leaves_the_others_as_they_were(location):
    before = baseline(location).iloc[0].to_dict()
    for name, value in SET.items():
        assert_meets(baseline(location, indicators={name: value}), before | {name: value})
    halved = 2.5 * central(location)["asfr"].sum()
    fewer = baseline(location, indicators={"total_fertility_rate": halved})
    assert_meets(fewer, before | {"live_births": before["live_births"] / 2})


@pytest.mark.parametrize(("location", "ratio"), [("kenya", 149), ("ethiopia", 218.44)])
def test_each_cause_follows_the_maternal_mortality_ratio(location, ratio):
    usual, higher = (
        central(location, model="complications", indicators=each)
        for each in ({}, {"maternal_mortality_ratio": 500})
    )
    changed = {name for name in usual if (usual[name] != higher[name]).any()}
    assert changed == {
        f"{k}_mortality" for k in ("maternal_hemorrhage", "maternal_sepsis", "obstructed_labor")
    }
    for name in changed:
        np.testing.assert_allclose(higher[name], usual[name] * 500 / ratio, rtol=1e-3)


def test_a_key_and_a_row_are_alike_and_a_parameter_wins():
    row = ["KEN", "stillbirth_rate", 20, 15, 25]
    table = write_table("a.csv", [["location", "parameter", "mean", "lower", "upper"], row])
    by_row = sweep.load_inputs("kenya", 400, inputs=table).stillbirth_ratio
    by_key = sweep.load_inputs(
        "kenya", 400, indicators={"stillbirth_rate": row[2:]}
    ).stillbirth_ratio
    for each in (by_row, by_key):
        assert np.log(each / (1 + each)).std() == pytest.approx(np.log(25 / 15) / 3.92, rel=0.1)
    both = ["--inputs", table, "--set", "parameters.stillbirth_ratio=0.05", "--format", "csv"]
    outcome = cli("inputs", *both)
    assert outcome.rows.set_index("parameter").loc["stillbirth_ratio", "mean"] == 0.05
    assert "stillbirth_rate is 20, but parameters that are given directly win" in outcome.err
    p = central(parameters={"asfr": {"20_to_24": 0.4}})
    assert (p["asfr"][2], p["asfr"][1]) == (0.4, published("KEN", "asfr")[1])
    assert p["population"] @ p["maternal_disorders_mortality"] == pytest.approx(
        149e-5 * p["population"] @ p["asfr"]
    )


@pytest.mark.parametrize(
    ("setting", "naming"),
    [
        ("indicators.anemia_pregnant=38", "0.38 for 38%"),
        ("indicators.maternal_mortality=250", "Did you mean 'maternal_mortality_ratio'"),
        ("parameters.stillbirth_rate=20", "Write indicators.stillbirth_rate"),
        ("indicators.preterm.lower=0.1", "both `lower` and `upper`"),
        ("indicators.anemia_nonpregnant=0.3", "does not read anemia_nonpregnant"),
        ("based_on=kenia", "Did you mean 'kenya'"),
        ("based_on=uganda", "a size of its own"),
        ("borrow_from=uganda", "based_on=uganda"),
    ],
)
def test_a_bad_setting(setting, naming):
    refused("run", "--location", "kenya", *TINY[2:], "--set", setting, naming=naming)
    assert not Path("results").exists()


def test_small_births_that_no_tilt_of_the_table_can_give_are_refused():
    only_at_term = np.array([each.start_weeks >= 38 for each in LBWSG_CATEGORIES]) + 1e-30
    p = {"lbwsg_exposure": np.tile(only_at_term, (1, 2, 1)), "male_birth_share": np.array([0.5])}
    with pytest.raises(sweep.InputError, match="no distribution of births"):
        size_at_birth.make({"preterm": np.array([0.1])}, p)


@pytest.mark.parametrize("name", ["t.csv", "t.xlsx"])
def test_the_template_offers_the_indicators_and_its_blanks_are_skipped(name):
    succeeds("inputs", "--location", "kenya", "--template", name)
    excel = name.endswith("xlsx")
    rows = (pd.read_excel if excel else pd.read_csv)(name).set_index("parameter")
    assert rows.loc["maternal_mortality_ratio", "built_in"] == 149
    assert len(rows) < 20
    rows.loc["iron_any", "mean"] = 0.5
    (rows.to_excel if excel else rows.to_csv)(name)
    p = central(inputs=name)
    assert (p["baseline_ifa_coverage"], p["anc1_coverage"]) == (0.5, 0.928)


@pytest.mark.parametrize("country", ["kenya", "ethiopia"])
def test_a_district_has_its_countrys_rates_and_its_own_size(country):
    header = ["location", "parameter", "mean"]
    rows = [
        ["North", "live_births", 40_000],
        ["South", "live_births", 9_000],
        ["North", "stillbirth_rate", 30],
    ]
    table = write_table("a.csv", [header, *rows, [country, "neonatal_mortality_rate", 10]])
    found = baseline(["north", "south"], based_on=country, inputs=table)
    usual = baseline(country).iloc[0].to_dict() | {"neonatal_mortality_rate": 10}
    assert_meets(found.loc["north"], usual | {"live_births": 40_000, "stillbirth_rate": 30})
    assert_meets(found.loc["south"], usual | {"live_births": 9_000})


def test_a_district_never_takes_its_countrys_size_and_says_whose_rates_it_has():
    run = ["run", "--location", "turkana", *TINY[2:], "--set", "based_on=KEN"]
    table = write_table(
        "a.csv",
        [["location", "parameter", "mean"], ["kenya", "live_births", 1e6], ["kenya", "anc1", 0.5]],
    )
    refused(*run, "--inputs", table, naming="indicators.live_births")
    printed = cli(*run, "--set", "indicators.live_births=40000", "--out", "a.zarr").out
    assert "Kenya's rates are used for Turkana" in printed
    succeeds("run", "a.zarr", "--out", "b.zarr")
    assert_same_results("a.zarr", "b.zarr")
    assert "based_on" in cli(*run[:-2], "--set", "borrow_from=ethiopia").err


@pytest.mark.parametrize(
    ("name", "label"),
    [
        *((k, "democratic_republic_of_the_congo") for k in ("DRC", "cod", 171, "Congo, Dem. Rep.")),
        *((k, "cote_d_ivoire") for k in ("Ivory Coast", "Côte d’Ivoire")),
        ("Congo", "congo"),
        ("Niger", "niger"),
        ("The Gambia", "gambia"),
        ("United Republic of Tanzania", "tanzania"),
    ],
)
def test_a_place_by_any_usual_name(name, label):
    assert sweep.load_inputs(name, 1, model="open-cohort").location.item() == label


def test_no_name_stands_for_two_countries():
    names = [name for each in countries().values() for name in each.spellings]
    assert len(names) == len(set(names))


def test_near_misses_and_the_list_of_locations():
    refused("run", "--location", "keyna", naming="Did you mean 'kenya'")
    refused("run", "--location", "korea", naming=["north_korea", "south_korea"])
    listed = cli("locations", "ivory").out
    assert "cote_d_ivoire" in listed
    assert "kenya" not in listed
    everything = cli("locations").out
    assert len(re.findall(r"(?m) un$", everything)) == 194
    assert max(map(len, everything.splitlines())) <= 80


@pytest.fixture(scope="module")
def several(tmp_path_factory):
    path = tmp_path_factory.mktemp("several") / "s.zarr"
    places = ["chad", "niger", "ethiopia", "india", "nepal", "norway"]
    sweep.run(locations=places, dataset="un", draws=12, method="expected", out=path)
    return path


def test_pooling_adds_within_each_draw_and_divides_last(several):
    ds = xr.open_zarr(several).sel(location=["chad", "niger", "ethiopia"], scenario="mms")
    deaths, live = (
        (each * ds.weight).sum([dim for dim in each.dims if dim != "draw"]).values
        for each in (ds.deaths, ds.outcomes.sel(outcome="live_birth"))
    )
    found = sweep.summarize(several, pool="region").sel(
        location="sub_saharan_africa", scenario="mms"
    )
    for name, values in (
        ("maternal_deaths", deaths),
        ("maternal_mortality_ratio", 1e5 * deaths / live),
    ):
        np.testing.assert_allclose(
            found[name], [values.mean(), *np.percentile(values, [2.5, 97.5])]
        )
    rows = cli("summary", several, "--pool", "income", "--format", "csv").rows
    assert set(rows["location"]) == {
        "high_income",
        "low_income",
        "lower_middle_income",
        "unclassified",
    }
    refused("summary", several, "--pool", "continent", naming="region")


@pytest.mark.slow
def test_many_locations_read_as_a_total_and_a_ranking(several):
    printed = cli("summary", several).out
    assert printed.count("mean (95% interval)") == 1
    assert printed.index("\nIndia ") < printed.index("\nChad ") < printed.index("\nNorway ")
    succeeds("report", several, "--out", "r.html")
    page = Path("r.html").read_text("utf-8")
    assert (
        page.rindex(">Totals by region<")
        < page.index("Where a DALY costs least")
        < page.rindex(">Limits<")
    )
    by_price = cli("economics", several).out.partition("Threshold,")[2]
    assert by_price.index("\nChad ") < by_price.index("\nIndia ") < by_price.index("\nNorway ")


def test_a_country_and_its_districts_are_shown_apart_however_many():
    places = ["kenya", *"abcde"]
    sizes = [[each, "live_births", 9000] for each in places[1:]]
    table = write_table("t.csv", [["location", "parameter", "mean"], *sizes])
    keys = {"based_on": "kenya", "inputs": table, "method": "expected", "draws": 2}
    sweep.run(locations=places, **keys, out="s.zarr")
    summary, advice = (succeeds(command, "s.zarr").out for command in ("summary", "economics"))
    assert summary.count("mean (95% interval)") == len(places)
    assert "What is worth buying in each place" not in advice
    assert "Kenya" in summary
    assert "Kenya" in advice


def test_a_long_run_says_how_long_it_will_take():
    plan = cli(
        "run", "--location", "kenya", "--cohort-size", 10**7, "--workers", 1, "--dry-run"
    ).out
    assert re.search(r"Time +about \d minutes", plan)


def test_a_ratio_is_set_against_the_countrys_threshold_with_its_cost_of_delivery(several):
    found = sweep.economics(several).sel(location="chad", statistic="mean")
    most = published("TCD", "gdp_per_head") * published("TCD", "threshold_daly_gdp_share")
    np.testing.assert_allclose(found.icer_over_threshold, found.icer / most)
    price = published("TCD", "ifa_total")
    ratio = found.cost.sel(scenario="mms") / found.cost.sel(scenario="ifa")
    assert ratio == pytest.approx((price - 0.91 + 2.98) / price)
    succeeds("run", *TINY[2:], "--location", "kenya", "--method", "expected")
    text = unwrapped(succeeds("economics", "results/kenya.zarr").out)
    assert "Kenya's threshold is USD 913 per DALY, or 47% of GDP per head (Ochalek" in text
    assert "within the threshold of USD 913" in text
    assert central(indicators={"ifa_total": 0.5})["delivery_cost"] == 0
