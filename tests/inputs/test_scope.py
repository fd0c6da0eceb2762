"""A figure for another group, place or time is never taken for ours without a word."""

from pathlib import Path

import pytest
from openpyxl import Workbook
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont

from sweep.inputs.catalogue import BUILT_IN
from sweep.inputs.files import text, units
from sweep.inputs.places import names
from sweep.inputs.places.locations import country_named
from tests.conftest import refused, succeeds
from tests.inputs.figures import refusal, taken

NEWBORNS, MOTHERS = "neonatal_mortality_rate", "maternal_mortality_ratio"
DATABANK = "Series Name,Series Code,Country Name,Country Code,2019 [YR2019],2022 [YR2022]\n"
RATIO = f"{DATABANK}Maternal mortality ratio,SH.STA.MMRT,Kenya,KEN,400,380\n"
GHO = "IndicatorCode,SpatialDim,TimeDim,Dim1Type,Dim1,Dim2Type,Dim2,NumericValue\n"
# The same two rows as people type them, and as a publisher gives them.
LAYOUTS = {
    "long": "Country,Indicator,Value,{}\nKenya,{MOTHERS},355,\nKenya,{NEWBORNS},29,{}\n",
    "across": "Country,Indicator,2022,{}\nKenya,{MOTHERS},355,\nKenya,{NEWBORNS},29,{}\n",
    "download": "REF_AREA,INDICATOR,TIME_PERIOD,OBS_VALUE,{}\nKEN,MNCH_MMR,2022,355,\n"
    "KEN,CME_MRM0,2022,29,{}\n",
}


def with_column(layout, heading, cell, **keys):
    return taken(LAYOUTS[layout].format(heading, cell, MOTHERS=MOTHERS, NEWBORNS=NEWBORNS), **keys)


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("Characteristic Label", "Lowest"),
        ("Quintile", "1"),
        ("Mother's education", "None"),
        ("Milieu", "Rural total"),
        ("Who", "Refugees"),
        ("Type", "Target"),
        ("Type", "Objectif"),
        ("County", "Turkana"),
        ("Region", "Sahel"),
    ],
)
def test_a_row_for_one_group_or_part_is_not_the_countrys(layout, heading, cell):
    found = with_column(layout, heading, cell)
    assert found.means == {("kenya", MOTHERS): 355}
    assert f"'{heading}'" in found.warnings


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("Livelihood", "Pastoral"),
        ("HIV status", "Positive"),
        ("Household", "Low income"),
        ("Month", "3"),
    ],
)
def test_any_other_column_that_may_narrow_a_row_is_named(layout, heading, cell):
    assert f"'{heading}'" in with_column(layout, heading, cell).warnings


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(
    ("heading", "cell"),
    [("Residence", "Total"), ("Region", "Sub-Saharan Africa"), ("Notes", "Rural"), ("ISO3", "KEN")],
)
def test_a_column_that_narrows_nothing_is_passed_over(layout, heading, cell):
    found = with_column(layout, heading, cell)
    assert (found.means["kenya", NEWBORNS], found.warnings) == (29, "")


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_county_beside_its_country_is_the_rows_place(layout):
    keys = {"locations": "turkana", "based_on": "kenya", "indicators": {"live_births": 41250}}
    found = with_column(layout, "County", "Turkana", **keys)
    assert found.means["turkana", NEWBORNS] == 29
    assert ("kenya", NEWBORNS) not in found.means


def test_a_run_and_a_plan_print_the_warning():
    Path("f.csv").write_text(f"Country,Indicator,Value,Livelihood\nKenya,{NEWBORNS},29,Pastoral\n")
    command = ["--location", "kenya", "--inputs", "f.csv", "--draws", 1]
    for outcome in (
        succeeds("run", "--model", "portfolio", "--out", "r.zarr", *command),
        succeeds("plan", *command),
    ):
        assert "Warning: f.csv: the column 'Livelihood' (Pastoral)" in outcome.err


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        *(("period", each) for each in ("January 2023", "2023-01", "202301", "2023Q1", "Feb-Apr")),
        *(
            ("Mois", "janvier"),
            ("Quarter", "2"),
            ("Week", "14"),
            ("Of", "March 2023"),
            ("Reference period", "Q3"),
        ),
    ],
)
def test_a_months_births_are_not_a_years(heading, cell):
    table = f"location,parameter,{heading},value\nTurkana,live_births,{cell},3410\n"
    message = refusal(table, "turkana", based_on="kenya")
    assert f"row 2: the column '{heading}'" in message


@pytest.mark.parametrize(("cell", "year"), [("2023", 2023), ("2011-12", 2012), ("FY2022/23", 2023)])
def test_a_period_of_a_year_is_its_year(cell, year):
    table = f"location,parameter,period,value\nKenya,live_births,{cell},1400000\n"
    found = taken(table)
    assert (found.entries["kenya", "live_births"].year, found.warnings) == (year, "")


@pytest.mark.parametrize(
    "table",
    [
        "Country,Indicator,2022,2090\nKenya,Maternal mortality ratio,355,70\n",
        f"location,parameter,year,value\nKenya,{MOTHERS},2022,355\nKenya,{MOTHERS},2090,70\n",
        "location,indicator,Survey year,value\nKenya,MMR,2022,355\nKenya,MMR,2090,70\n",
    ],
    ids=range(3),
)
def test_a_target_is_not_todays_figure(table):
    found = taken(table)
    assert found.means == {("kenya", MOTHERS): 355}
    assert "in the future" in found.warnings
    assert taken(table, year=2090).means == {("kenya", MOTHERS): 70}


def test_a_figure_for_no_year_but_a_future_one_is_named():
    assert "in the future" in refusal(f"Country,Indicator,2090\nKenya,{MOTHERS},70\n")
    assert (
        "in the future"
        in taken(f"location,parameter,year,value\nKenya,{MOTHERS},2090,170").warnings
    )


def test_igmes_estimate_wins_over_the_series_behind_it():
    table = """\
Geographic area,Indicator,Sex,Series Name,Series Year,TIME_PERIOD,OBS_VALUE
Kenya,Neonatal mortality rate,Total,UN IGME estimate,2023,2021-06,22.5
Kenya,Neonatal mortality rate,Total,Civil registration,2022,2022-06,9.5
"""
    found = taken(table)
    assert (found.means, found.warnings) == ({("kenya", NEWBORNS): 22.5}, "")


@pytest.mark.parametrize(
    "title",
    [
        "Neonatal mortality rate (per 1,000 live births): Q1 (lowest)",
        "Mortality rate, neonatal, male (per 1,000 live births)",
        "Neonatal mortality rate (per 100 live births)",
        "Prevalence of anaemia in pregnant women aged 15-19",
        "Antenatal care coverage - at least one visit, rural (%)",
    ],
)
def test_a_title_that_says_more_is_another_series(title):
    found = taken(f'{RATIO}"{title}",XX.YY,Kenya,KEN,..,47\n')
    assert found.means == {("kenya", MOTHERS): 380}
    assert "row 3, set aside: its title says more" in found.warnings


@pytest.mark.parametrize(
    ("table", "name", "value"),
    [
        (f"{DATABANK}Four visits,SH.STA.ANV4.ZS,Kenya,KEN,..,72", "anc4", 0.72),
        ("Country,Indicator,2021,2022\nKenya,anc4,0.7,0.72", "anc4", 0.72),
        ("Country,parameter,2021,2022\nKenya,anc4,0.7,0.72", "anc4", 0.72),
        ("Pays,Indicateur,2021,2022¹\nKenya²,CPN 4+ (%),70,72", "anc4", 0.72),
        ("location,indicator,value\nKenya,MMR,355", MOTHERS, 355),
        (
            "Pays;Indicateur;Valeur;Année;Unité\nKenya;Mortalité néonatale;22,5;2022;pour 1000 NV",
            NEWBORNS,
            22.5,
        ),
        ("location,indicator,value\nKenya,ANC 4+ (%),72", "anc4", 0.72),
        (
            f"{GHO}WHOSIS_000003,KEN,2023,SEX,SEX_BTSX,AGEGROUP,AGEGROUP_DAYS0-27,23.4",
            NEWBORNS,
            23.4,
        ),
        (
            f"{GHO}NCD_BMI_18C,KEN,2022,SEX,SEX_FMLE,AGEGROUP,AGEGROUP_YEARS18-PLUS,9\n"
            "NCD_BMI_18C,KEN,2023,SEX,SEX_FMLE,AGEGROUP,AGEGROUP_YEARS15-19,20",
            "low_bmi",
            0.09,
        ),
        (
            "REF_AREA,INDICATOR,TIME_PERIOD,OBS_VALUE,Unit of measure\nKEN,DM_FRATE_TOT,2018,3.6,%",
            "total_fertility_rate",
            3.6,
        ),
    ],
    ids=range(10),
)
def test_ordinary_rows_are_read(table, name, value):
    found = taken(table, model="care" if name == "anc4" else "nutrition")
    assert (found.means, found.warnings) == ({("kenya", name): value}, "")


def test_whos_ages_belong_to_their_own_series():
    rows = (
        f"{code},KEN,{year},SEX,SEX_BTSX,AGEGROUP,AGEGROUP_{ages},{value}\n"
        for code, year, ages, value in (
            ("MDG_0000000001", 2022, "MONTHS0-11", 31),
            ("MDG_0000000007", 2022, "YEARSUNDER5", 42),
            ("MDG_0000000007", 2023, "MONTHS0-11", 30),
        )
    )
    assert list(taken(GHO + "".join(rows), children=True).means.values()) == [31, 42]


def test_whos_anemia_is_split_by_pregnancy():
    rows = (
        f"NUTRITION_ANAEMIA_REPRODUCTIVEAGE_PREV,KEN,2023,SEX,SEX_FMLE,PREGNANCYSTATUS,"
        f"PREGNANCYSTATUS_{status},{value}\n"
        for status, value in (("PREGNANT", 40), ("NONPREGNANT", 28), ("TOTAL", 29))
    )
    assert taken(GHO + "".join(rows)).means == {
        ("kenya", "anemia_pregnant"): 0.4,
        ("kenya", "anemia_nonpregnant"): 0.28,
    }


@pytest.mark.parametrize(
    ("row", "advice"),
    [
        ("Maternal deaths,600,,", f"Divide it by the births, and give {MOTHERS}"),
        ("MMR,1.5,%,", "vaccine against measles"),
        ("live_births,380000,,2023Q1", "the year's total"),
    ],
)
def test_a_figure_that_only_looks_like_ours_gets_its_own_advice(row, advice):
    assert advice in refusal(f"parameter,value,unit,year\n{row}\n")


def test_a_typed_row_that_we_do_not_know_is_named():
    found = taken(f"Country,Indicator,2022\nKenya,{MOTHERS},355\nKenya,Visits,0.7\n")
    assert "row 3, set aside: it is no indicator that we know" in found.warnings


def test_a_blank_series_is_said_to_be_blank():
    found = taken(f"{RATIO}Prenatal care,SH.STA.ANVC.ZS,Kenya,KEN,..,..\n")
    assert "has anc1 for kenya, but it is blank" in found.warnings


@pytest.mark.parametrize("cell", ["41250¹", "²41250", "41250₂", "41250①", "4½", "4ᵉ5", "41,250⁽³⁾"])
def test_a_mark_is_no_digit(cell):
    with pytest.raises(ValueError, match="footnote"):
        text.number(cell, ".")


def test_a_scripts_own_digits_are_digits_and_a_mark_joins_no_label():
    assert {text.number(each, ".") for each in ("४१२", "٤١٢", "４１２")} == {412}
    assert names.age_range("15-19¹") == (15, 20)
    assert units.factor("per 1000¹", NEWBORNS, BUILT_IN) == 1
    assert units.factor("per 10⁵", MOTHERS, BUILT_IN) == 1


def test_a_digit_that_a_workbook_raises_is_a_mark():
    book = Workbook()
    book.active.append(["location", "parameter", "value"])
    raised = CellRichText("141250", TextBlock(InlineFont(vertAlign="superscript"), "1"))
    book.active.append(["Kenya", "live_births", raised])
    book.save("f.xlsx")
    assert "row 2, column mean: '141250¹' is not a number" in refusal(Path("f.xlsx"))


@pytest.mark.parametrize(
    ("rows", "named"),
    [
        ("facility_delivery,0.2\ncaesarean,0.35", ("caesarean is 0.35 (f.csv, row 3)", "row 2")),
        ("anc1,0.5\nanc4_coverage,0.7", ("anc4_coverage is 0.7 (f.csv, row 3)", "row 2")),
        ("facility_delivery,0.05", ("caesarean is", "the built-in figure", "row 2")),
        (f"{NEWBORNS},30\ninfant_mortality_rate,25", ("row 2", "infant_mortality_rate is 25")),
    ],
    ids=range(4),
)
def test_figures_that_cannot_both_be_true_are_named_together(rows, named):
    lines = taken(f"parameter,value\n{rows}\n", model="care").warnings.splitlines()
    (line,) = (each for each in lines if "cannot both be true" in each)
    assert all(each in line for each in named)


def test_a_key_of_another_models_scenarios_suggests_that_model():
    Path("c.yaml").write_text("locations: [kenya]\nscenarios:\n  more: {coverage: {cpap: 0.8}}\n")
    refused("inputs", "c.yaml", naming="`model: care`")


def test_countries_by_publishers_and_french_names():
    codes = {
        "COD": "RDC|Congo Democratic Republic|Democratic Republic of Congo|"
        "Congo, the Democratic Republic of the|République démocratique du Congo",
        "TZA": "Tanzania, United Republic of|Tanzanie",
        "MDA": "Moldova, Republic of",
        "TCD": "Tchad",
        "CMR": "Cameroun",
        "GIN": "Guinée",
        "GNQ": "Guinée équatoriale",
        "SSD": "Soudan du Sud",
    }
    for code, spelt in codes.items():
        assert {country_named(each).iso3 for each in spelt.split("|")} == {code}


@pytest.mark.parametrize(
    ("heading", "code"), [("alpha_3_code", "KEN"), ("ISO3", "ken"), ("M49", "404")]
)
@pytest.mark.parametrize("value", ["value", "2022"])
def test_a_code_names_a_country_whose_name_we_lack(heading, code, value):
    found = taken(f"country,{heading},indicator,{value}\nKenia,{code},{NEWBORNS},27.5\n")
    assert found.means == {("kenya", NEWBORNS): 27.5}
    assert "'Kenia' is taken as Kenya" in found.warnings


def test_a_district_beside_its_countrys_code_is_not_the_country():
    table = f"location,iso3,indicator,value\nTurkana,KEN,{NEWBORNS},31\n"
    assert "another name are not used for Kenya" in refusal(table)
    found = taken(table, "turkana", based_on="kenya", indicators={"live_births": 41250})
    assert found.means["turkana", NEWBORNS] == 31
