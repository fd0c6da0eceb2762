"""Places keep the names that were typed, and two names that differ never merge."""

import shlex
import tarfile
from pathlib import Path

import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

import sweep
from sweep.inputs.assemble.provenance import place_of
from sweep.inputs.explain.alike import once_each
from sweep.inputs.explain.notes import figure_notes
from sweep.inputs.places.names import key, old_key
from sweep.inputs.places.place import UN, Place
from tests.conftest import DATA, cli, refused, succeeds, write_table

RUN = "run --set based_on=india --inputs d.csv --method expected --draws 2".split()


def districts(births):
    rows = [(name, "live_births", each) for name, each in births.items()]
    return write_table("d.csv", [("location", "parameter", "mean"), *rows])


def loaded(*names):
    return sweep.load_inputs(list(names), based_on="india", inputs="d.csv", uncertainty=False)


def births(parameters):
    total = (parameters["population"] * parameters["asfr"]).sum("age_group")
    return total.isel(draw=0).values.tolist()


def titles(store):
    parameters = xr.open_zarr(store, group="parameters")
    return {each: place_of(parameters, each).title for each in parameters["location"].values}


def at(*names):
    return [word for name in names for word in ("--location", name)]


@pytest.mark.parametrize(
    "pair",
    [
        ("बांदा", "बूंदी"),
        ("ভোলা", "ভেলা"),
        ("சேலம்", "சோலம்"),
        ("ගාල්ල", "ගොල්ල"),
        ("ลำปาง", "ลำป่าง"),
        ("ကလေး", "ကလော"),
        ("かんだ", "かんた"),
    ],
)
def test_marks_that_are_letters_stay_in_the_key(pair):
    assert old_key(pair[0]) == old_key(pair[1])
    assert tuple(map(key, pair)) == pair


@given(st.text(st.characters(max_codepoint=0x24F) | st.sampled_from("ạệữ’–\u0301\u200d")))
def test_latin_keys_are_as_released(text):
    assert key(text) == old_key(text)


@given(st.text())
def test_a_key_is_its_own_key_and_safe_in_a_path(text):
    assert key(key(text)) == key(text)
    assert not set(key(text)) & set("/\\.: \0")


def test_each_district_has_its_own_figures():
    districts({"बांदा": 5e4, "बूंदी": 3e4})
    assert births(loaded("बांदा", "बूंदी")) == pytest.approx([5e4, 3e4])
    assert births(loaded("बूंदी")) == pytest.approx([3e4])


def test_names_that_differ_in_accents_alone(caplog):
    districts({"Tân An": 5e4, "Tân Ân": 3e4, "Ségou": 2e4})
    assert births(loaded("Tân Ân", "segou")) == pytest.approx([3e4, 2e4])
    assert "figures for Tân An are not used for Tân Ân" in caplog.text
    refused(*RUN, *at("Tân An", "Tân Ân"), naming="Tân An and Tân Ân would both be stored")
    refused(*RUN, *at("Tan An"), naming="has Tân An, Tân Ân, and Tan An could be any")
    refused(*RUN, *at("Sègou"), naming="figures for Ségou are not used for Sègou")
    succeeds(*RUN, *at("Tân An"), "--out", "s.zarr")
    refused(*RUN, *at("Tân Ân"), "--out", "s.zarr", naming="in this store is Tân An")


def test_a_place_keeps_its_name_in_the_store_and_in_a_run_from_it():
    names = {"murang_a": "Murang'a", "snnpr": "SNNPR", "kwazulu_natal": "KwaZulu-Natal"}
    districts(dict.fromkeys([*names.values(), "FCT", "बांदा"], 4e4))
    succeeds(*RUN, *at(*names.values()), "--out", "s.zarr")
    succeeds(*RUN, *at("fct", "बांदा"), "--out", "s.zarr", "--draws", 3)
    succeeds("run", "s.zarr", "--out", "again.zarr")
    assert titles("s.zarr") == titles("again.zarr") == names | {"fct": "FCT", "बांदा": "बांदा"}
    assert "SNNPR: headline figures" in cli("inputs", *RUN[1:5], *at("SNNPR")).out


def test_a_released_store_keeps_its_keys_and_its_place_on_disk():
    with tarfile.open(DATA / "releases" / "9b787ac.tar.xz") as archive:
        wanted = [each for each in archive if each.name.startswith("./district")]
        archive.extractall(members=wanted, filter="data")
    Path("results").mkdir()
    store = Path("district.zarr").rename("results/murang_a-segou-ब_द.zarr")
    run = shlex.split("run --set based_on=kenya --inputs districts.csv --method expected")
    succeeds(*run, *at("Murang'a", "Ségou", "बांदा"), "--draws", 4)
    succeeds(*run, *at("Ségou"), "--draws", 5, "--out", store)
    assert list(titles(store)) == ["murang_a", "segou", "ब_द"]
    assert xr.open_zarr(store).sizes["draw"] == 5
    assert list(Path("results").glob("*.zarr")) == [store]
    refused(*run, *at("बांदा", "बूंदी"), "--out", store, naming="would both be stored as ब_द")


def test_like_warnings_about_many_places_are_one(caplog):
    names = [f"State {letter}" for letter in "ABCDEFG"]
    rows = [(each, "live_births", 4e4) for each in names]
    rows += [(each, "neonatal_mortality_rate", 1 + at / 10) for at, each in enumerate(names)]
    write_table("d.csv", [("location", "parameter", "mean"), *rows])
    loaded(*names)
    (warning,) = caplog.messages
    assert "than India's built-in" in warning
    assert warning.endswith("holds for State B, State C, State D, State E and 2 more.")


def test_unlike_warnings_stay_apart():
    fct, kano = Place("fct", UN, name="FCT"), Place("kano", UN)
    found = once_each(
        [
            (fct, "fct: anc1 is capped in 2 of 5 draws, at ages 10-14 and 45-54."),
            (fct, "fct: anc1 is capped in 3 of 5 draws, at ages 15-19."),
            (kano, "kano: anc1 is capped in 1,000 of 5,000 draws, at ages 50-54."),
            (kano, "kano: anc4 is capped in 1 of 5 draws, at ages 50-54."),
        ]
    )
    assert found == [
        "FCT: anc1 is capped in 2 of 5 draws, at ages 10-14 and 45-54. "
        "Much the same holds for Kano.",
        "FCT: anc1 is capped in 3 of 5 draws, at ages 15-19.",
        "Kano: anc4 is capped in 1 of 5 draws, at ages 50-54.",
    ]


@pytest.mark.parametrize(
    ("places", "keys"),
    [
        (["south_sudan", "nigeria"], {"model": "care"}),
        (["oceania"], {"children": True}),
        (["Murang'a"], {"borrow_from": "ethiopia"}),
    ],
)
def test_notes_have_no_keys_or_flags(places, keys):
    parameters = sweep.load_inputs(places, draws=1, **keys)
    found = [place_of(parameters, each) for each in parameters["location"].values.tolist()]
    notes = [text for each in figure_notes(parameters, found) for text in each]
    assert len(notes) > 1
    assert [each for each in notes if "_" in each or "`" in each or "--" in each] == []
