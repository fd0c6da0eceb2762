"""Small look-alikes of the files that people bring."""

import csv
import gzip
import io
import json
import zipfile
from itertools import product
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sweep
from sweep.inputs.files import limits, text
from tests.conftest import cli, refused, write_table

STARTS = range(10, 55, 5)
BORROWING = {"borrow_from": "ethiopia"}


def central(location, *files, **keys):
    loaded = sweep.load_inputs(
        location, 1, inputs=list(files), uncertainty=False, **BORROWING | keys
    )
    return loaded.squeeze(["location", "draw"])


def listed(location, file):
    """The rows that `sweep inputs` gives, with the gaps filled from Ethiopia."""
    command = ["inputs", "--location", location, "--inputs", file, "--format", "csv"]
    return cli(*command, "--set", "borrow_from=ethiopia").rows


def refused_for(location, file, *flags, naming):
    refused("inputs", "--location", location, "--inputs", file, *flags, naming=naming)


# The project's own table

CLEAN = [
    ["location", "parameter", "age_start", "age_end", "mean", "lower", "upper"],
    ["Côte d'Ivoire", "population", "20", "25", "1234567", "", ""],
    ["Côte d'Ivoire", "hemoglobin_mean", "20", "25", "112.125", "110.5", "114"],
    ["Côte d'Ivoire", "stillbirth_ratio", "", "", "0.025", "", ""],
]


def saved(rows=CLEAN, encoding="utf-8", change=str, **dialect):
    buffer = io.StringIO()
    csv.writer(buffer, **dialect).writerows([list(map(change, row)) for row in rows])
    return buffer.getvalue().encode(encoding)


def workbook():
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Notes on these figures"])
    sheet = book.create_sheet("figures")
    for row in [["Figures for 2024"], [], *CLEAN]:
        sheet.append([float(cell) if cell[:1].isdigit() else cell or None for cell in row])
    book.save(buffer)
    return buffer.getvalue()


def continental(cell):
    return cell.replace(".", ",").replace("1234567", "1.234.567")


SAVED = {
    "clean": saved,
    "byte-order mark": lambda: saved(encoding="utf-8-sig"),
    "UTF-16 tabs": lambda: saved(encoding="utf-16", delimiter="\t"),
    "UTF-16 unmarked": lambda: saved(encoding="utf-16-be"),
    "Windows": lambda: saved(encoding="cp1252", change=lambda cell: cell.replace("'", "’")),
    "decimal commas": lambda: saved(change=continental, delimiter=";"),
    "quoted commas": lambda: saved(change=continental),
    "thousands": lambda: saved(change=lambda cell: cell.replace("1234567", "1,234,567")),
    "thin spaces": lambda: saved(
        change=lambda cell: cell.replace("1234567", "1\u202f234\u202f567")
    ),
    "spaces and commas": lambda: saved(
        change=lambda cell: continental(cell).replace("1.234.567", "1 234 567,000"), delimiter=";"
    ),
    "a stray byte": lambda: b"Caf\xe9 survey\n" + saved(),
    "percent": lambda: saved(change=lambda cell: cell.replace("0.025", "2.5%")),
    "capitals and spaces": lambda: saved(change=lambda cell: f" {cell.upper().replace('_', ' ')} "),
    "title and gaps": lambda: saved([["Survey, 2024"], [], CLEAN[0], [], [""] * 7, *CLEAN[1:], []]),
    "old Mac": lambda: saved(lineterminator="\r"),
    "gzip": lambda: gzip.compress(saved()),
    "Excel": workbook,
}


@pytest.mark.parametrize("how", SAVED)
def test_a_table_reads_the_same_however_it_was_saved(how):
    Path("figures.dat").write_bytes(SAVED[how]())
    rows = listed("cote d'ivoire", "figures.dat")
    own = rows[rows["grade"] == "ungraded"].fillna({"upper": 0})
    assert own[["location", "parameter", "mean", "upper", "distribution"]].to_numpy().tolist() == [
        ["cote_d_ivoire", "population", 1234567, 0, "fixed"],
        ["cote_d_ivoire", "stillbirth_ratio", 0.025, 0, "fixed"],
        ["cote_d_ivoire", "hemoglobin_mean", 112.125, 114, "normal"],
    ]


@pytest.mark.parametrize(
    "line", ["parameter;mean\nbep_unit_cost;1.250", 'parameter,mean\nbep_unit_cost,"1,250"']
)
def test_a_number_that_could_be_either_is_refused(line):
    Path("a.csv").write_text(line)
    refused_for("ethiopia", "a.csv", naming=["row 2", "1250 or 1.2500"])


@given(st.floats(-1e12, 1e12), st.sampled_from(["", ",", " ", "'"]), st.integers(0, 6))
def test_numbers_survive_either_convention(value, separator, decimals):
    written = f"{value:,.{decimals}f}".replace(",", separator)
    assert text.number(written, ".") == round(value, decimals)
    assert text.number(written.translate(str.maketrans(",.", ".,")), ",") == round(value, decimals)


@pytest.mark.parametrize(
    ("content", "naming"),
    [
        (b"", "empty"),
        (b"a,b\n1,2\n", "It begins 'a,b'"),
        (b"\xd0\xcf\x11\xe0", ".xlsx"),
        (b"PK\x03\x04 cut", "cannot be unpacked"),
        (bytes(range(256)), "no format"),
        (b'parameter,mean\n"asfr,1\n', "quotes"),
        (b"parameter,mean\n", "no rows"),
    ],
)
def test_what_is_no_table_is_refused(content, naming):
    Path("a.csv").write_bytes(content)
    refused_for("ethiopia", "a.csv", naming=["a.csv", naming])


# GBD Results


def gbd(layout="both", age="{}-{} years", years=(2021,), metrics=("Rate", "Number", "Percent")):
    """Kenya's female maternal deaths are 10 + the age per 100,000. All else must stay out."""
    facets = ["measure", "location", "sex", "age", "cause", "metric"]
    ages = [(7 + at, age.format(s, s + 4), s) for at, s in enumerate(STARTS)] + [
        (24, age.format(15, 49), 0),
        (22, "All ages", 0),
    ]
    suffixes = {"names": [""], "ids": ["_id"], "both": ["_id", "_name"]}[layout]
    rows = [
        [facet + suffix for facet in facets for suffix in suffixes]
        + ["year", "val", "upper", "lower"]
    ]
    places, sexes = ((180, "Kenya"), (1, "Global")), ((1, "Male"), (2, "Female"), (3, "Both"))
    causes = ((366, "Maternal disorders"), (962, "Maternal and neonatal disorders"))
    scales = {"Number": 20, "Percent": 1e-3, "Rate": 1}
    for place, sex, cause, (*group, start), metric, year in product(
        places, sexes, causes, ages, metrics, years
    ):
        is_wanted = start and (place[0], sex[0], cause[0]) == (180, 2, 366)
        value = (10 + start + 2021 - year) * scales[metric] if is_wanted else 777
        labels = [(1, "Deaths"), place, sex, group, cause, (list(scales).index(metric) + 1, metric)]
        cells = [label[suffix != "_id"] for label in labels for suffix in suffixes]
        rows.append([*cells, year, value, 2 * value, value / 2])
    return rows


DEATHS = (10 + np.array(STARTS)) / 1e5


@pytest.mark.parametrize(
    ("layout", "age"),
    [("names", "{} to {}"), ("names", "{}-{} years"), ("both", "{}-{} ans"), ("ids", "")],
)
def test_gbd_rates_for_women_by_five_year_group(layout, age):
    table = write_table("gbd.csv", gbd(layout, age))
    ids = {"location_ids": {180: "Kenya"}} if layout == "ids" else {}
    np.testing.assert_allclose(central("kenya", table, **ids).maternal_disorders_mortality, DEATHS)


def test_a_gbd_download_as_zipped_by_id_with_its_interval():
    header, *rows = gbd()
    with zipfile.ZipFile("IHME-GBD.zip", "w") as archive:
        archive.writestr("citation.txt", "Global Burden of Disease Collaborative Network.")
        for part in (0, 1):
            archive.writestr(
                f"IHME-GBD-{part}.csv",
                saved([["population_group_id", *header], *([1, *row] for row in rows[part::2])]),
            )
    rows = listed(180, "IHME-GBD.zip")
    rows = rows.query("parameter == 'maternal_disorders_mortality'")
    np.testing.assert_allclose(rows[["mean", "lower", "upper"]], np.outer(DEATHS, [1, 0.5, 2]))


def test_gbd_numbers_need_the_locations_own_population():
    table = write_table("gbd.csv", gbd(metrics=("Number", "Percent")))
    np.testing.assert_allclose(
        central(
            "kenya", table, parameters={"population": {f"{s}-{s + 4}": 2e6 for s in STARTS}}
        ).maternal_disorders_mortality,
        DEATHS,
    )
    refused_for(
        "kenya", table, "--set", "borrow_from=ethiopia", naming="needs the population of kenya"
    )


def test_gbd_years_need_a_choice():
    table = write_table("gbd.csv", gbd(years=(2019, 2021)))
    refused_for("kenya", table, naming=["2019, 2021", "--set year="])
    refused_for("kenya", table, "--set", "year=2020", naming="but not 2020")
    np.testing.assert_allclose(
        central("kenya", table, year=2019).maternal_disorders_mortality, DEATHS + 2e-5
    )


def test_gbd_files_that_are_of_no_use_say_why():
    header, *rows = gbd("names")
    change = [
        [*header[:6], "year_start", "year_end", *header[7:]],
        *([*r[:6], 1990, *r[6:]] for r in rows),
    ]
    attributed = [["rei", *header], *(["Iron deficiency", *row] for row in rows)]
    for table, naming in (
        (change, "change over time"),
        (attributed, "Iron deficiency"),
        (gbd(metrics=["Percent"]), "metrics Percent"),
    ):
        refused_for("kenya", write_table("gbd.csv", table), naming=naming)
    refused_for(
        "nigeria", write_table("gbd.csv", gbd()), naming=["nothing for Nigeria", "Kenya, Global"]
    )


# Draws

DRAWS = [0, 1, 10, 11, 2]


def wide(location=179, ages=range(7, 16)):
    header = ["", "location_id", "sex_id", "age_group_id", *(f"draw_{draw}" for draw in DRAWS)]
    rows = [
        [0, location, sex, age, *(100 + age + draw + 30 * (sex - 2) for draw in DRAWS)]
        for sex in (1, 2, 3)
        for age in (*ages, 2, 24)
    ]
    return write_table("wide.csv", [header, *rows])


def long(blank=None):
    rows = [
        [f"draw_{draw}", 179, age, "" if (draw, age) == blank else 10 + draw + age / 10]
        for draw in DRAWS[::-1]
        for age in range(7, 16)
    ]
    return write_table("long.csv", [["draw", "location_id", "age_group_id", "value"], *rows])


def test_draws_are_labels_and_stay_paired_across_files():
    p = sweep.load_inputs(
        "ethiopia", [10, 2], inputs=[f"hemoglobin_mean={wide()}", f"hemoglobin_sd={long()}"]
    )
    np.testing.assert_allclose(p.hemoglobin_mean[0], np.add.outer([110, 102], range(7, 16)))
    np.testing.assert_allclose(p.hemoglobin_sd[0], np.add.outer([20, 12], np.arange(7, 16) / 10))


def test_draws_that_are_unnamed_absent_or_blank_are_refused():
    run = ["run", "--location", "ethiopia", "--inputs"]
    refused(*run, wide(), naming="--inputs NAME=wide.csv")
    refused(*run, f"hemoglobin_mean={wide()}", "--draws", 4, naming="has no draw 3")
    refused(
        *run,
        f"hemoglobin_sd={long((10, 8))}",
        "--draw-ids",
        "0,10",
        naming=["long.csv, row 21, draw 10", "ages 15-19"],
    )
    refused(*run, f"hemoglobin_mean={wide(ages=[3, 4])}", naming=["nothing", "ids 3, 4, 2, 24"])
    assert (
        sweep.load_inputs("ethiopia", [0, 2], inputs="hemoglobin_sd=long.csv")
        .hemoglobin_sd.notnull()
        .all()
    )


def test_an_unknown_id_is_named_by_another_file_or_the_config():
    draws = f"hemoglobin_mean={wide(location=9180, ages=[*range(7, 15), 9999])}"
    refused_for("kenya", draws, naming="location_ids.ID=NAME")
    names = [[{180: 9180, "Kenya": "Turkana"}.get(cell, cell) for cell in row] for row in gbd()]
    p = central("turkana", draws, write_table("gbd.csv", names))
    assert p.hemoglobin_mean[0] == 107 + np.mean(DRAWS)
    table = Path(wide(location=9180, ages=range(7, 15)))
    table.write_text(table.read_text().replace(",14,", ",999,"))
    p = central("kenya", draws, location_ids={9180: "Kenya"}, age_group_ids={999: "45-49"})
    assert p.hemoglobin_mean[7] == 114 + np.mean(DRAWS)


# World Population Prospects


def test_wpp_bulk_files_are_in_thousands_and_matched_by_name():
    header = ["LocID", "ISO2_code", "Location", "Variant", "Time", "AgeGrp", "PopMale", "PopFemale"]
    places = [
        (214, "DO", "Dominican Republic", 9),
        (566, "NG", "Nigeria", 1),
        (516, "NA", "Namibia", 2),
    ]
    rows = [
        [*place, variant, 2021, age, 5, size * (variant == "Medium") * 1.5]
        for *place, size in places
        for variant in ("Medium", "High")
        for age in (*range(60), "100+")
    ]
    table = write_table("wpp.csv", [header, *rows])
    assert (central(214, table).population == 7500).all()
    assert (central("namibia", table).population == 15_000).all()
    periods = [
        [566, "Nigeria", "Medium", f"{t}-{t + 5}", f"{s}-{s + 4}", t - 1900]
        for t in (2010, 2015)
        for s in STARTS
    ]
    table = write_table(
        "wpp.csv", [["LocID", "Location", "Variant", "Time", "AgeGrp", "ASFR"], *periods]
    )
    np.testing.assert_allclose(central("nigeria", table, year=2015).asfr, 0.115)


def test_the_wpp_portal_counts_people_one_by_one():
    header = [
        "IndicatorId",
        "IndicatorName",
        "LocationId",
        "Location",
        "Iso2",
        "Time",
        "Variant",
        "Sex",
        "Age",
        "Value",
    ]
    indicators = [
        ("Population by 5-year age groups and sex", sex, n)
        for sex, n in (("Male", 1), ("Female", 2500.5), ("Both sexes", 3))
    ]
    indicators.append(("Fertility rates by age of mother (5-year)", "Both sexes", 88.5))
    rows = [
        [1, name, 516, "Namibia", "NA", 2020, variant, sex, age, value + (variant != "Median")]
        for name, sex, value in indicators
        for variant in ("Median", "95% upper bound")
        for age in ("15-49", *(f"{s}-{s + 4}" for s in STARTS))
    ]
    p = central("namibia", write_table("portal.csv", [header, *rows]))
    np.testing.assert_allclose([p.population, p.asfr], [[2500.5] * 9, [0.0885] * 9])
    broad = write_table("portal.csv", [header, *(row for row in rows if row[8] == "15-49")])
    refused_for("namibia", broad, naming="ages 15-49")


# Datasets


@pytest.mark.filterwarnings("ignore:Consolidated metadata")
@pytest.mark.parametrize("how", ["h5netcdf", "scipy", "zarr2", "zarr3"])
def test_a_dataset_on_disk(how):
    figures = sweep.load_inputs(["nigeria", "pakistan"], [4, 1]).assign_coords(
        location=np.array(["A", "B"], object)
    )
    if how.startswith("zarr"):
        figures.to_zarr("figures", zarr_format=int(how[-1]))
    else:
        figures.to_netcdf("figures", engine=how)
    read = sweep.load_inputs("b", [1], inputs="figures")
    assert read.drop_vars("location").equals(
        figures.sel(location=["B"], draw=[1]).drop_vars("location")
    )


@pytest.mark.filterwarnings("ignore:Consolidated metadata")
def test_a_zarr_codec_that_could_run_code_is_refused():
    sweep.load_inputs("nigeria", 1).to_zarr("figures.zarr", zarr_format=2, consolidated=False)
    file = Path("figures.zarr/asfr/.zarray")
    file.write_text(json.dumps(json.loads(file.read_text()) | {"filters": [{"id": "pickle"}]}))
    refused("inputs", "--inputs", "figures.zarr", naming="codec pickle")


# Limits


def test_files_past_a_limit_are_refused(monkeypatch):
    monkeypatch.setattr(limits, "BYTES", 10_000)
    monkeypatch.setattr(limits, "ROWS", 100)
    big = b"parameter,mean\n" + b"asfr,0.1\n" * 2000
    with zipfile.ZipFile("a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.csv", big)
    for content, naming in (
        (big, "10,000 bytes"),
        (gzip.compress(big), "unpacked"),
        (Path("a.zip").read_bytes(), "unpacked"),
        (big[:2000], "100 rows"),
    ):
        Path("a").write_bytes(content)
        refused_for("ethiopia", "a", naming=naming)
