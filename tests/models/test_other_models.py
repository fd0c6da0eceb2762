"""The complications model and the open cohort. Their M and O criteria run in test_check.py."""

import numpy as np
import pytest

import sweep
from sweep.models.open_cohort.demography import OpenCohortSwitches
from tests.conftest import COUNTRIES, TINY, cli, national, refused, said
from tests.reference import common
from tests.reference.open_cohort import OpenCohort

CENTRAL = {"locations": "ethiopia", "draws": 1, "uncertainty": False}
HEMORRHAGES = ["antepartum_hemorrhage", "postpartum_hemorrhage"]


def by_cause(**keys):
    tallies = sweep.run(**CENTRAL, model="complications", **keys)
    return sweep.summarize(tallies, by="cause").sel(location="ethiopia", statistic="mean")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("keys", "within"), [({"method": "expected"}, 1e-3), ({"cohort_size": 3_000_000}, 0.08)]
)
def test_ethiopias_complications(keys, within):
    baseline = by_cause(**keys).sel(scenario="baseline")
    assert baseline.maternal_deaths.sel(cause=HEMORRHAGES).sum() == pytest.approx(2722, rel=within)
    assert baseline.maternal_deaths.sel(cause="obstructed_labor") == pytest.approx(497, rel=within)
    assert baseline.cases.sel(cause="obstructed_labor") == pytest.approx(401_700, rel=within / 3)


def test_hemoglobin_acts_on_hemorrhage_and_hemorrhage_on_hemoglobin():
    cases = by_cause(method="expected").cases
    change = cases.sel(scenario="ifa") / cases.sel(scenario="baseline")
    assert (change.drop_sel(cause="obstructed_labor") < 0.97).all()
    assert change.sel(cause="obstructed_labor") == pytest.approx(1, abs=1e-4)

    def postpartum(drop):
        keys = {
            "options": {"pph_normaliser": "before_aph"},
            "parameters": {"hemorrhage_hemoglobin_shift": drop},
        }
        return float(
            by_cause(method="expected", **keys).cases.sel(scenario="baseline", cause=HEMORRHAGES[1])
        )

    calibrated = float(cases.sel(scenario="baseline", cause=HEMORRHAGES[1]))
    assert postpartum(0) == pytest.approx(calibrated, rel=2e-4)
    assert postpartum(-13) > 1.01 * calibrated


def test_the_summary_says_that_the_causes_are_a_part():
    outcome = cli("run", *TINY, "--model", "complications")
    assert "only a part of maternal deaths" in outcome.out
    rows = cli(
        "summary", "results/ethiopia-complications.zarr", "--by", "cause", "--format", "csv"
    ).rows
    assert set(rows["cause"]) == {*HEMORRHAGES, "obstructed_labor", "sepsis"}


def test_a_cap_is_reported_once_with_its_draws_and_parameter():
    sizes = ["--draws", 40, "--seeds", 1, "--cohort-size", 10]
    outcome = cli("run", "--location", "nigeria", "--model", "complications", *sizes)
    p = sweep.load_inputs("nigeria", 40, model="complications")
    over = (
        p.maternal_hemorrhage_mortality
        > p.hemorrhage_severe_fraction * p.maternal_hemorrhage_incidence
    )
    assert "4 of 4 blocks" in outcome.err
    assert "exceeds" not in outcome.err, "nothing can be done about built-in figures"
    checked = said("check", "results/nigeria-complications.zarr")
    assert checked.count("maternal_hemorrhage_mortality exceeds") == 1
    assert f"per severe case in {int(over.any('age_group').sum())} of 40 draws" in checked
    sizes += ["--set", "parameters.maternal_hemorrhage_mortality=0.01", "--overwrite"]
    own = cli("run", "--location", "nigeria", "--model", "complications", *sizes)
    assert own.err.count("maternal_hemorrhage_mortality exceeds") == 1


def test_sepsis_needs_all_of_its_figures_or_none():
    figures = sweep.load_inputs("ethiopia", 1, model="complications").assign_coords(
        location=["elsewhere"]
    )
    keys = {"model": "complications", "method": "expected"}
    without = figures.drop_vars([name for name in figures if name.startswith("maternal_sepsis")])
    assert sweep.run(inputs=without, **keys)["cases"].sel(cause="sepsis").sum() == 0
    with pytest.raises(sweep.InputError, match="lacks maternal_sepsis_mortality"):
        sweep.run(inputs=figures.drop_vars("maternal_sepsis_mortality"), **keys)


@pytest.mark.parametrize("start", ["burn_in", "prevalence"])
def test_ethiopias_fertility_from_the_first_year_on(start):
    tallies = sweep.run(
        **CENTRAL, model="open-cohort", cohort_size=100_000, options={"initialization": start}
    )
    assert national(tallies, "total_fertility_rate")["baseline"] == pytest.approx(4.10, rel=0.02)
    by_year = sweep.summarize(tallies, by="year").sel(statistic="mean").squeeze()
    assert by_year.live_births[0] == pytest.approx(3_498_279, rel=0.04)  # O5
    assert by_year.live_births.mean() == pytest.approx(national(tallies, "live_births")["baseline"])


@pytest.mark.parametrize("location", COUNTRIES)
def test_o1_o3_states_and_pregnancies_are_near_their_inputs(location):
    keys = CENTRAL | {"locations": location, "model": "open-cohort"}
    p = {k: v.values[0, 0] for k, v in sweep.load_inputs(**keys).items()}
    tallies = sweep.run(**keys, cohort_size=400_000).squeeze().sum(["seed", "year"])
    time, ends = (
        tallies["state_person_time"].sum("disorder").values,
        tallies["outcomes"].values.sum(axis=(1, 2, 3)),
    )
    expected = time.sum(axis=1) * common.rates(p)[2]
    assert ends.sum() == pytest.approx(expected.sum(), rel=0.01)
    np.testing.assert_allclose(ends[1:8], expected[1:8], rtol=0.08)
    shares = OpenCohort(p, OpenCohortSwitches()).shares
    np.testing.assert_allclose(time.sum(axis=0), time.sum(axis=1) @ shares, rtol=0.02)


def test_the_age_shift_moves_teenage_births_as_documented():
    """Without it they are some 14 points lower, and with the opposite shift some 27."""
    births = []
    for shift in ("forward", "none", "backward"):
        tallies = sweep.run(
            **CENTRAL, model="open-cohort", cohort_size=50_000, options={"age_shift": shift}
        )
        births.append(
            float(tallies["outcomes"].sel(age_group="15_to_19", outcome="live_birth").sum())
        )
    assert 0.80 < births[1] / births[0] < 0.90
    assert 0.65 < births[2] / births[0] < 0.78


def test_starting_without_length_bias_has_too_many_early_losses():
    p = {k: v.values[0, 0] for k, v in sweep.load_inputs(**CENTRAL).items()}
    births, losses, _ = (p["population"] @ each for each in common.rates(p))
    shares = []
    for start in ("prevalence", "prevalence_unweighted"):
        options = {"initialization": start, "years": 1}
        ends = sweep.run(**CENTRAL, model="open-cohort", cohort_size=100_000, options=options)[
            "outcomes"
        ]
        shares.append(float(ends.sel(outcome="partial_term").sum() / ends.sum()))
    np.testing.assert_allclose(shares[0], losses / (births + losses), atol=0.012)
    assert shares[1] > shares[0] + 0.04


@pytest.mark.parametrize(
    ("arguments", "naming"),
    [
        (["--scenario", "mms"], "cannot run mms"),
        (["--method", "expected"], "no expected method"),
        (
            ["--set", "parameters.asfr=0.95", "--set", "parameters.ectopic_incidence=1"],
            "no time when they are not pregnant",
        ),
    ],
)
def test_the_open_cohort_refuses_what_it_cannot_honour(arguments, naming):
    refused("run", *TINY, "--model", "open-cohort", *arguments, naming=naming)
