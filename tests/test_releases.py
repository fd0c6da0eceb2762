"""The two promises: programs written against a release keep working, and its stores open."""

import inspect
import re
import shlex
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from sweep.inputs.places.names import old_key
from sweep.models.shared import supplements
from sweep.store.read import open_results
from tests.conftest import cli, refused, succeeds
from tests.releases.archives import COMMANDS, RELEASES, files_of, unpack
from tests.releases.surface import surface

each_run = pytest.mark.parametrize(
    ("release", "name"), [(k, name) for k, v in COMMANDS.items() for name in v["runs"]]
)
each_plan = pytest.mark.parametrize(
    ("release", "name"), [(k, name) for k, v in COMMANDS.items() for name in v.get("plans", ())]
)
# What gives a release's numbers where a later default does not. The changelog says the same.
AS_RELEASED = {
    **{
        ("c9694d3", name): ("--set", "options.newborn_effect=birth_size")
        for name in (
            "nutrition",
            "nutrition-expected",
            "nutrition-births",
            "borrowed",
            "own-figures",
        )
    },
    ("c9694d3", "nutrition-ihme"): ("--set", "options.age_distribution=uniform"),
}


@pytest.fixture
def command(release, name):
    """The command that made this store, which is unpacked."""
    unpack(release, name)
    return ["run", *shlex.split(COMMANDS[release]["runs"][name])]


def assert_holds(store, released):
    """Every released number is there. Another processor may round the last bits differently."""
    old, new = map(open_results, (released, store))
    for before, after in ((old.tallies, new.tallies), (old.parameters, new.parameters)):
        # Corrected since: a key lost the vowel marks of scripts such as Devanagari.
        before, after = (
            each.assign_coords(location=list(map(old_key, each["location"].values)))
            for each in (before, after)
        )
        after = after.sel({dim: before[dim].values for dim in before.dims})
        for name, values in before.items():
            np.testing.assert_allclose(after[name], values, 1e-9, 1e-12, err_msg=name)


def test_nothing_public_has_gone_or_changed():
    now = set(surface())
    # A flag that was required may become optional, but not the other way round.
    now |= {re.sub(r"(?<= is by default ).*", str(inspect.Parameter.empty), e) for e in now}
    for release in RELEASES:
        released = files_of(release)["surface.txt"].decode().splitlines()
        assert sorted(set(released) - now) == [], release


@each_run
def test_a_fresh_run_gives_the_releases_numbers(command, release, name):
    succeeds(*command, *AS_RELEASED.get((release, name), ()), "--out", "fresh.zarr")
    assert_holds("fresh.zarr", f"{name}.zarr")


@each_run
def test_a_store_prints_what_it_did(command, release, name, monkeypatch):
    is_first = release == "c9694d3"
    if is_first:
        # Corrected since: an early loss was charged a whole course.
        monkeypatch.setattr(supplements, "COURSE_BEFORE_A_LOSS", 1.0)
    for reader, words in COMMANDS[release]["readers"].items():
        if (file := Path(f"{name}.{reader}.csv")).exists():
            old = pd.read_csv(file, engine="pyarrow")
            new = cli(*words.split(), f"{name}.zarr", "--format", "csv").rows
            assert list(new)[: old.shape[1]] == list(old)
            if reader == "economics":
                new = new[new["quantity"].isin(old["quantity"])].reset_index(drop=True)
            if is_first and reader == "averted":
                # Corrected since: a group that was empty in some draw had counted as 0.
                old, new = (
                    each[each["age_group"].between("15", "45")].reset_index(drop=True)
                    for each in (old, new)
                )
            if is_first and reader == "precision":
                # Corrected since: rounding had made some amounts that are 0 look uncertain.
                old, new = (each[old["mean"].abs() > 1e-6] for each in (old, new))
            if "units" in new and release in ("c9694d3", "9b787ac"):
                # Corrected since: the units did not say that a figure is of some causes only.
                new["units"] = new["units"].str.replace(r", from .* only$", "", regex=True)
            if (release, name, reader) == ("9b787ac", "children", "economics"):
                # Corrected since: a mix could end children's treatment.
                old, new = (e[~e["quantity"].str.match("mix|unspent")] for e in (old, new))
            pd.testing.assert_frame_equal(
                new[list(old)], old, check_dtype=False, rtol=1e-7, atol=1e-9, obj=reader
            )


@pytest.mark.slow
@each_run
def test_a_store_passes_its_checks_and_repeats(command, name):
    store = f"{name}.zarr"
    for reader in ("status", "check", *(["report"] if "-" not in name or "open" in name else [])):
        succeeds(reader, store)
    succeeds("run", store, "--out", "again.zarr")
    assert_holds("again.zarr", store)


@pytest.mark.slow
@each_run
def test_the_command_that_made_a_store_extends_it(command, release, name):
    shutil.copytree(store := f"{name}.zarr", "released.zarr")
    assert "already has everything" in succeeds(*command, "--out", store).err
    for draws in (4, 5):
        succeeds(*command, "--draws", draws, "--out", store)
    succeeds("status", store)
    assert_holds(store, "released.zarr")
    succeeds(*command, *AS_RELEASED.get((release, name), ()), "--draws", 5, "--out", "fresh.zarr")
    assert_holds("fresh.zarr", store)


def assert_plans_as_released(name, *arguments):
    old = pd.read_csv(f"{name}.csv", engine="pyarrow")
    new = cli("plan", *arguments, "--out", "new.zarr", "--format", "csv").rows
    pd.testing.assert_frame_equal(new[list(old)], old, check_dtype=False, rtol=1e-7, atol=1e-9)
    assert_holds("new.zarr", f"{name}.zarr")


@each_plan
def test_a_fresh_plan_is_the_releases(release, name):
    unpack(release, name)
    assert_plans_as_released(name, *shlex.split(COMMANDS[release]["plans"][name]))


@pytest.mark.slow
@each_plan
def test_a_plans_workbook_yaml_and_store_still_serve(release, name):
    unpack(release, name)
    assert_plans_as_released(name, "--inputs", f"{name}.xlsx")
    succeeds("run", f"{name}.yaml", "--out", "again.zarr")
    assert_holds("again.zarr", store := f"{name}.zarr")
    for reader in (["check"], ["report", "--brief"], ["explore"], ["export", "--format=xlsx"]):
        succeeds(*reader, store)


@pytest.mark.parametrize(("release", "name"), [("c9694d3", "nutrition-ihme")])
def test_a_newer_setting_is_kept_aloud_and_cannot_be_changed(command, name):
    command += ["--out", f"{name}.zarr", "--draws", 3]
    assert "options.age_distribution, and keeps uniform" in succeeds(*command).err
    refused(*command, "--set", "options.age_distribution=tilted", naming="was uniform")
    succeeds(*command, "--overwrite")
    assert open_results(f"{name}.zarr").config.options["age_distribution"] == "tilted"
