"""Sampling, overriding, borrowing, and the refusal of figures that cannot be."""

import csv
import random
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from scipy import stats

import sweep
from sweep.builtin import CONFIGS
from sweep.inputs.indicators import INDICATORS
from tests.conftest import (
    COUNTRIES,
    ROOT,
    TINY,
    assert_same_results,
    cli,
    refused,
    succeeds,
    write_table,
)

HEADER = ["location", "parameter", "age_start", "age_end", "category", "mean", "lower", "upper"]


@pytest.fixture(scope="module")
def many():
    return sweep.load_inputs(["ethiopia", "nigeria"], 20_000)


def central(location="ethiopia", **keys):
    return sweep.load_inputs(location, 1, uncertainty=False, **keys).squeeze(["location", "draw"])


def own_table(location="ethiopia", *more):
    """The rows of `sweep inputs`, under another name."""
    text = cli("inputs", "--location", "ethiopia", "--format", "csv", *more).out
    return list(csv.reader(text.replace("\nethiopia,", f"\n{location},").splitlines()))


def test_each_distribution_has_its_stated_centre_and_spread(many):
    p = many.sel(location="ethiopia", age_group="20_to_24")
    log_sd = np.log(0.145346 / 0.0741563) / 3.92
    size = 0.43853 * (1 - 0.43853) / ((0.50246 - 0.37643) / 3.92) ** 2 - 1
    for values, distribution in (
        (p.ifa_hemoglobin_shift, stats.norm(7.8, (11.52 - 4.08) / 3.92)),
        (
            p.abortion_miscarriage_incidence,
            stats.lognorm(log_sd, scale=0.10536 * np.exp(-(log_sd**2) / 2)),
        ),
        (p.hemorrhage_rr_severe_anemia, stats.lognorm(np.log(10.4 / 1.2) / 3.92, scale=3.54)),
        (p.baseline_ifa_coverage, stats.beta(0.43853 * size, (1 - 0.43853) * size)),
    ):
        assert stats.kstest(values, distribution.cdf).pvalue > 1e-3, values.name


def test_a_normal_is_truncated_to_the_valid_range_and_not_clipped():
    table = write_table(
        "a.csv",
        [
            ["parameter", "mean", "lower", "upper"],
            ["hemorrhage_moderate_share", 0.95, 0.754, 1.146],
        ],
    )
    values = sweep.load_inputs("ethiopia", 5000, inputs=table).hemorrhage_moderate_share[0]
    assert stats.kstest(values, stats.truncnorm(-9.5, 0.5, 0.95, 0.1).cdf).pvalue > 1e-3


def test_which_draws_move_together(many):
    p, other = many.sel(location="ethiopia"), many.sel(location="nigeria")
    shifts, risk = p.birth_weight_shift_by_bmi_anemia, p.neonatal_death_risk
    for first, second, expected in (
        (p.asfr[:, 1], p.asfr[:, 5], 1),
        (p.mms_stillbirth_rr, p.bep_stillbirth_rr, 1),
        (p.bep_birth_weight_shift[:, 0], p.bep_birth_weight_shift[:, 1], 1),
        (risk[:, 0, 0], risk[:, 1, 0], 1),
        (p.ifa_hemoglobin_shift, other.ifa_hemoglobin_shift, 1),
        (risk[:, 0, 0], risk[:, 0, 1], 0),
        (shifts[:, 0], shifts[:, 1], 0),
        (p.asfr[:, 2], other.asfr[:, 2], 0),
        (p.asfr[:, 2], p.ectopic_incidence[:, 2], 0),
    ):
        assert stats.spearmanr(first, second).statistic == pytest.approx(expected, abs=0.025)
    assert np.corrcoef(p.hemoglobin_mean[:, 2], p.hemoglobin_sd[:, 2])[0, 1] == pytest.approx(
        0.56, abs=0.02
    )
    assert (p.anemia_disability_weight == [0.004, 0.052, 0.149]).all()


def test_a_value_depends_on_its_label_alone(many):
    alone = sweep.load_inputs("Nigeria", [41, 13])
    assert alone.ifa_hemoglobin_shift.dims == ("location", "draw")
    assert alone.equals(many.sel(location=["nigeria"], draw=[41, 13]))


def test_locations_by_name_or_gbd_id():
    assert list(sweep.load_inputs([165, " ETHIOPIA", "214"], 1).location) == [
        "pakistan",
        "ethiopia",
        "nigeria",
    ]
    refused("inputs", "--location", 9164, naming=["9164", "location_ids"])


def test_every_built_in_figure_has_a_grade_and_a_documented_source():
    sources = (ROOT / "docs" / "sources.md").read_text("utf-8")
    for file in (CONFIGS / "inputs").glob("*.csv"):
        for row in csv.DictReader(file.read_text("utf-8").splitlines()):
            if "source" in row:
                assert f"`{row['source']}`" in sources
            if "grade" in row:
                assert row["grade"] in ("published", "derived", "assumed")
                assert bool(row["interval_grade"]) == bool(row["lower"])


@pytest.mark.parametrize("model", ["nutrition", "complications", "open-cohort"])
def test_the_printed_table_gives_the_same_draws_in_any_order(model):
    header, *rows = own_table("ethiopia", "--model", model)
    shuffle = random.Random(0)
    order = shuffle.sample(range(len(header)), len(header))
    write_table(
        "back.csv",
        [[row[at] for at in order] for row in [header, *shuffle.sample(rows, len(rows))]],
    )
    assert sweep.load_inputs("ethiopia", 5, model=model, inputs="back.csv").identical(
        sweep.load_inputs("ethiopia", 5, model=model)
    )


def test_later_sources_win_row_by_row():
    write_table(
        "a.csv",
        [
            HEADER,
            ["ethiopia", "asfr", 20, 30, "", 0.11, "", ""],
            ["nigeria", "asfr", "", "", "", 0.9, "", ""],
        ],
    )
    write_table(
        "b.csv",
        [
            HEADER,
            ["", "asfr", 25, 30, "", 0.22, "", ""],
            ["", "ifa_hemoglobin_shift", "", "", "", 3, "", ""],
        ],
    )
    p = central(inputs=["a.csv", "b.csv"], parameters={"ifa_hemoglobin_shift": 5})
    assert p.asfr.values[1:5].tolist() == [central().asfr[1], 0.11, 0.22, central().asfr[4]]
    assert p.ifa_hemoglobin_shift == 5
    assert (
        "built-in figure stands at 10_to_14, 15_to_19, 30_to_34"
        in cli("inputs", "--location", "ethiopia", "--inputs", "a.csv").err
    )


def test_an_abridged_life_table_is_interpolated():
    rows = [["reference_life_expectancy", age, 80 - age * 0.9] for age in (0, 1, *range(5, 100, 5))]
    p = central(inputs=write_table("a.csv", [["parameter", "age_start", "mean"], *rows]))
    np.testing.assert_allclose(p.reference_life_expectancy, 80 - 0.9 * np.arange(61))


def test_the_pregnancy_factor_applies_once_and_only_to_other_womens_figures():
    rows = [row for row in own_table("kenya") if row[1] not in ("hemoglobin_mean", "hemoglobin_sd")]
    write_table("rest.csv", rows)
    write_table(
        "hb.csv",
        [
            ["parameter", "mean"],
            ["hemoglobin_mean_nonpregnant", 130],
            ["hemoglobin_sd_nonpregnant", 15],
        ],
    )
    p = central("kenya", inputs=["rest.csv", "hb.csv"])
    np.testing.assert_allclose(
        [p.hemoglobin_mean, p.hemoglobin_sd], [[130 * 0.919325] * 9, [15 * 1.032920188] * 9]
    )
    p = central("kenya", inputs=write_table("all.csv", own_table("kenya")), model="open-cohort")
    assert p.hemoglobin_mean[2] == 118.82
    assert p.hemoglobin_mean_nonpregnant[2] == pytest.approx(118.82 / 0.919325)


def test_a_place_of_its_own_gets_a_template_of_its_gaps():
    table = write_table(
        "a.csv", [HEADER, ["atlantis", "stillbirth_ratio", "", "", "", 0.03, "", ""]]
    )
    succeeds("inputs", "--inputs", table, "--template", "gaps.csv")
    refused("inputs", "--inputs", table, "--template", "gaps.csv", naming="File exists")
    refused("run", "--inputs", table, "--inputs", "gaps.csv", naming="gaps.csv")
    header, *rows = csv.reader(Path("gaps.csv").read_text("utf-8-sig").splitlines())
    known = {tuple(row[1:6]): row[6] for row in own_table()}
    rows = [row for row in rows if row[1] not in INDICATORS]
    write_table("gaps.csv", [header, *([*r[:6], known[tuple(r[1:6])], *r[7:]] for r in rows)])
    assert (central("atlantis", inputs=[table, "gaps.csv"]).asfr == central().asfr).all()


def test_all_gaps_are_listed_at_once():
    rows = [
        row
        for row in own_table("atlantis")
        if row[1] != "stillbirth_ratio" and (row[1], row[3]) != ("asfr", "30")
    ]
    refused(
        "run",
        "--inputs",
        write_table("atlantis.csv", rows),
        naming=["stillbirth_ratio", "asfr at 30_to_34", "based_on"],
    )
    assert not Path("results").exists()


@pytest.mark.slow
def test_what_is_borrowed_is_said_everywhere():
    table = write_table(
        "kenya.csv", [HEADER, ["kenya", "stillbirth_ratio", "", "", "", 0.03, "", ""]]
    )
    settings = ["--inputs", table, "--set", "borrow_from=Ethiopia"]
    outputs = [
        succeeds("run", *TINY[2:], *settings, "--report").out,
        succeeds("summary", "results/kenya.zarr").out,
    ]
    outputs += [
        succeeds("summary", "results/kenya.zarr", "--format", "csv").err,
        succeeds("economics", "results/kenya.zarr").out,
    ]
    for text in outputs:
        assert "borrowed from another place, even the number of women" in text
    report = Path("results/kenya.html").read_text("utf-8")
    assert "borrowed from Ethiopia, wholly or in part: women" in report
    Path("back.csv").write_text(cli("inputs", *settings, "--format", "csv").out)
    assert central("kenya", inputs="back.csv").asfr.attrs["borrowed_from"] == "ethiopia"


@pytest.mark.parametrize(
    ("row", "naming"),
    [
        (["hemoglobin_mean", 20, 25, "", 11.8, "", ""], ["row 2", "g/dL"]),
        (["baseline_ifa_coverage", "", "", "", 60, "", ""], ["row 2", "0.6 for 60%"]),
        (["asfr", 20, 25, "", 192, "", ""], ["row 2", "not per 1,000"]),
        (["asfr", 20, 25, "", -0.1, "", ""], ["row 2", "cannot be -0.1"]),
        (["asfr", 20, 25, "", "", "", ""], ["row 2", "blank"]),
        (["asfr", 20, 25, "", "about 0.2", "", ""], ["row 2, column mean", "not a number"]),
        (["asfr", 20, 25, "", "inf", "", ""], ["row 2, column mean", "not a number"]),
        (["asfr", 20, 24, "", 0.2, "", ""], ["row 2", "exclusive"]),
        (["asfr", 20, 25, "", 0.2, 0.1, ""], ["row 2", "one end"]),
        (["asfr", 20, 25, "", 0.2, 0.3, 0.1], ["row 2", "outside its interval"]),
        (["baseline_ifa_coverage", "", "", "", 0.6, 0.5, 70], ["row 2", "cannot be 70"]),
        (["afsr", 20, 25, "", 0.2, "", ""], ["row 2", "Did you mean 'asfr'"]),
        (["population", 15, 50, "", 1e7, "", ""], ["row 2", "each five years"]),
        (["stillbirth_ratio", 20, 25, "", 0.02, "", ""], ["row 2", "same at every age"]),
        (["lbwsg_exposure", "", "", "cat2", 0.2, "", ""], ["row 2", "sum to 1.199"]),
        (["bep_birth_weight_shift", "", "", "low", 50, "", ""], ["row 2", "low_bmi"]),
        (
            ["obstructed_labor_incidence", "", "", "", 0.02, "", ""],
            ["gives this run nothing", "obstructed_labor_incidence"],
        ),
        # Decimal commas without quotes: 0,2 alone, and then with the interval 0,1 to 0,3.
        (["asfr", 20, 25, "", 0, 2, "", ""], ["row 2", "one end"]),
        (["asfr", 20, 25, "", 0, 2, 0, 1, 0, 3], ["row 2", "more cells than the header"]),
    ],
)
def test_a_bad_row_is_named(row, naming):
    refused(
        "run",
        *TINY,
        "--inputs",
        write_table("bad.csv", [HEADER, ["ethiopia", *row]]),
        naming=["bad.csv", *naming],
    )


def test_overlaps_and_conflicts_name_both_rows_but_a_repeat_is_harmless():
    row = ["ethiopia", "asfr", 20, 30, "", 0.2, "", ""]
    assert central(inputs=write_table("a.csv", [HEADER, row, row])).asfr[2] == 0.2
    table = write_table("a.csv", [HEADER, row, [], ["ethiopia", "asfr", 25, 35, "", 0.1, "", ""]])
    refused("inputs", "--inputs", table, naming=["row 2", "row 4", "asfr 25_to_29"])


@pytest.mark.parametrize(
    ("column", "value", "naming"),
    [
        ("unit", "per pregnancy", "Convert it"),
        ("loaction", "kenya", "Rename it 'location'"),
        ("sex", "both", "for women"),
    ],
)
def test_a_column_that_would_change_the_meaning_is_not_ignored(column, value, naming):
    refused(
        "run",
        *TINY,
        "--inputs",
        write_table("a.csv", [["parameter", "mean", column], ["asfr", 0.5, value]]),
        naming=naming,
    )


def test_load_edit_run():
    sizes = {"seeds": 1, "cohort_size": 2000}
    figures = sweep.load_inputs(COUNTRIES[:2], [5, 2])
    assert_same_results(
        sweep.run(inputs=figures, **sizes),
        sweep.run(locations=COUNTRIES[:2], draws=[5, 2], **sizes),
    )
    figures["ifa_hemoglobin_shift"] = xr.full_like(figures.ifa_hemoglobin_shift, 5)
    edited = sweep.run(inputs=figures.sel(location="nigeria"), **sizes, out="edited.zarr")
    assert_same_results(
        edited,
        sweep.run(
            locations="nigeria", draws=[5, 2], parameters={"ifa_hemoglobin_shift": 5}, **sizes
        ),
    )
    assert (
        xr.open_zarr("edited.zarr", group="parameters").ifa_hemoglobin_shift.attrs["grade"]
        == "ungraded"
    )
    figures["asfr"][0, 0, 3] = np.nan
    with pytest.raises(sweep.InputError, match="25_to_29, draw 5: asfr is blank"):
        sweep.run(inputs=figures, **sizes)
