"""A model declares its own parameters and dimensions, and narrows built-in ones."""

import pickle
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import sweep
from sweep.inputs.assemble.entries import Entry
from sweep.inputs.catalogue import BUILT_IN
from sweep.inputs.load import Inputs
from sweep.inputs.parameters.kinds import share
from sweep.inputs.request import Needs, Request
from sweep.models import model_class
from tests.conftest import cli, refused, succeeds, write_table

CATALOGUE = BUILT_IN.declaring(
    {
        "reach": share("Share reached", "", dims=("remedy", "cause", "year")),
        "uptake": share("Share who accept", "", dims=("remedy",)),
        "trend": share("Trend", "", dims=("remedy", "year"), same_quantile_along=("year",)),
    },
    {"remedy": ("nets", "Clean water"), "cause": ("malaria", "diarrhea"), "year": (2027, 2028)},
)
OWN = ("reach", "uptake", "trend")
KENYA = "--location kenya --model complications --method expected --draws 3".split()
HEADER = ["parameter", "remedy", "cause", "year", "category", "mean"]


def figures(place):
    for name in OWN:
        entry = Entry("the model", name, "made_up", place.base, grade="assumed", is_built_in=True)
        yield entry._replace(mean=0.5, lower=0.4, upper=0.6)


@pytest.fixture
def _made_up_model(monkeypatch):
    kind = model_class("complications")
    usual = kind.needs

    def needs(self):
        found = usual(self)
        required = (*found.required, *OWN)
        return replace(found, required=required, catalogue=CATALOGUE, figures=figures)

    monkeypatch.setattr(kind, "needs", needs)


def loaded(*rows, **keys):
    inputs = [write_table("own.csv", rows)] if rows else keys.pop("inputs", [])
    found = sweep.load_inputs("kenya", model="complications", draws=3, inputs=inputs, **keys)
    return found.squeeze("location")


@pytest.mark.usefixtures("_made_up_model")
class TestOwnParameters:
    def test_they_are_stored_with_their_labels_and_source(self):
        for more in ((), ("--draws", 4)):
            succeeds("run", *KENYA, *more, "--set", "parameters.uptake=0.3", "--out", "s.zarr")
        stored = xr.open_zarr("s.zarr", group="parameters")
        assert stored["reach"].dims == ("location", "draw", "remedy", "cause", "year")
        assert stored["year"].values.tolist() == [2027, 2028]
        assert stored["reach"].attrs["source"] == "made_up"
        assert (stored["uptake"] == 0.3).all()

    def test_each_category_is_drawn_apart_unless_it_is_declared_otherwise(self):
        first = loaded().isel(draw=0)
        assert len(np.unique(first["reach"])) == 8
        assert len(np.unique(first["trend"])) == 2
        assert (first["trend"].sel(year=2027) == first["trend"].sel(year=2028)).all()

    def test_a_row_has_a_column_for_each_dimension_or_a_category(self):
        found = loaded(
            HEADER,
            ["reach", "nets", "malaria", 2027, "", 0.1],
            ["reach", "nets", "malaria", "2028.0", "", 0.2],
            ["reach", "clean water", "", "", "diarrhea", 0.3],
            ["uptake", "", "", 2019, "nets", 0.7],
            ["uptake", "Clean water", "", 2019, "", 0.8],
            ["trend", "", "", "", 2028, 0.9],
            uncertainty=False,
        ).isel(draw=0)
        assert found["reach"].values.tolist() == [
            [[0.1, 0.2], [0.5, 0.5]],
            [[0.5, 0.5], [0.3, 0.3]],
        ]
        assert found["uptake"].values.tolist() == [0.7, 0.8]
        assert found["trend"].values.tolist() == [[0.5, 0.9], [0.5, 0.9]]

    def test_draws_have_those_columns_too(self):
        header = ["remedy", "cause", "year", "draw_0", "draw_1", "draw_2"]
        rows = [["nets", "malaria", year, 0.1, 0.2, last] for year, last in ((2027, 0), (2028, 1))]
        write_table("draws.csv", [header, *rows])
        found = loaded(inputs="reach=draws.csv")["reach"].sel(remedy="nets", cause="malaria")
        assert found.values.tolist() == [[0.1, 0.1], [0.2, 0.2], [0, 1]]

    def test_a_listing_and_a_dataset_can_be_given_back(self):
        usual = loaded()
        Path("all.csv").write_text(cli("inputs", *KENYA[:4], "--format", "csv").out, "utf-8")
        np.testing.assert_allclose(loaded(inputs="all.csv")["reach"], usual["reach"])
        halved = usual[["reach"]] / 2
        np.testing.assert_array_equal(loaded(inputs=halved)["reach"], halved["reach"])

    @pytest.mark.parametrize(
        ("row", "naming"),
        [
            (["reach", "nets", "measles", "", "", 0.1], "has no cause 'measles'"),
            (["reach", "nets", "", 2040, "", 0.1], "has no year '2040'"),
            (["reach", "", "", "", "measles", 0.1], "a column for each"),
            (["uptake", "nets", "malaria", "", "", 0.1], "is not by cause"),
            (["uptake", "nets", "", "", "clean_water", 0.1], "has no more categories"),
            (["uptake", "nets", "", "", "", 60], "such as 0.6 for 60%"),
            (["uptak", "nets", "", "", "", 0.1], "Did you mean 'uptake'?"),
        ],
    )
    def test_a_mistake_is_refused_by_its_row(self, row, naming):
        write_table("own.csv", [HEADER, row, ["reach", "clean_water", "malaria", 2027, "", 0.2]])
        refused("inputs", *KENYA[:4], "--inputs", "own.csv", naming=["row 2", naming])


def test_another_model_knows_nothing_of_them():
    refused("run", *KENYA, "--set", "parameters.uptake=0.3", naming="unknown parameter 'uptake'")
    refused("run", *KENYA, "--inputs", "uptake=own.csv", naming="unknown parameter 'uptake'")


def test_a_narrowed_dimension_keeps_the_values_of_its_labels():
    def visits(catalogue):
        needs = Needs(("service_visits",), catalogue=pickle.loads(pickle.dumps(catalogue)))
        return Inputs(Request(("kenya",), needs)).sample("kenya", [0, 1])["service_visits"]

    some = BUILT_IN.labels["priced_service"][1::2]
    narrowed = visits(BUILT_IN.declaring(labels={"priced_service": some}))
    xr.testing.assert_equal(narrowed, visits(BUILT_IN).sel(priced_service=list(some)))
