"""Downloads of the World Bank, WHO and UNICEF: made-up figures in their layouts."""

import zipfile
from pathlib import Path

import pytest
from openpyxl import Workbook

from tests.conftest import cli, refused

WORLD_BANK = """\ufeff"Data Source","World Development Indicators",

"Last Updated Date","2025-07-01",

"Country Name","Country Code","Indicator Name","Indicator Code","2018","2019","2020","2021",
"Africa Eastern and Southern","AFE","Pregnant women receiving prenatal care (%)","SH.STA.ANVC.ZS","1","2","3","4",
"Congo, Dem. Rep.","COD","Pregnant women receiving prenatal care (%)","SH.STA.ANVC.ZS","5","","","",
"Kenya","KEN","Pregnant women receiving prenatal care (%)","SH.STA.ANVC.ZS","81","","85.5","",
"Kenya","KEN","Forest area (% of land area)","AG.LND.FRST.ZS","6","6","6","6",
"""
WHO_PORTAL = """\
IndicatorCode,Indicator,Location,Period,IsLatestYear,FactValueNumeric,FactValueNumericLow,FactValueNumericHigh
MDG_0000000026,Maternal mortality ratio (per 100 000 live births),Kenya,2020,TRUE,300,200,450
MORT_MATERNALNUM,Number of maternal deaths,Kenya,2020,TRUE,4500,3000,6000
MDG_0000000026,Maternal mortality ratio (per 100 000 live births),Kenya,2018,FALSE,320,210,470
"""
WHO_API = """\
Id,IndicatorCode,SpatialDimension,SpatialDimensionValueCode,TimeDim,DisaggregatingDimension1,DisaggregatingDimension1ValueCode,Value,NumericValue,Low,High,Comments
1,NCD_BMI_18C,COUNTRY,KEN,2020,SEX,SEX_BTSX,12 [10-14],12,10,14,"A survey,
 in two lines"
2,NCD_BMI_18C,COUNTRY,KEN,2020,SEX,SEX_FMLE,9 [7-11],9,7,11,
3,NCD_BMI_18C,COUNTRY,KEN,2018,SEX,SEX_FMLE,10 [8-12],10,8,12,
4,NCD_BMI_18C,COUNTRY,KEN,2021,SEX,SEX_MLE,15 [13-17],15,13,17,
"""
UNICEF = """\
REF_AREA,Geographic area,INDICATOR,Indicator,SEX,Sex,WEALTH_QUINTILE,Wealth Quintile,TIME_PERIOD,OBS_VALUE,LOWER_BOUND,UPPER_BOUND
KEN,Kenya,CME_MRM0,Neonatal mortality rate,_T,Total,_T,Total,2018,23,20,26
KEN,Kenya,CME_MRM0,Neonatal mortality rate,_T,Total,_T,Total,2020,22,19,25
KEN,Kenya,CME_MRM0,Neonatal mortality rate,F,Female,_T,Total,2021,18,16,20
KEN,Kenya,CME_MRM0,Neonatal mortality rate,_T,Total,Q1,Lowest,2021,30,27,33
"""
REVERSED = "\n".join(",".join(reversed(line.split(","))) for line in UNICEF.splitlines())
VISIT = "Antenatal care 1+ visit - percentage of women (aged 15-49 years) attended at least once"


def saved(content):
    if content == "workbook":
        book = Workbook()
        for row in (
            ["Time period", "", "", "2021", "2020", "2018"],
            ["Geographic area", "Indicator", "Sex"],
            [""],
            ["Kenya", VISIT, "Female", "-", "85.5", "81"],
            ["Kenya", VISIT.replace("1+ visit", "4+ visits"), "Female", "50", "-", "-"],
            ["Footnotes"],
            ["Unit of measure: %"],
        ):
            book.active.append(row)
        book.save("download")
    elif content == "zip":
        with zipfile.ZipFile("download", "w") as archive:
            archive.writestr("API_SH.csv", WORLD_BANK)
            archive.writestr("Metadata_Country.csv", '"Country Code","Region"\n"KEN","Africa"\n')
    else:
        Path("download").write_text(content, "utf-8")
    return ["inputs", "--location", "kenya", "--inputs", "download", "--format", "csv"]


@pytest.mark.parametrize(
    ("content", "name", "latest", "earlier"),
    [
        *((each, "anc1", 0.855, 0.81) for each in (WORLD_BANK, "zip", "workbook")),
        (WHO_PORTAL, "maternal_mortality_ratio", 300, 320),
        (WHO_API, "low_bmi", 0.09, 0.1),
        *((each, "neonatal_mortality_rate", 22, 23) for each in (UNICEF, REVERSED)),
    ],
    ids=range(7),
)
def test_the_latest_figure_for_everybody_is_taken_and_its_year_said(content, name, latest, earlier):
    command = saved(content)
    for settings, value, year in (([], latest, 2020), (["--set", "year=2019"], earlier, 2018)):
        outcome = cli(*command, *settings)
        row = outcome.rows.set_index("parameter").loc[name]
        assert row["mean"] == pytest.approx(value)
        assert row["source"].replace(" (API_SH.csv)", "") == f"download ({year})"
        assert f"({year})" in outcome.err
    refused(*command, "--set", "year=2010", naming="starts in 2018")


@pytest.mark.parametrize(
    ("content", "name", "ends", "power"),
    [
        (WHO_PORTAL, "maternal_mortality_ratio", (300, 200, 450), 1.96 / 1.2816),
        (UNICEF, "neonatal_mortality_rate", (22, 19, 25), 1.96 / 1.6449),
    ],
    ids=range(2),
)
def test_intervals_of_80_and_90_percent_are_widened(content, name, ends, power):
    row = cli(*saved(content)).rows.set_index("parameter").loc[name]
    widened = [ends[0] * (end / ends[0]) ** power for end in ends[1:]]
    assert [row["lower"], row["upper"]] == pytest.approx(widened, rel=1e-4)


def test_a_download_of_something_else_says_what_it_holds():
    forests = "\n".join(line for line in WORLD_BANK.splitlines() if "ANVC" not in line)
    refused(*saved(forests), naming=["gives this run nothing", "Forest area"])
