"""What workbooks show: a plan's, and those of any model's summary and economics."""

import shutil
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import sweep
from sweep.display.xlsx import Grid, GridRow, Look, write_grids
from tests.conftest import cli, refused
from tests.workbooks import changed, frame, row_of

YEARS = [str(each) for each in range(2027, 2033)]
FORMULA = '=HYPERLINK("x") <b>&'
KEYS = {
    "locations": ["kenya", "mali"],
    "draws": 4,
    "today": {"by_location": {"mali": {"ors": 0.3}}},
    "interventions": {"cpap": {"title": FORMULA, "start_up_usd": 1e6}},
}


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    """A plan, with its store and its workbook."""
    store = tmp_path_factory.mktemp("plan") / "p.zarr"
    plan = sweep.plan(KEYS, budget=80e6, out=store)
    return plan, store, Path(plan.attrs["workbook"])


def test_its_sheets_add_up_to_the_plan(made):
    plan, _, path = made
    best = plan.sel(statistic="best_estimate")
    deaths, costs = frame(path, "Deaths averted"), frame(path, "Costs")
    for whose in ("mothers", "stillbirths", "newborns", "children"):
        rows = deaths[deaths["Whose deaths"] == whose.capitalize()]
        by_place = rows.groupby("Place")[YEARS].sum()
        np.testing.assert_allclose(by_place, best["deaths_averted"].sel(who=whose), rtol=1e-9)
    in_usd = [f"{each}, USD" for each in YEARS]
    np.testing.assert_allclose(costs.groupby("Place")[in_usd].sum(), best["cost"], rtol=1e-9)
    assert costs["All years, USD"].sum() == pytest.approx(best["horizon_cost"].item())
    league = frame(path, "League")
    assert league["Plan's cost in 2032, USD"].sum() == pytest.approx(80e6, rel=1e-6)
    assert list(league[league["Place"] == "Mali"]["Rank"][:3]) == [1, 2, 3]
    by_year = plan["coverage"].transpose("location", "intervention", "year").values
    np.testing.assert_allclose(frame(path, "Coverage")[YEARS], by_year.reshape(-1, 6))


def test_every_input_has_its_source_and_grade_and_only_hers_are_called_hers(made):
    plan, _, path = made
    inputs = frame(path, "Inputs").set_index(["Place", "Figure", "Of"])
    assert inputs[["Unit", "Grade", "Source"]].notna().all(axis=None)
    assert set(inputs[inputs["Grade"].str.contains("your own")].index) == {
        ("Mali", "Coverage today", "Oral rehydration salts"),
        ("Every place", "Start-up cost", FORMULA),
    }
    rates = inputs.xs("Death rate", level="Figure")["Value"].to_numpy().reshape(2, 4)
    np.testing.assert_allclose(rates, plan["rate_today"])


def test_it_is_pleasant_to_open_and_text_stays_text(made):
    book = openpyxl.load_workbook(made[2])
    names = ["Plan", "Coverage", "Deaths averted", "Costs", "League", "Inputs", "Choices", "Limits"]
    assert [each.title for each in book if each.sheet_state == "visible"] == names
    assert {c.data_type for sheet in book for row in sheet for c in row} == {"s", "n"}
    cells = row_of(book["Coverage"], "Kenya", FORMULA)
    assert (cells["2030"].number_format, cells["2030"].fill.fill_type) == ("0.0%", "solid")
    assert cells["Place"].fill.fill_type is None
    assert book["Coverage"].freeze_panes == "C4"


def test_characters_that_xml_forbids_are_left_out():
    with Path("t.xlsx").open("wb") as file:
        row = GridRow(["a\x00\x1b\ud800b", "_x0041_", " é ", np.inf], [Look()] * 4)
        write_grids(file, [Grid("One", [row])])
    (values,) = openpyxl.load_workbook("t.xlsx").active.values
    assert values == ("ab", "_x0041_", " é ", None)


def test_a_workbook_that_was_saved_by_hand_is_never_replaced(made):
    shutil.copytree(made[1], "p.zarr")
    mine = Path(changed(made[2], copy="p.xlsx"))
    before = mine.read_bytes()
    assert cli("export", "p.zarr", "--format", "xlsx").out == "Wrote p.2.xlsx\n"
    refused("export", "p.zarr", "--format", "xlsx", "--out", mine, naming="your own work")
    refused("export", "p.zarr", "--format", "xlsx", "--out", "p.csv", naming=".xlsx")
    refused("export", "p.zarr", "--format", "netcdf", naming="--out")
    assert mine.read_bytes() == before
    assert frame("p.2.xlsx", "Inputs").equals(frame(mine, "Inputs"))


def test_a_summary_has_the_figures_of_its_csv(store):
    command = ("summary", store, "--versus", "baseline", "--by", "age_group")
    assert cli(*command, "--format", "xlsx", "--out", "s.xlsx").status == 0
    rows, sheet = cli(*command, "--format", "csv").rows, frame("s.xlsx", "Averted")
    rows = rows[rows["scenario"] != "baseline"]
    np.testing.assert_allclose(sheet.iloc[:, -4:-1].astype(float), rows[["mean", "lower", "upper"]])
    assert list(sheet["Units"]) == list(rows["units"])
    refused("summary", store, "--out", "s.xlsx", naming="--format xlsx")


def test_economics_have_the_figures_of_their_csv(store):
    command = ("economics", store, "--budget", "1e7", "--count", "mothers,stillbirths")
    assert cli(*command, "--format", "xlsx", "--out", "e.xlsx").status == 0
    values = cli(*command, "--format", "csv").rows["value"]
    np.testing.assert_allclose(
        frame("e.xlsx", "Economics")["Value"].dropna(), values[np.isfinite(values)]
    )


@pytest.mark.slow
def test_the_care_models_league_has_a_title_for_every_figure():
    sweep.run(model="care", locations="kenya", method="expected", draws=2, out="k.zarr")
    assert cli("economics", "k.zarr", "--budget", "1e7", "--format", "xlsx").status == 0
    assert "Step's own ratio" in set(frame("k.economics.xlsx", "Economics")["Measure"])


def test_any_other_store_is_exported_as_its_summary_and_economics():
    sweep.run(locations="kenya", method="expected", draws=2, out="k.zarr")
    assert cli("export", "k.zarr", "--format", "xlsx").status == 0
    sheets = ["Summary", "Averted", "Advice", "Economics", "Limits"]
    assert openpyxl.load_workbook("k.xlsx").sheetnames == sheets
