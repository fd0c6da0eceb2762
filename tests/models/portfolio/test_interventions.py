"""Interventions as data: the shipped tables, and users' own in YAML, Python and tables."""

import re
import runpy
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

from sweep import InputError
from sweep.config.resolve import resolve
from sweep.interventions.portfolio import built_in_rows
from tests.conftest import ROOT, assert_same_results, cli, refused, write_table
from tests.manual.portfolio_pages import INTERVENTIONS_PAGE, interventions_page
from tests.models.portfolio.common import CHLORINE, SHIPPED, central, inputs

EFFECT = {"who": "children", "cause": "diarrhea"}
OF_INTERVENTIONS = [
    ["intervention", "title", "today", "ceiling", "cases_per_birth", "unit_cost"],
    ["chlorine", CHLORINE["title"], "10%", 0.6, 5, 2.5],
    ["cpap", "", "", "", "", 400],
]
OF_EFFECTS = [
    ["intervention", "who", "cause", "risk_ratio", "lower", "upper"],
    ["Chlorine", "Children", "diarrhea", 0.75, 0.6, 0.9],
]


def rows(**interventions):
    return resolve(None, model="portfolio", interventions=interventions).design.rows


def test_the_script_rebuilds_the_shipped_tables(tmp_path):
    runpy.run_path(ROOT / "scripts" / "build_portfolio_tables.py")["build"](tmp_path)
    made = list(tmp_path.iterdir())
    assert len(made) == 4
    for file in made:
        assert file.read_bytes() == (SHIPPED / file.name).read_bytes(), file.name


def test_every_built_in_row_passes_the_checks_of_a_users():
    given = {
        f"my_{name}": row.model_dump(exclude={"is_contact"}, exclude_none=True)
        for name, row in built_in_rows().items()
    }
    found = rows(**given)
    for name, row in built_in_rows().items():
        assert found[f"my_{name}"].effects == row.effects
        assert all(each.source and each.terms for each in (row, *row.effects))
    assert len(built_in_rows()) == 53


def test_the_manuals_page_of_interventions_is_up_to_date():
    assert INTERVENTIONS_PAGE.read_text("utf-8") == interventions_page(), "run `make docs`"


def test_no_code_names_an_intervention():
    # An indicator and the other models' products have these names too.
    names = set(built_in_rows()) - {"caesarean"}
    pattern = re.compile("|".join(rf"\b{each}\b" for each in names))
    files = [e for top in ("sweep", "kernels") for e in (ROOT / top).rglob("*.py")]
    files = [each for each in files if "portfolio" in str(each.relative_to(ROOT))]
    assert len(files) > 15
    assert [each.name for each in files if pattern.search(each.read_text("utf-8"))] == []


def test_defaults_and_risk_ratios():
    (effect,) = (row := rows(tablet={"effects": CHLORINE["effects"]})["tablet"]).effects
    assert (row.title, row.stage, row.within) == ("Tablet", "child", None)
    assert (row.ceiling, row.cases_per_birth, row.has_price) == (0.9, 1, False)
    figures = effect.effectiveness, effect.lower, effect.upper, effect.cautious
    assert figures == pytest.approx((0.25, 0.1, 0.4, 0.25))
    assert (effect.affected_fraction, effect.fraction_of) == (1, "today")


def test_a_built_in_name_changes_only_the_keys_given():
    own = {"who": "newborns", "cause": "asphyxia", "risk_ratio": 0.7}
    ours, found = built_in_rows()["caesarean"], rows(caesarean={"effects": [own]})["caesarean"]
    assert found.model_dump(exclude={"effects"}) == ours.model_dump(exclude={"effects"})
    assert found.effects[:3] == ours.effects[:3]
    changed = found.effects[3]
    # Ours is a risk ratio of 0.55 (0.35 to 0.87), and half the effect on the cautious reading.
    figures = changed.effectiveness, changed.cautious, 1 - changed.upper, 1 - changed.lower
    assert figures == pytest.approx((0.3, 0.15, 0.7 * 0.35 / 0.55, 0.7 * 0.87 / 0.55))
    # Her figure is not passed off as the published one.
    assert (changed.grade, changed.source) == ("assumed", "set in the configuration")
    assert rows(ors={"effects": [EFFECT | {"risk_ratio": 0.07}]})["ors"] == built_in_rows()["ors"]
    removed = rows(ors={"effects": [EFFECT | {"effectiveness": 0}]})["ors"].effects[0]
    assert (removed.cautious, removed.upper) == (0, None)


def test_a_contact_has_no_effect_and_no_parent_and_others_are_given_within_it():
    own = {"clinic": {"today": 0.5}, "desk": {"within": "clinic"}}
    own |= {"chlorine": CHLORINE | {"within": "desk"}, "idle": {"effects": []}}
    found = rows(**own, facility_birth={"effects": CHLORINE["effects"]})
    contacts = {name for name, row in found.items() if row.is_contact}
    assert contacts == {"antenatal_care", "facility_birth", "clinic"}


def test_doubtful_changes_are_warned_of(caplog):
    rows(mms={"effects": [{"who": "stillbirths", "cause": "antepartum", "risk_ratio": 0.9}]})
    assert "is added to the one that it has on stillbirths, with the cause all" in caplog.text
    rows(orss={"effects": CHLORINE["effects"]})
    assert "'orss' is a new intervention, and not 'ors'" in caplog.text
    rows(cpap={"unit_cost": [400, 250, 600]})
    assert "lognormal" not in caplog.text
    rows(cpap={"unit_cost": [400, 100, 450]})
    assert "100 to 450 becomes 175 to 788" in caplog.text


def test_yaml_python_tables_and_a_workbook_agree():
    own = {"chlorine": CHLORINE, "cpap": {"unit_cost": 400}}
    keys = {"scenarios": ["baseline", "everything"]}
    expected = central(interventions=own, **keys)
    assert inputs(interventions=own)["unit_cost"].sel(intervention="cpap") == 400
    files = [write_table("a.csv", OF_EFFECTS), write_table("b.csv", OF_INTERVENTIONS)]
    assert_same_results(central(inputs=files, **keys), expected)
    book = openpyxl.Workbook()
    figures = [["location", "parameter", "category", "mean"], ["TZA", "unit_cost", "cpap", 400]]
    for sheet in (OF_INTERVENTIONS[:2], OF_EFFECTS, figures):
        list(map(book.create_sheet().append, sheet))
    book.save("own.xlsx")
    assert_same_results(central(inputs="own.xlsx", **keys), expected)
    Path("own.yaml").write_text(f"interventions: {own}")
    assert_same_results(central(config="own.yaml", **keys), expected)


def test_a_table_may_have_remarks_decimal_commas_and_any_script():
    title = "می\u200cشود"
    table = [["Intervention", "Title", "Unit cost", "Remarks"], ["ORS", title, "1,25", "tender"]]
    own = write_table("own.csv", table, delimiter=";")
    row = resolve(None, model="portfolio", inputs=own).design.rows["ors"]
    assert (row.title, row.unit_cost, row.note, row.source) == (title, 1.25, "tender", "own.csv")


def test_the_shipped_tables_come_back_unchanged():
    files = [str(SHIPPED / name) for name in ("interventions.csv", "effects.csv")]
    assert resolve(None, model="portfolio", inputs=files).design.rows == built_in_rows()


def test_a_child_may_come_before_its_parent_and_be_deep():
    own = {
        "filter": {"within": "zinc", "today": {"of_parent": 0.5}, "effects": CHLORINE["effects"]}
    }
    own = {"tap": {"within": "filter", "today": 0.02, "effects": []}, **own}
    covered = central(interventions=own)["coverage"].isel(year=0).squeeze()
    assert covered.sel(intervention="filter") == pytest.approx(0.391 * 0.29911 * 0.5)
    assert covered.sel(intervention="tap") == pytest.approx(0.02)


def test_one_without_a_price_runs_and_costs_nothing():
    own = {"chlorine": {k: v for k, v in CHLORINE.items() if k != "unit_cost"}}
    found = central({"chlorine": 0.6}, interventions=own).squeeze()
    assert (found["cost"].diff("scenario") == 0).all()
    assert (found["deaths"].sum("cause").diff("scenario") < 0).all()
    assert np.isnan(inputs(interventions=own)["unit_cost"].sel(intervention="chlorine"))


def test_times_may_name_any_indicator():
    own = {"chlorine": CHLORINE | {"times": "stunting"}}
    cases = central(interventions=own)["cases"].sel(intervention="chlorine", year=2027)
    assert cases.values.item() == pytest.approx(2_490_832 * 5 * 0.3 * 0.1, rel=1e-6)


def effect(**keys):
    return {"x": {"effects": [EFFECT | keys]}}


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (effect(cause="diarrhoea", risk_ratio=0.8), "cause of death of children.*'diarrhea'"),
        (effect(cause="preterm", risk_ratio=0.8), "Choose from: pneumonia"),
        (effect(who="babies", risk_ratio=0.8), "unknown group 'babies'"),
        (effect(effectiveness=1.3), "give it as risk_ratio"),
        (effect(effectiveness=60), "For 60%, write 0.6"),
        (effect(risk_ratio=75), "write 0.75"),
        (effect(risk_ratio=0.8, effectiveness=0.2), "Keep one"),
        (effect(), "it has no size"),
        (effect(risk_ratio=0.8, lower=0.5), "only one end"),
        (effect(risk_ratio=[0.8, 0.9, 0.5]), "outside its interval"),
        (effect(effectiveness=[0.8, 0.5, 1]), "0.999"),
        (effect(risk_ratio=0.8, cautious=0.1), "`cautious` must prevent no more"),
        (effect(risk_ratio=0.8, affected_fraction=40), "For 40%, write 0.4"),
        (effect(risk_ratio=0.8, times="malaria"), "a share 'malaria'. Did you mean"),
        (effect(risk_ratio=0.8, times="stillbirth_rate"), "unknown indicator that is a share"),
        ({"ors": {"effects": []}}, "with an effectiveness of 0"),
        (effect(risk_ration=0.8), "Did you mean 'risk_ratio'"),
        ({"x": {"effects": [EFFECT | {"risk_ratio": 0.8}] * 2}}, "effect 2: an earlier effect"),
        ({"x": {"effects": "good"}}, "Give a list"),
        ({"ors": {"within": "zinc"}}, "circle: ors within zinc within ors"),
        ({"ors": {"within": "ors"}}, "circle"),
        ({"ors": {"within": "facility"}}, "Did you mean 'facility_birth'"),
        ({"ors": {"ceiling": 60}}, "ceiling: .*For 60%, write 0.6"),
        ({"ors": {"unit_cost": -1}}, "cannot be -1"),
        ({"ors": {"unit_cost": float("nan")}}, "not a number"),
        ({"ors": {"unit_cost": 2, "visits": 3}}, "visits would do nothing"),
        ({"ors": {"price": 2}}, "unknown key 'price'"),
        ({"ors": 2}, "give its keys"),
        ({"cpapp": {"unit_cost": 400}}, "has no effects. Did you mean 'cpap'"),
        ({"Clean Water": CHLORINE}, "cannot name an intervention"),
        ({"newborn": CHLORINE}, "another meaning"),
    ],
)
def test_a_mistake_gets_its_remedy(given, message):
    with pytest.raises(InputError, match=message):
        rows(**given)


@pytest.mark.parametrize(
    ("table", "naming"),
    [
        ([OF_EFFECTS[0], ["ors", "children", "cholera", 0.5, "", ""]], ["own.csv, row 2", "cause"]),
        ([*OF_EFFECTS, OF_EFFECTS[1]], ["row 3", "row 2"]),
        ([["intervention", "location", "unit_cost"], ["ors", "kenya", 2]], "figures by place"),
        ([["intervention", "ceiling", "unit_costs"], ["ors", 0.5, 2]], "'unit_cost'"),
        ([["intervention", "who", "unit_cost"], ["ors", "children", 2]], "Give two tables"),
        ([["intervention", "ceiling"], ["", 0.5]], "row 2"),
        ([["intervention", "ceiling"]], "with no rows"),
    ],
)
def test_a_mistake_in_a_table_names_its_row(table, naming):
    run = "run", "--location", "kenya", "--model", "portfolio"
    refused(*run, "--inputs", write_table("own.csv", table), naming=naming)


def test_other_models_refuse_the_portfolios_keys_and_tables():
    run = "run", "--location", "kenya"
    refused(*run, "--set", "horizon=2027-2030", naming="Add --model portfolio")
    refused(*run, "--inputs", write_table("own.csv", OF_EFFECTS), naming="--model portfolio")


def test_a_users_text_stays_text_in_a_spreadsheet():
    own = f"interventions.chlorine={CHLORINE | {'among': '=1+1'}}"
    listed = cli("inputs", "portfolio", "--location", "kenya", "--set", own, "--format", "csv")
    assert "'=1+1" in pd.Series(listed.rows["denominator"]).tolist()
