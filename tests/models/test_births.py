"""Birth records: against the tallies, and the criteria that only they can show."""

from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
import pytest
from scipy import stats

import sweep
from sweep.execution import describe
from sweep.inputs.dimensions import LBWSG_CATEGORIES
from tests.conftest import TINY, cli, refused, succeeds

KEYS = ["location", "draw", "scenario", "seed"]


def read(folder="s.births"):
    births = pd.read_parquet(folder).astype({"location": str, "scenario": str})
    return births.sort_values([*KEYS, "maternal_id"], kind="stable", ignore_index=True)


@pytest.fixture(scope="module")
def large(tmp_path_factory):
    out, keys = (
        tmp_path_factory.mktemp("births") / "s.zarr",
        {"locations": "ethiopia", "draws": [4]},
    )
    sweep.run(**keys, seeds=1, cohort_size=300_000, births=True, out=out)
    return read(out.with_suffix(".births")), sweep.load_inputs(**keys).squeeze()


@pytest.mark.parametrize("keys", [{}, {"preset": "ihme"}, {"model": "open-cohort"}], ids=str)
def test_n19_records_agree_exactly_with_the_tallies(keys):
    ds = sweep.run(
        locations=["ethiopia", "nigeria"],
        draws=2,
        seeds=2,
        cohort_size=5000,
        births=True,
        out="s.zarr",
        **keys,
    )
    births = read().rename(
        columns={"pregnancy_outcome": "outcome", "maternal_intervention": "supplement"}
    )
    assert births.notna().all(axis=None)

    def agree(rows, tally, *strata):
        counted = rows.astype(dict.fromkeys(strata, str)).groupby([*KEYS, *strata]).size()
        tallied = tally.sum([dim for dim in tally.dims if dim not in (*KEYS, *strata)]).to_series()
        assert counted.to_dict() == tallied[tallied > 0].to_dict()

    full_term, live = (
        ds["outcomes"].drop_sel(outcome="partial_term"),
        births.query("outcome == 'live_birth'"),
    )
    if "model" in keys:
        agree(
            births.assign(year=births["birth_time"].astype(int)),
            full_term.assign_coords(year=list("01234")),
            "year",
            "outcome",
            "sex",
        )
        assert births.duplicated([*KEYS, "maternal_id"]).any()
        return
    assert not births.duplicated([*KEYS, "maternal_id"]).any()
    agree(births, ds["births"], "outcome", "sex")
    agree(births, full_term, "outcome", "supplement")
    agree(live.query("birth_weight_shifted < 2500"), ds["low_birth_weight_births"])
    agree(live.query("preterm"), ds["preterm_births"])


def test_p7_p8_unshifted_categories_follow_the_exposure(large):
    births, p = large
    for sex, babies in births.query("scenario == 'baseline'").groupby("sex", observed=True):
        weeks, grams = babies["gestational_age"], babies["birth_weight"]
        counts = np.array(
            [
                (
                    weeks.between(c.start_weeks, c.end_weeks, "left")
                    & grams.between(c.start_g, c.end_g, "left")
                ).sum()
                for c in LBWSG_CATEGORIES
            ]
        )
        shares = p.lbwsg_exposure.sel(sex=sex).values
        expected = len(babies) * shares / shares.sum()
        assert counts.sum() >= len(babies) - 2  # float32 can round up to a bound
        assert (
            min(
                stats.poisson.cdf(counts, expected).min(),
                stats.poisson.sf(counts - 1, expected).min(),
            )
            > 1e-5
        )


def test_n12_n13_n16_one_woman_joins_across_scenarios(large):
    births, p = large
    by = {name: rows.set_index("maternal_id") for name, rows in births.groupby("scenario")}
    same = ["sex", "birth_weight", "gestational_age", "joint_bmi_anemia_category"]
    assert all(rows[same].equals(by["baseline"][same]) for rows in by.values())
    low_bmi = by["mms"]["joint_bmi_anemia_category"].astype(str).str.startswith("low")
    assert ((by["targeted_bep_mms"]["maternal_intervention"] == "bep") == low_bmi).all()
    heavy = by["zero_coverage"]["birth_weight_shifted"] > 200
    for more, less, grams in (
        ("ifa", "zero_coverage", float(p.ifa_birth_weight_shift)),
        ("mms", "ifa", float(p.mms_birth_weight_shift)),
        ("targeted_bep_mms", "mms", float(p.bep_birth_weight_shift[1]) * low_bmi[heavy]),
    ):
        np.testing.assert_allclose(
            (by[more]["birth_weight_shifted"] - by[less]["birth_weight_shifted"])[heavy],
            grams,
            atol=1e-3,
        )
    weeks = {name: rows["gestational_age_shifted"] for name, rows in by.items()}
    early, late = float(p.mms_gestational_age_shift_1), float(p.mms_gestational_age_shift_sum)
    np.testing.assert_allclose(
        weeks["ifa"] - weeks["zero_coverage"], p.ifa_gestational_age_shift, atol=1e-5
    )
    np.testing.assert_allclose(
        weeks["mms"] - weeks["ifa"],
        np.where(weeks["ifa"] >= 32 - (late - early), late, early),
        atol=1e-5,
    )
    for column in ("birth_weight", "gestational_age"):
        shift = by["baseline"][f"{column}_shifted"].astype(float) - by["baseline"][column]
        assert abs(shift.mean()) < 4 * shift.sem()


@pytest.mark.slow
def test_check_reads_the_records_too():
    succeeds("run", *TINY, "--cohort-size", 20_000, "--births", "--out", "s.zarr")
    assert "N19 One record for each birth" in cli("check", "s.zarr").out
    part = next(Path("s.births").glob("*.parquet"))
    table, footer = pq.read_table(part), pq.read_metadata(part).metadata
    heavier = table.set_column(
        7, "birth_weight", pc.add(table["birth_weight"], pa.scalar(100, pa.float32()))
    )
    pq.write_table(heavier.slice(1).replace_schema_metadata(footer), part)
    failures = cli("check", "s.zarr").out.split("FAILED: ethiopia, ")[1:]
    assert [each.split()[0] for each in failures] == ["P7", "N19"]


def test_records_are_added_later_extended_and_mended():
    run = ["run", *TINY, "--out", "s.zarr"]
    succeeds(*run)
    succeeds(*run, "--births")
    succeeds(*run, "--births", "--draws", 3, "--seeds", 3)
    part = next(Path("s.births").glob("*.parquet"))
    part.write_bytes(part.read_bytes()[:-10])
    assert cli("status", "s.zarr").status == 1
    succeeds(*run, "--births", "--draws", 3, "--seeds", 3)
    succeeds(*run[:-1], "fresh.zarr", "--births", "--draws", 3, "--seeds", 3)
    assert read().equals(read("fresh.births"))


def test_records_that_cannot_fit_are_refused_early(monkeypatch):
    monkeypatch.setattr(describe, "free_bytes", lambda path: 10**9)
    refused(
        "run",
        "--location",
        "ethiopia",
        "--births",
        naming=["birth records need about", "1.0 GB free"],
    )
    assert not any(Path().iterdir())
