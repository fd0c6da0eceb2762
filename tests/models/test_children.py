"""Children to age five, and one budget across pregnancy and childhood."""

import re
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
import yaml
from scipy.linalg import expm
from scipy.stats import norm

import sweep
from sweep.analysis.check import check
from sweep.models.children import chain, outputs
from sweep.workflow import study
from tests.conftest import (
    COUNTRIES,
    TINY,
    assert_same_results,
    cli,
    refused,
    said,
    succeeds,
    unwrapped,
    write_table,
)
from tests.reference.harness import model_and_batch

EXACT = {"children": True, "method": "expected"}
CENTRAL = EXACT | {"uncertainty": False, "draws": 1}
EVERYBODY = ["mothers", "stillbirths", "newborns", "children"]
# Worked out when the model was specified, by code that was not kept. They pin our results, and are
# no outside evidence. Per 1,000 alive at day 28, in each of the three countries.
DEATHS = {
    "baseline": (19.80, 79.71, 20.64),
    "none": (20.28, 82.91, 20.72),
    "sam": (19.50, 75.48, 19.57),
    "sam_mam": (18.85, 71.65, 19.09),
    "sqlns": (18.67, 76.28, 19.14),
    "sam_mam_sqlns": (17.47, 66.57, 17.80),
}
COURSES = ((56, 624), (147, 942), (83, 481))
RATES = ((0.1201, 0.2791, 0.745), (0.1940, 0.5097, 0.757), (0.0915, 0.5776, 0.749))


def test_the_table_for_three_countries():
    today = sweep.run(locations=COUNTRIES, **CENTRAL).sel(scenario="baseline").squeeze().compute()
    babies = (today["child_deaths"].sum("child_age") + today["survivors_to_five"]) / 1000
    for name, wanted in DEATHS.items():
        found = (today["child_deaths"].sum("child_age") / babies).sel(child_scenario=name)
        assert found.values == pytest.approx(wanted, abs=0.02), name
    courses = (today["child_services"].sum("child_age") / babies).sel(child_scenario="sam_mam")
    assert courses.values[:, :2] == pytest.approx(np.array(COURSES), abs=1)
    for country, wanted in zip(COUNTRIES, RATES, strict=True):
        onsets = outputs.calibrated(model_and_batch(locations=country, **CENTRAL)[1].parameters)
        assert np.r_[onsets.wasting, onsets.severe] == pytest.approx(wanted[:2], abs=1e-4)
        assert onsets.sqlns_on_death == pytest.approx(wanted[2], abs=1e-3)


def test_the_series_is_scipys_exponential():
    rates = np.random.default_rng(0).exponential([[0.2], [8], [50]], (20, 5, 3, 3))
    rates[..., range(3), range(3)] -= rates.sum(axis=-1) + 0.01
    blocks = np.block([[rates, 0 * rates + np.eye(3)], [0 * rates, 0 * rates]])
    wanted = expm(blocks * chain.WIDTHS_YEARS[:, None, None])[..., :3, :] - np.eye(3, 6)
    np.testing.assert_allclose(chain._propagate(rates), wanted, atol=1e-9)


def one_by_one(p, onsets, sam, mam, sqlns, gain_g, children):
    """Each child jumps from state to state, after exponential waits."""
    rng, w, s = np.random.default_rng(1), p["wasting_prevalence"], p["severe_wasting_share"]
    ill = w - p["wasting_per_gram"] * gain_g
    state = rng.choice(3, children, p=[1 - ill, ill * (1 - s), ill * s])
    mild, *hazards = p["wasting_death_rr"]
    hazards = np.r_[1 + (mild - 1) * (norm.cdf(norm.ppf(w) + 1) - w) / (1 - w), hazards]
    (r_m, r_s), (t_m, t_s) = p["wasting_recovery_rate"], 365.25 / p["wasting_treatment_days"]
    deaths, years, services = np.zeros(5), np.zeros((5, 3)), np.zeros(3)
    for band, width in enumerate(np.diff([28 / 365.25, 0.5, 1, 1.5, 2, 5])):
        x_s, x_m = (p["wasting_treatment_success"] * has * (band > 0) for has in (sam, mam))
        fed = sqlns and band in (1, 2)
        l_m, l_s, theta = (
            (p["sqlns_wasting_rr"], p["sqlns_severe_wasting_rr"], onsets[3][0])
            if fed
            else (1, 1, 1)
        )
        rates = np.c_[
            [0, r_m + x_m * max(0, t_m - r_m), x_s * max(t_s, r_s)],
            [onsets[0][0] * p["wasting_onset_by_age"][band] * l_m, 0, r_s * (1 - x_s)],
            [0, onsets[1][0] * l_s, 0],
            onsets[2][0, band] * theta * hazards,
        ]
        services[:2] += (band == 1) * np.array([sam * (state == 2).sum(), mam * (state == 1).sum()])
        left, active = np.full(children, width), np.flatnonzero(state < 3)
        while active.size:
            now = state[active]
            wait = rng.exponential(1 / rates.sum(axis=1)[now])
            years[band] += np.bincount(now, np.minimum(wait, left[active]), 3)
            left[active] -= wait
            active, now = (each[left[active] > 0] for each in (active, now))
            ends = (rates.cumsum(axis=1) / rates.sum(axis=1)[:, None])[now]
            state[active] = then = (rng.random(len(now))[:, None] > ends[:, :3]).sum(axis=1)
            worse = [sam * (then == 2).sum(), mam * ((now == 0) & (then == 1)).sum()]
            services[:2] += (band > 0) * np.array(worse)
            deaths[band] += (then == 3).sum()
            active = active[then < 3]
        services[2] += fed * years[band].sum()
    return deaths, years, services


@pytest.mark.parametrize(
    ("name", "access"), [("none", (0, 0, 0)), ("sam", (1, 0, 0)), ("sam_mam_sqlns", (1, 1, 1))]
)
def test_individual_children_agree_with_the_exact_chain(name, access):
    _, batch = model_and_batch(locations="nigeria", children=True)
    n, at = 400_000, list(outputs.SCENARIOS).index(name)
    found = outputs.per_survivor(batch.parameters, np.array([[300.0]]), False)
    exact = [
        n * found[k][0, 0, at] for k in ("child_deaths", "wasting_person_time", "child_services")
    ]
    p, onsets = next(batch.each_draw())[1], outputs.calibrated(batch.parameters)
    deaths, years, services = one_by_one(p, onsets, *access, 300.0, n)
    # Four standard errors; a child's years, or courses, vary at most twice as much as a count.
    weight = p["severe_wasting_disability_weight"]
    ylds = n * found["child_ylds"][0, 0, at]
    assert (np.abs(years[:, 2] * weight - ylds) <= 4 * np.sqrt(2 * weight * ylds)).all()
    for sampled, wanted, spread in zip(
        (deaths, years, services), (*exact[:2], exact[2].sum(0)), (1, 2, 2), strict=True
    ):
        assert (np.abs(sampled - wanted) <= 4 * np.sqrt(spread * wanted)).all()


def test_ylds_are_the_years_of_severe_wasting_times_its_weight():
    indicators = {"wasting": 0.1, "severe_wasting": 0.02}
    keys = {"indicators": indicators, "parameters": {"severe_wasting_disability_weight": 0.128}}
    results = sweep.run(locations="kenya", scenarios="baseline", **CENTRAL, **keys)
    found = sweep.summarize(results).sel(statistic="mean").squeeze()
    ylds, survivors, deaths = (
        found[k].item() for k in ("child_ylds", "survivors_to_five", "child_deaths")
    )
    # A survivor lives from day 28 to five, and a child who dies lives less than that.
    per_child = (5 - 28 / 365.25) * 0.02 * 0.128
    assert survivors * per_child < ylds < (survivors + deaths) * per_child
    assert deaths < 0.03 * survivors


def test_a_supplements_grams_reach_wasting_and_stunting():
    today = sweep.run(locations="ethiopia", **CENTRAL).sel(child_scenario="baseline").squeeze()
    p = sweep.load_inputs("ethiopia", **CENTRAL).squeeze()
    grams = (1 - p.baseline_ifa_coverage) * p.ifa_birth_weight_shift + p.mms_birth_weight_shift
    stunted = 1 - today["unstunted_survivors"] / today["survivors_to_five"]
    assert stunted.sel(scenario="mms").values == pytest.approx(0.368 - 0.0001 * grams.item())


@pytest.mark.parametrize(
    "keys",
    [
        {"locations": ["nigeria", "united_states", "india"]},
        {
            "locations": "russia",
            "preset": "ihme",
            "options": {"sqlns_mortality": "active_controls"},
        },
        {
            "locations": "kenya",
            "method": "expected",
            "options": {"sqlns_mortality": "wasting_only"},
        },
    ],
)
def test_a_correct_run_passes_its_checks_and_a_wrong_one_fails(keys):
    results = study(None, children=True, draws=5, seeds=2, cohort_size=5000, **keys).run(None)
    found = check(results)
    assert [(each.id, each.quantity, each.failure) for each in found.failures] == []
    results.tallies["child_deaths"].values[..., 3:, 1] *= 1.1
    results.tallies["child_deaths"].values[..., 0, :] *= 1.001
    results.tallies["wasting_person_time"].values[..., 2] *= 1.001
    failed = {each.id for each in check(results.only(results.config.locations[:1])).failures}
    assert (
        failed
        == {each.id for each in found.findings if each.id[0] == "C"} - {"C4"}
        >= {"C1", "C2", "C3"}
    )


@pytest.mark.slow
def test_a_store_gains_children_keeps_them_and_changes_nothing_else():
    succeeds("run", *TINY, "--out", "s.zarr")
    before = xr.open_zarr("s.zarr").load()
    succeeds("run", *TINY, "--children", "--out", "s.zarr")
    assert_same_results(
        before, xr.open_zarr("s.zarr")[list(before)].drop_vars(outputs.LABELS, errors="ignore")
    )
    succeeds("run", *TINY, "--draws", 3, "--out", "s.zarr")
    fresh = sweep.run(locations="ethiopia", draws=3, seeds=2, cohort_size=500, children=True)
    assert_same_results(fresh, "s.zarr")
    assert_same_results(fresh, sweep.run("s.zarr"))
    for kind, out in (("vivarium", "v"), ("netcdf", "n.nc")):
        succeeds("export", "s.zarr", "--format", kind, "--out", out)
    assert Path("v/child_deaths.parquet").is_file()


@pytest.fixture(scope="module")
def nigeria(tmp_path_factory):
    path = tmp_path_factory.mktemp("children") / "nigeria.zarr"
    sweep.run(locations="nigeria", draws=10, out=path, **EXACT)
    return path


def test_measures_are_at_the_child_baseline_unless_split(nigeria):
    ds = xr.open_zarr(nigeria).squeeze()
    deaths = (ds["child_deaths"].sum("child_age") * ds["weight"]).mean("draw").compute()
    whole, split = (
        sweep.summarize(nigeria, "baseline", by=by).squeeze() for by in ((), "child_scenario")
    )
    averted = deaths.sel(scenario="baseline", child_scenario="baseline") - deaths
    np.testing.assert_allclose(split["child_deaths"][..., 0], averted, atol=1e-6)
    np.testing.assert_allclose(whole["child_deaths"][..., 0], averted[:, 0], atol=1e-6)
    assert "stillbirths" not in split


def test_advice_leaves_childrens_services_alone_unless_they_count(nigeria):
    text = said("economics", nigeria, "--count", "mothers")
    assert "counting mothers, the best next step is “IFA for everyone”," in text


def test_costs_and_years_are_discounted_from_each_bands_midpoint(nigeria):
    ds = (
        xr.open_zarr(nigeria)
        .sel(scenario="zero_coverage", child_scenario="sam_mam_sqlns")
        .squeeze()
    )
    later = xr.DataArray(
        np.exp(-0.03 * np.array([(28 / 365.25 + 0.5) / 2, 0.75, 1.25, 1.75, 3.5])), dims="child_age"
    )
    prices = xr.DataArray([57.60, 27.65, 23.25], dims="child_service")
    years = ds["child_deaths"] * (1 - np.exp(-0.03 * ds["child_ylls"] / ds["child_deaths"])) / 0.03
    found = sweep.economics(nigeria, count="children", discount_rate=0.03)
    found = found.sel(scenario="zero_coverage", child_scenario="sam_mam_sqlns", statistic="mean")
    for name, amounts in (
        ("cost", ds["child_services"] * prices),
        ("burden", years + ds["child_ylds"]),
    ):
        assert found[name].item() == pytest.approx(
            float((amounts * later * ds["weight"]).sum()) / 10
        )


@pytest.mark.parametrize("objective", ["dalys", "unstunted_survivors"])
def test_a_run_at_the_chosen_mix_gives_what_the_budget_predicted(nigeria, objective):
    count = EVERYBODY if objective == "dalys" else ["children"]
    limits = {"sqlns": 0.4, "any": 0.8, "sam_treatment": 0.7}
    settings = {"objective": objective, "count": count}
    found = sweep.economics(nigeria, budget=1.5e8, saturation=limits, **settings).squeeze()
    coverage = found["mix_coverage"].to_series()
    assert coverage["sqlns"] <= 0.4 + 1e-9
    assert coverage["sam_treatment"] <= 0.7 + 1e-9
    assert coverage[["ifa", "mms", "bep"]].sum() <= 0.8 + 1e-9
    assert found["mix_spending"].sum().item() == pytest.approx(1.5e8)
    flags = [word for each in limits.items() for word in ("--saturation", "{}={}".format(*each))]
    printed = cli(
        "economics",
        nigeria,
        "--budget",
        1.5e8,
        "--objective",
        objective,
        "--count",
        ",".join(count),
        *flags,
    ).out
    parts = re.findall(
        r"for ([\d.]+)% of births, at child_scenario (\w+): (.*?none\})", unwrapped(printed)
    )
    scenarios = {"baseline": None} | {f"with_{k}": yaml.safe_load(text) for _, k, text in parts}
    assert len(parts) > 1
    real = sweep.economics(
        sweep.run(locations="nigeria", draws=10, scenarios=scenarios, **EXACT), **settings
    )
    for name, predicted in (("cost", "mix_cost"), ("averted", "mix_averted")):
        total = sum(
            float(share)
            / 100
            * real[name].sel(scenario=f"with_{k}", child_scenario=k).values.flat[0]
            for share, k, _ in parts
        )
        assert total == pytest.approx(found[predicted].values[0], rel=5e-4)


@pytest.mark.slow
def test_the_report_and_the_readings_tell_of_children(nigeria):
    succeeds("report", nigeria, "--out", "r.html")
    page = Path("r.html").read_text("utf-8")
    for words in (
        "For every child",
        "How the best mix divides",
        "No trial withholds",
        "trials with active controls",
    ):
        assert words in page
    cautious, hopeful = re.findall(r"(?:cautious|hopeful) +([\d,]+)", cli("summary", nigeria).out)[
        -2:
    ]
    assert 0.5 < float(cautious.replace(",", "")) / float(hopeful.replace(",", "")) < 0.8


def test_indicators_are_met_whether_set_or_downloaded():
    header = ["Country Name", "Country Code", "Indicator Name", "Indicator Code", 2022]
    series = {"SH.DYN.MORT": 60, "SP.DYN.IMRT.IN": 45, "SH.STA.WAST.ZS": 9, "SH.SVR.WAST.ZS": 3}
    file = write_table(
        "wdi.csv", [header, *(["Kenya", "KEN", "x", *each] for each in series.items())]
    )
    for keys in (
        {"inputs": file},
        {"indicators": {"under_five_mortality_rate": 60, "wasting": 0.09, "severe_wasting": 0.03}},
    ):
        results = sweep.run(locations="kenya", scenarios="baseline", **CENTRAL, **keys)
        found = sweep.summarize(results).sel(statistic="mean").squeeze()
        assert (1 - found.survivors_to_five / found.live_births).item() == pytest.approx(0.06)
        assert found.wasting_prevalence.item() == pytest.approx(0.09)
        years = results["wasting_person_time"].sel(child_scenario="baseline")
        assert float(years.sel(wasting="severe").sum() / years.sum()) == pytest.approx(0.03)


def test_a_country_without_a_survey_is_refused_or_left_out_by_name():
    run = ["run", "--children", "--method", "expected", "--draws", 1, "--location"]
    refused(*run, "norway", naming=["Norway has no survey of wasting", "indicators wasting"])
    succeeds(*run, "norway", "--set", "indicators.wasting=0.01")
    outcome = cli(*run, "oceania")
    assert re.search(r"Left out of oceania: \w+.* no survey of wasting", outcome.err)
    assert "no survey of wasting are left out" in outcome.out
    notes = sweep.summarize("results/oceania-children.zarr").attrs["notes"]
    assert "a global figure is assumed" in notes


@pytest.mark.parametrize(
    ("arguments", "naming"),
    [
        ("--set options.sqlns_mortality=trials", "Add --children"),
        ("--children --set indicators.infant_mortality_rate=10", "must exceed the one before"),
        ("--children --set indicators.severe_wasting=0.2", "exceeds wasting"),
        ("--set indicators.wasting=0.1", "does not read wasting"),
    ],
)
def test_bad_input(arguments, naming):
    refused("run", *TINY, *arguments.split(), naming=naming)


@pytest.mark.slow
def test_all_countries_with_a_survey_calibrate():
    found = study(None, locations="all", draws=20, **EXACT)
    # The 164th survey is of the Turks and Caicos Islands, a territory.
    assert len(found.config.locations) == 163
    for location in found.config.locations:
        p = {k: v.values for k, v in found.inputs.sample(location, range(20)).items()}
        deaths = outputs.per_survivor(p, np.zeros((20, 1)), False)["child_deaths"][:, 0, 0]
        np.testing.assert_allclose(
            deaths.sum(-1), 1 - (1 - p["child_death_risk"]).prod(-1), rtol=1e-6
        )
