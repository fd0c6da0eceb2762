"""`sweep check` passes correct runs of every model, and names what is wrong with others."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import sweep
from sweep.analysis import tolerance
from sweep.analysis.check import check
from sweep.models.nutrition import Nutrition
from sweep.models.shared import disorders, supplements
from sweep.workflow import study
from tests.conftest import COUNTRIES, TINY, cli, succeeds, unwrapped

SMALL = {"locations": "nigeria", "draws": 3, "seeds": 2, "cohort_size": 200_000}
OWN = {"half": {"adequate_bmi": {"bep": 0.5}, "low_bmi": {"mms": "baseline"}, "otherwise": "none"}}
OPEN = {"model": "open-cohort", "cohort_size": 100_000}
RUNS = {
    "N20": {"locations": COUNTRIES},
    "ihme": {"preset": "ihme"},
    "tilted-expected": {"method": "expected", "options": {"age_distribution": "tilted"}},
    "ageing": {"options": {"ageing": True}},
    "switches": {
        "preset": "ihme",
        "options": {
            "ageing": False,
            "postpartum_days": 35,
            "background_morbidity": True,
            "sample_disability_weights": True,
        },
    },
    "short-postpartum": {"options": {"postpartum_days": 5, "gestational_age_floor_weeks": 3.3}},
    "own-scenario": {"scenarios": OWN},
    "deadly": {
        "parameters": {
            "maternal_disorders_mortality": 0.02,
            "maternal_hemorrhage_incidence": 0.1,
            "hemoglobin_mean": 90,
        }
    },
    "protective": {
        "parameters": {"maternal_disorders_rr_per_10_below_tmrel": 0.8, "ifa_hemoglobin_shift": -5}
    },
    "no-teenagers": {
        "parameters": {
            k: {"10_to_14": 0}
            for k in ("asfr", "abortion_miscarriage_incidence", "ectopic_incidence")
        }
    },
    "one-woman": {"cohort_size": 1, "seeds": 1, "draws": 1},
    "expected": {"method": "expected", "draws": 30},
    "complications": {"model": "complications", "locations": COUNTRIES},
    "complications-ihme": {
        "model": "complications",
        "preset": "ihme",
        "scenarios": OWN | {"baseline": None},
    },
    "complications-capped": {
        "model": "complications",
        "parameters": {
            "maternal_hemorrhage_incidence": 0.15,
            "maternal_hemorrhage_mortality": 0.01,
            "maternal_sepsis_mortality": 0.01,
        },
    },
    "complications-expected": {"model": "complications", "method": "expected", "draws": 30},
    "open": OPEN | {"locations": COUNTRIES},
    "open-ihme": OPEN | {"preset": "ihme"},
    "open-prevalence": OPEN
    | {
        "options": {
            "initialization": "prevalence",
            "age_shift": "backward",
            "maternal_disorders": False,
            "years": 12,
        }
    },
    "open-deadly": OPEN | {"parameters": {"maternal_disorders_mortality": 0.01}},
    "open-steep": OPEN
    | {
        "cohort_size": 600_000,
        "parameters": {
            "asfr": {"15_to_19": 0.002, "40_to_44": 0.005, "45_to_49": 0.0002},
            "abortion_miscarriage_incidence": 0.001,
        },
    },
}


@pytest.mark.slow
@pytest.mark.parametrize("name", RUNS)
def test_a_correct_run_passes(name):
    verification = check(study(None, **SMALL | RUNS[name]).run(None))
    assert [(each.id, each.quantity, each.failure) for each in verification.failures] == []
    assert verification.comparisons > 1000


def test_every_criterion_that_tallies_can_show_is_tested():
    """The others concern single women, and have tests of their own that are named after them."""
    results = study(None, **SMALL | {"cohort_size": 2000}, births=True).run(Path("s.zarr"))
    tested = {each.id for each in check(results).findings if each.comparisons}
    specified = {*(f"P{n}" for n in range(1, 11)), *(f"N{n}" for n in range(1, 20))}
    assert specified - tested == {"N6", "N9", "N11", "N14", "N16"}


@pytest.mark.parametrize(
    ("module", "function", "named"),
    [(supplements, "stillbirth_risks", "N15"), (disorders, "_hemorrhage_risks", "N10")],
)
def test_a_defect_in_what_feeds_the_kernel_is_named(monkeypatch, module, function, named):
    correct = getattr(module, function)
    monkeypatch.setattr(module, function, lambda *arguments: 1.2 * correct(*arguments))
    assert named in {each.id for each in check(study(None, **SMALL).run(None)).failures}


def _more_stillbirths(simulate, batch):
    ratio = 1.02 * batch.parameters["stillbirth_ratio"]
    return simulate(replace(batch, parameters={**batch.parameters, "stillbirth_ratio": ratio}))


def _swapped_ages(simulate, batch):
    return {k: v[:, :, :, [0, 1, 2, 4, 3, 5, 6, 7, 8]] for k, v in simulate(batch).items()}


def _dropped(name, value):
    def defect(simulate, batch):
        values = np.full_like(batch.parameters[name], value)
        return simulate(replace(batch, parameters={**batch.parameters, name: values}))

    return defect


def _counted_twice(simulate, batch):
    tallies = simulate(batch)
    return tallies | {"supplement_counts": 2 * tallies["supplement_counts"]}


def _swapped_draws(simulate, batch):
    return {name: values[::-1] for name, values in simulate(batch).items()}


@pytest.mark.parametrize(
    ("defect", "women", "named"),
    [
        (_more_stillbirths, 2_000_000, "P4 Stillbirths per birth"),
        (_swapped_ages, 10_000, "P1 Women by age group"),
        (_dropped("mms_stillbirth_rr", 1), 200_000, "N15 Stillbirth risk by supplement"),
        (_dropped("ifa_hemoglobin_shift", 0), 10_000, "E anemia_person_time"),
        (_dropped("mms_birth_weight_shift", 0), 200_000, "E low_birth_weight_births"),
        (_counted_twice, 100, "D16 Supplements counted once"),
        (_swapped_draws, 50_000, "at draw"),
    ],
)
def test_a_planted_defect_is_named(monkeypatch, defect, women, named):
    correct = Nutrition.simulate
    monkeypatch.setattr(
        Nutrition, "simulate", lambda self, batch: defect(correct.__get__(self), batch)
    )
    sweep.run(**SMALL | {"cohort_size": women}, out="defect.zarr")
    outcome = cli("check", "defect.zarr")
    assert outcome.status == 1
    assert named in unwrapped(outcome.out[outcome.out.index("FAILED:") :])


@pytest.mark.parametrize(
    ("model", "output", "named"),
    [("complications", "deaths", "M6"), ("open-cohort", "outcomes", "O3")],
)
def test_the_other_models_can_fail_too(model, output, named):
    results = study(None, **SMALL | {"model": model, "cohort_size": 400_000}).run(None)
    results.tallies[output] *= 1.2
    assert named in {each.id for each in check(results).failures}


def test_the_table_says_what_a_switch_makes_inapplicable_and_marks_dependent_figures():
    succeeds("run", *TINY, "--set", "options.calibration=capped", "--out", "capped.zarr")
    outcome = cli("check", "capped.zarr")
    assert outcome.status == 0
    assert "Not applicable: N1, N2, N4, N5's rate: `calibration=capped`" in outcome.out
    assert "gbd2021_maternal_totals*" in outcome.out
    assert "mmeig2025\n" in outcome.out
    assert max(map(len, outcome.out.splitlines())) <= 80


@pytest.mark.parametrize(
    ("women", "risk"), [(10, 0.5), (1000, 1e-4), (10**6, 3e-6), (10**6, 0.3), (200, 0.99)]
)
def test_the_tolerance_bounds_the_exact_binomial_tail(women, risk):
    counts = np.arange(women + 1.0)
    z = tolerance.standard_errors(
        counts, np.array(women * risk), np.array(1.0), np.array(float(women))
    )
    for rate in (0.1, 1e-3, 1e-7):
        assert stats.binom.pmf(counts[z > tolerance.threshold(1, rate)], women, risk).sum() <= rate


def test_for_large_counts_the_distance_is_in_standard_errors():
    z = tolerance.standard_errors(
        np.array(10_000 + 1 + 3 * 9_900**0.5), np.array(10_000.0), np.array(1.0), np.array(1e6)
    )
    assert z == pytest.approx(3, rel=0.01)
