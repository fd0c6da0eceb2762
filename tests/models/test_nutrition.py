"""The nutrition model's targets, criteria (P, N), and defects that IHME's runs once had.

`sweep check` tests most criteria in every run: see test_check.py. Here are the rest, and those
whose point is one particular input. Those on birth records are in test_births.py.
"""

from dataclasses import replace

import numpy as np
import pytest

import sweep
from tests.conftest import national, refused
from tests.reference import common
from tests.reference.harness import model_and_batch
from tests.reference.nutrition import tilted_ages
from tests.reference.totals import totals

# Ethiopia at central values, as `tests.reference.totals` gives them. Scenarios are in order.
TARGETS = {
    "pregnancies": [5_588_138] * 6,
    "maternal_deaths": [7_971, 7_642, 7_220, 7_220, 7_220, 7_220],
    "ylds": [87_541, 78_629, 67_213, 67_213, 67_213, 67_213],
    "stillbirths": [61_468, 61_468, 61_468, 55_936, 55_985, 51_262],
    "low_birth_weight_births": [477_700, 456_300, 428_700, 395_300, 396_300, 376_300],
    "preterm_births": [622_600, 595_800, 561_400, 512_800, 555_000, 513_500],
}
CENTRAL = {"locations": "ethiopia", "draws": 1, "uncertainty": False}
WOMEN = 200_000


def simulate(options=None, scenarios=("baseline",), method="simulate", **parameters):
    """Outputs by [scenario, age group, ...]. Parameters are not checked, so they may be extreme."""
    model, batch = model_and_batch(
        **CENTRAL, options=options, scenarios=list(scenarios), cohort_size=WOMEN
    )
    p = dict(batch.parameters)
    p |= {
        name: np.broadcast_to(value, np.shape(p.get(name, [[0] * 9]))).astype(float)
        for name, value in parameters.items()
    }
    tallies = getattr(model, method)(replace(batch, parameters=p))
    return {name: values[0, :, 0] for name, values in tallies.items()}, {
        k: v[0] for k, v in p.items()
    }


def at_level(level):
    return {"hemoglobin_mean": level, "hemoglobin_sd": 0.002}


def test_the_independent_calculation_gives_the_targets():
    model, batch = model_and_batch(**CENTRAL)
    found = totals(next(batch.each_draw())[1], model.options)
    for name, target in TARGETS.items():
        np.testing.assert_allclose(found[name], target, rtol=3e-4, err_msg=name)


def test_tilted_ages_give_the_plain_versions_years_of_life_lost():
    options = {"age_distribution": "tilted"}
    out, p = simulate(options, method="expect")
    pregnancies = p["population"] * [*[1] * 8, 0.8] * common.rates(p)[2]
    u = (np.arange(20_000) + 0.5) / 20_000
    ages = [tilted_ages(pregnancies, np.full(len(u), band), u) for band in range(9)]
    assert np.max(ages) < 54
    expected = common.life_expectancy(p, ages).mean(axis=1)
    np.testing.assert_allclose(out["ylls"][0] / out["deaths"][0], expected, rtol=1e-6)


def test_sampled_totals_match_the_independent_calculation():
    tallies = sweep.run(**CENTRAL, seeds=40, cohort_size=500_000)
    by_seed = [sweep.summarize(tallies.sel(seed=seeds)) for seeds in np.arange(40).reshape(10, 4)]
    for name, target in TARGETS.items():
        values = np.array([each[name].values[0, :, 0] for each in by_seed])
        error = values.std(axis=0, ddof=1) / 10**0.5
        assert (
            np.abs(values.mean(axis=0) - target) <= 4 * error + 0.002 * np.array(target)
        ).all(), name


def test_expected_totals_match_it_too():
    tallies = sweep.run(**CENTRAL, method="expected")
    for name, target in TARGETS.items():
        np.testing.assert_allclose(national(tallies, name), target, rtol=3e-4, err_msg=name)


@pytest.mark.parametrize("location", ["ethiopia", "nigeria"])
@pytest.mark.parametrize("calibration", ["recalibrated", "capped"])
def test_expected_deaths_and_cases_by_age_match_a_fine_grid(location, calibration):
    """To 1e-4 in every age group, 10-14 included, in a draw whose caps bind."""
    model, batch = model_and_batch(
        locations=location, options={"calibration": calibration}, scenarios=["zero_coverage", "ifa"]
    )
    p = next(batch.each_draw())[1]
    _, losses, pregnancies = common.rates(p)
    plain = common.Disorders(p, common.Population.at_baseline(p), calibration == "capped")
    women = batch.cohort_size * p["population"] * pregnancies / (p["population"] @ pregnancies)
    tallies, c, shift = model.expect(batch), p["baseline_ifa_coverage"], p["ifa_hemoglobin_shift"]
    untreated, early = common.Population(p), losses / pregnancies / 9
    for scenario, moved in enumerate((-c * shift, (1 - c) * shift)):
        cases = deaths = 0
        for share, by in ((early, 0), (1 - early, moved)):
            risk = plain.relative_risk(untreated.level + by, np.arange(9)[:, None])
            chance = np.minimum(1, plain.k[:, None] * risk)
            episodes = (
                chance if plain.capped else (plain.per_pregnancy / plain.mean_rr)[:, None] * risk
            )
            fatality = (p["maternal_disorders_mortality"] / p["maternal_disorders_incidence"])[
                :, None
            ]
            cases += share * untreated.mean(chance)
            deaths += share * untreated.mean(np.minimum(chance, episodes * fatality))
        np.testing.assert_allclose(tallies["deaths"][0, scenario, 0], women * deaths, rtol=1e-4)
        np.testing.assert_allclose(
            tallies["maternal_disorder_cases"][0, scenario, 0].sum(-1), women * cases, rtol=1e-4
        )


def test_n9_risk_rises_r_fold_per_10_below_120_and_is_flat_above():
    fixed = {
        "maternal_disorders_paf": 0.7,
        "ifa_hemoglobin_shift": 0,
        "maternal_disorders_rr_per_10_below_tmrel": 1.3,
    }
    cases = [
        simulate({"calibration": "capped"}, **fixed, **at_level(h))[0][
            "maternal_disorder_cases"
        ].sum()
        for h in (100, 110, 125, 140)
    ]
    np.testing.assert_allclose(np.divide(cases, cases[2]), [1.69, 1.3, 1, 1], rtol=0.02)
    assert cases[2] == cases[3]


def test_n10_hemorrhage_is_likelier_with_severe_anemia():
    out, _ = simulate(hemoglobin_mean=85, hemorrhage_rr_severe_anemia=3)
    risk = out["hemorrhage_cases"][0, 2].sum(-1) / out["pregnancy_ends"][0, 2]
    assert risk[3] / risk[2] == pytest.approx(3, rel=0.12)


@pytest.mark.parametrize(
    ("level", "after_moderate", "after_severe"),
    [(122.3, 0, 1), (122.1, 1, 1), (120.1, 1, 1), (120.0, 1, 2)],
)
def test_n11_hemorrhage_lowers_hemoglobin_by_a_tenth_or_a_sixth(
    level, after_moderate, after_severe
):
    """110 / 0.9 is 122.2, and 100 / 0.833 is 120.05."""
    out, _ = simulate(**at_level(level), ifa_hemoglobin_shift=0, maternal_disorders_mortality=0)
    expected = np.zeros(4)
    np.add.at(
        expected, [after_moderate, after_severe], out["hemorrhage_cases"][0, 1:].sum(axis=(0, 1))
    )
    women = out["anemia_person_time"][0, 1:, :, 2].sum(axis=(0, 2)) * 365.25 / 42
    np.testing.assert_allclose(women[1:], expected[1:], atol=1e-6)


def test_n14_a_supplement_acts_from_day_56_and_todays_ifa_is_taken_out():
    """With c = 0.4 and δ = 10, a woman gains 6 g/L or loses 4: just past a threshold, or not."""
    shared = {
        "ifa_hemoglobin_shift": 10,
        "baseline_ifa_coverage": 0.4,
        "maternal_hemorrhage_incidence": 0,
        "maternal_disorders_mortality": 0,
    }
    for level, without, supplemented in ((104.1, 1, 0), (103.9, 2, 1)):
        out, _ = simulate(scenarios=("zero_coverage", "ifa"), **at_level(level), **shared)
        days = out["anemia_person_time"][:, 1:].sum(axis=(1, 3, 4)) * 365.25
        first_56 = 56 * out["outcomes"][0, 1:].sum()
        for scenario, later in enumerate((without, supplemented)):
            expected = np.bincount([1, later], [first_56, days[scenario].sum() - first_56], 4)
            np.testing.assert_allclose(days[scenario], expected, rtol=1e-9, atol=1e-6)


@pytest.mark.parametrize(("step", "weeks"), [(0, 41), (7, 41.5)])
def test_p6_durations_in_one_narrow_category(step, weeks):
    exposure = np.eye(58)[-1]
    out, _ = simulate(
        {"step_days": step},
        lbwsg_exposure=exposure,
        abortion_miscarriage_incidence=0,
        ectopic_incidence=0,
    )
    days, women = out["state_person_time"][0].sum(-1) * 365.25, out["outcomes"][0].sum(axis=(1, 2))
    np.testing.assert_allclose((days[:, 0] / women)[1:8], 7 * weeks, atol=0.3)
    np.testing.assert_allclose(days[:, 1:], np.outer(women - out["deaths"][0], [step, 42]))
    assert out["supplement_counts"].sum() == women.sum() == WOMEN


def test_every_rate_has_its_denominator():
    out, _ = simulate()
    assert out["outcomes"].sum() == out["pregnancy_ends"].sum() == WOMEN
    assert out["anemia_person_time"].sum() == pytest.approx(out["state_person_time"].sum())


def test_the_oldest_women_have_risks():
    oldest = {"population": np.eye(9)[8] * 1e6, "maternal_disorders_mortality": 1e-4}
    out, _ = simulate({"ageing": True}, **oldest)
    assert (out["deaths"][0, 8:] > 0).all()
    assert (out["hemorrhage_cases"][0, 8:].sum(axis=(1, 2)) > 0).all()


def test_each_relative_risk_moves_only_its_own_cause():
    usual, _ = simulate()
    disorders, _ = simulate(maternal_disorders_rr_per_10_below_tmrel=1.6)
    bleeding, _ = simulate(hemorrhage_rr_severe_anemia=9)
    for name, same, other in (
        ("hemorrhage_cases", disorders, bleeding),
        ("maternal_disorder_cases", bleeding, disorders),
    ):
        assert (usual[name] == same[name]).all()
        assert (usual[name] != other[name]).any()


@pytest.mark.parametrize("per_pregnancy", [0.9, 1.2])
def test_recalibration_meets_the_targets_that_capping_misses(per_pregnancy):
    _, p = simulate(method="expect")
    pregnancies = common.rates(p)[2]
    inputs = {
        "maternal_disorders_incidence": per_pregnancy * pregnancies,
        "maternal_disorders_mortality": 0.02 * pregnancies,
    }
    ylds = (
        p["population"]
        @ (p["maternal_disorders_yld_rate"] - p["maternal_disorders_anemia_yld_rate"])
        / (p["population"] @ pregnancies)
    )
    targets = np.array([min(1, per_pregnancy), 0.02, ylds])

    def reached(calibration, method):
        out, _ = simulate({"calibration": calibration}, method=method, **inputs)
        return (
            np.array(
                [
                    out["maternal_disorder_cases"].sum(),
                    out["deaths"].sum(),
                    out["ylds"][0, :, 0].sum(),
                ]
            )
            / WOMEN
            / targets
        )

    np.testing.assert_allclose(reached("recalibrated", "expect"), 1, rtol=1e-4)
    np.testing.assert_allclose(
        reached("recalibrated", "simulate"), 1, rtol=4 / (0.02 * WOMEN) ** 0.5
    )
    assert (reached("capped", "expect") < 0.95).all()


def test_an_impossible_background_weight_is_refused():
    options = [
        "--set",
        "options.background_morbidity=true",
        "--set",
        "parameters.all_cause_yld_rate=0.001",
    ]
    refused(
        "run", "--location", "ethiopia", *options, naming=["all_cause_yld_rate", "outside 0 to 1"]
    )


@pytest.mark.parametrize("step", [0, 7])
def test_n17_background_morbidity(step):
    rates = {
        "all_cause_yld_rate": 0.2,
        "anemia_yld_rate": 0.09,
        "maternal_disorders_yld_rate": 0.011,
        "maternal_disorders_anemia_yld_rate": 0.001,
    }
    moderate = at_level(90) | rates | {"ifa_hemoglobin_shift": 0}
    for background, b in ((True, 0.1), (False, 0)):
        out, _ = simulate({"background_morbidity": background, "step_days": step}, **moderate)
        ylds, years = (
            out["ylds"][0, 1:].sum(axis=0),
            out["state_person_time"][0, 1:].sum(axis=(0, 2)),
        )
        np.testing.assert_allclose(
            ylds[:, [0, 2]].sum(axis=0), (1 - (1 - 0.052) * (1 - b)) * years[[0, 2]]
        )
        assert ylds[4].sum() / ylds[2].sum() == pytest.approx(b / 0.052)
        assert ylds[0, 1] == ylds[:, 1].sum() > 0


@pytest.mark.parametrize("preset", [None, "ihme"])
def test_supplements_only_turn_stillbirths_into_live_births(preset):
    outcomes = sweep.run(**CENTRAL, seeds=1, cohort_size=100_000, preset=preset)["outcomes"].sum(
        "supplement"
    )
    change = (outcomes - outcomes.sel(scenario="baseline", drop=True)).compute()
    assert (change.sel(outcome="partial_term") == 0).all()
    assert change.sel(outcome="stillbirth").max() == 0 > change.sel(outcome="stillbirth").min()


def test_newborn_risks_against_baseline():
    """Boys' are about 1.03, 0.96 and 0.88; with no shifts, all are 1."""
    scenarios = ("baseline", "zero_coverage", "ifa", "mms")
    shifts = [f"{k}_birth_weight_shift" for k in ("ifa", "mms")] + [
        "ifa_gestational_age_shift",
        "mms_gestational_age_shift_1",
        "mms_gestational_age_shift_sum",
    ]
    for parameters, expected, within in (
        ({}, [1, 1.03, 0.96, 0.88], 0.005),
        (dict.fromkeys(shifts, 0), [1] * 4, 1e-9),
    ):
        out, p = simulate(
            scenarios=scenarios,
            method="expect",
            options={"newborn_effect": "birth_size"},
            **parameters,
        )
        risk = out["newborn_deaths"].sum(axis=1) / out["births"][:, :, 0].sum(axis=1)
        np.testing.assert_allclose(risk[:, 1] / risk[0, 1], expected, atol=within)
        np.testing.assert_allclose(
            risk[0], 1 - np.prod(1 - p["neonatal_death_risk"], axis=1), rtol=1e-9
        )


def test_newborn_deaths_change_no_other_output():
    usual, deadly = simulate()[0], simulate(neonatal_death_risk=0.3)[0]
    assert {name for name in usual if (usual[name] != deadly[name]).any()} == {
        "newborn_deaths",
        "newborn_ylls",
    }


def test_own_scenarios_are_laid_over_todays_coverage():
    scenarios = {
        "switch": {"everyone": {"mms": "baseline"}},
        "small": {"everyone": {"mms": 0.1}},
        "targeted": {"adequate_bmi": {"mms": 0.6}, "low_bmi": {"bep": 0.6}},
        "half": {"everyone": {"ifa": 0.2}, "otherwise": "none"},
    }
    low = dict.fromkeys(
        ["low_bmi_given_hemoglobin_below_100", "low_bmi_given_hemoglobin_above_100"], 0.25
    )
    tallies = sweep.run(
        **CENTRAL,
        seeds=1,
        cohort_size=WOMEN,
        scenarios=scenarios,
        parameters=low | {"baseline_ifa_coverage": 0.4},
    )
    shares = tallies["supplement_counts"].sum("age_group").squeeze() / WOMEN
    np.testing.assert_allclose(
        shares,
        [[0.6, 0, 0.4, 0], [0.6, 0.3, 0.1, 0], [0.4, 0, 0.45, 0.15], [0.8, 0.2, 0, 0]],
        atol=0.005,
    )
