"""The care model: its worked table, its checks, and what it advises."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import yaml

import sweep
from sweep.analysis.check import check
from sweep.inputs.assemble import world
from sweep.models.care import Care, calibration, newborns
from sweep.models.shared.cache import KeptDraws
from sweep.workflow import study
from tests.conftest import assert_same_results, cli, refused, succeeds, unwrapped
from tests.reference.harness import model_and_batch

CENTRAL = {"model": "care", "locations": "ethiopia", "uncertainty": False, "draws": 1}
SAMPLED = {"model": "care", "locations": "kenya", "method": "sample", "draws": 2, "seeds": 2}
RUN = "run --model care --location kenya --draws 3".split()
# Worked out when the model was specified, by code that was not kept. They pin our results, and are
# no outside evidence; tests/reference/care.py is the second implementation that can be run.
# Per 100,000 live births today: mothers' deaths, stillbirths, newborn deaths and thousands of USD,
# as changes after the first row; then USD per DALY.
WORKED = {
    "trials": """baseline 111.42 1757.17 2674.37 3155.9 nan; ifa -3.96 0 -84.17 36.6 4.7
        ; mms -3.96 -118.58 -100.66 226.9 11.4; iv_iron -4.74 0 0 556.3 1989
        ; ultrasound 0 0 0.11 308.4 nan; ai_ultrasound 0 0 0.34 308.6 nan
        ; azithromycin -3.75 0 0 51.8 231; misoprostol -4.14 0 0 17.5 72
        ; corticosteroids 0 0 -10.77 4.7 4.8; cpap 0 0 -77.30 80.9 11.6
        ; antibiotics 0 0 -33.02 29.9 10.1; probiotics 0 0 -13.82 84.1 68
        ; caesarean -0.21 -12.59 -6.54 19.2 11.1; antenatal_care -1.43 0 -32.67 507.5 168
        ; facility_delivery -4.68 -283.35 -177.05 1045.8 25
        ; all_products -14.43 -118.62 -224.66 1328.8 42; all -21.75 -436.49 -530.44 3411.8 39""",
    "birth_size": """mms -3.96 -118.65 -218.57 222.4 7.3; iv_iron -4.74 0 -14.59 556.2 349
        ; all -21.75 -436.49 -665.76 3370.4 34""",
}
DEATHS = ["maternal_deaths", "stillbirths", "newborn_deaths"]
EVERYBODY = ["mothers", "stillbirths", "newborns"]


def mean(dataset):
    return dataset.sel(statistic="mean").squeeze()


@pytest.mark.parametrize("effect", WORKED)
def test_the_worked_table_for_ethiopia(effect):
    results = sweep.run(**CENTRAL, options={"newborn_effect": effect})
    totals, money = mean(sweep.summarize(results)), mean(sweep.economics(results, count=EVERYBODY))
    births = totals["live_births"].sel(scenario="baseline").item() / 1e5
    table = totals[DEATHS].assign(usd=money["cost"] / 1000).to_dataarray().T.to_pandas() / births
    table.iloc[1:] -= table.iloc[0]
    for name, *figures, ratio in map(str.split, WORKED[effect].split(";")):
        assert table.loc[name].tolist() == pytest.approx(list(map(float, figures)), abs=0.05), name
        found = money["cost_per_averted"].sel(scenario=name).item()
        assert found == pytest.approx(float(ratio), rel=0.015, nan_ok=True), name
    unpriced = money["scenario"][money["status"] == "unpriced"].values.tolist()
    assert unpriced == ["iv_iron", "ai_ultrasound", "all_products", "all"]


# Percent changes with every lever but the supplements at 1. They have the same origin as WORKED.
@pytest.mark.parametrize(
    ("country", "stillbirths", "newborns"),
    [
        ("somalia", -24, -30),
        ("haiti", -17, -22),
        ("egypt", -3, -12),
        ("brazil", -0.6, -3),
        ("norway", -0.5, -0.4),
    ],
)
def test_any_country_follows_the_rules_of_readiness(country, stillbirths, newborns):
    model, _ = model_and_batch(**CENTRAL)
    levers = model.scenarios["all"].definition.coverage.keys() - {"ifa", "mms"}
    scenarios = {"baseline": None, "rest": {"coverage": dict.fromkeys(levers, 1)}}
    totals = mean(
        sweep.summarize(sweep.run(**CENTRAL | {"locations": country}, scenarios=scenarios))
    )
    for name, wanted in (("stillbirths", stillbirths), ("newborn_deaths", newborns)):
        today, then = totals[name].values
        assert 100 * (then / today - 1) == pytest.approx(wanted, abs=0.5 if wanted <= -1 else 0.05)


OWN = {"coverage": {"anc": 0.5, "facility": 0, "mms": 0.3, "cpap": {"home": 0.4}, "iv_iron": 0.5}}


@pytest.mark.slow
@pytest.mark.parametrize(
    "keys",
    [
        {"locations": "ethiopia", "cohort_size": 500_000},
        {"preset": "ihme", "locations": ["pakistan", "norway"]},
        {"scenarios": {"own": OWN}, "parameters": {"maternal_hemorrhage_incidence": 0.15}},
        {"method": "expected", "locations": ["somalia", "japan"], "indicators": {"anc1": 0.4}},
    ],
)
def test_a_correct_run_meets_every_criterion(keys):
    verification = check(study(None, **SAMPLED | {"cohort_size": 100_000} | keys).run(None))
    assert [(each.id, each.quantity, each.failure) for each in verification.failures] == []
    if "cohort_size" in keys:
        assert {f"K{n}" for n in range(1, 13)} <= {
            e.id for e in verification.findings if e.comparisons
        }


def _input(name, factor):
    def defect(simulate, batch):
        return simulate(
            replace(batch, parameters={**batch.parameters, name: factor * batch.parameters[name]})
        )

    return defect


def _output(name, change):
    def defect(simulate, batch):
        tallies = simulate(batch)
        change(tallies[name], list(batch.scenarios))
        return tallies

    return defect


def _one_more_in(scenario):
    def change(values, names):
        if scenario in names:
            values[0, names.index(scenario)] += 1

    return change


@pytest.mark.slow
@pytest.mark.parametrize(
    ("named", "defect"),
    [
        ("K1", _input("cemonc_share", 0.95)),
        ("K2", _input("baseline_ifa_coverage", 0.95)),
        ("K3", _input("maternal_sepsis_incidence", 1.2)),
        ("K4", _input("antepartum_stillbirth_share", 0.6)),
        ("K5", _input("rds_share", 0.5)),
        ("K6", _output("term_newborn_deaths", _one_more_in("cpap"))),
        ("K7", _input("cpap_coverage", 0.7)),
        ("K8", _output("deaths", _one_more_in("today"))),
        ("K9", _output("newborn_deaths", _one_more_in("misoprostol"))),
        ("K10", _output("cases", _one_more_in("probiotics"))),
        ("K11", _input("misoprostol_rr", 0.3)),
    ],
)
def test_a_planted_defect_fails_each_family(named, defect, monkeypatch):
    correct = Care.simulate
    monkeypatch.setattr(Care, "simulate", lambda self, batch: defect(correct.__get__(self), batch))
    names = ["baseline", "cpap", "misoprostol", "probiotics"]
    results = study(None, **SAMPLED | {"draws": 1, "locations": "ethiopia"}, scenarios=names).run(
        None
    )
    assert named in {each.id for each in check(results).failures}


def test_a_supplement_that_misses_the_trials_ratio_fails_k12(monkeypatch):
    correct = newborns.calibrate

    def unspared(*arguments):
        return [each._replace(exposed=np.ones((3, 2))) for each in correct(*arguments)]

    monkeypatch.setattr(calibration, "_KEPT", calibration.calibrate)
    monkeypatch.setattr(newborns, "calibrate", unspared)
    assert "K12" in {each.id for each in check(study(None, **CENTRAL).run(None)).failures}


@pytest.mark.slow
@pytest.mark.parametrize("method", ["expected", "sample"])
def test_extending_equals_a_fresh_run(method):
    keys = SAMPLED | {"method": method, "cohort_size": 3000, "preset": "ihme"}
    sweep.run(**keys | {"draws": [1]}, scenarios=["all"], out="s.zarr")
    grown = sweep.run(**keys, scenarios=["cpap", "all", "mms"], out="s.zarr")
    assert_same_results(grown, sweep.run(**keys, scenarios=["cpap", "all", "mms"]))


@pytest.fixture(scope="module")
def kenya(tmp_path_factory):
    path = tmp_path_factory.mktemp("care") / "kenya.zarr"
    sweep.run(model="care", locations="kenya", draws=3, out=path)
    return path


def against_today(definitions, **settings):
    scenarios = {"baseline": None, **{k: {"coverage": v} for k, v in definitions.items()}}
    results = sweep.run(model="care", locations="kenya", draws=3, scenarios=scenarios)
    found = mean(sweep.economics(results, count=EVERYBODY, **settings)).drop_sel(
        scenario="baseline"
    )
    return found["extra_cost"].to_series(), found["averted"].to_series()


def test_each_step_of_the_league_is_the_best_on_top_of_those_before(kenya):
    found = mean(sweep.economics(kenya, count=EVERYBODY))
    order = [name for name in found["league_scenario"].values if name]
    assert not {"iv_iron", "ai_ultrasound"} & set(order)
    levers = {name: Care.scenarios[name].definition.coverage for name in order}
    so_far = {k: v for name in order[:3] for k, v in levers[name].items()}
    costs, averted = against_today(
        {"so_far": so_far} | {f"+{k}": so_far | levers[k] for k in order[3:]}
    )
    ratios = ((costs - costs.iloc[0]) / (averted - averted.iloc[0])).iloc[1:]
    assert ratios[ratios > 0].idxmin() == f"+{order[3]}"
    fourth = found.sel(step=4)
    assert fourth["league_ratio"].item() == pytest.approx(ratios[f"+{order[3]}"])
    assert fourth["league_cost"].item() == pytest.approx(costs[f"+{order[3]}"])
    assert fourth["league_averted"].item() == pytest.approx(averted[f"+{order[3]}"])
    alone = found["averted"].sel(scenario=order).sum().item()
    assert found["league_averted"].max().item() != pytest.approx(alone, rel=0.01)


def test_a_budget_scales_its_last_step_and_the_printed_scenario_does_as_predicted(kenya):
    budget, prices = 12e6, {"ferritin_test": 3.0}
    found = mean(sweep.economics(kenya, count=EVERYBODY, budget=budget, unit_costs=prices))
    assert "iv_iron" in found["league_scenario"].values
    shares = found["league_share"].dropna("step").values
    assert (np.diff(shares) <= 0).all()
    assert ((shares > 0) & (shares < 1)).sum() == 1
    assert 0.9999 * budget < found["mix_cost"].item() <= budget
    printed = cli("economics", kenya, "--budget", budget, "--cost", "ferritin_test=3").out
    definition = yaml.safe_load(printed.partition("As a scenario:")[2].partition("\n\n")[0])
    costs, averted = against_today({"bought": definition["coverage"]})
    assert costs["bought"] == pytest.approx(found["mix_cost"].item())
    assert averted["bought"] == pytest.approx(found["mix_averted"].item())
    assert "--cost ai_ultrasound=USD" in unwrapped(printed)
    assert "--cost ferritin_test" not in unwrapped(printed)
    assert max(map(len, printed.splitlines())) <= 80


def test_a_budget_is_spent_though_cost_kinks_where_mms_passes_todays_ifa():
    results = sweep.run(model="care", locations="norway", draws=1, scenarios=["baseline"])
    for budget in (100_000, 120_000):
        settings = {"count": EVERYBODY, "budget": budget, "unit_costs": {"delivery": 130.75}}
        assert 0.999 * budget < mean(sweep.economics(results, **settings))["mix_cost"] <= budget


def test_supplements_cost_no_delivery_on_top_of_the_visits(kenya):
    assert sweep.economics(kenya, count=["mothers"])["delivery_cost"] == 0


def test_a_districts_readiness_raises_its_countrys_coverage_too():
    district = {"model": "care", "based_on": "ethiopia", "uncertainty": False}
    figures = {"live_births": 40_000, "neonatal_mortality_rate": 8}
    cpap = sweep.load_inputs("north", 1, **district, indicators=figures)["cpap_coverage"].squeeze()
    assert cpap.values == pytest.approx([0, 0.075 + 0.8 * 0.925, 0.393 + 0.8 * 0.607], abs=1e-3)


def district(country, **indicators):
    scenarios = ["baseline", "antenatal_care", "facility_delivery", "all"]
    keys = CENTRAL | {"locations": "north", "based_on": country, "scenarios": scenarios}
    return sweep.run(**keys, indicators={"live_births": 40_000, **indicators})


# Botswana has no survey of caesareans.
@pytest.mark.parametrize(
    ("country", "name", "others"),
    [
        ("kenya", "anc1", {}),
        ("kenya", "anc1", {"iron_any": 0}),
        ("kenya", "facility_delivery", {}),
        ("kenya", "facility_delivery", {"caesarean": 0}),
        ("botswana", "facility_delivery", {}),
    ],
)
def test_results_at_no_coverage_are_the_limit_from_above(country, name, others):
    at_zero, above = (district(country, **others, **{name: each}) for each in (0, 1e-7))
    for output, values in at_zero.items():
        np.testing.assert_allclose(
            values, above[output], rtol=1e-4, atol=1e-4 * float(values.max()), err_msg=output
        )


def test_where_nobody_attends_new_attenders_take_iron_and_unpriced_steps_stay_out():
    results = district("kenya", anc1=0)
    deaths = mean(sweep.summarize(results))["newborn_deaths"].to_series()
    p = sweep.load_inputs("kenya", 1, model="care", uncertainty=False)
    # Everybody goes from no iron to iron, so the trials' ratio applies whole.
    ratio = p["ifa_newborn_death_rr"].item()
    assert deaths["antenatal_care"] / deaths["baseline"] == pytest.approx(ratio, abs=0.005)
    order = set(mean(sweep.economics(results, count=EVERYBODY))["league_scenario"].values)
    assert "antenatal_care" in order
    assert not {"iv_iron", "ai_ultrasound"} & order


@pytest.fixture(scope="module")
def kenyas_figures():
    return model_and_batch(**CENTRAL | {"locations": "kenya"})


def test_a_cut_is_warned_of_with_todays_value():
    scenario = ["--set", "scenarios.own.coverage.cpap=0.2", "--scenario", "own"]
    outcome = cli(*RUN, "--location", "chad", "--set", "uncertainty=false", *scenario)
    # The global figure, since both have over 20 newborn deaths per 1,000.
    assert (
        "Warning: Kenya: the scenario “own” cuts CPAP in hospitals from today's 39.3% to 20%. A "
        "coverage is the new level, and not a rise. Much the same holds for Chad."
    ) in outcome.err


@pytest.mark.parametrize(
    ("coverage", "warning"),
    [
        ({"caesarean": {"home": 1}}, "raises caesarean care at home from today's 0% to 100%"),
        ({"cpap": {"home": 0.1}}, "raises CPAP at home from today's 0% to 10%"),
        ({"misoprostol": {"cemonc": 1}}, "raises misoprostol in hospitals from today's 0% to 100%"),
        ({"corticosteroids": 0}, "cuts corticosteroids in hospitals from today's 39.3% to 0%"),
        ({"cpap": {"bemonc": 0.07}}, "cuts CPAP in basic facilities from today's 7.5% to 7%"),
        ({"anc": 0.5}, "cuts antenatal care from today's 9"),
        ({"facility": 0.5}, "cuts facility birth from today's 8"),
        ({"ifa": 0, "mms": 0.5}, "cuts IFA from today's 9"),
        ({"ifa": 0, "mms": 1}, None),
        ({"cpap": {"home": 0, "cemonc": 0.393}, "antibiotics": 0.5, "misoprostol": 0}, None),
    ],
)
def test_which_scenarios_are_warned_of(kenyas_figures, coverage, warning):
    model, batch = kenyas_figures
    scenarios = {**batch.scenarios, "own": model.scenario_type(coverage=coverage)}
    remarks = model.review("kenya", batch.parameters, scenarios)
    said = [each.text for each in remarks if not each.concerns]
    assert len(said) == bool(warning)
    assert all(each.startswith(f"kenya: the scenario “own” {warning}") for each in said)


@pytest.mark.slow
def test_the_other_commands_work_and_say_what_its_maternal_deaths_are(kenya):
    p = sweep.load_inputs("kenya", 3, model="care")
    four = sum(
        p[f"{k}_mortality"] for k in ("maternal_hemorrhage", "obstructed_labor", "maternal_sepsis")
    )
    share = (
        (four * p.population).sum() / (p.maternal_disorders_mortality * p.population).sum()
    ).item()
    succeeds("report", kenya, "--out", "r.html")
    page = Path("r.html").read_text("utf-8")
    assert "Where deaths remain" in page
    for said in (cli("summary", kenya).out, cli("summary", kenya, "--format", "csv").err, page):
        assert f"They are {share:.0%} of all maternal deaths" in unwrapped(said)
    for said in (page, sweep.summarize(kenya).attrs["notes"]):
        assert "expert opinion" in unwrapped(said)
    rows = cli("economics", kenya, "--count", "newborns", "--format", "csv").rows
    assert rows[rows["quantity"] == "league_cost"]["value"].is_monotonic_increasing
    assert len(cli("summary", kenya, "--by", "newborn_cause", "--format", "csv").rows) == 2 * 17 * 5
    for command in (["drivers"], ["precision"], ["export", "--format", "vivarium", "--out", "v"]):
        succeeds(command[0], kenya, *command[1:])


@pytest.mark.parametrize(
    ("setting", "naming"),
    [
        ("scenarios.x.coverage.cpapp=1", ["scenarios.x.coverage", "Did you mean 'cpap'"]),
        ("scenarios.x.coverage.cpap=80", "write 0.8"),
        ("scenarios.x.coverage.cpap.hospital=1", ["cpap", "cemonc"]),
        ("scenarios.x.coverage.anc.home=1", "same in every place"),
        ("scenarios.x.everyone.mms=1", "coverage"),
        ("parameters.late_neonatal_cause_share=0.4", "sum to 1.2"),
        ("parameters.neonatal_death_risk=0.6", ["too few", "neonatal_death_risk"]),
        ("children=true", "only the nutrition model"),
        ("births=true", "--births"),
    ],
)
def test_bad_input(setting, naming):
    refused(*RUN, "--set", setting, naming=naming)


def test_iron_above_attendance_is_lowered_with_one_warning():
    outcome = cli(*RUN, "--draws", 1, "--set", "indicators.anc1=0.5", "--scenario", "baseline")
    assert outcome.err.count("baseline_ifa_coverage exceeds anc1_coverage") == 1


def test_a_draw_with_more_preterm_deaths_than_preterm_babies_keeps_its_total():
    results = study(None, model="care", locations="south_sudan", draws=[3]).run(None)
    found = check(results)
    assert found.failures == []
    assert any("given to other causes" in each for each in found.remarks)


@pytest.mark.slow
@pytest.mark.parametrize("part", range(20))
def test_all_194_countries_calibrate(part):
    countries = [each.label for each in world.runnable("all")][part::20]
    results = sweep.run(model="care", locations=countries, draws=20, scenarios=["baseline"])
    p = sweep.load_inputs(countries, 20, model="care")
    births = (
        results["pregnancies"]
        .sel(outcome="live_birth")
        .sum(["age_group", "preterm"])
        .isel(sex=[0, 1])
    )
    risks = results["newborn_deaths"].sum(["age_group", "period", "newborn_cause"]) / births
    assert len(countries) in (9, 10)
    np.testing.assert_allclose(
        risks.squeeze(), 1 - (1 - p["neonatal_death_risk"]).prod("neonatal_period"), rtol=1e-8
    )


@pytest.mark.parametrize("effect", ["trials", "birth_size"])
def test_a_draws_calibration_is_the_same_in_any_batch_and_is_made_once(effect):
    model, batch = model_and_batch(model="care", draws=3, options={"newborn_effect": effect})
    p, counted = calibration.as_followed(batch.parameters), []

    def calibrate(p, options):
        counted.append(len(p["asfr"]))
        return calibration.calibrate(p, options)

    kept = KeptDraws(calibrate, 3)
    alone = kept({name: each[1:2] for name, each in p.items()}, model.options)
    assert kept(p, model.options)[1] is alone[0]
    assert counted == [1, 2]
    np.testing.assert_equal(kept(p, model.options), calibration.calibrate(p, model.options))
