"""A plan's workbook, given back as an input."""

import logging
import shutil
import subprocess
from pathlib import Path

import numpy as np
import openpyxl
import pytest
import xarray as xr

import sweep
from sweep.config.resolve import workbook_named
from sweep.errors import InputError
from sweep.inputs.workbook.returned import read_sheets
from sweep.planning.asked import asked_for
from sweep.planning.files import destination
from sweep.workflow import study
from tests.conftest import assert_same_results, refused, succeeds, write_table
from tests.workbooks import cells_of, changed, editing, frame, row_of

ORS, CPAP = "Oral rehydration salts", "Breathing support when preterm"
CORD = "Delayed cord clamping"
NORTH, SOUTH = "=Nord", "Sud-Ouest é"
FLAGS = (
    *("--set", "based_on=mali", "--set", "scale_to_country=true", "--set", "today.ors=0.3"),
    *("--inputs", "regions.csv", "--inputs", "own.csv", "--inputs", "effects.csv"),
    *("--budget", "9e6", "--pace", "0.2", "--floor", "0.5", "--without", "calcium"),
    *("--cost", "cpap=150", "--set", "overhead=0.1", "--horizon", "2027-2030", "--draws", "3"),
    *("--set", "corrections.nord.death_risk.mothers=0.005"),
)


def write_own_files():
    regions = [
        ["Region", "Climate", "Share of births", "MMR", "ANC 1 (%)", "Facility delivery (%)"]
    ]
    regions += [[NORTH, "Dry", "40%", 600, 70, 50], [SOUTH, "Wet", "60%", "", 90, 80]]
    write_table("regions.csv", regions)
    own = [["parameter", "category", "mean", "lower", "upper"], ["unit_cost", "cpap", 90, "", ""]]
    write_table("own.csv", [*own, ["unit_cost", "mms", 5, 4, 7], ["today_coverage", "ors", 0.2]])
    effects = [
        ["intervention", "who", "cause", "risk_ratio"],
        ["soap", "children", "diarrhea", 0.8],
    ]
    write_table("effects.csv", effects)


def planned(*flags, out="again.zarr"):
    return succeeds("plan", *flags, "--out", out)


@pytest.fixture(scope="module")
def of_regions(tmp_path_factory):
    """The workbook of a plan with every kind of own figure. Its files are in another folder."""
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder := tmp_path_factory.mktemp("regions"))
        write_own_files()
        planned(*FLAGS, out="p.zarr")
    return folder / "p.xlsx"


@pytest.fixture(scope="module")
def of_kenya(tmp_path_factory):
    store = tmp_path_factory.mktemp("kenya") / "p.zarr"
    planned("--location", "kenya", "--budget", "25e6", "--draws", "2", out=store)
    # Without its long sheets of results, it is quicker to open.
    with editing(store.with_suffix(".xlsx"), store.with_name("short.xlsx")) as book:
        for name in ("Plan", "Deaths averted", "Limits"):
            del book[name]
    return store.with_name("short.xlsx")


@pytest.fixture
def told(caplog):
    """Reads a workbook as a run would, and gives its central values and all that was said."""

    def read(path, **keys):
        with caplog.at_level(logging.INFO, "sweep"):
            found = study(None, inputs=path, **keys)
            found.require_runnable()
        labels = found.inputs.catalogue.labels
        return {
            name: dict(zip(labels[found.inputs.catalogue[name].dims[0]], each[0], strict=True))
            for name, each in found.inputs.values().items()
            if each.ndim == 2
        }, caplog.text

    return read


def test_it_alone_repeats_the_plan_and_the_run(of_regions):
    store = of_regions.with_suffix(".zarr")
    assert "no cell that we read has been changed" in planned("--inputs", of_regions).err
    assert_same_results(store, "again.zarr")
    assert frame("again.xlsx", "Inputs").equals(frame(of_regions, "Inputs"))
    assert_same_results(store, sweep.run(inputs=of_regions))
    assert list(sweep.summarize("again.zarr", pool="climate")["location"].values) == ["dry", "wet"]


def test_changed_cells_win_over_the_same_command_and_stay_in_the_next_workbook(of_regions):
    write_own_files()
    edits = [
        (
            "Inputs",
            NORTH,
            "Price",
            CPAP,
            {"Value": 60, "Source": "Our tender", "Grade": "published"},
        ),
        ("Inputs", NORTH, "Death rate", "Maternal mortality ratio", {"Value": 700}),
        ("Coverage", SOUTH, ORS, {"Today": 0.5}),
        ("Choices", "Budget", {"Value": "5M"}),
    ]
    said = planned(*FLAGS, "--inputs", changed(of_regions, *edits))
    assert "With USD 5,000,000 a year" in said.out
    assert "wins over the budget that you typed" in said.err
    before, now = (
        frame(e, "Inputs").set_index(["Place", "Figure", "Of"]) for e in (of_regions, "again.xlsx")
    )
    price = now.loc[(NORTH, "Price", CPAP), ["Value", "Grade", "Source"]]
    assert list(price) == [60, "your own, published", "Our tender (changed in mine.xlsx)"]
    assert now.loc[(SOUTH, "Price", CPAP), "Value"] == 150
    assert now.loc[(SOUTH, "Coverage today", ORS), "Value"] == pytest.approx(0.5)
    assert set(now.index[now["Source"] != before["Source"]]) == {
        *(each[1:4] for each in edits[:2]),
        (SOUTH, "Coverage today", ORS),
    }
    assert_same_results("again.zarr", sweep.run(inputs="again.xlsx"))
    assert_same_results("again.zarr", sweep.run("again.yaml", inputs="again.xlsx"))


def test_a_changed_cell_does_what_the_same_setting_does(of_kenya):
    mine = changed(
        of_kenya,
        ("Inputs", "Kenya", "Births", "Live births", {"Value": 1.2e6}),
        (
            "Inputs",
            "Kenya",
            "Death rate",
            "Newborn mortality",
            {"Value": 25, "Lower end of 95% interval": 20, "Upper end of 95% interval": 31},
        ),
        ("Inputs", "Kenya", "Cause of death", "Newborns: preterm", {"Value": 0.3}),
        ("Inputs", "Kenya", "Price of care", "A visit", {"Value": 4}),
        ("Inputs", "Kenya", "Local need", "People exposed to malaria", {"Value": 0.5}),
        ("Inputs", "Kenya", "Threshold", "The dearest DALY worth buying", {"Value": 40}),
        ("Inputs", "Every place", "Ceiling", CPAP, {"Value": 0.5}),
        ("Inputs", "Every place", "Effect", f"{ORS}: children, diarrhea", {"Value": 0.5}),
        ("Inputs", "Every place", "Deaths in reach", f"{ORS}: children, diarrhea", {"Value": 0.6}),
    )
    effect = {"who": "children", "cause": "diarrhea", "affected_fraction": 0.6}
    keys = {
        "indicators": {
            "live_births": 1.2e6,
            "neonatal_mortality_rate": [25, 20, 31],
            "malaria_exposure": 0.5,
        },
        "parameters": {
            "cause_share": {"newborns_preterm": 0.3},
            "outpatient_visit_cost": 4,
            "cost_effectiveness_threshold": 40,
            "effectiveness": {"ors_children_diarrhea": 0.5},
        },
        "interventions": {"cpap": {"ceiling": 0.5}, "ors": {"effects": [effect]}},
    }
    theirs, ours = (
        sweep.plan(inputs=mine),
        sweep.plan(keys, locations="kenya", budget=25e6, draws=2),
    )
    names = ["coverage", "league_ratio", "horizon_deaths_averted", "threshold"]
    xr.testing.assert_allclose(
        theirs[names].sel(statistic="best_estimate"), ours[names].sel(statistic="best_estimate")
    )


def test_a_run_follows_changed_years_even_into_a_cut_and_a_plan_says_that_it_does_not(
    of_kenya, caplog
):
    mine = changed(of_kenya, ("Coverage", "Kenya", ORS, {"2029": 0.1, "2032": "90%"}))
    run = sweep.run(inputs=mine)["coverage"].sel(scenario="plan").isel(draw=0).squeeze()
    shown = frame(mine, "Coverage").replace("90%", 0.9).iloc[:, 4:-1].to_numpy(float)
    is_as_shown = np.isclose(run.T, shown).all(axis=1)
    # Zinc is given with rehydration, and follows it.
    assert list(run["intervention"].values[~is_as_shown]) == ["zinc"]
    asked_for(workbook_named(None, (), mine), {})
    assert "the years that you changed are not used" in caplog.text


def test_the_years_that_are_left_alone_start_from_a_corrected_coverage(of_kenya):
    goal = frame(of_kenya, "Coverage").set_index("Intervention").loc[CORD, "2032"]
    edits = [("Coverage", "Kenya", each, {"Today": 0.1, "2030": 0.2}) for each in (CORD, ORS)]
    cord, ors = workbook_named(None, (), changed(of_kenya, *edits)).edits.coverage
    line = np.linspace(0.1, goal, 7)
    assert list(cord.by_year.values()) == pytest.approx([*line[1:4], 0.2, *line[5:]])
    assert list(ors.by_year.values()) == [0.1, 0.1, 0.1, 0.2, 0.1, 0.1]


def test_a_plan_gets_a_new_name_when_only_a_figure_has_changed(of_kenya):
    names = []
    for price in (8, 9):
        mine = changed(of_kenya, ("Inputs", "Kenya", "Price", ORS, {"Value": price}))
        settings = asked_for(workbook_named(None, (), mine), {})
        found = study(None, inputs=mine)
        kept = destination(found.config, list(found.inputs.places.values()), settings, None, False)
        kept.store.mkdir(parents=True)
        kept.write_yaml()
        names.append(kept.store.name)
    assert names == ["kenya-plan-25M.zarr", "kenya-plan-25M-2.zarr"]


def test_some_of_its_places_can_be_run_alone(of_regions):
    found = study(None, ["scale_to_country=false"], inputs=of_regions, locations=SOUTH)
    found.require_runnable()
    assert found.config.locations == ("sud_ouest_e",)


def test_a_typed_choice_wins_over_the_workbooks_even_at_its_usual_value(of_regions):
    settings = asked_for(workbook_named(None, (), of_regions), {}, floor=0.0)
    assert (settings.budget, settings.pace, settings.floor) == (9e6, 0.2, 0.0)


def test_a_percentage_may_be_typed_either_way(of_kenya, told):
    typed = {ORS: "45,5 %", "Antenatal care": 45, "Birth in a facility": 0.0045}
    edits = (("Coverage", "Kenya", title, {"Today": each}) for title, each in typed.items())
    values, said = told(changed(of_kenya, *edits))
    today = [values["today_of_parent"][e] for e in ("ors", "antenatal_care", "facility_birth")]
    assert today == pytest.approx([0.455, 0.45, 0.0045])
    assert "45 is read as 45%" in said
    assert "is 0.45%. If you meant 45%" in said
    assert said.count("WARNING") == 2


PRICE = ("Inputs", "Kenya", "Price", CPAP)


@pytest.fixture(scope="module")
def kenyas_sheets(of_kenya):
    return openpyxl.load_workbook(of_kenya)


@pytest.mark.parametrize(
    ("edits", "naming"),
    [
        ([("Coverage", "Kenya", ORS, {"2030": 1.2})], "column 2030: 120% is over 100%"),
        ([(*PRICE, {"Value": "about 5"})], "'about 5' is not a number"),
        ([(*PRICE, {"Value": None})], "has no figure"),
        ([(*PRICE, {"Value": "5%"})], "is no percentage"),
        ([(*PRICE, {"Value": 9000, "Unit": "shillings"})], "the unit has been changed"),
        ([(*PRICE, {"Of": "Breathing suport when preterm"})], "Did you mean 'breathing support"),
        (
            [
                ("Coverage", "Kenya", ORS, {"Today": 0.5}),
                ("Inputs", "Kenya", "Coverage today", ORS, {"Value": 0.6}),
            ],
            "different figures for today's coverage",
        ),
    ],
)
def test_a_cell_that_cannot_be_read_is_named(kenyas_sheets, monkeypatch, edits, naming):
    for cell, value in cells_of(kenyas_sheets, edits):
        monkeypatch.setattr(cell, "value", value)
    with pytest.raises(InputError, match=rf"mine.xlsx, sheet {edits[0][0]}, row \d+.*{naming}"):
        read_sheets(Path("mine.xlsx"), {each.title: each for each in kenyas_sheets}, False)


def test_a_number_that_has_become_text_is_no_change(kenyas_sheets, monkeypatch):
    cells = row_of(kenyas_sheets["Coverage"], "Kenya", ORS)
    typed = {
        "Place": "\uff2benya",
        "Today": f"{100 * cells['Today'].value}%",
        "2030": str(cells["2030"].value).replace(".", ","),
    }
    for heading, value in typed.items():
        monkeypatch.setattr(cells[heading], "value", value)
    found = read_sheets(Path("mine.xlsx"), {each.title: each for each in kenyas_sheets}, False)
    assert (found.edits.figures, found.edits.coverage) == ({}, [])


@pytest.mark.parametrize(
    ("edit", "naming"),
    [
        ((*PRICE, {"Value": -5}), "cannot be -5"),
        (("Choices", "Budget", {"Value": "lots"}), "'lots' will not do"),
        (("Choices", "Buy only", {"Value": "ors, zink"}), "'zink' is neither"),
    ],
)
def test_a_value_that_cannot_be_is_named(of_kenya, edit, naming):
    where = f"mine.xlsx, sheet {edit[0]}, row "
    refused("plan", "--inputs", changed(of_kenya, edit), naming=[where, naming])


def test_rows_and_columns_may_move_and_all_that_is_not_read_is_named(of_kenya, told):
    with editing(of_kenya) as book:
        sheet = book["Inputs"]
        row_of(sheet, "Kenya", "Price", CPAP)["Value"].value = 77
        row_of(sheet, "Kenya", "Price", ORS)["Source"].value = "Our survey"
        row_of(sheet, "Every place", "Life expectancy", "At age 0")["Value"].value = 70
        rows = list(sheet.iter_rows(min_row=4, values_only=True))
        sheet.delete_rows(4, len(rows))
        for row in [*sorted(rows[1:], key=str), ["kenya ", "price", "Multiple micronutrients", 9]]:
            sheet.append(row)
        sheet.append(["Checked in May"])
        sheet["K3"], sheet["K9"] = "Remarks", "ask Amina"
        book["Costs"]["C4"] = 1
        book.create_sheet("Mine")["A1"] = 5
        del book["Choices"]
    values, said = told("mine.xlsx")
    assert (values["unit_cost"]["cpap"], values["unit_cost"]["mms"]) == (77, 9)
    assert said.count(" is changed from ") == 4
    for phrase in (
        "the change under Source is not used",
        "the change under Value is not used",
        "has lost the row of “Kenya, Births, Live births”",
        "is no row of ours",
        "row 9: the column 'Remarks' is not one of ours",
        "sheet Costs: its figures have been changed",
        "sheet Mine, is set aside",
        "has no sheet Choices",
    ):
        assert phrase in said
    assert "League" not in said


def test_a_column_that_is_sorted_alone_is_refused(of_kenya):
    with editing(of_kenya) as book:
        cells = book["Coverage"]["J"][3:]
        for cell, value in zip(cells, sorted(each.value for each in cells), strict=True):
            cell.value = value
    refused("run", "--inputs", "mine.xlsx", naming="only some columns are sorted")


def test_what_it_cannot_repeat_is_refused(of_kenya, of_regions):
    refused("run", "--model", "care", "--inputs", of_kenya, naming="portfolio model")
    refused("plan", "--inputs", of_kenya, "--inputs", of_regions, naming="Give only one")
    refused("plan", of_kenya, naming="Give it with --inputs")
    with editing(of_kenya) as book:
        book["draw-sweeper record"]["A2"] = "gone"
    refused("plan", "--inputs", "mine.xlsx", naming="is damaged")
    del book["draw-sweeper record"]
    book.save("mine.xlsx")
    refused("plan", "--inputs", "mine.xlsx", naming="is missing")


def test_a_users_own_draws_must_be_given_again():
    write_table("d.csv", [["parameter", "draw_0", "draw_1"], ["stillbirth_ratio", 0.02, 0.03]])
    scenarios = {"baseline": None, "less": {"coverage": {"ors": {"times": 0.5}}}}
    sweep.run(
        "portfolio", locations="kenya", draws=2, inputs="d.csv", scenarios=scenarios, out="k.zarr"
    )
    succeeds("export", "k.zarr", "--format", "xlsx")
    refused("run", "--inputs", "k.xlsx", naming="the draws of d.csv")
    assert_same_results("k.zarr", sweep.run(inputs=["d.csv", "k.xlsx"]))


@pytest.mark.slow
def test_libreoffice_opens_it_and_its_copy_gives_the_same_results(of_regions):
    assert shutil.which("soffice"), "Install LibreOffice Calc."
    profile = f"-env:UserInstallation={Path('profile').absolute().as_uri()}"
    for kind in ("xlsx", "pdf"):
        command = ["soffice", profile, "--headless", "--convert-to", kind, of_regions]
        done = subprocess.run(command, capture_output=True, text=True, check=True, timeout=300)
        # It always speaks of Java, which a workbook does not need.
        assert [each for each in done.stderr.splitlines() if "java" not in each.lower()] == []
    assert Path("p.pdf").stat().st_size > 10_000
    assert frame("p.xlsx", "Coverage")["Place"][0] == NORTH
    said = planned("--inputs", "p.xlsx").err
    assert [each for each in said.splitlines() if "p.xlsx" in each] == [
        "p.xlsx: no cell that we read has been changed."
    ]
    assert_same_results(of_regions.with_suffix(".zarr"), "again.zarr")
