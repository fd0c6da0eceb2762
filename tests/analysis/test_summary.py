"""Intervals and precision, against xarray's own arithmetic on the store."""

import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import sweep
from sweep.analysis.precision import variances
from sweep.display.words.numbers import rounded
from sweep.store import results
from tests.conftest import TINY, cli, refused, said, succeeds


def by_draw(ds, tally, keep=()):
    scaled = (tally * ds.weight).mean("seed").squeeze("location")
    return scaled.sum(
        [dim for dim in scaled.dims if dim not in ("draw", "scenario", *keep)]
    ).compute()


def three(values):
    return [float(values.mean()), *np.percentile(values, [2.5, 97.5])]


def row(store, *arguments, **labels):
    rows = cli("summary", store, "--format", "csv", *arguments).rows
    return (
        rows.set_index(list(labels))
        .loc[[tuple(labels.values())], ["mean", "lower", "upper"]]
        .to_numpy()[0]
    )


def test_differences_and_ratios_are_taken_within_a_draw(store):
    ds = xr.open_zarr(store)
    deaths, live = by_draw(ds, ds.deaths), by_draw(ds, ds.outcomes.sel(outcome="live_birth"))
    ratio = 1e5 * deaths / live
    averted = ratio.sel(scenario="baseline") - ratio.sel(scenario="mms")
    np.testing.assert_allclose(
        row(store, "--versus", "baseline", scenario="mms", measure="maternal_mortality_ratio"),
        three(averted),
    )
    pregnant = ds.anemia_person_time.sel(state="pregnant")
    anemic = 1 - by_draw(ds, pregnant.sel(anemia="not_anemic")) / by_draw(ds, pregnant)
    np.testing.assert_allclose(
        row(store, scenario="ifa", measure="anemia_prevalence"), three(anemic.sel(scenario="ifa"))
    )


def test_rates_by_age_are_per_pregnancy_of_that_age(store):
    ds = xr.open_zarr(store).sel(age_group=["40_to_44"])
    rate = 1000 * (by_draw(ds, ds.ylls) + by_draw(ds, ds.ylds)) / by_draw(ds, ds.outcomes)
    found = row(
        store,
        "--by",
        "age_group",
        "--per",
        1000,
        scenario="ifa",
        measure="dalys",
        age_group="40_to_44",
    )
    np.testing.assert_allclose(found, three(rate.sel(scenario="ifa")))


@pytest.mark.parametrize("by", ["age_group", "cause", ["cause", "age_group"]])
def test_strata_add_up_to_the_total(store, by):
    whole, parts = (
        sweep.summarize(store).sel(statistic="mean"),
        sweep.summarize(store, by=by).sel(statistic="mean"),
    )
    for name in ("maternal_deaths", "dalys"):
        np.testing.assert_allclose(parts[name].sum(by), whole[name])


@pytest.mark.slow
def test_streaming_changes_nothing(store, monkeypatch):
    at_once, table = sweep.summarize(store, "baseline"), cli("check", store).out
    monkeypatch.setattr(results, "_SLAB_BYTES", 1)
    assert sweep.summarize(store, "baseline").identical(at_once)
    assert cli("check", store).out == table


@pytest.mark.parametrize(
    "command",
    [
        "summary --versus baseline",
        "summary --by cause --per 100000 --versus mms",
        "precision",
        "economics --budget 1e7",
        "drivers",
        "status",
    ],
)
def test_tables_fit_80_columns(store, command, monkeypatch):
    monkeypatch.chdir(store.parent)
    outcome = cli(*command.split(), store.name)
    assert outcome.status == 0
    assert max(map(len, outcome.out.splitlines())) <= 80


def test_json_has_the_rows_of_csv(store):
    rows = cli("summary", store, "--format", "csv").rows
    assert list(rows)[:6] == ["location", "scenario", "measure", "mean", "lower", "upper"]
    pd.testing.assert_frame_equal(
        pd.DataFrame(json.loads(cli("summary", store, "--format", "json").out)), rows
    )


@pytest.mark.parametrize(
    ("value", "text"),
    [(7642.4, "7,640"), (0.30104, "0.301"), (-26.96, "-27.0"), (999.7, "1,000"), (-0.0, "0")],
)
def test_rounding(value, text):
    assert rounded(value) == text


@pytest.mark.parametrize(
    ("arguments", "naming"),
    [
        ("--versus basline", "Did you mean 'baseline'"),
        ("--by age", "age_group"),
        ("--per 0", "positive"),
        ("--by sex --by cause", "fewer strata"),
    ],
)
def test_a_bad_request(store, arguments, naming):
    refused("summary", store, *arguments.split(), naming=naming)


def test_a_store_that_is_not_there():
    refused("summary", "absent.zarr", naming="no store at absent.zarr")


def test_noise_is_told_from_uncertainty():
    rng = np.random.default_rng(0)
    noise, parameters = variances(2 * rng.normal(size=(4000, 1)) + 3 * rng.normal(size=(4000, 5)))
    np.testing.assert_allclose([noise, parameters], [9, 4], rtol=0.08)


def test_precision_finds_poisson_noise_and_the_size_that_tames_it(store):
    rows = cli("precision", store, "--format", "csv").rows.set_index(
        ["scenario", "measure", "quantity"]
    )
    found, weight = (
        rows.loc["mms", "stillbirths", "averted"],
        float(xr.open_zarr(store).weight.mean()),
    )
    assert found["monte_carlo_se"] == pytest.approx((found["mean"] * weight / 3) ** 0.5, rel=0.2)
    noise = found["monte_carlo_se_one_seed"] ** 2
    assert found["seeds_needed"] == np.ceil(noise / (0.1 * found["parameter_sd"] ** 2))
    assert found["cohort_size_needed"] == pytest.approx(
        100_000 * noise / 3 / (0.1 * found["parameter_sd"] ** 2), abs=1
    )


def test_the_summary_warns_of_noise_and_of_few_draws():
    noisy = cli("run", *TINY, "--draws", 10).err
    assert "Too few draws" in noisy
    assert "Simulation noise is a large part" in noisy
    calm = cli("run", *TINY[:2], "--draws", 40, "--method", "expected", "--overwrite").err
    assert "noise" not in calm
    assert "few draws" not in calm


@pytest.mark.parametrize(
    ("flags", "is_sampled"), [([*TINY[:4], "--model", "portfolio"], False), (TINY, True)]
)
def test_a_run_at_central_values_claims_no_mean_of_draws(flags, is_sampled):
    printed = said("run", *flags, "--set", "uncertainty=false")
    assert "Figures are at the inputs' central values." in printed
    assert "of 2 draws" not in printed
    assert ("Intervals show only simulation noise" in printed) == is_sampled


def test_a_name_that_looks_like_a_formula_stays_text():
    succeeds("run", *TINY, "--set", "scenarios={'=1+1': {}}", "--out", "s.zarr")
    for command in ("summary", "precision", "economics"):
        assert "'=1+1" in set(cli(command, "s.zarr", "--format", "csv").rows["scenario"])


def test_an_amount_that_is_nothing_is_exactly_0():
    succeeds("run", *TINY[:4], "--method", "expected", "--out", "s.zarr")
    rows = cli("summary", "s.zarr", "--versus", "ifa", "--format", "csv").rows
    same = rows[(rows["measure"] == "maternal_deaths") & rows["scenario"].str.contains("mms|bep")]
    assert len(same) == 3
    assert (same[["mean", "lower", "upper"]] == 0).all(axis=None)
    for command in (["summary", "--versus", "ifa"], ["economics"]):
        assert "e-" not in cli(*command, "s.zarr").out.replace("one-", "").replace("se-", "")


def test_a_ratio_in_an_empty_group_is_blank_and_its_draws_stay_out():
    succeeds(
        "run", *TINY[:2], "--draws", 12, "--seeds", 1, "--cohort-size", 50, "--out", "few.zarr"
    )
    rows = cli("summary", "few.zarr", "--by", "age_group", "--format", "csv").rows
    means = rows.query("measure == 'anemia_prevalence' and scenario == 'baseline'")
    means = means.set_index("age_group")["mean"]
    time = xr.open_zarr("few.zarr", chunks=None)["anemia_person_time"].sel(scenario="baseline")
    time = time.sel(state="pregnant").sum(["location", "seed", "supplement"]).values
    anemic, whole = time[..., 1:].sum(-1), time.sum(-1)
    assert (whole == 0).all(axis=0).any()
    assert ((whole == 0).any(axis=0) & (anemic > 0).any(axis=0)).any()
    for at, mean in enumerate(means):
        held = whole[:, at] > 0
        wanted = (anemic[held, at] / whole[held, at]).mean() if held.any() else np.nan
        assert mean == pytest.approx(wanted, nan_ok=True)
