"""The store: what plain xarray sees, that no label depends on another, resuming and extending."""

import json
import shutil
import warnings
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import sweep
from sweep.execution import blocks
from sweep.models.nutrition import Nutrition
from sweep.store.files import locked
from tests.conftest import DATA, TINY, assert_same_results, cli, refused, succeeds, write_table

SMALL = {"locations": ["ethiopia"], "draws": 3, "seeds": 2, "cohort_size": 700}
WITHOUT_DRAWS = "run --location ethiopia --seeds 2 --cohort-size 700 --out s.zarr".split()
RUN = [*WITHOUT_DRAWS, "--draws", 25]


@pytest.fixture
def computed(monkeypatch):
    """Every cell that is simulated."""
    cells, simulate = [], Nutrition.simulate

    def counting(self, batch):
        cells.extend(
            (batch.location, d, c, s)
            for d in batch.draws
            for c in batch.scenarios
            for s in batch.seeds
        )
        return simulate(self, batch)

    monkeypatch.setattr(Nutrition, "simulate", counting)
    return cells


def contents(folder):
    return {file: file.read_bytes() for file in Path(folder).rglob("*") if file.is_file()}


def test_plain_xarray_opens_every_group_without_a_warning(store):
    with warnings.catch_warnings(action="error"):
        ds, parameters, summary = (
            xr.open_zarr(store, group=group) for group in (None, "parameters", "summary")
        )
        assert set(xr.open_datatree(store, engine="zarr").children) == {"parameters", "summary"}
    assert ds["outcomes"].dims == (
        "location",
        "draw",
        "scenario",
        "seed",
        "age_group",
        "outcome",
        "supplement",
    )
    assert all({"units", "long_name"} <= set(each.attrs) for each in ds.data_vars.values())
    assert parameters["asfr"].attrs["grade"] == "published"
    assert (parameters["asfr"].values == sweep.load_inputs("ethiopia", 80)["asfr"].values).all()
    assert json.loads(ds.attrs["config"])["cohort_size"] == 100_000
    deaths = (ds.deaths * ds.weight).mean("seed").sum("age_group").sel(scenario="mms").values
    stored = summary["maternal_deaths"].sel(scenario="mms").values[0]
    np.testing.assert_allclose(stored, [deaths.mean(), *np.percentile(deaths, [2.5, 97.5])])
    assert sweep.summarize(ds, "baseline").equals(sweep.summarize(store, "baseline"))


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"preset": "ihme"},
        {"method": "expected"},
        {"model": "complications"},
        {"model": "complications", "method": "expected"},
        {"model": "open-cohort"},
    ],
    ids=str,
)
def test_a_cell_alone_equals_its_place_in_a_larger_sweep(keys):
    own = (
        {} if keys.get("model") == "open-cohort" else {"x": {"everyone": {"bep": 0.3}}, "mms": None}
    )
    larger = {
        "locations": ["nigeria", "ethiopia"],
        "draws": 27,
        "seeds": [1, 4344],
        "scenarios": own | {"baseline": None},
    }
    whole = sweep.run(**larger, cohort_size=3000, workers=2, **keys)
    alone = sweep.run(
        locations="ethiopia",
        draws=[13],
        seeds=[4344],
        scenarios="baseline",
        cohort_size=3000,
        workers=1,
        out="a.zarr",
        **keys,
    )
    assert_same_results(
        alone, whole.sel({dim: alone[dim] for dim in ("location", "draw", "scenario", "seed")})
    )


def test_block_size_and_order_change_nothing(monkeypatch):
    usual = sweep.run(**SMALL)
    monkeypatch.setattr(blocks, "WOMEN_PER_BLOCK", 1)
    backwards = {
        "draws": [2, 1, 0],
        "seeds": [1, 0],
        "scenarios": list(usual.scenario.values[::-1]),
    }
    assert_same_results(usual, sweep.run(**SMALL | backwards, out="a.zarr"))


def test_a_copy_of_baseline_averts_exactly_nothing():
    copies = {
        "baseline": None,
        "copy": {},
        "spelt_out": {"everyone": {"ifa": "baseline"}, "otherwise": "none"},
        "mms": None,
    }
    averted = sweep.summarize(sweep.run(**SMALL, scenarios=copies), "baseline")
    assert (averted.sel(scenario=["copy", "spelt_out"]).to_dataarray() == 0).all()


def test_seeds_do_not_wrap():
    seeds = [0, 1, 65535, 65536, 2**32, 2**32 + 1]
    time = sweep.run(**SMALL | {"seeds": seeds, "draws": 1}, out="a.zarr")["state_person_time"]
    assert len({float(time.sel(seed=seed).sum()) for seed in seeds}) == len(seeds)


def test_the_same_command_again_computes_and_changes_nothing(computed):
    first, before = succeeds(*RUN), contents("s.zarr")
    computed.clear()
    assert cli(*RUN).out == first.out
    assert "2 draws" in cli(*RUN, "--draws", 2).out
    assert (computed, contents("s.zarr")) == ([], before)


def test_extending_equals_a_fresh_run_and_computes_each_cell_once(computed):
    keys = SMALL | {"scenarios": ["mms", "baseline"]}
    for more in (
        {},
        {"draws": 14},
        {"seeds": [5, 0, 1]},
        {"scenarios": {"baseline": None, "mms": None, "x": {"low_bmi": {"bep": 1}}}},
        {"locations": ["pakistan", "ethiopia"]},
    ):
        sweep.run(**(keys := keys | more), out="grown.zarr")
    assert len(computed) == len(set(computed)) == 2 * 14 * 3 * 3
    sweep.run(**keys, out="fresh.zarr")
    assert_same_results("fresh.zarr", "grown.zarr")
    for group in ("parameters", "summary"):
        fresh, grown = (xr.open_zarr(f"{name}.zarr", group=group) for name in ("fresh", "grown"))
        xr.testing.assert_allclose(fresh, grown.reindex_like(fresh), rtol=1e-12)


@pytest.mark.parametrize(
    ("change", "naming"),
    [
        (["--cohort-size", 9], "cohort_size was 700 and is now 9"),
        (["--set", "options.step_days=7"], "options.step_days"),
        (["--set", "parameters.asfr=0.1"], "parameters.asfr"),
        (["--inputs", "mine.csv"], "stillbirth_ratio of ethiopia"),
        (["--inputs", "mine.csv", "--draw-ids", 99], "stillbirth_ratio of ethiopia"),
        (["--model", "complications"], "model was nutrition"),
        (["--set", "scenarios.x.everyone.mms=0.2"], "scenario 'x'"),
    ],
)
def test_a_change_to_stored_numbers_is_refused(change, naming):
    Path("mine.csv").write_text("parameter,mean\nstillbirth_ratio,0.02\n")
    run = [*WITHOUT_DRAWS, "--set", "draws=2", "--set", "scenarios.x.everyone.mms=0.1"]
    succeeds(*run)
    before = contents("s.zarr")
    refused(*run, *change, naming=[naming, "--out", "--overwrite"])
    assert contents("s.zarr") == before
    succeeds(*run, *change, "--overwrite")


@pytest.mark.parametrize(
    ("first", "later", "dataset"),
    [
        (["--location=ethiopia"], "australia_and_new_zealand", "ihme"),
        (["--location=ethiopia", "--set=dataset=un"], "australia", "un"),
    ],
)
def test_a_stored_location_gains_draws_on_its_own_dataset(first, later, dataset):
    run = ["run", "--method=expected", "--scenario=baseline", "--out=s.zarr"]
    succeeds(*run, *first, "--draws=1")
    for draws in (1, 2):
        succeeds(*run, "--location", later, "--draws", draws)
    keys = {"method": "expected", "scenarios": ["baseline"], "draws": 2, "dataset": dataset}
    alone = sweep.run(locations="ethiopia", **keys)
    assert_same_results(alone, xr.open_zarr("s.zarr", chunks=None).sel(location=["ethiopia"]))
    other = f"--set=dataset={'un' if dataset == 'ihme' else 'auto'}"
    refused(*run, "--location=ethiopia", other, naming=f"give --set dataset={dataset}")


def test_a_stored_location_whose_file_is_not_given_again_is_named():
    write_table("k.csv", [["location", "parameter", "value"], ["kenya", "stillbirth_rate", 25]])
    run = ["run", "--method=expected", "--scenario=baseline", "--out=s.zarr"]
    succeeds(*run, "--location=kenya", "--inputs=k.csv", "--draws=1")
    refused(*run, "--location=peru", "--draws=2", naming="more of kenya too, so give that")
    succeeds(*run, "--location=peru", "--location=kenya", "--inputs=k.csv", "--draws=2")


def test_like_warnings_about_many_locations_are_one_and_the_terms_go_with_results(monkeypatch):
    monkeypatch.setattr(Nutrition, "review", lambda _, place, *__: [(f"{place}: look.", ())])
    keys = {"locations": ["kenya", "peru"], "method": "expected", "draws": 1}
    outcome = cli("run", *(f"--set={k}={v}" for k, v in keys.items()), "--out=s.zarr")
    assert "Warning: Kenya: look. Much the same holds for Peru.\n" in outcome.err
    succeeds("export", "s.zarr", "--format=vivarium", "--out=tables")
    terms = Path("tables/DATA-TERMS.txt").read_text("utf-8")
    assert "IHME" in terms
    assert sweep.run(**keys).attrs["data_terms"] == terms.strip()


def test_another_numerical_revision_is_refused(monkeypatch):
    succeeds(*RUN)
    monkeypatch.setattr(Nutrition, "revision", Nutrition.revision + 1)
    refused(*RUN, naming="numerical revision")
    succeeds("summary", "s.zarr")


def test_overwrite_removes_only_a_store_of_ours():
    Path("s.zarr").mkdir()
    Path("s.zarr/zarr.json").write_text('{"attributes": {}}')
    refused(*RUN, "--overwrite", naming="is not a results store")
    assert Path("s.zarr/zarr.json").exists()


def test_bad_input_with_overwrite_loses_nothing():
    succeeds(*RUN)
    before = contents("s.zarr")
    refused(*RUN, "--overwrite", "--set", "parameters.asfr=7", naming="asfr")
    assert contents("s.zarr") == before


def test_a_second_run_on_one_store_is_turned_away():
    with locked(Path("s.zarr").resolve()):
        refused(*RUN, naming="Another run is writing", status=1)
    succeeds(*RUN)


@pytest.mark.slow
@pytest.mark.parametrize("damage", ["delete", "truncate", "flip"])
@pytest.mark.parametrize(
    "chunk",
    [
        "deaths/c.0.1.0.0.0",
        "parameters/asfr/c.0.0.0",
        "weight/c.0.0",
        "draw/c.0",
        "summary/dalys/c.0.0.0",
    ],
)
def test_a_damaged_chunk_is_detected_and_mended(chunk, damage, computed):
    succeeds(*RUN)
    before, file = contents("s.zarr"), Path("s.zarr", chunk)
    data = file.read_bytes()
    file.unlink()
    if damage != "delete":
        file.write_bytes(
            data[: len(data) // 2]
            if damage == "truncate"
            else data[:20] + bytes([data[20] ^ 1]) + data[21:]
        )
    status = cli("status", "s.zarr")
    assert status.status == 1
    assert chunk in status.out
    refused("summary", "s.zarr", naming=chunk, status=1)
    computed.clear()
    succeeds(*RUN)
    succeeds("status", "s.zarr")
    assert contents("s.zarr") == before
    assert len({cell[1] for cell in computed}) == (9 if chunk.startswith("deaths") else 0)


def test_an_unfinished_store_reads_as_nan_and_is_summarised_only_on_request(monkeypatch):
    simulate = Nutrition.simulate

    def interrupted(self, batch):
        if 12 in batch.draws:
            raise KeyboardInterrupt
        return simulate(self, batch)

    with monkeypatch.context() as patch:
        patch.setattr(Nutrition, "simulate", interrupted)
        assert cli(*RUN, "--workers", 1).status == 130
    assert xr.open_zarr("s.zarr")["deaths"].sel(draw=12).isnull().all()
    assert "Unfinished" in cli("status", "s.zarr").out
    for command in ("summary", "check", "precision", "economics", "report"):
        refused(command, "s.zarr", naming="unfinished", status=1)
    with pytest.raises(sweep.RunError, match="unfinished"):
        sweep.summarize(xr.open_zarr("s.zarr"))
    done = np.flatnonzero(
        xr.open_zarr("s.zarr")["deaths"]
        .notnull()
        .all(["location", "scenario", "seed", "age_group"])
    )
    partial = cli("summary", "s.zarr", "--partial", "--format", "csv")
    assert f"Using {len(done)} of 25 draws: {done[0]}-" in partial.err
    succeeds(*WITHOUT_DRAWS, "--out", "part.zarr", "--draw-ids", ",".join(map(str, done)))
    assert partial.out == cli("summary", "part.zarr", "--format", "csv").out


def test_a_store_is_enough_to_repeat_its_run():
    Path("mine.csv").write_text("parameter,mean,lower,upper\nstillbirth_ratio,0.02,0.01,0.03\n")
    succeeds(
        "run",
        *TINY,
        "--inputs",
        "mine.csv",
        "--preset",
        "ihme",
        "--set",
        "scenarios.x.everyone.mms=0.1",
        "--out",
        "a.zarr",
    )
    Path("mine.csv").unlink()
    succeeds("run", "a.zarr", "--out", "b.zarr")
    assert_same_results("a.zarr", "b.zarr")


def test_a_default_run_makes_few_files():
    plan = cli("run", "--location", "ethiopia", "--dry-run").out
    planned = int(plan.split("Files")[1].split()[1].rstrip(","))
    succeeds("run", "--location", "ethiopia", "--cohort-size", 10)
    assert len(list(Path("results").rglob("*"))) <= planned < 2000


@pytest.mark.slow
def test_a_store_of_format_1_opens_whole():
    """Never regenerate these files: they stand for what users have stored."""
    shutil.unpack_archive(DATA / "format-1.zip")
    for model in ("nutrition", "complications", "open-cohort"):
        path = f"{model}.zarr"
        for command in ("status", "check", "precision", "report"):
            succeeds(command, path)
        stored, now = xr.open_zarr(path, group="summary"), sweep.summarize(path)
        shared = [name for name in now if name in stored]
        assert shared
        for name in shared:
            np.testing.assert_allclose(now[name], stored[name], rtol=1e-12)
        succeeds("export", path, "--format", "vivarium", "--out", model)
    assert any(Path("nutrition/births").iterdir())


def test_a_store_of_a_later_format_is_refused():
    succeeds(*RUN)
    root = Path("s.zarr/zarr.json")
    root.write_text(root.read_text().replace('"format_version": 1', '"format_version": 2'))
    refused("summary", "s.zarr", naming="Upgrade")
