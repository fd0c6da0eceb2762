"""The portfolio as a model like the others: stores, checks, pools and exports."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import sweep
from kernels.portfolio import credit
from sweep import InputError
from sweep.analysis.check import check
from sweep.config import portfolio
from sweep.interventions.portfolio import built_in_rows
from sweep.store.read import open_results
from tests.conftest import assert_same_results, succeeds
from tests.models.portfolio.common import CHLORINE, FULL, SCENARIOS

KEYS = {
    "model": "portfolio",
    "locations": ["tanzania", "mali"],
    "draws": 3,
    "horizon": "2028-2030",
    "scenarios": SCENARIOS,
    "interventions": {
        "chlorine": CHLORINE | {"start_up_usd": 1e6},
        "unpriced": {"effects": [{"who": "mothers", "cause": "all", "risk_ratio": 1.1}]},
    },
    "today": {"ors": 0.45},
    "overhead": 0.1,
    "options": {"background_decline": "recent"},
}


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    sweep.run(**KEYS, out=(path := tmp_path_factory.mktemp("portfolio") / "whole.zarr"))
    return path


def test_a_store_grows_and_resumes_to_the_same_digits(whole):
    first = {"locations": "mali", "draws": [2], "scenarios": {"cuts": SCENARIOS["cuts"]}}
    sweep.run(**KEYS | first, out="s.zarr")
    sweep.run(**KEYS, out="s.zarr")
    next(e for e in Path("s.zarr/deaths").iterdir() if e.name != "zarr.json").unlink()
    assert_same_results(sweep.run(**KEYS, out="s.zarr"), whole)


def test_a_store_and_its_inputs_repeat_the_run(whole):
    assert_same_results(sweep.run(whole), whole)
    keys = {k: v for k, v in KEYS.items() if k != "scenarios"}
    assert_same_results(sweep.run(**KEYS, inputs=sweep.load_inputs(**keys)), whole)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"overhead": 0}, "overhead was 0.1"),
        ({"horizon": "2029-2031"}, "horizon was 2028-2030"),
        ({"interventions": {"chlorine": CHLORINE}}, "chlorine had another definition.*unpriced"),
        ({"today": {}}, "the key today was different"),
        ({"today": {"ors": 0.5}, "locations": "niger"}, "the key today was different"),
        ({"indicators": {"stillbirth_rate": 30}}, "stillbirth_rate was not set"),
    ],
)
def test_a_store_refuses_other_settings(whole, change, message):
    with pytest.raises(InputError, match=message):
        sweep.run(**KEYS | change, out=whole)


def test_a_repeat_cannot_mix_old_draws_with_new_rows(whole, caplog):
    with pytest.raises(InputError, match="run from your configuration"):
        sweep.run(whole, interventions={"ors": {"within": "antenatal_care"}})
    sweep.run(whole, locations="mali", parameters={"outpatient_visit_cost": 10})
    assert "win over parameters.outpatient_visit_cost" in caplog.text


def test_a_later_catalogue_never_touches_a_store(whole, monkeypatch):
    later = dict(built_in_rows())
    later["ors"] = later["ors"].model_copy(update={"ceiling": 0.99, "visits": 3})
    later["newer"] = later.pop("sqlns")
    monkeypatch.setattr(portfolio, "built_in_rows", lambda: later)
    shutil.copytree(whole, "s.zarr")
    extended = sweep.run(**KEYS | {"draws": 4}, out="s.zarr")
    assert_same_results(extended.sel(draw=[0, 1, 2]), whole)
    assert (
        extended["coverage"].sel(scenario="everything", intervention="ors", year=2030) <= 0.7
    ).all()
    assert_same_results(sweep.run(whole), whole)


def test_places_pool_within_draws(whole):
    stored = xr.open_zarr(whole).sel(scenario="scale_up", seed=0).sum("location")
    newborns = stored["deaths"].sel(cause=stored["cause"].str.startswith("newborns")).sum("cause")
    pooled = sweep.summarize(whole, by="year", pool="all").sel(
        scenario="scale_up", statistic="mean"
    )
    rate = (1000 * newborns / stored["live_births"]).mean("draw")
    assert pooled["neonatal_mortality_rate"].values[0] == pytest.approx(rate.values)


def test_exports(whole):
    for format in ("netcdf", "vivarium"):
        succeeds("export", whole, "--format", format, "--out", format)
    with xr.open_dataset("netcdf", engine="h5netcdf") as exported:
        assert_same_results(exported, whole)
    deaths = pd.read_parquet("vivarium/mali/deaths.parquet")["value"].sum()
    assert deaths == pytest.approx(xr.open_zarr(whole)["deaths"].sel(location="mali").sum().values)


def failed(store):
    return {each.id for each in check(open_results(store)).failures}


def test_a_correct_run_passes_its_checks(whole):
    assert failed(whole) == set()


def scaled(factor, *where):
    def plant(values):
        values[(0, 0, *where)] *= factor

    return plant


def shifted_between_causes(values):
    values[0, 0, 0, 0, 0, :2] += [5, -5]


@pytest.mark.parametrize(
    ("output", "plant", "criterion"),
    [
        ("live_births", scaled(1.001, 1), "F1"),
        ("deaths", scaled(-1, 1, 0, 0, 3), "F2"),
        ("coverage", scaled(1.5, 3, 0, 2, 1), "F2"),
        ("cost", scaled(0.99, 1), "F3"),
        ("deaths", scaled(1.001, 0, 0, 0, slice(7)), "F4"),
        ("deaths", shifted_between_causes, "F5"),
        ("deaths", scaled(1.001, 1, 0, 2, 0), "F6"),
    ],
)
def test_a_planted_defect_fails_its_criterion(whole, output, plant, criterion):
    results = xr.open_zarr(whole).sel(location=["tanzania"]).load()
    plant(results[output].values)
    assert criterion in failed(results)


def test_a_defect_in_the_credits_fails_the_check(whole, monkeypatch):
    monkeypatch.setattr(
        credit, "_shapley_parts", lambda path, a, b: [(b - a)[..., e] for e in path]
    )
    assert failed(whole) == {"F6"}


@pytest.mark.slow
def test_every_country_runs_and_meets_its_published_rates():
    sweep.run(model="portfolio", locations="all", draws=20, out="world.zarr")
    results = open_results("world.zarr")
    assert len(results.config.locations) == 194
    assert failed("world.zarr") == set()
    averted = sweep.summarize("world.zarr", "baseline")["deaths"].sel(statistic="mean")
    assert (averted.sel(scenario="everything") >= averted.sel(scenario="quality")).all()
    assert (averted.sel(scenario="quality") > 0).all()
    middle = sweep.run(model="portfolio", locations="all", draws=1, uncertainty=False)
    rates = sweep.summarize(middle).sel(scenario="baseline", statistic="mean")
    series = pd.read_csv(FULL / "years.csv").sort_values("year")
    latest = series.groupby(["indicator", "iso3"])["value"].last().drop("live_births")
    codes = [each.country.iso3 for each in results.places]
    for name, published in latest.groupby("indicator"):
        np.testing.assert_allclose(rates[name], published[name][codes], atol=0.06, err_msg=name)


@pytest.mark.slow
def test_worker_processes_give_the_same_digits(whole):
    assert_same_results(sweep.run(**KEYS, cluster="local", workers=2, out="s.zarr"), whole)
