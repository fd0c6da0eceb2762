"""Surveys and publishers' other layouts: made-up figures in look-alikes of their files."""

import csv
import io
from pathlib import Path

import pytest
from openpyxl import Workbook

from sweep.builtin import CONFIGS
from sweep.inputs.assemble import world
from sweep.inputs.indicators import INDICATORS
from sweep.inputs.places.locations import country_named
from sweep.inputs.readers import periods, series
from sweep.interventions.portfolio import built_in_rows
from tests.conftest import ROOT
from tests.inputs.figures import refusal, taken

NEWBORNS, FACILITY = "neonatal_mortality_rate", "facility_delivery"
UNDER_FIVE = "under_five_mortality_rate"
API = """\
ISO3,Indicator,Value,CountryName,SurveyYear,SurveyId,IndicatorId,CharacteristicOrder,\
CharacteristicCategory,CharacteristicLabel,ByVariableLabel,IsPreferred,DenominatorWeighted,CILow,CIHigh
#country+code,#indicator+name,#indicator+value+num,#country+name,#date+year,#survey+id,,,,,,,,,
"""
COUNTIES = """\
KEN,Facility,50,Kenya,2014,KE2014DHS,RH_DELP_C_DHF,10,Region,Coast,Two years,1,400,,
KEN,Facility,60,Kenya,2014,KE2014DHS,RH_DELP_C_DHF,11,Region,..Kwale,Two years,1,100,,
KEN,Facility,55,Kenya,2014,KE2014DHS,RH_DELP_C_DHF,11,Region,..Kwale,Five years,0,250,,
KEN,Facility,40,Kenya,2014,KE2014DHS,RH_DELP_C_DHF,12,Region,..Lamu,Two years,1,300,,
KEN,Facility,90,Kenya,2014,KE2014DHS,RH_DELP_C_DHF,20,Region,Nairobi,Two years,1,600,,
KEN,Facility,30,Kenya,2008,KE2008DHS,RH_DELP_C_DHF,10,Region,Coast,Two years,1,400,,
KEN,Facility,80,Kenya,2008,KE2008DHS,RH_DELP_C_DHF,20,Region,Nairobi,Two years,1,400,,
KEN,Newborns,19,Kenya,2014,KE2014DHS,CM_ECMR_C_NNR,11,Region,..Kwale,Ten years,1,,12,26
KEN,Fertility,4,Kenya,2020,KE2020MIS,FE_FRTR_W_TFR,30,Region,Lake endemic,,1,,,
KEN,Literacy,70,Kenya,2014,KE2014DHS,ED_LITR_W_LIT,11,Region,..Kwale,,1,900,,
"""
NATIONAL = """\
KEN,Newborns,21,Kenya,2022,KE2022DHS,CM_ECMR_C_NNR,0,Total,Total,Five years,1,,18,24
KEN,Newborns,25,Kenya,2022,KE2022DHS,CM_ECMR_C_NNR,0,Total,Total,Ten years,1,,22,28
KEN,Newborns,30,Kenya,2022,KE2022DHS,CM_ECMR_C_NNR,1,Residence,Rural,Ten years,1,,22,38
KEN,Measles,81,Kenya,2022,KE2022DHS,CH_VACC_C_MSL,0,Total,Total,12-23,1,900,,
KEN,Care,70,Kenya,2022,KE2022DHS,CH_ARIS_C_ADV,0,Total,Total,Five years,1,90,,
"""
FIFTHS = "".join(
    f"KEN,Facility,{50 + 10 * at},Kenya,2022,KE2022DHS,RH_DELP_C_DHF,{at},Wealth quintile,"
    f"{name},,1,{300 - 50 * at},,\n"
    for at, name in enumerate(("Lowest", "Second", "Middle", "Fourth", "Highest"))
)


def births(found):
    return {k: v for (k, name), v in found.means.items() if name == "live_births"}


def shares(found):
    return {k: v / sum(births(found).values()) for k, v in births(found).items()}


@pytest.mark.parametrize("order", [1, -1])
def test_a_dhs_table_gives_its_smallest_regions_with_their_sizes(order):
    found = taken(API + "".join(COUNTIES.splitlines(keepends=True)[::order]), None, model="care")
    assert {k: dict(v.groups)["region"] for k, v in found.places.items()} == {
        "kwale": "Coast",
        "lamu": "Coast",
        "nairobi": "Nairobi",
    }
    assert [found.means[each, FACILITY] for each in ("kwale", "lamu", "nairobi")] == [0.6, 0.4, 0.9]
    entry = found.entries["kwale", NEWBORNS]
    assert (entry.mean, entry.lower, entry.upper, entry.year) == (19, 12, 26, 2014)
    assert shares(found) == pytest.approx({"kwale": 0.1, "lamu": 0.3, "nairobi": 0.6})
    assert "its 3 parts are taken to be the whole country" in found.warnings


def test_an_earlier_year_takes_that_surveys_regions():
    found = taken(API + COUNTIES, None, model="care", year=2010)
    assert shares(found) == pytest.approx({"coast": 0.5, "nairobi": 0.5})


def test_some_counties_are_not_taken_for_the_whole_country():
    some = "".join(line for line in COUNTIES.splitlines(keepends=True) if ",.." in line)
    assert "no size for Kwale, Lamu" in refusal(API + some, None, model="care")
    total = "KEN,Facility,61,Kenya,2014,KE2014DHS,RH_DELP_C_DHF,0,Total,Total,Two years,1,4000,,\n"
    whole = sum(births(taken(API + COUNTIES, None, model="care")).values())
    found = taken(API + some + total, None, model="care")
    assert births(found) == pytest.approx({"kwale": whole / 40, "lamu": 3 * whole / 40})


@pytest.mark.parametrize(
    ("content", "sign"),
    [
        (API + "".join(e for e in COUNTIES.splitlines(True) if "Nairobi" not in e), "only Coast"),
        (API + COUNTIES.replace("..Lamu,Two years,1,300", "..Lamu,Two years,1,30"), "of Coast are"),
        (
            API.replace("CIHigh", "CIHigh,DenominatorUnweighted")
            + COUNTIES.replace("\n", ",900\n"),
            "1,000 weighted, but 2,700 unweighted",
        ),
    ],
    ids=["one region", "a county missing", "weights"],
)
def test_a_filtered_table_without_a_total_gives_no_sizes(content, sign, caplog):
    assert "there is no size for Kwale" in refusal(content, None, model="care")
    assert sign in caplog.text


def test_a_dhs_table_gives_wealth_fifths():
    found = taken(API + FIFTHS, None, model="care")
    assert (found.means["poorest", FACILITY], found.means["richest", FACILITY]) == (0.5, 0.9)
    assert list(shares(found).values()) == pytest.approx([0.3, 0.25, 0.2, 0.15, 0.1])
    with_counties = taken(API + FIFTHS + COUNTIES, None, model="care")
    assert set(with_counties.places) == {"kwale", "lamu", "nairobi"}


def test_a_country_takes_its_totals_and_its_coverage_sets_today():
    found = taken(API + NATIONAL + COUNTIES, model="portfolio")
    assert found.means == {
        ("kenya", NEWBORNS): 21,
        ("kenya", "measles_vaccine"): 0.81,
        ("kenya", "pneumonia_antibiotics"): 0.7,
    }
    assert found.entries["kenya", "measles_vaccine"].parameter == "today_coverage"
    assert found.entries["kenya", "pneumonia_antibiotics"].grade == "derived"
    assert "'CharacteristicLabel'" in found.warnings
    assert FACILITY in found.warnings
    assert taken(API + NATIONAL).means == {("kenya", NEWBORNS): 21}


def test_two_values_for_one_place_and_year_are_refused_by_their_rows():
    line = NATIONAL.splitlines(keepends=True)[0]
    message = refusal(API + line + line.replace(",21,", ",22,"))
    assert all(each in message for each in ("row 3", "row 4", "different"))


STATCOMPILER = """\
,,,,
,,,,
Country,Survey,Characteristic,Place of delivery: Health facility,Own a house
Congo Democratic Republic,2013-14 DHS,Total,80,1
Congo Democratic Republic,2013-14 DHS,Region : Kivu,70,1
Congo Democratic Republic,2013-14 DHS,Region : ..Nord-Kivu,72.5,1
Congo Democratic Republic,2013-14 DHS,Region : Kinshasa,98,1
Congo Democratic Republic,2013-14 DHS,Education : Primary,60,1
Congo Democratic Republic,2007 DHS,Total,70,1
Togo,2013-14 DHS,Region : Kara,50,1
,,,,
Own a house,Percentage who own a house,,,
"ICF, 2015. The DHS Program STATcompiler.",,,,
"""


def test_statcompiler_gives_a_country_or_its_regions():
    drc = "democratic_republic_of_the_congo"
    entry = taken(STATCOMPILER, "RDC", model="care").entries[drc, FACILITY]
    assert (entry.mean, entry.year) == (0.8, 2014)
    Path("sizes.csv").write_text("Region,Live births\nNord-Kivu,300000\nKinshasa,400000\n")
    found = taken(STATCOMPILER, None, more=["sizes.csv"], model="care", based_on="DRC")
    assert {k: found.means[k, FACILITY] for k in found.places} == {
        "nord_kivu": 0.725,
        "kinshasa": 0.98,
    }


@pytest.mark.parametrize(
    ("labels", "places", "is_warned"),
    [
        ("Maritime ..Lomé ..Coast Kara Savanes", "lome coast kara savanes", False),
        ("North South Centre ..Aa ..Bb ..Cc ..Dd", "aa bb cc dd", True),
        ("..Aa ..Bb North", "aa bb", True),
        ("Aa Zomba Zomba_Rural Zomba_City", "aa zomba_rural zomba_city", False),
    ],
    ids=range(4),
)
def test_regions_that_may_hold_others_are_not_run_beside_them(labels, places, is_warned):
    rows = "".join(f"Togo,2014 DHS,Region : {each},20,1,9000\n" for each in labels.split())
    header = "Country,Survey,Characteristic,Neonatal mortality rate,Own a house,Live births\n"
    found = taken(header + rows, None)
    assert list(found.places) == places.split()
    assert bool(found.warnings) == is_warned


def test_regions_that_add_up_to_more_than_the_country_are_refused():
    total = "KEN,Facility,61,Kenya,2014,KE2014DHS,RH_DELP_C_DHF,0,Total,Total,Two years,1,500,,\n"
    assert "200% of the country's" in refusal(API + COUNTIES + total, None, model="care")


def test_a_small_places_infant_and_under_five_rates_may_be_equal():
    table = "parameter,value\ninfant_mortality_rate,30\nunder_five_mortality_rate,30\n"
    assert list(taken(table, children=True).means.values()) == [30, 30]


FACT_SHEETS = """\
Indicator,NFHS5,NFHS4,Flag_NFHS5,Flag_NFHS4,state,district,Live births
42. Institutional births (%),66.5,50,,,BR,Aurangabad,60000
43. Institutional births in public facility (%),51,44,,,BR,Aurangabad,
56. Children age 12-23 months who have received 3 doses of \
rotavirus vaccine14 (%),(2),NA,,,br.,Aurangabad,
68. Children under age 6 months exclusively breastfed16 (%),NA,51,,,BR,Aurangabad,
42. Institutional births (%),94,90,,,MH,Aurangabad,70000
68. Children under age 6 months exclusively breastfed16 (%),*,NA,,,MH,Aurangabad,
"""


def test_fact_sheets_give_districts_even_of_one_name():
    found = taken(FACT_SHEETS, None, model="portfolio")
    assert found.means == {
        ("aurangabad_bihar", "live_births"): 60000,
        ("aurangabad_bihar", FACILITY): 0.665,
        ("aurangabad_bihar", "rotavirus_vaccine"): 0.02,
        ("aurangabad_bihar", "breastfeeding_support"): 0.51,
        ("aurangabad_maharashtra", "live_births"): 70000,
        ("aurangabad_maharashtra", FACILITY): 0.94,
    }
    assert found.entries["aurangabad_bihar", "breastfeeding_support"].year == 2016
    assert "rotavirus_vaccine is about 2% in its figures of 2021" in found.warnings
    assert "one size" in refusal(FACT_SHEETS.replace("Aurangabad,\n", "Aurangabad,5\n"), None)


def test_a_district_without_figures_is_kept_and_named():
    found = taken(
        f'{FACT_SHEETS}42. Institutional births (%),NA,NA,,,BR,Gaya,"90,000"\n', None, model="care"
    )
    assert found.means["gaya", "live_births"] == 90000
    assert "no figure for Gaya" in found.warnings


def test_fact_sheets_give_states_and_all_of_india():
    sheets = """\
,Indicator,Urban,Rural,Total,NFHS4,state,Flag_Total,Population
1,25. Neonatal mortality rate (NNMR),29,35,34.5,36,Bihar,,120000000
2,25. Neonatal mortality rate (NNMR),18,27,25,29,India,,
"""
    found = taken(sheets.replace("India,,", "India,,1400000000"), None)
    assert (found.means["bihar", NEWBORNS], found.warnings) == (34.5, "")
    assert taken(sheets, "india").means == {("india", NEWBORNS): 25}


def test_unicefs_coverage_gives_a_country_or_its_fifths():
    levels = {"National,National": 58.5, "Area,Urban": 70, "Education,Middle": 65}
    levels |= {"WIQ,Poorest": 40, "WIQ,Second": 50, "WIQ,Richest": 80}
    rows = "".join(f"KEN,Kenya,ESARO,2019-2020,2020,MIS,ANC4,{k},{v}\n" for k, v in levels.items())
    table = (
        "ISO Code,Countries and areas,UNICEF Programme Region,Year(s) of data collection,"
        f"Latest Year,Short Source,Indicator,Stratifier,Level,Value\n{rows}"
    )
    found = taken(table, model="care")
    assert (found.means, found.warnings) == ({("kenya", "anc4"): 0.585}, "")
    found = taken(table, None, model="care")
    assert [found.means[each, "anc4"] for each in found.places] == [0.4, 0.5, 0.8]
    assert "a fifth of them is assumed" in found.warnings


BY_SEX = [
    ["Child Mortality Estimates"],
    ["Sex-specific infant mortality rate (IMR)"],
    [
        "ISO Code",
        "Country",
        "Uncertainty \nbounds*",
        "Male",
        None,
        "Female",
        None,
        "Sex Ratio",
        None,
    ],
    [None, None, None, 2018, 2019, 2018, 2019, 2018, 2019],
    ["KEN", "Kenya", "Lower", 31, 30, 25, 24, 1.1, 1.1],
    ["KEN", "Kenya", "Median", 41, 40, 33, 32, 1.2, 1.2],
    ["KEN", "Kenya", "Upper", 51, 50, 41, 40, 1.3, 1.3],
]


def workbook(rows):
    book = Workbook()
    for row in rows:
        book.active.append(row)
    book.save("f.xlsx")
    return Path("f.xlsx")


def as_text(rows):
    csv.writer(text := io.StringIO()).writerows(rows)
    return text.getvalue()


@pytest.mark.parametrize("saved", [workbook, as_text])
def test_igmes_sexes_are_weighted_by_births(saved):
    entry = taken(saved(BY_SEX), children=True).entries["kenya", "infant_mortality_rate"]
    boys = world.indicator("sex_ratio_at_birth", country_named("kenya")).mean
    mean = (40 * boys + 32) / (1 + boys)
    assert (entry.mean, entry.year, entry.grade) == (pytest.approx(mean), 2019, "derived")
    assert entry.upper == pytest.approx(mean * 1.25 ** (1.96 / 1.6449), rel=1e-4)


@pytest.mark.parametrize(
    ("title", "years"),
    [("Neonatal mortality rate", [2018.5, 2019.5]), ("Rates", ["NMR.2018", "NMR.2019"])],
)
def test_igmes_estimates_for_both_sexes(title, years):
    header = ["ISO.Code", "Country.Name", "Uncertainty.Bounds*", *years]
    rows = [header, *(row[:5] for row in BY_SEX[4:])]
    entry = taken(workbook([[title], *rows])).entries["kenya", NEWBORNS]
    assert (entry.mean, entry.year, entry.grade) == (40, 2019, "published")


def test_igmes_counts_of_deaths_are_no_rate():
    counts = [["Number of infant deaths (IMR)"], *BY_SEX[2:]]
    assert "gives this run nothing" in refusal(workbook(counts), children=True)


def test_our_world_in_data_needs_the_indicators_name():
    chart = (
        "Entity,Code,Year,maternal_deaths\nKenya,KEN,1850,900\nKenya,KEN,2017,342\nAfrica,,2018,5\n"
    )
    assert "maternal_mortality_ratio=f.csv" in refusal(chart)
    found = taken(chart, name="maternal_mortality_ratio=")
    assert found.means == {("kenya", "maternal_mortality_ratio"): 342}


@pytest.mark.parametrize(
    ("heading", "year", "value"),
    [("x", 2019, 2.1), ("x", 2019, 21), ("x (%)", 1980, 2.1), ('"x (per 1,000)"', 1980, 21)],
)
def test_our_world_in_datas_deaths_may_be_in_percent(heading, year, value):
    chart = f"Entity,Code,Year,{heading}\nKenya,KEN,{year},{value}\n"
    found = taken(chart, name=f"{NEWBORNS}=")
    assert found.means == {("kenya", NEWBORNS): 21}
    assert ("in percent" in found.warnings) == (value == 2.1)


@pytest.mark.parametrize(
    ("heading", "value", "name", "is_doubted"),
    [
        ("Child mortality rate", 4.11, UNDER_FIVE, False),
        ("Child mortality rate", 41.1, UNDER_FIVE, False),
        (
            f"Indicator: {UNDER_FIVE} - Sex: Total - Unit of measure: per 100 births",
            4.11,
            "",
            False,
        ),
        ("Under-five mortality rate - Sex: Female", 41.1, UNDER_FIVE, True),
        ("Number of under-five deaths", 41.1, UNDER_FIVE, True),
        ("Life expectancy", 41.1, UNDER_FIVE, True),
    ],
    ids=range(6),
)
def test_a_charts_heading_is_set_against_its_name(heading, value, name, is_doubted):
    chart = f"Entity,Code,Year,{heading}\nKenya,KEN,2022,{value}\n"
    found = taken(chart, name=name and f"{name}=", children=True)
    assert found.means == {("kenya", UNDER_FIVE): 41.1}
    assert (f"'{heading}' is read as" in found.warnings) == is_doubted


def test_a_charts_coverage_is_known_by_its_heading():
    chart = "Entity,Code,Year,Diphtheria/tetanus/pertussis (DTP3)\nKenya,KEN,2023,93\n"
    assert taken(chart, model="portfolio").means == {("kenya", "pentavalent_vaccine"): 0.93}
    assert "without NAME=" in refusal(chart, name="pentavalent_vaccine=", model="portfolio")


@pytest.mark.parametrize(
    ("period", "year"),
    [
        ("2019-21 DHS", 2021),
        ("2015-16 DHS", 2016),
        ("1999-00 DHS", 2000),
        ("2011-2016", 2016),
        ("2021-06", 2021),
        ("2003-06", 2003),
        ("2019-12-31", 2019),
        ("Q1 2023", 2023),
        ("2022 - 23", 2023),
    ],
)
def test_a_period_is_dated_by_the_year_in_which_it_ends(period, year):
    assert periods.last_year(period) == year


def test_statcompiler_in_french():
    table = """\
Pays,Enquête,Caractéristique,Quotient de mortalité néonatale
Sénégal,2019 EDS,Total,21
Sénégal,2019 EDS,Quintile de bien-être : Le plus bas,31
Sénégal,2019 EDS,Quintile de bien-être : Deuxième,27
"""
    entry = taken(table, "senegal").entries["senegal", NEWBORNS]
    assert (entry.mean, entry.year) == (21, 2019)
    fifths = taken(table, None).means
    assert (fifths["poorest", NEWBORNS], fifths["poorer", NEWBORNS]) == (31, 27)


def test_a_dhs_label_that_is_no_period_of_recall_is_named():
    odd = NATIONAL.splitlines(keepends=True)[0].replace("Five years,1,", "Twins,1,")
    assert "only for 'Twins'" in taken(API + odd).warnings
    found = taken(API + odd.replace(",21,", ",23,") + NATIONAL)
    assert (found.means["kenya", NEWBORNS], found.warnings) == (21, "")


def test_a_unit_that_nothing_shows_is_asked_for():
    chart = "Entity,Code,Year,x\nKenya,KEN,1960,5\n"
    assert "in percent or per 1,000" in refusal(chart, name=f"{NEWBORNS}=")


@pytest.mark.parametrize(
    "content",
    [
        "IND_NAME,IND_CODE,DIM_GEO_CODE_M49,GEO_NAME_SHORT,DIM_TIME,DIM_TIME_TYPE,VALUE_NUMERIC\n"
        "Ratio,MDG_0000000026,404,Kenya,2020,YEAR,420\nRatio,MDG_0000000026,953,Africa,2021,YEAR,500",
        "IND_NAME,IND_CODE,DIM_GEO_CODE_M49,DIM_TIME,DIM_SEX,RATE_PER_100000_N,RATE_PER_100000_NL,"
        "RATE_PER_100000_NU\nRatio,MDG_0000000026,404,2020,FEMALE,420,300,500\n"
        "Ratio,MDG_0000000026,180,2021,FEMALE,500,400,600",
        "GHO,PUBLISHSTATE,YEAR,REGION,COUNTRY,SEX,Display Value,Numeric,Low,High\n"
        "MDG_0000000026,PUBLISHED,2020,AFR,KEN,BTSX,420 [300-500],420,300,500\n"
        "MDG_0000000026,PUBLISHED,2021,AFR,,BTSX,500,500,,",
    ],
    ids=["site", "site by code alone", "older"],
)
def test_whos_other_layouts(content):
    found = taken(content)
    assert (found.means, found.warnings) == ({("kenya", "maternal_mortality_ratio"): 420}, "")


@pytest.mark.parametrize(
    ("header", "phrases"),
    [
        ("periodid,periodname,periodcode,ANC 4 Balaka", ("DHIS2", "whole year")),
        ("organisationunitid,organisationunitname,Live births,ANC4", ("DHIS2", "whole year")),
        ("Data,Period,Organisation unit,Value", ("DHIS2", "whole year")),
        ("indicator,dimension,subgroup,estimate,setting_average", ("HEAT", "one dimension")),
    ],
)
def test_dhis2_and_heat_are_told_what_to_do(header, phrases):
    message = refusal(f"{header}\n1,2,3,4\n")
    assert all(each in message for each in phrases)


def test_every_series_is_one_figure_and_says_how_it_was_checked():
    rows = list(csv.DictReader((CONFIGS / "inputs" / "series.csv").read_text("utf-8").splitlines()))
    page = (ROOT / "docs" / "own-data.md").read_text("utf-8")
    for row in rows:
        assert row["figure"] in {*INDICATORS, *built_in_rows()}
        assert row["checked_against"]
        assert f"`{row['figure']}`" in page
        for cell in filter(None, (row["code"], row["title"])):
            assert series.named(cell).figure == row["figure"]
