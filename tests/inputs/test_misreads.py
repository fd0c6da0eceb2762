"""Nothing in a user's file changes a figure, or is dropped, without a word."""

import gzip
import re
import zipfile
from datetime import datetime
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import sweep
from sweep.config.resolve import input_request, resolve
from sweep.inputs.catalogue import BUILT_IN
from sweep.inputs.files import grids, limits, units
from sweep.inputs.indicators import INDICATORS
from sweep.inputs.load import Inputs
from sweep.inputs.parameters import PARAMETERS
from tests.conftest import cli, refused, unwrapped, write_table
from tests.inputs.figures import heard
from tests.inputs.test_readers import STARTS, gbd, saved

COVERAGE, DEATHS = "baseline_ifa_coverage", "maternal_disorders_mortality"
# Ethiopia's built-in coverage.
TODAY = 0.43853
GBD = "measure_id,location_id,location_name,sex_id,age_id,cause_id,metric_id,year,val\n"
WPP = "LocID,Location,Variant,Time,AgeGrp,AgeGrpStart,AgeGrpSpan,PopMale,PopFemale\n"


def read(content, locations="ethiopia", name="", **keys):
    """The first location's central values, and what a run would say."""
    if isinstance(content, str):
        Path("f.csv").write_text(content, "utf-8")
    file = "f.csv" if isinstance(content, str) else content
    config = resolve(None, locations=locations, inputs=[f"{name}{file}"] if file else [], **keys)
    with heard() as lines:
        inputs = Inputs(input_request(config))
        inputs.require_complete()
    said = [each for each in lines if "rows used" not in each]
    return {k: v[0] for k, v in inputs.central_values(inputs.locations[0]).items()}, "\n".join(said)


def is_refused(content, *phrases, **keys):
    with pytest.raises(sweep.InputError) as error:
        read(content, **keys)
    assert all(each in str(error.value) for each in phrases), error.value


def workbook(*sheets, merge=None, formats=()):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets:
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    if merge:
        sheet.merge_cells(merge)
    for cell, number_format in formats:
        sheet[cell].number_format = number_format
    book.save("f.xlsx")
    return Path("f.xlsx")


# Units


@pytest.mark.parametrize(
    ("name", "unit", "times"),
    [
        (COVERAGE, "%", 0.01),
        (COVERAGE, "Percent of pregnancies", 0.01),
        (COVERAGE, "share", 1),
        ("stillbirth_ratio", "‰", 0.001),
        ("stillbirth_ratio", "per 1,000 live births", 0.001),
        ("stillbirth_rate", "%", 10),
        ("stillbirth_rate", "Stillbirths per 1 000 births", 1),
        ("asfr", "births per 1,000 women aged 15-19", 0.001),
        (DEATHS, "deaths/100k person-years", 1e-5),
        (DEATHS, "per 100,000 women per year", 1e-5),
        ("maternal_mortality_ratio", "per 1000 live births", 100),
        ("neonatal_death_risk", "per 1,000 live births", 0.001),
        ("population", "thousands", 1000),
        ("population", "women ('000)", 1000),
        ("live_births", "in millions", 1e6),
        ("hemoglobin_mean", "g/dL", 10),
        ("hemoglobin_mean", "grams per decilitre", 10),
        ("ifa_birth_weight_shift", "kg", 1000),
        ("ifa_gestational_age_shift", "days", 1 / 7),
        ("mms_unit_cost", "USD per pregnancy (2010 prices)", 1),
        ("mms_unit_cost", "2000 US$", 1),
        ("gdp_per_head", "current US$ per capita", 1),
        ("sex_ratio_at_birth", "males per 100 females", 0.01),
        ("mms_stillbirth_rr", "relative risk", 1),
    ],
)
def test_a_unit_with_one_meaning_is_converted(name, unit, times):
    assert units.factor(unit, name, BUILT_IN) == pytest.approx(times)


@pytest.mark.parametrize(
    ("name", "unit"),
    [
        *(
            (DEATHS, each)
            for each in ("per live birth", "per pregnancy", "per 100,000 live births", "deaths")
        ),
        *(
            ("mms_unit_cost", e)
            for e in ("birr per pregnancy", "EUR", "USD per day", "cents", "PPP $", "%")
        ),
        ("ifa_birth_weight_shift", "oz"),
        ("hemoglobin_mean", "mmol/L"),
        ("hemoglobin_mean", "g"),
        ("stillbirth_ratio", "per 1,000 births"),
        ("stillbirth_rate", "per 1,000 live births"),
        ("maternal_mortality_ratio", "per 100,000 women"),
        ("mms_stillbirth_rr", "%"),
        ("mms_stillbirth_rr", "log RR"),
        ("population", "%"),
        (COVERAGE, "women"),
    ],
)
def test_any_other_unit_is_refused_by_name(name, unit):
    is_refused(f'parameter,mean,unit\n{name},0.5,"{unit}"', "row 2", f"'{unit}'")


def test_every_declared_unit_is_understood_in_capitals():
    for name, each in (PARAMETERS | INDICATORS).items():
        assert units.factor(f"{each.units.upper()} ", name, BUILT_IN) == 1


@pytest.mark.parametrize(
    "content",
    [
        f"parameter,mean,unit\n{COVERAGE},60,%",
        f"parameter,mean,unit\n{COVERAGE},60%,%",
        f"parameter,mean,Unit of measure\n{COVERAGE},600,‰",
        f"parameter,mean (%)\n{COVERAGE},60",
        f"parameter,Value per 1000\n{COVERAGE},600",
        f"parameter,mean\n{COVERAGE} (%),60",
    ],
)
def test_a_conversion_is_made_once_and_said(content):
    p, said = read(content)
    assert p[COVERAGE] == 0.6
    assert "is multiplied by" in said


def test_draws_and_datasets_have_units_too():
    p, _ = read("draw,value,unit\n0,11,g/dL\n1,12,g/dL", name="hemoglobin_mean=")
    assert p["hemoglobin_mean"][0] == 115
    figures = sweep.load_inputs("ethiopia", 1)[["hemoglobin_mean"]]
    in_dl = (figures / 10).assign(
        hemoglobin_mean=lambda ds: ds["hemoglobin_mean"].assign_attrs(units="g/dL")
    )
    np.testing.assert_allclose(
        sweep.load_inputs(inputs=in_dl)["hemoglobin_mean"], figures["hemoglobin_mean"]
    )


# Columns and rows


@pytest.mark.parametrize("heading", ["Country name", "region", "iso3"])
def test_places_under_another_heading(heading):
    p, said = read(f"{heading},parameter,mean\nETH,stillbirth_ratio,0.021\nNigeria,{COVERAGE},0.69")
    assert (p[COVERAGE], p["stillbirth_ratio"], said) == (TODAY, 0.021, "")


@pytest.mark.parametrize("heading", ["AgeGroup", "ages", "Age (years)"])
def test_ages_under_another_heading(heading):
    p, _ = read(f"parameter,{heading},mean\nhemoglobin_mean,15-19,111")
    assert (p["hemoglobin_mean"] == 111).tolist() == [start == 15 for start in STARTS]


@pytest.mark.parametrize(
    "headings", ["ci_lower,ci_upper", "LCI,UCI", "lb,ub", "mean_lower,mean_upper", "2.5%,97.5%"]
)
def test_bounds_under_other_headings(headings):
    Path("f.csv").write_text(f"parameter,mean,{headings}\n{COVERAGE},0.6,0.55,0.65")
    rows = cli("inputs", "--location", "ethiopia", "--inputs", "f.csv", "--format", "csv").rows
    assert rows.set_index("parameter").loc[COVERAGE, ["lower", "upper"]].tolist() == [0.55, 0.65]


@pytest.mark.parametrize(
    ("columns", "cells", "advice"),
    [
        ("min,max", "100,120", "'lower' and 'upper'"),
        ("lower_80,upper_80", "100,120", "lower"),
        ("range", "108.5-113", "'lower' and 'upper'"),
        ("age_band", "15-19", "Rename it 'age_group'"),
        ("age_start,until", "15,20", "Rename it 'age_end'"),
        ("where", "Nigeria", "Rename it 'location'"),
        ("", "Nigeria", "more cells"),
        ("measured", "g/dL", "Rename it 'unit'"),
        ("who", "male", "Rename it 'sex'"),
    ],
)
def test_an_unknown_column_that_would_change_the_figure_is_refused(columns, cells, advice):
    is_refused(f"parameter,mean,{columns}\nhemoglobin_mean,111,{cells}", advice)


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        (f"parameter,mean,se\n{COVERAGE},0.6,0.02", "'se' holds numbers"),
        (f"parameter,mean,notes\n{COVERAGE},0.6,per 1000", "'notes' seems to hold units"),
        (f"location,parameter,mean,survey\nethiopia,{COVERAGE},0.6,Kenya", "seems to hold places"),
        (f"All in %\nparameter,mean\n{COVERAGE},0.6", "above the header"),
        (
            f"location,parameter,mean\nNigeria,asfr,0.1\n,{COVERAGE},0.6",
            "row 3: the location is blank",
        ),
        (f"parameter,sex,mean\n{COVERAGE},,0.6\nstillbirth_ratio,male,0.03", "row 3, set aside"),
        (f"parameter,mean\n{COVERAGE},0.6\nmaternal_sepsis_incidence,0.01", "does not read"),
        *(
            (
                f"location,parameter,mean\nethiopia,{COVERAGE},0.6\n{name},stillbirth_ratio,0.03",
                "row 3",
            )
            for name in ("Ethiopia (national)", "Ethiopa", "Abyssinia", "#REF!")
        ),
    ],
)
def test_what_may_have_been_meant_for_the_run_is_warned_of(content, warning):
    p, said = read(content)
    assert p[COVERAGE] == 0.6
    assert p["stillbirth_ratio"] < 0.02
    assert re.search(f"WARNING.*{warning}", said)


def test_what_is_plainly_not_meant_is_quiet():
    header = ",location,iso3,parameter,mean,sample size,checked by,publication year"
    rows = (
        f"0,Nigeria,NGA,{COVERAGE},0.7,812,Aster,2020\n1,Ethiopia,ETH,{COVERAGE},0.6,907,Aster,2021"
    )
    assert read(f"{header}\n{rows}")[1] == ""
    assert "WARNING" not in read(write_table(Path("gbd.csv"), gbd()), "kenya")[1]


def test_each_figure_takes_the_chosen_year_or_its_only_one():
    rows = "parameter,year,mean\nstillbirth_ratio,2021,0.021\nstillbirth_ratio,2019,0.03\n"
    rows += f"{COVERAGE},2019,0.6"
    p, said = read(rows, year=2021)
    assert (p[COVERAGE], p["stillbirth_ratio"]) == (0.6, 0.021)
    assert f"only 2019 for {COVERAGE}" in said
    is_refused(rows, "stillbirth_ratio", "--set year=")


def test_advice_fits_the_mistake():
    for name in ("IFA coverage", "baseline IFA"):
        assert read(f"parameter,mean\n{name},0.6")[0][COVERAGE] == 0.6
    is_refused("parameter,mean\nbaseline IFA covrage,0.6", f"Did you mean '{COVERAGE}'")
    is_refused("location_id,draw,coverage\n179,0,0.4", "no column `value`", name=f"{COVERAGE}=")
    is_refused(None, "cannot be shared among age groups", parameters={"population": 34e6})
    p, _ = read("draw,draw_0,draw_1,draw_2\nvalue,0.4,0.5,0.9", name=f"{COVERAGE}=")
    assert p[COVERAGE] == pytest.approx(0.6)


def test_the_account_is_printed_even_while_gaps_remain():
    write_table(
        "gbd.csv", [["Atlantis" if e == "Kenya" else e for e in row] for row in gbd("names")]
    )
    outcome = cli("inputs", "--location", "atlantis", "--inputs", "gbd.csv")
    text = unwrapped(outcome.out)
    assert outcome.status == 2
    assert "lacks these figures" in outcome.err
    # Two places, three sexes, two causes, eleven ages and three metrics.
    assert "9 of 396 rows used" in text
    assert sum(1 + int(each) for each in re.findall(r"and (\d+) more, set aside", text)) == 396 - 9


# Sizes


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (f"{DEATHS},,0.00267", "per birth or per pregnancy"),
        ("mms_unit_cost,,170", "another currency"),
        (f"{COVERAGE},,0.006", "percentage"),
        ("population,15-19,6620", "thousands"),
        ("population,15-19,60000000", "all ages"),
        ("maternal_mortality_ratio,,2.7", "percentage"),
        ("ifa_birth_weight_shift,,0.058", "another unit"),
    ],
)
def test_a_figure_of_an_unlikely_size_is_named_with_its_cause(row, cause):
    said = read(f"parameter,age_group,mean\n{row}")[1]
    assert re.search(f"WARNING: f.csv, row 2: .* times .*{cause}", said)


def test_a_millionfold_figure_is_doubted_in_plain_digits():
    usual = read(None)[0]["ifa_unit_cost"]
    _, said = read(f"parameter,mean\nifa_unit_cost,{float(usual) / 2e6}\n")
    assert "ifa_unit_cost is 2,000,000 times smaller" in said


@pytest.mark.parametrize(("ours", "theirs"), [("ihme", "un"), ("un", "ihme")])
def test_the_other_datasets_figures_are_of_a_likely_size(ours, theirs, caplog):
    figures = sweep.load_inputs("nigeria", 3, dataset=theirs, model="complications")
    sweep.load_inputs(inputs=figures, dataset=ours, model="complications")
    assert "times" not in caplog.text


# GBD


def test_an_id_beats_a_name_in_any_language():
    p, said = read(f"{GBD}1,179,Éthiopie,2,9,366,3,2021,21.5", ["ethiopia", "nigeria"])
    assert p[DEATHS][2] == pytest.approx(0.000215)
    assert "WARNING: f.csv has nothing for Nigeria" in said


def test_two_places_of_one_name_stay_apart():
    rows = f"{GBD}1,213,Niger,2,9,366,3,2023,95.5\n1,25344,Niger,2,9,366,3,2023,55.5"
    p, said = read(rows, "Niger")
    assert p[DEATHS][2] == pytest.approx(0.000955)
    assert re.search("25344.*213", said)
    state = {"borrow_from": "nigeria"}
    assert read(rows, 25344, **state)[0][DEATHS][2] == pytest.approx(0.000555)
    p, _ = read(rows, "north", location_ids={25344: "North"}, **state)
    assert p[DEATHS][2] == pytest.approx(0.000555)
    is_refused(
        rows.replace("Niger", "Punjab").replace("213", "4867"),
        "4867, 25344",
        locations="punjab",
        **state,
    )


def test_a_gbd_table_with_value_for_val():
    header = "Measure,Metric,Cause,Location,Age,Sex,Year,Value,Lower bound,Upper bound"
    p, _ = read(
        f"{header}\nDeaths,Rate,Maternal disorders,Ethiopia,20-24 years,Female,2023,21.5,14,30"
    )
    assert p[DEATHS][2] == pytest.approx(0.000215)


def test_a_cause_that_is_there_only_for_all_ages_is_warned_of():
    _, said = read(f"{GBD}1,179,Ethiopia,2,9,366,3,2021,21.5\n1,179,Ethiopia,2,22,367,3,2021,3")
    assert "has maternal_hemorrhage_mortality for ethiopia, but not" in said


# The UN's files


def population(women, first="10-14"):
    rows = (
        f"404,Kenya,Medium,2021,{f'{s}-{s + 4}' if s != 10 else first},{s},5,{women},{women}"
        for s in range(0, 100, 5)
    )
    return WPP + "\n".join(rows)


def test_the_uns_percentages_and_persons_are_not_taken_for_thousands():
    is_refused(population(5), "percentages", locations="kenya")
    is_refused(population(2_000_000), "read as thousands", locations="kenya")


@pytest.mark.parametrize("mangled", ["Oct-14", "14-Oct", "10/14/2025", "41913"])
def test_an_age_that_a_spreadsheet_made_a_date(mangled):
    assert (read(population(2000.5, mangled), "kenya")[0]["population"] == 2_000_500).all()


def test_a_bulk_file_is_sifted_as_it_is_unpacked(monkeypatch):
    monkeypatch.setattr(grids, "BLOCK_BYTES", 20_000)
    monkeypatch.setattr(limits, "ROWS", 150)
    places = [*(f"Region {at}" for at in range(20)), "Ethiopia", '"Bonaire, and\nSaba"']
    rows = [
        f"1,{place},{variant},{year},{s}-{s + 4},{s + year - 2000 if variant == 'Medium' else 0}"
        for variant in ("High", "Medium")
        for place in places
        for year in range(2010, 2030)
        for s in STARTS
    ]
    content = "\r\n".join(["LocID,Location,Variant,Time,AgeGrp,ASFR", *rows]).encode()
    Path("f.gz").write_bytes(gzip.compress(content))
    with zipfile.ZipFile("f.zip", "w") as archive:
        archive.writestr("f.csv", content)
    for file in ("f.gz", "f.zip"):
        np.testing.assert_allclose(
            read(Path(file), year=2021)[0]["asfr"], (np.array(STARTS) + 21) / 1000
        )
    account = cli("inputs", "--location", "ethiopia", "--inputs", "f.gz", "--set", "year=2021").out
    assert f"9 of {len(rows):,} rows used" in account
    Path("f.csv").write_bytes(
        content.replace(b"Ethiopia,Medium,2021,10-14,31", b"Ethiopia,Medium,2021,10-14,x")
    )
    row = 2 + rows.index("1,Ethiopia,Medium,2021,10-14,31")
    is_refused(Path("f.csv"), f"row {row},", year=2021)


def test_a_bomb_is_refused_though_none_of_it_would_be_kept(monkeypatch):
    monkeypatch.setattr(grids, "BLOCK_BYTES", 100_000)
    monkeypatch.setattr(limits, "HARMLESS_BYTES", 200_000)
    content = (WPP + "1,A,,,,,,,\n" * 100_000).encode()
    Path("f.gz").write_bytes(gzip.compress(content))
    with zipfile.ZipFile("f.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("f.csv", content)
    for file in ("f.gz", "f.zip"):
        refused("inputs", "--location", "ethiopia", "--inputs", file, naming="times its size")


# Workbooks

HEADER = ["location", "parameter", "mean"]


def test_a_merged_cell_holds_for_all_its_rows():
    rows = [
        HEADER,
        ["Ethiopia", "stillbirth_ratio", 0.021],
        ["Nigeria", "asfr", 0.1],
        [None, COVERAGE, 0.69],
    ]
    assert read(workbook(("a", rows), merge="A3:A4"))[0][COVERAGE] == TODAY


def test_every_sheet_is_read_or_named():
    sheets = [
        ("Coverage", [HEADER, ["Ethiopia", COVERAGE, 0.6]]),
        ("Births", [[*HEADER[:2], "Value"], ["Ethiopia", "stillbirth_ratio", 0.021]]),
        ("Costs", [["what", "price"], ["MMS", 2]]),
        ("About", [["Made for the ministry"]]),
    ]
    p, said = read(workbook(*sheets))
    assert (p[COVERAGE], p["stillbirth_ratio"]) == (0.6, 0.021)
    assert re.findall(r"WARNING: f.xlsx, sheet (\w+)", said) == ["Costs"]


def test_a_formula_without_a_value_is_refused_by_its_cell():
    rows = [[*HEADER, "lower", "upper"], ["Ethiopia", COVERAGE, 0.6, "=C2*0.9", "=C2*1.1"]]
    is_refused(workbook(("a", rows)), "cell D2 is a formula")


def test_dates_and_percentages_as_excel_stores_them():
    rows = [
        ["parameter", "age_group", "mean", "unit"],
        ["hemoglobin_mean", datetime(2025, 10, 14), 111],
        [COVERAGE, None, 0.6, "%"],
    ]
    p, _ = read(workbook(("a", rows), formats=[("C3", "0%")]))
    assert (p["hemoglobin_mean"][0], p[COVERAGE]) == (111, 0.6)


def test_the_uns_own_workbook(monkeypatch):
    monkeypatch.setattr(grids, "_BLOCK_ROWS", 120)

    def sheet(variant, title="Female population by five-year age group (thousands)"):
        header = [
            "Variant",
            "Region, subregion, country or area *",
            "Year",
            *(f"{s}-{s + 4}" for s in range(0, 60, 5)),
        ]
        rows = (
            [variant, place, year, *range(year + 3000, year + 3012)]
            for place in ("World", "Ethiopia")
            for year in range(1950, 2024)
        )
        return variant, [["United Nations"], [title], [], header, *rows]

    p, said = read(workbook(sheet("Estimates"), sheet("High")), year=2021)
    assert p["population"].tolist() == [1000 * n for n in range(5023, 5032)]
    assert "WARNING" not in said
    is_refused(
        workbook(sheet("Estimates", "Male population by five-year age group")), "nothing", year=2021
    )


# Any change at all

VALID = [
    [
        "location",
        "parameter",
        "sex",
        "age_start",
        "age_end",
        "category",
        "mean",
        "lower",
        "upper",
        "distribution",
        "unit",
    ],
    ["Ethiopia", "hemoglobin_mean", "female", "10", "55", "", "111", "108", "114", "normal", "g/L"],
    ["Ethiopia", COVERAGE, "", "", "", "", "0.6", "0.55", "0.65", "normal", "proportion"],
    ["Ethiopia", "neonatal_death_risk", "male", "", "", "early_neonatal", "0.02", "", "", "", ""],
    ["Ethiopia", "mms_unit_cost", "", "", "", "", "2.13", "", "", "", "USD per pregnancy"],
    ["Nigeria", "stillbirth_ratio", "", "", "", "", "0.03", "", "", "", ""],
]
VALID_GBD = [
    [str(cell) for cell in row]
    for row in gbd("names", metrics=["Rate"])
    if row[1:3] in (["location", "sex"], ["Kenya", "Female"])
][:10]
WORDS = st.sampled_from(
    (
        "notes,Country name,region,ISO,ages,Age (years),band,ci_lower,LCI,min,max,2.5%,value,"
        "estimate,Unit of measure,scale,%,‰,per 1000,g/dL,thousands,oz,birr,per live birth,"
        "Oct-14,Éthiopie,x,id,se,total,Unnamed: 0,year,source"
    ).split(",")
)


def figures(rows, location):
    Path("f.csv").write_bytes(saved(rows))
    config = resolve(None, locations=location, inputs=["f.csv"])
    entries = Inputs(input_request(config)).merged[location].given
    return repr(
        {
            k: [(e.mean, e.lower, e.upper, e.distribution) for e in v.values()]
            for k, v in entries.items()
        }
    )


@settings(max_examples=200, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.data(), st.sampled_from([(VALID, "ethiopia"), (VALID_GBD, "kenya")]))
def test_no_change_to_a_header_unit_or_label_changes_a_value_without_a_message(data, table):
    rows, location = table
    cells = [
        (r, c)
        for r, row in enumerate(rows)
        for c, cell in enumerate(row)
        if re.search("[a-zA-Z]", cell)
    ]
    at, column = data.draw(st.sampled_from([e for e in cells if not e[0]]) | st.sampled_from(cells))
    old, cut = rows[at][column], data.draw(st.integers(1, len(rows[at][column]) - 1))
    typos = [
        old[:cut] + old[cut + 1 :],
        old[:cut] + "q" + old[cut:],
        f"{old} (national)",
        f"my {old}",
    ]
    changed = [list(row) for row in rows]
    changed[at][column] = data.draw(WORDS | st.sampled_from(typos))
    try:
        if figures(changed, location) == figures(rows, location):
            return
        said = read(saved(changed).decode(), location)[1]
    except sweep.InputError as error:
        said = str(error)
    assert "f.csv" in said
