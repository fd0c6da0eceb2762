"""Exports to NetCDF and to IHME's tables."""

from pathlib import Path

import pandas as pd
import pytest
import xarray as xr

import sweep
from tests.conftest import TINY, refused, succeeds


@pytest.mark.slow
def test_netcdf_holds_the_whole_store():
    succeeds("run", *TINY, "--out", "s.zarr")
    succeeds("export", "s.zarr", "--format", "netcdf", "--out", "s.nc")
    for group in (None, "parameters", "summary"):
        with xr.open_dataset("s.nc", group=group) as exported:
            for name, stored in xr.open_zarr("s.zarr", group=group).items():
                assert (exported[name].values == stored.values).all()
    with xr.open_dataset("s.nc") as exported:
        assert sweep.summarize(exported).equals(sweep.summarize("s.zarr"))
    refused("export", "s.zarr", "--format", "netcdf", "--out", "s.nc", naming="replaces nothing")


def test_vivarium_tables_have_ihmes_columns_and_a_folder_for_each_location():
    ds = sweep.run(
        locations=["ethiopia", "nigeria"],
        draws=[8],
        seeds=[4344],
        cohort_size=3000,
        births=True,
        out="s.zarr",
    )
    succeeds("export", "s.zarr", "--format", "vivarium", "--out", "out")
    ylds = pd.read_parquet("out/nigeria/ylds.parquet")
    assert list(ylds) == [
        "measure",
        "entity_type",
        "entity",
        "sub_entity",
        "age_group",
        "input_draw",
        "random_seed",
        "scenario",
        "value",
    ]
    assert ylds.query("entity == 'all_causes'")["value"].sum() == pytest.approx(
        float(ds.ylds.sel(location="nigeria").sum())
    )
    births = pd.read_parquet(Path("out/nigeria/births"))
    assert len(births) == ds.births.sel(location="nigeria").sum()
    assert set(births["joint_bmi_anemia_category"]) == {"cat1", "cat2", "cat3", "cat4"}
    assert (set(births["sex"]), set(births["input_draw"])) == ({"Female", "Male"}, {8})
