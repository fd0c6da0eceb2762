"""What later releases will do: declare more, without locking a store or hiding a mistake."""

import contextlib
import io
import json
import os
import shlex
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import sweep
from sweep.interventions.children import CHILD_SERVICES
from sweep.models.children import chain
from sweep.models.interface import Measure
from sweep.models.nutrition import Nutrition
from sweep.models.scenarios import BuiltIn
from tests.conftest import ROOT, TINY, assert_same_results, cli, refused, succeeds
from tests.releases.archives import COMMANDS, unpack

DECLARATION = """
CALCIUM = Intervention(
    "calcium",
    "Calcium",
    "calcium with IFA",
    effects=(*IFA.effects, Effect("stillbirth", "calcium_stillbirth_rr", "Risk with calcium")),
    on_top_of=(IFA,),
)
SUPPLEMENTS = (IFA, MMS, BEP, CALCIUM)
"""
ROWS = """\
global,calcium_stillbirth_rr,,,,,0.5,,,fixed,ratio,assumed,,invented
global,calcium_unit_cost,,,,,4,,,fixed,USD per pregnancy,assumed,,invented
"""


@pytest.fixture
def with_calcium():
    """Runs a command of a copy of the project, to which only those lines were added."""
    # Not the kernels, which Numba would compile again for each copy.
    for folder in ("sweep", "configs"):
        shutil.copytree(ROOT / folder, Path("later", folder))
    declared = Path("later/sweep/interventions/supplements.py")
    declared.write_text(
        declared.read_text().replace(
            "SUPPLEMENTS: tuple[Intervention, ...] = (IFA, MMS, BEP)\n", DECLARATION
        )
    )
    with Path("later/configs/inputs/interventions.csv").open("a") as rows:
        rows.write(ROWS)

    def run(*arguments):
        command = [sys.executable, "-m", "sweep", *map(str, arguments)]
        environment = os.environ | {"PYTHONPATH": str(Path("later").resolve())}
        return subprocess.run(command, env=environment, capture_output=True, text=True)

    return run


@pytest.mark.slow
def test_a_fourth_supplement_needs_only_its_declaration_and_rows(with_calcium):
    own = "scenarios.some={low_bmi: {calcium: 0.5}}"
    done = with_calcium("run", *TINY[:4], "--method", "expected", "--set", own, "--report")
    assert done.returncode == 0, done.stderr
    ds = xr.open_zarr("results/ethiopia.zarr", chunks=None)
    national = (ds["outcomes"] * ds["weight"]).mean("draw").sum(["location", "seed", "age_group"])
    still = national.sel(outcome="stillbirth").sum("supplement")
    assert still.sel(scenario="calcium") / still.sel(scenario="ifa") == pytest.approx(0.5)
    assert national.sel(scenario="some", supplement="calcium").sum() > 0

    page = Path("results/ethiopia.html").read_text("utf-8")
    for phrase in ("“Calcium for everyone” would avert", "Calcium 4.00 (on top of IFA)"):
        assert phrase in page
    assert "criteria hold" in page
    rows = with_calcium("economics", "results/ethiopia.zarr", "--budget", 1e8, "--format", "csv")
    table = pd.read_csv(io.StringIO(rows.stdout)).set_index(["quantity", "scenario"]).sort_index()
    cost = table.loc["cost", "value"]
    assert cost["calcium"] / cost["ifa"] == pytest.approx((4 + 0.91) / 0.91)
    assert table.loc[("mix", "calcium"), "value"].max() == pytest.approx(1)


@pytest.mark.slow
def test_it_locks_no_older_store(with_calcium):
    command = ["run", *TINY[:2], "--method", "expected", "--out", "old.zarr", "--draws"]
    succeeds(*command, 2)
    assert with_calcium(*command, 3).returncode == 0
    succeeds(*command, 3, "--out", "fresh.zarr")
    assert_same_results("fresh.zarr", "old.zarr")
    assert "older than calcium" in with_calcium(*command, 3, "--scenario", "calcium").stderr


@pytest.mark.slow
@pytest.mark.parametrize("model", ["nutrition", "complications"])
def test_the_kernels_sample_it_and_leave_the_other_scenarios_as_they_were(with_calcium, model):
    command = ["run", *TINY, "--model", model, "--cohort-size", 200_000, "--out"]
    assert with_calcium(*command, "new.zarr").returncode == 0
    assert with_calcium("check", "new.zarr").returncode == 0
    succeeds(*command, "old.zarr")
    old, new = (xr.open_zarr(f"{name}.zarr", chunks=None) for name in ("old", "new"))
    assert_same_results(old, new.sel(scenario=old["scenario"], supplement=old["supplement"]))


def test_a_new_built_in_name_leaves_a_users_scenario_of_that_name_alone(monkeypatch):
    command = ["run", *TINY, "--set", "scenarios.iv_iron.everyone.mms=0.3", "--out", "s.zarr"]
    before = cli(*command).out
    newer = BuiltIn("IV iron for everyone", Nutrition.scenarios["ifa"].definition)
    monkeypatch.setattr(Nutrition, "scenarios", {**Nutrition.scenarios, "iv_iron": newer})
    assert cli(*command).out == before
    succeeds(*command, "--draws", 3, "--report")
    assert newer.title not in Path("s.html").read_text("utf-8")


def test_a_store_gains_a_new_parameter(monkeypatch):
    succeeds("run", *TINY, "--location", "nigeria", "--out", "s.zarr")
    needs = Nutrition.needs

    def more(self):
        return replace(needs(self), required=(*needs(self).required, "all_cause_mortality"))

    monkeypatch.setattr(Nutrition, "needs", more)
    succeeds("run", *TINY, "--draws", 3, "--out", "s.zarr")
    np.testing.assert_array_equal(
        xr.open_zarr("s.zarr", group="parameters")["all_cause_mortality"],
        sweep.load_inputs(["ethiopia", "nigeria"], 3)["all_cause_mortality"],
    )


def test_an_optional_figure_that_would_change_the_numbers_is_refused_for_what_it_is():
    command = ["run", *TINY, "--set", "options.calibration=capped", "--out", "s.zarr"]
    succeeds(*command)
    Path("paf.csv").write_text("parameter,mean\nmaternal_disorders_paf,0.2\n")
    refused(*command, "--inputs", "paf.csv", naming="maternal_disorders_paf of ethiopia was not")


@pytest.mark.parametrize(
    "numerator", [lambda tally: tally("outcomes").sel(outcome=["stilbirth"]), lambda t: t("deths")]
)
def test_a_misspelt_measure_is_an_error(store, monkeypatch, numerator):
    monkeypatch.setitem(Nutrition.measures, "stillbirths", Measure("", "births", numerator))
    with pytest.raises(KeyError):
        sweep.summarize(store)


def test_a_measure_whose_output_or_label_the_user_cut_is_left_out(store):
    ds = xr.open_zarr(store).sel(draw=[0, 1]).drop_vars("preterm_births")
    left_out = set(Nutrition.measures) - set(sweep.summarize(ds.drop_sel(outcome="stillbirth")))
    assert left_out == {"preterm_births", "stillbirths"}


@pytest.fixture
def with_cord_care(with_calcium):
    """That copy, with a care treatment among the others and a fourth child service too."""
    declared, first = Path("later/sweep/interventions/care.py"), "    CAESAREAN,\n"
    cord = '    _one_effect("cord", "cord care", "newborn_sepsis", _SEPSIS)(eligible=("live",)),\n'
    declared.write_text(declared.read_text().replace(first, first + cord))
    table = Path("later/configs/inputs/care.csv")
    rows = [each for each in table.read_text().splitlines(keepends=True) if "probiotics" in each]
    table.write_text(table.read_text() + "".join(rows).replace("probiotics", "cord"))
    with Path("later/sweep/interventions/children.py").open("a") as file:
        file.write('CHILD_SERVICES = (_service("zinc", "Zinc", "zinc", ()), *CHILD_SERVICES)\n')
    return with_calcium


def in_the_later_release(commands):
    """What each command prints. One process runs them all, and each must succeed."""
    script = (
        "import json, sys\nfrom tests.conftest import cli\nfrom sweep.interventions import care\n"
        "assert 'cord' in [each.name for each in care.TREATMENTS]\n"
        "print(json.dumps([cli(*each) for each in json.loads(sys.argv[1])]))"
    )
    environment = os.environ | {"PYTHONPATH": f"{Path('later').resolve()}{os.pathsep}{ROOT}"}
    command = [sys.executable, "-c", script, json.dumps(commands)]
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    outcomes = json.loads(done.stdout)
    assert [err for status, _, err in outcomes if status] == []
    return [out for _, out, _ in outcomes]


@pytest.mark.usefixtures("with_cord_care")
@pytest.mark.parametrize(
    ("name", "pages"),
    [
        ("care", ()),
        *(
            pytest.param(name, ("report", "explore"), marks=pytest.mark.slow)
            for name in ("care", "care-sampled", "children")
        ),
    ],
)
def test_a_released_store_reads_only_the_interventions_that_it_was_made_with(name, pages):
    for folder in ("before", "after"):
        unpack("9b787ac", name, folder)
    made_by = ["run", *shlex.split(COMMANDS["9b787ac"]["runs"][name])]
    store = f"{name}.zarr"
    commands = [
        ["summary", store, "--format", "csv"],
        ["economics", store, "--budget", "1e7", "--count", "mothers,stillbirths,newborns"],
        ["check", store],
        *([page, store, "--out", f"{page}.html"] for page in pages),
        ["run", store, "--out", "again.zarr"],
        [*made_by, "--draws", "4", "--out", store],
    ]
    with contextlib.chdir("before"):
        before = [cli(*each).out for each in commands]
    Path("later").rename("after/later")
    with contextlib.chdir("after"):
        after = in_the_later_release(commands)
    assert after == before
    for page in (f"{each}.html" for each in pages):
        assert Path("after", page).read_text("utf-8") == Path("before", page).read_text("utf-8")
    for each in ("again.zarr", store):
        assert_same_results(f"before/{each}", f"after/{each}")
    assert xr.open_zarr(f"after/{store}").sizes["draw"] == 4


@pytest.mark.slow
def test_an_older_care_store_keeps_its_own_scenario_and_refuses_the_new_treatment(with_cord_care):
    command = "run --model care --location kenya --draws 1 --out old.zarr --set".split()
    own = "scenarios.cord.coverage.cpap=0.9"
    before = cli(*command, own).out
    assert with_cord_care(*command, own).stdout == before
    assert "older than cord" in with_cord_care(*command, "scenarios.x.coverage.cord=1").stderr


def test_the_children_model_follows_every_declared_child_service():
    assert chain.SERVICES == CHILD_SERVICES


@pytest.mark.slow
def test_a_treatment_needs_only_its_declaration_and_rows(with_cord_care):
    central = "--model care --location ethiopia --draws 1 --set uncertainty=false".split()
    done = with_cord_care(
        "run", *central, "--set", "scenarios.own.coverage.cord={home: 1, bemonc: 1, cemonc: 1}"
    )
    assert done.returncode == 0, done.stderr
    deaths = xr.open_zarr("results/ethiopia-care.zarr", chunks=None)["newborn_deaths"]
    sepsis = (
        deaths.sel(newborn_cause="sepsis", scenario=["baseline", "own"])
        .groupby("scenario")
        .sum(...)
    )
    # Where a baby's risks sum above 1, a treatment does a little less than its ratio.
    assert 0.81 <= sepsis[1] / sepsis[0] < 0.85
    assert "Cord care" in with_cord_care("economics", "results/ethiopia-care.zarr").stdout
