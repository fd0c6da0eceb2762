"""The sheet with a row for each place, and its transpose."""

import csv
from pathlib import Path

import pandas as pd
import pytest
from openpyxl import Workbook

from sweep.errors import InputError
from sweep.inputs.portfolio.declarations import needs_of
from sweep.inputs.readers.wide_headings import figure_of
from sweep.interventions.portfolio import Design, built_in_rows
from tests.conftest import refused, succeeds, write_table
from tests.inputs.figures import taken
from tests.inputs.parts.common import column, figure, opened, sheet

CATALOGUE = needs_of(Design(rows=dict(built_in_rows()))).catalogue
ROWS = [
    ["County", "Zone", "Live births", "MMR", "ANC 1+ (%)", "Penta3 (%)"],
    ["Turkana", "North", 40000, 380, 81.5, 76],
    ["Homa Bay", "West", 35000, 210, 96, 90],
    ["Total", "", 75000, 300, 88, 82],
]


@pytest.mark.parametrize(
    ("heading", "name", "unit"),
    [
        ("ANC 4+ (%)", "anc4", "%"),
        ("ANC_4_visits_pct", "anc4", "%"),
        ("CPN4", "anc4", ""),
        ("At least 4 antenatal visits", "anc4", ""),
        ("MMR_per_100k", "maternal_mortality_ratio", "per 100k"),
        ("Maternal deaths per 100,000 live births", "maternal_mortality_ratio", "per 100000"),
        ("Ratio de mortalité maternelle", "maternal_mortality_ratio", ""),
        ("Mortalité néonatale (‰)", "neonatal_mortality_rate", "per 1000"),
        ("Taux de mortalité infanto-juvénile", "under_five_mortality_rate", ""),
        ("U5MR_per_1000", "under_five_mortality_rate", "per 1000"),
        ("InfantMortalityRate", "infant_mortality_rate", ""),
        ("Stillbirths (/1000)", "stillbirth_rate", "per 1000"),
        ("Facility_delivery_pct", "facility_delivery", "%"),
        ("Accouchements en établissement de santé (%)", "facility_delivery", "%"),
        ("C-section rate", "caesarean", ""),
        ("Retard de croissance", "stunting", ""),
        ("Naissances vivantes (milliers)", "live_births", "thousands"),
        ("Births ('000)", "live_births", "thousands"),
        ("Births (%)", "share_of_births", "%"),
        ("Population 2023", "total_population", ""),
        ("calcium_deficiency", "calcium_deficiency", ""),
        ("Couverture Penta 3", "today's coverage of pentavalent_vaccine", ""),
        ("Kangaroo mother care (%)", "today's coverage of kangaroo_care", "%"),
        ("cpap", "today's coverage of cpap", ""),
        ("unit_cost_ors", "unit_cost of ors", ""),
    ],
)
def test_a_heading_is_read_with_its_unit(heading, name, unit):
    found = figure_of(heading, CATALOGUE)
    assert (found.name, found.unit) == (name, unit)


@pytest.mark.parametrize(
    "heading",
    [
        *("Maternal deaths", "Stillbirths", "Birth rate", "Births per 1000", "MMR (%)", "Anemia"),
        *("Stunting, girls", "ANC¹", "ANC4 (number)", "Skilled birth attendance", "Penta1"),
        *("Population under 5", "Urban population", "Severe stunting", "Child mortality"),
        "< ANC4 (%)",
    ],
)
def test_a_heading_that_may_mean_something_else_is_not_read(heading):
    assert figure_of(heading, CATALOGUE) is None


@pytest.mark.parametrize("is_turned", [False, True])
@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_the_sheet_names_the_places_and_its_total_is_none(is_turned, suffix):
    rows = list(zip(*ROWS, strict=True)) if is_turned else ROWS
    if suffix == "csv":
        write_table("sheet.csv", rows)
    else:
        pd.DataFrame(rows).to_excel("sheet.xlsx", header=False, index=False)
    inputs = opened(f"sheet.{suffix}")
    assert column(inputs, "live_births") == {"turkana": 40000, "homa_bay": 35000}
    assert column(inputs, "anc1") == {"turkana": 0.815, "homa_bay": 0.96}
    assert column(inputs, "today_coverage") == {"turkana": 0.76, "homa_bay": 0.9}
    place = inputs.places["homa_bay"]
    assert (place.is_district, place.name, place.groups) == (True, "Homa Bay", (("zone", "West"),))


def test_a_french_sheet_has_semicolons_and_decimal_commas():
    lines = "Région;Naissances;CPN1 (%) / Kayes;98 500;71,5 / Mopti;91 000;64,2 / Ensemble;;68"
    inputs = opened(sheet(lines), based_on="mali")
    assert column(inputs, "live_births") == {"kayes": 98500, "mopti": 91000}
    assert column(inputs, "anc1") == pytest.approx({"kayes": 0.715, "mopti": 0.642})


def test_each_heading_is_accounted_for_and_column_settles_the_rest():
    file = sheet("Unit,Births,Visits,Literacy / A,900,45,70 / B,800,55,80")
    common = ["inputs", "--inputs", file, "--set", "based_on=kenya", "--model", "care"]
    said = succeeds(*common, "--column", "Unit=place", "--column", "visits=anc4")
    assert "'Visits' is read as anc4 (%)" in said.out
    assert "not read: 'Literacy'" in said.err
    refused(*common, "--column", "Unit=place", "--column", "Visits=anc5", naming="Did you mean")
    refused(*common, "--column", "Unit=place", "--column", "Vists=anc4", naming="heading 'Vists'")


@pytest.mark.parametrize(
    "lines",
    [
        "County,Births,NMR,NMR lower,NMR upper / A,900,30,20,45",
        "County,Births,MMR,Lower,Upper,NMR,Lower,Upper / A,900,200,100,300,30,20,45",
        "County,Births,NMR / A,900,30 (20-45)",
        "County,Births,NMR,95% CI / A,900,30,20-45",
    ],
)
def test_an_interval_is_read(lines):
    entry = figure(opened(sheet(lines)), "a", "neonatal_mortality_rate")
    assert (entry.mean, entry.lower, entry.upper) == (30, 20, 45)


def test_a_header_of_two_rows_is_joined():
    lines = 'County,Births,"Mortality (per 1,000)", / ,(thousands),Neonatal,Under-five / A,40,25,55'
    inputs, names = opened(sheet(lines)), ("live_births", "under_five_mortality_rate")
    assert [figure(inputs, "a", each).mean for each in names] == [40000, 55]


def test_the_latest_year_of_each_figure_is_used_unless_one_is_chosen():
    file = sheet("County,Year,Births,NMR / A,2022,900, / A,2014,800,30 / A,2019,850,25 / A,2090,,5")
    for year, expected in ((None, (900, 25)), (2014, (800, 30)), (2016, (800, 30))):
        inputs = opened(file, year=year)
        found = (column(inputs, e)["a"] for e in ("live_births", "neonatal_mortality_rate"))
        assert tuple(found) == expected


@pytest.mark.parametrize(
    "lines",
    [
        "County,Year,Births,NMR / A,2022-23,900,25 / A,2021/22,800,30",
        "County,Births,NMR 2019-2023,NMR 2022 / A,900,25,30",
        "County,Births FY 2022/23,NMR (KDHS 2022-23) / A,900,25",
    ],
)
def test_a_period_counts_as_its_last_year(lines):
    entry = figure(opened(sheet(lines)), "a", "neonatal_mortality_rate")
    assert (entry.mean, entry.year) == (25, 2023)


@pytest.mark.parametrize("label", ["Totaux", "Tot.", "All children", "Everyone", "Total général"])
def test_a_word_for_all_is_known_among_places_and_among_groups(label):
    lines = f"County,Sex,Births / A,{label},900 / {label},,2000"
    assert opened(sheet(lines)).locations == ("a",)


@pytest.mark.parametrize(
    "total",
    [",Grand total,1400", ",All counties,", "North,North total,300", "North,,300", ",North,300"],
)
def test_no_kind_of_total_is_a_place(total):
    lines = f"Zone,County,Births / North,A,100 / North,B,200 / {total} / West,C,400 / West,D,700"
    assert opened(sheet(lines)).locations == ("a", "b", "c", "d")


def test_a_total_of_shares_does_not_make_percentages_of_them():
    lines = "County,Births,ORS / A,900,0.8 / B,800,0.9 / C,500,0.7 / Total,#REF!,2.4"
    assert column(opened(sheet(lines)), "today_coverage") == {"a": 0.8, "b": 0.9, "c": 0.7}


def test_a_state_that_sums_its_districts_is_no_place_and_a_national_row_fills_blanks():
    lines = "District,Births,NMR / A,100, / B,200,30 / C,400, / D,800, / Coast,1500, / Kenya,,25"
    assert column(opened(sheet(lines)), "neonatal_mortality_rate") == {
        "a": 25,
        "b": 30,
        "c": 25,
        "d": 25,
    }


@pytest.mark.parametrize(
    ("lines", "titles"),
    [
        ("State,Zone,Births / Kano,North,900 / Oyo,South,800", ["Kano", "Oyo"]),
        ("Zone,County,Births / Far North,A,9 / Far\u00a0North,B,8", ["A", "B"]),
        ("County,Births / All Saints,900 / B,800", ["All Saints", "B"]),
        ("County,Births,ANC1 / ,number,% / A,900,80", ["A"]),
        ("No.,Indicator,A,B / 1,Births,900,800", ["A", "B"]),
        ("Indicator,A,A / Zone,X,Y / Births,900,800", ["A (X)", "A (Y)"]),
        ("County,Residence,Births / A,Urban,3 / A,Rural,6 / A,Total,9", ["A (Urban)", "A (Rural)"]),
        ("County,Births / North,17 / A,9 / B,8 / South,13 / C,7 / D,6", ["A", "B", "C", "D"]),
        ("County,Births / A,9 / B,8 / North,17 / C,7 / D,6 / South,13", ["A", "B", "C", "D"]),
        ("County,Births / A,17 / B,9 / C,8 / D,13 / E,7 / F,5", list("ABCDEF")),
        ("County,Births / A Urban,3 / A Rural,6 / A,9 / B,7", ["A Urban", "A Rural", "B"]),
        ("County,Births / A,9 / B,7 / Whole region,20 / Max,9", ["A", "B"]),
        ("No.,County,Births / (1),(2),(3) / 1,A,900", ["A"]),
        (",Rural Health Mission / ,County,Births / ,A,900 / ,Source: our survey,", ["A"]),
        (",Scorecard,, / ,Indicator,A,B / ,Births,900,800", ["A", "B"]),
        (",Urban and rural: October to September / County,Births / A,900", ["A"]),
        ("ANC4,Share of the women of age 15-49 who had it / County,Births / A,900", ["A"]),
        ("County,Status,Births / A,Below target,900 / B,On target,800", ["A", "B"]),
        ("County,Sex,Births / A,Male,450 / A,Both,900", ["A"]),
        ("Quintile,Births / Q1,900 / Q5,500", ["Poorest", "Richest"]),
        (
            "Quintile,Births / Q1 (richest),9 / Q2,8 / Q5 (poorest),5",
            ["Richest", "Richer", "Poorest"],
        ),
        ("County,Births / A,900 / Kenya (KDHS 2022),1500000 / Source: us, / By M&E,", ["A"]),
        ("Group,Births / Urban,9 / Rural,8 / North,7 / South,10", ["North", "South"]),
    ],
)
def test_the_places_are_found(lines, titles):
    assert [each.title for each in opened(sheet(lines)).places.values()] == titles


@pytest.mark.parametrize(
    "narrowing", ["Wealth quintile / Poorest", "Education / Primary", "Region / Coast"]
)
def test_some_of_a_countrys_people_are_not_the_country(narrowing):
    heading, label = narrowing.split(" / ")
    file = sheet(f"Country,{heading},NMR / Kenya,{label},31 / Uganda,{label},33")
    with pytest.raises(InputError, match="about only some of the place"):
        opened(file, based_on=None, locations="kenya")


@pytest.mark.parametrize(
    ("lines", "name", "value", "warning"),
    [
        ("County,Births,ANC1 / A,900,104", "anc1", 1, "over 100% are taken as 100%"),
        (
            "County,Births,ANC1 / A,900,0.9 / B,900,1.04",
            "anc1",
            0.9,
            "row 3: 'ANC1' is read as 104",
        ),
        ("County,Births,Preterm births / A,900,20", "preterm", 0.2, "If it holds counts"),
        ("Rural areas / County,Births / A,900", "live_births", 900, "stands above the head"),
        ("Kenya in 2090 / County,Births / A,900", "live_births", 900, "stands above the head"),
        ("January to June / County,Births / A,900", "live_births", 900, "stands above the head"),
        ("Baseline and targets / County,Births,ANC1 / A,900,80", "anc1", 0.8, "stands above"),
        ("County,Births / A,140 / Note: in thousands", "live_births", 140, "add (thousands)"),
        ("County,Births / A,900 / B,800 / Coast,1700", "live_births", 900, "Coast is about as"),
        ("County,Births,Penta3,MMR / A,900,76,72", "today_coverage", 0.76, "If it is the vaccine"),
        ("County,Births / A,40 / B,34", "live_births", 40, "under 100 births a year in A, B"),
        ("State,County,Births / X,B,800 / ,A,900", "live_births", 900, "the label above is used"),
    ],
)
def test_a_doubtful_reading_is_warned_of(lines, name, value, warning, caplog):
    assert figure(opened(sheet(lines)), "a", name).mean == value
    assert warning in caplog.text


@pytest.mark.parametrize(
    ("lines", "warning"),
    [
        (",,Baseline,Target 2030, / County,Births,NMR,NMR,MMR / A,900,25,12,70", "'Target 2030'"),
        (",,Actual,Projected, / County,Births,NMR,NMR,MMR / A,900,25,12,70", "'Projected' says"),
        (",,2022,Vision 2090, / County,Births,NMR,NMR,MMR / A,900,25,12,70", "in the future"),
        (",,Total,Rural, / County,Births,NMR,NMR,MMR / A,900,25,12,70", "only some of"),
        ("County,Births,NMR,MMR / ,2023,2022,2090 / A,900,25,70", "in the future"),
        ("County,Year,Births,NMR,MMR / A,2022,900,25, / A,2090,950,12,70", "in the future"),
        ("County,Year,Births,NMR / A,2022,900,25 / A,2025 (target),950,12", "it is a target"),
        ("County,Notes,Births,NMR / A,,900,25 / A,Target for 2030,950,12", "it is a target"),
        ("County,Births,NMR / A,900,25 / Targets,, / A,950,12", "a subheading says"),
        ("Indicator,A / Births,900 / NMR,25 / Targets, / Mothers, / MMR,70", "'Targets' says"),
        ("County,Projected births,NMR,Projected MMR / A,900,25,70", "not read: 'Projected MMR'"),
        ("County,Births,NMR,MMR* / A,900,25,70 / * Target for 2030,,,", "'MMR*' is not read"),
        ("Indicator,Type,A / Births,,900 / NMR,Actual,25 / MMR,Target,70", "'MMR Target'"),
    ],
    ids=range(13),
)
def test_what_is_not_todays_figure_for_everybody_is_left_out_and_named(lines, warning):
    found = taken(Path(sheet(lines)), None, based_on="kenya")
    assert found.means == {("a", "live_births"): 900, ("a", "neonatal_mortality_rate"): 25}
    assert warning in found.warnings


def test_a_merged_band_gives_its_year_and_unit_and_a_size_may_be_projected():
    book = Workbook()
    book.active.append([None, "Projection (thousands)", "DHS 2022 (%)", None, "Cibles"])
    book.active.append(["County", "Births", "C-section", "Wasting", "ORS"])
    book.active.append(["A", 40, 0.9, "(7.5)", 90])
    book.active.merge_cells("C1:D1")
    book.save("f.xlsx")
    found = taken(Path("f.xlsx"), None, based_on="kenya", model="portfolio")
    assert {name: (e.mean, e.year) for (_, name), e in found.entries.items()} == {
        "live_births": (40000, None),
        "caesarean": (pytest.approx(0.009), 2022),
        "wasting": (0.075, 2022),
    }


def test_sheets_of_targets_are_set_aside_but_projected_sizes_are_read():
    sheets = {"Population projections": ("Births", 900), "2090": ("NMR", 5), "Goals": ("MMR", 70)}
    with pd.ExcelWriter("f.xlsx") as book:
        for name, (heading, value) in sheets.items():
            pd.DataFrame({"County": ["A"], heading: [value]}).to_excel(book, sheet_name=name)
    found = taken(Path("f.xlsx"), None, based_on="kenya")
    assert found.means == {("a", "live_births"): 900}
    assert "the sheet's name says" in found.warnings


@pytest.mark.parametrize(
    ("said", "advice"),
    [
        ("live_births (dozens)", r"'dozens' is no unit .* Write \(thousands\)"),
        ("NMR per 500", r"'per 500' is no unit .* Write \(per 1000 live births\)"),
        ("ors (doses)", r"Write \(%\) or \(proportion\)"),
        ("anc5 (doses)", "Did you mean 'anc"),
    ],
)
def test_an_unknown_unit_for_a_column_is_told_the_known_ones(said, advice):
    with pytest.raises(InputError, match=advice):
        opened(sheet("County,Births,X / A,900,9"), columns={"X": said})


def test_a_sheet_of_countries_names_them():
    inputs = opened(sheet("Country,NMR / Kenya,30 / Niger,40 / World,17"), based_on=None)
    assert column(inputs, "neonatal_mortality_rate") == {"kenya": 30, "niger": 40}
    assert not any(each.is_district for each in inputs.places.values())


def test_a_column_of_countries_stands_for_based_on():
    inputs = opened(sheet("Country,Region,Births / Mali,Kayes,900"), based_on=None)
    assert inputs.places["kayes"].base == "mali"


@pytest.mark.parametrize(
    ("lines", "phrase"),
    [
        ("County,Births / A,900 / A,800", "row 2 and sheet.csv, row 3 are both A"),
        ("County,Births,ANC1 (%) / A,900,0.8", "says %, but none of its figures is above 1"),
        ("County,Births,LBW / A,900,60", "row 2: 'LBW' is read as 60%, but"),
        ("County,Quarter,Births / A,Q1,900", "a whole year's is needed"),
        ("County,Month,Births / A,January,900 / A,February,800", "a whole year's is needed"),
        ("County,Births 2019-2023 / A,900", "one year's are needed"),
        (",2019-2023 / County,Births / A,900", "no size for A"),
        ("County,Sex,Births / A,Female,900", "it is for one sex"),
        ("County,Type,Births / A,Target,900", "it is a target"),
        ("County,Age of mother,Births / A,15-19,900", "only some of the place"),
        ("County,Births,MMR,Maternal mortality / A,900,3,4", "both read as maternal_mortality"),
        ("County,Births,MMR / A,900,300 / B,,200", "no size for B"),
        ("County,Births / A,many", "row 2, column births: 'many' is not a number"),
        ("Performance targets / County,Births,NMR / A,900,12", "may be targets or projections"),
        ("Targets / Indicator,A / Births,900 / NMR,12", "may be targets or projections"),
        ("County,Births / A,900 /  / County,NMR / A,25", "row 4 seems to head a second table"),
        ("County,Births / A,900 /  / County,NMR,MMR / A,25,300", "If a second table starts"),
        ("County,Births,,County,NMR / A,9,,B,22 / B,8,,A,25", "a second table seems to start"),
        ("Item,A,B / Births,9,8 / Item,B,A / NMR,22,25", "row 3 seems to head a second table"),
        ("County,Cows / A,12", "no heading of a figure that we know"),
        ("County,Births / " + " / ".join(f"P{e},7" for e in range(3001)), "the limit is 3,000"),
    ],
    ids=lambda each: each[:30],
)
def test_a_bad_sheet_is_refused(lines, phrase):
    with pytest.raises(InputError, match=phrase):
        opened(sheet(lines))


def test_a_sheet_without_its_country_asks_for_it():
    refused("run", "--inputs", write_table("sheet.csv", ROWS), naming="--set based_on=COUNTRY")


@pytest.mark.parametrize("model", ["portfolio", "care"])
def test_a_filled_in_template_is_read_whole(model):
    common = ["inputs", "--model", model, "--set", "based_on=kenya"]
    succeeds(*common, "--template", "sheet.csv")
    headings, _, national, *_ = csv.reader(Path("sheet.csv").read_text("utf-8-sig").splitlines())
    write_table("filled.csv", [headings, national, ["Turkana", 40000, *national[2:]]])
    inputs = opened("filled.csv", model=model)
    assert not any("not read" in line for _, line in inputs.accounts[0].lines())
    for name, unit, times in (("anc1", "%", 0.01), ("total_fertility_rate", "per woman", 1)):
        typed = float(national[headings.index(f"{name} ({unit})")])
        assert column(inputs, name) == pytest.approx({"turkana": typed * times})
