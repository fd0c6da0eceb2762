"""National figures by draw, and two runs side by side."""

import numpy as np
import pytest
import xarray as xr

import sweep
from tests.conftest import refused, said

KEYS = {"locations": "kenya", "method": "expected", "scenarios": ["baseline", "mms"], "draws": 20}


@pytest.fixture(scope="module")
def usual():
    return sweep.run(**KEYS)


def stillbirths_averted(run):
    """By draw, from the tallies themselves."""
    counts = (
        run["outcomes"]
        .sel(outcome="stillbirth", drop=True)
        .sum(["age_group", "supplement", "seed"])
    )
    national = (counts * run["weight"]).sum("location").compute()
    return national.sel(scenario="baseline") - national.sel(scenario="mms")


def averted_row(found):
    return found.query("kind == 'averted' and name == 'stillbirths'").iloc[0]


def test_figures_by_draw_are_the_tallies_and_give_the_summary():
    run = sweep.run(**KEYS | {"locations": ["kenya", "nepal"], "draws": [7, 2, 5]})
    found = sweep.summarize(run, "baseline", pool="all", draws=True)["stillbirths"]
    assert found.dims == ("location", "draw", "scenario")
    ours = found.sel(location="all", scenario="mms", drop=True)
    xr.testing.assert_allclose(ours, stillbirths_averted(run))
    choices = {"by": "age_group", "per": 1000}
    means = sweep.summarize(run, **choices).sel(statistic="mean", drop=True)
    xr.testing.assert_allclose(sweep.summarize(run, **choices, draws=True).mean("draw"), means)


def test_it_names_what_differs_and_pairs_the_draws(usual):
    other = sweep.run(**KEYS | {"draws": 30}, parameters={"mms_stillbirth_rr": 0.8})
    found = sweep.compare(usual, other)
    settings = found.query("kind == 'setting'")[["name", "setting_a", "setting_b"]]
    expected = [["draws", "20", "30"], ["parameters.mms_stillbirth_rr", "", "0.8"]]
    assert settings.to_numpy().tolist() == expected
    inputs = found.query("kind == 'input'")
    assert (inputs["name"].tolist(), inputs["b"].item()) == (
        ["mms_stillbirth_rr"],
        pytest.approx(0.8),
    )
    gaps = (stillbirths_averted(other) - stillbirths_averted(usual)).values
    row = averted_row(found)
    assert row["paired_draws"] == len(gaps) == 20
    assert row[["difference", "lower", "upper"]].tolist() == pytest.approx(
        [gaps.mean(), *np.percentile(gaps, [2.5, 97.5])]
    )


def test_draws_in_another_order_are_matched_by_label(usual):
    found = sweep.compare(usual, usual.isel(draw=slice(None, None, -1)))
    assert set(found["kind"]) == {"total", "averted"}
    assert not found[["difference", "lower", "upper"]].any(axis=None)


def shuffled():
    inputs = sweep.load_inputs(**KEYS)
    inputs["mms_stillbirth_rr"].values = inputs["mms_stillbirth_rr"].values[:, ::-1]
    return {"inputs": inputs}


@pytest.mark.parametrize(
    ("change", "why"),
    [
        (lambda: {"draws": list(range(20, 40))}, "too few draws in common"),
        (lambda: {"uncertainty": False}, "central values"),
        (shuffled, "mms_stillbirth_rr in another order"),
    ],
)
def test_draws_that_do_not_correspond_are_not_paired(usual, change, why, caplog):
    other = sweep.run(**KEYS | change())
    found = sweep.compare(usual, other)
    row = averted_row(found)
    gap = stillbirths_averted(other).mean() - stillbirths_averted(usual).mean()
    assert (row["paired_draws"], row["difference"]) == (0, pytest.approx(gap.item(), abs=1e-6))
    assert row[["lower", "upper"]].isna().all()
    assert why in caplog.text
    assert "stillbirth_ratio" not in set(found.query("kind == 'input'")["name"])


def test_the_command_compares_two_places_and_refuses_runs_with_nothing_in_common(store):
    sweep.run(**KEYS | {"draws": 80}, out="kenya.zarr")
    printed = said("compare", store, "kenya.zarr")
    assert "method sample expected" in printed
    assert "Ethiopia (A) and Kenya (B)" in printed
    assert "take these as independent in the two runs" in printed
    sweep.run(**KEYS | {"locations": ["kenya", "nepal"], "draws": 1}, out="two.zarr")
    refused("compare", store, "two.zarr", naming="no location in common")


@pytest.mark.parametrize(
    ("change", "phrase"),
    [
        (lambda run: run["deaths"], "A DataArray is not a run's results"),
        (lambda run: xr.concat([run, run], "run"), "the dimension run, which no run has"),
        (lambda run: run.stack(cell=["draw", "seed"]), "the dimension cell"),
        (lambda run: run[["weight"]], "none of the model's tallies"),
        (lambda run: run.isel(age_group=[]), "age_group labels are empty or repeated"),
        (lambda run: run.isel(age_group=[1, 1]), "age_group labels are empty or repeated"),
        (lambda run: run.assign(deaths=run["deaths"].astype(str)), "holds no numbers"),
    ],
)
def test_a_dataset_that_cannot_be_summarised_gets_a_message(usual, change, phrase):
    with pytest.raises(sweep.InputError, match=phrase):
        sweep.summarize(change(usual))
