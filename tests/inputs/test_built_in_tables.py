"""The shipped indicators and the notice of terms follow from their sources."""

import csv
import re

import numpy as np
import pytest
import xarray as xr
from scipy.special import ndtri

import sweep
from scripts import build_data_terms, build_indicators
from sweep.builtin import CONFIGS
from sweep.inputs.assemble import world
from sweep.inputs.assemble.sampling import at_quantile
from sweep.inputs.indicators import INDICATORS
from sweep.inputs.places.locations import country_named
from sweep.inputs.terms import source_rows, terms, terms_notices
from tests.conftest import ROOT, succeeds

SOURCE_LINE = (
    "Source: Institute for Health Metrics and Evaluation. Used with permission. "
    "All rights reserved."
)
MANUAL = " ".join((ROOT / "docs" / "countries.md").read_text("utf-8").split())


def table(file):
    return list(csv.DictReader(file.read_text("utf-8").splitlines()))


@pytest.mark.parametrize("script", [build_indicators, build_data_terms])
def test_a_script_rebuilds_what_is_shipped(script):
    assert script.text().splitlines() == script.TARGET.read_text("utf-8").splitlines()


def test_every_source_has_the_strictest_terms_that_it_is_listed_with():
    held, order = {row["source"]: row["terms"] for row in source_rows()}, list(terms())
    for file in (CONFIGS / "inputs").rglob("sources.csv"):
        for row in table(file):
            assert order.index(held[row["source"]]) <= order.index(row["terms"]), row
    rows = (row for file in (CONFIGS / "inputs").glob("*.csv") for row in table(file))
    assert {row["source"] for row in rows if "source" in row} <= set(held)
    assert {each for source, each in held.items() if "gbd" in source} == {"non-commercial"}


def test_a_store_and_its_export_name_their_terms(store):
    succeeds("export", store, "--format", "netcdf", "--out", "all.nc")
    with xr.open_dataset("all.nc") as exported:
        for attrs in (xr.open_zarr(store).attrs, exported.attrs):
            assert SOURCE_LINE in attrs["data_terms"]
            assert "we have not confirmed" in attrs["data_terms"]
    assert SOURCE_LINE in " ".join(build_data_terms.text().split())


def test_only_the_terms_that_bear_on_a_run_are_named():
    def said(location, **keys):
        return " ".join(terms_notices(sweep.load_inputs(location, 1, **keys)))

    assert "CC BY-NC-SA" in said("kenya")
    assert "CC BY-NC-SA" not in said("kenya", indicators={"low_birth_weight": 0.1})
    assert "CC BY-NC-SA" not in said("ethiopia")


def drawn_interval(row):
    """The ends, at the published level, of what is drawn for a row of the indicators."""
    name, tail = row["indicator"], (1 - int(row["level"]) / 100) / 2
    entry = world.indicator(name, country_named(row["place"]))
    return at_quantile(entry, INDICATORS[name], np.array([tail, 1 - tail]))


@pytest.mark.parametrize(
    ("name", "title"),
    [
        ("maternal_mortality_ratio", "Maternal mortality"),
        ("stillbirth_rate", "Stillbirths"),
        ("neonatal_mortality_rate", "Newborn deaths"),
    ],
)
def test_the_manual_states_how_far_draws_lie_below_the_published_interval(name, title):
    rows = [e for e in table(build_indicators.TARGET) if e["indicator"] == name and e["upper"]]
    shifts = np.array([drawn_interval(row)[1] / float(row["upper"]) - 1 for row in rows])
    cells = [f"{rows[0]['level']}%", f"{np.median(shifts):.0%}", f"{shifts.min():.0%}"]
    stated = " | ".join([title, *cells, f"{(shifts < -0.1).sum()} of {len(rows)}"])
    assert f"| {stated} |".replace("-", "−") in MANUAL


def test_the_manuals_example_of_that_shift():
    pattern = r"ratio is (\d+), and 80% of its draws lie from (\d+) to (\d+), .*? is (\d+) to (\d+)"
    mean, *drawn, lower, upper = map(int, re.search(pattern, MANUAL).groups())
    (row,) = (
        each
        for each in table(build_indicators.TARGET)
        if (each["place"], each["indicator"]) == ("ETH", "maternal_mortality_ratio")
    )
    published = [float(row[each]) for each in ("value", "lower", "upper")]
    assert [mean, lower, upper] == pytest.approx(published, abs=0.5)
    half = np.log(published[2] / published[1]) / 2
    by_formula = published[0] * np.exp(np.array([-half, half]) - (half / ndtri(0.9)) ** 2 / 2)
    assert drawn_interval(row) == pytest.approx(by_formula, rel=1e-4)
    assert drawn == pytest.approx(by_formula, abs=0.5)
