import contextlib
import csv
import io
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import pandas as pd
import pytest
import xarray as xr
from hypothesis import settings

import sweep
from sweep.cli import invoke

ROOT = Path(__file__).parent.parent
DATA = ROOT / "tests" / "data"
COUNTRIES = ["ethiopia", "nigeria", "pakistan"]
TINY = "--location ethiopia --draws 2 --seeds 2 --cohort-size 500".split()

settings.register_profile("quick", derandomize=True, max_examples=60, deadline=None, database=None)
settings.load_profile("quick")


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def rows(self):
        assert self.status == 0, self.err
        return pd.read_csv(io.StringIO(self.out), engine="pyarrow")


def cli(*arguments):
    """Run a command in this process."""
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        status = invoke(list(map(str, arguments)))
    return Outcome(status, out.getvalue(), err.getvalue())


def succeeds(*arguments):
    """The outcome of a command that must end well."""
    outcome = cli(*arguments)
    assert outcome.status == 0, outcome
    return outcome


def unwrapped(text):
    """The text on one line, so that a phrase is found wherever it was wrapped."""
    return " ".join(text.split())


def said(*arguments):
    """What a command that must end well prints, on one line."""
    return unwrapped(succeeds(*arguments).out)


def refused(*arguments, naming, status=2):
    """The command ends in one message that has each of these phrases."""
    outcome = cli(*arguments)
    assert (outcome.status, outcome.err.count("Error: ")) == (status, 1), outcome
    for phrase in [naming] if isinstance(naming, str) else naming:
        assert phrase in outcome.err


def spawn(*arguments, **options):
    """Run a command in a process of its own."""
    command = [sys.executable, "-m", "sweep", *map(str, arguments)]
    return subprocess.Popen(
        command, text=True, **{"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE} | options
    )


def assert_same_results(first, second):
    """Label for label, and bit for bit. Each is a dataset or a store."""
    first, second = (
        e if isinstance(e, xr.Dataset) else xr.open_zarr(e, chunks=None) for e in (first, second)
    )
    assert dict(first.sizes) == dict(second.sizes)
    order = {dim: first[dim].values.tolist() for dim in ("location", "draw", "scenario", "seed")}
    second = second.sel(order)
    for name in first.data_vars:
        assert first[name].notnull().all(), name
        assert (first[name].values == second[name].values).all(), name


def national(tallies, name):
    """Per year, by scenario, for one location and draw."""
    return sweep.summarize(tallies)[name].sel(statistic="mean").squeeze("location").to_series()


def write_table(path, rows, **dialect):
    with Path(path).open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, **dialect).writerows(rows)
    return path


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def store(tmp_path_factory):
    """A modest run of the nutrition model, which no test may change."""
    path = tmp_path_factory.mktemp("store") / "ethiopia.zarr"
    sweep.run(locations="ethiopia", draws=80, seeds=3, cohort_size=100_000, out=path)
    return path
