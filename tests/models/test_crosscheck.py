"""Agreement with IHME's own implementation, and the reading of its artifacts."""

import pickle
import shutil
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest

import sweep
from tests import crosscheck
from tests.conftest import refused, succeeds
from tests.crosscheck import ARTIFACT, RUN


@pytest.fixture(scope="module")
def rows(tmp_path_factory):
    return crosscheck.tallies_side_by_side(tmp_path_factory.mktemp("crosscheck"))


def test_every_all_age_measure_and_difference_is_within_four_standard_errors(rows):
    totals = rows.query("age_group == 'all'")
    assert totals["measure"].nunique() == 13
    assert totals.query("abs(z) > 4 or abs(z_difference) > 4").to_dict("records") == []


def test_so_is_every_age_group(rows):
    groups = rows.query("age_group != 'all'")
    assert groups["age_group"].nunique() == 10
    assert groups.query("abs(z) > 4 or abs(z_difference) > 4").to_dict("records") == []


@pytest.mark.slow
def test_birth_records_match_ihmes_birth_measures():
    succeeds(*RUN, "--seeds", 5, "--births", "--out", "case.zarr")
    succeeds("export", "case.zarr", "--format", "vivarium", "--out", "tables")
    births = pd.read_parquet("tables/births").rename(
        columns={"pregnancy_outcome": "birth_outcome", "sex": "infant_sex"}
    )
    assert set(births["birth_date"]) == {pd.Timestamp("2024-12-30")}
    births = births.assign(
        births_count=1 / 5,
        births_male_share=births["infant_sex"] == "Male",
        births_mean_birth_weight=births["birth_weight"],
        births_mean_gestational_age=births["gestational_age"],
        births_preterm_share=births["gestational_age"] < 37,
        births_low_birth_weight_share=births["birth_weight"] < 2500,
    )
    strata = [
        "scenario",
        "birth_outcome",
        "infant_sex",
        "joint_bmi_anemia_category",
        "maternal_intervention",
    ]
    sums = (
        births.groupby(strata)[[name for name in births if name.startswith("births_")]]
        .sum()
        .reset_index()
    )
    compared = crosscheck.theirs().query("measure.str.startswith('births_')")
    for row in compared.to_dict("records"):
        labels = {key: row[key] for key in strata[:3]} | {
            strata[3 if "bmi" in row["measure"] else 4]: row["category"]
        }
        some = sums[np.all([sums[k] == v for k, v in labels.items() if v != "all"], axis=0)]
        count = some["births_count"].sum()
        ours = count if "count" in row["measure"] else some[row["measure"]].sum() / count / 5
        assert abs(ours - row["value"]) <= 4 * row["standard_error"] * 1.2**0.5, row
    assert len(compared) > 400


def test_combined_inputs_are_taken_apart_and_draws_keep_their_labels():
    p = sweep.load_inputs(inputs=ARTIFACT, draws=[1, 0]).squeeze("location")

    def stored(key):
        with h5py.File(ARTIFACT) as file:
            table = file[f"{key}/table"][:]
        women = table[
            (table["sex"] == b"Female") & (table["age_start"] >= 10) & (table["age_start"] < 55)
        ]
        return women["values_block_0"].T[::-1]

    pregnancies = (
        p.asfr * (1 + p.stillbirth_ratio) + p.abortion_miscarriage_incidence + p.ectopic_incidence
    )
    np.testing.assert_allclose(p.population * pregnancies, stored("population/structure"))
    for cause in ("maternal_disorders", "maternal_hemorrhage"):
        np.testing.assert_allclose(
            p[f"{cause}_incidence"], stored(f"cause/{cause}/raw_incidence_rate")
        )
        np.testing.assert_allclose(
            p[f"{cause}_mortality"], stored(f"cause/{cause}/cause_specific_mortality_rate")
        )
    survivors = p.maternal_disorders_incidence - p.maternal_disorders_mortality
    np.testing.assert_allclose(
        p.maternal_disorders_yld_rate / survivors, stored("cause/maternal_disorders/ylds")
    )
    assert (p.maternal_disorders_anemia_yld_rate == 0).all()
    assert p.maternal_disorders_rr_per_10_below_tmrel.std("age_group").min() > 0
    assert p.ifa_hemoglobin_shift.sel(draw=0) == 7.6
    assert "artifact.hdf" in p.asfr.attrs["source"]
    assert p.ifa_birth_weight_shift.attrs["source"] == "supplement_effects"


def test_a_draw_that_the_artifact_lacks_is_refused():
    refused("run", "--inputs", ARTIFACT, "--draws", 3, naming=["has no draw 2", "It has 0, 1"])


class _Touch:
    def __reduce__(self):
        return Path.touch, (Path("executed"),)


def test_opening_an_artifact_runs_none_of_its_pickles():
    shutil.copyfile(ARTIFACT, "hostile.hdf")
    with h5py.File("hostile.hdf", "r+") as file:
        node = file["risk_factor/hemoglobin/mean"]
        node.attrs["metadata"] = node["table"].attrs["values_block_0_kind"] = np.bytes_(
            pickle.dumps(_Touch(), 0)
        )
    refused("inputs", "--inputs", "hostile.hdf", naming="hostile.hdf")
    assert not Path("executed").exists()


def test_an_empty_or_cut_artifact_is_refused():
    with h5py.File("empty.hdf", "w") as file:
        file["metadata/keyspace"] = np.frombuffer(b'["metadata.keyspace"]', np.uint8)
    refused("inputs", "--inputs", "empty.hdf", naming="with no data")
    Path("cut.hdf").write_bytes(ARTIFACT.read_bytes()[:5000])
    refused("inputs", "--inputs", "cut.hdf", naming="cut.hdf")
