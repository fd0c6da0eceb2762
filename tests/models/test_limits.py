"""What the outputs and the manual say that a model leaves out."""

import json

import pytest
import xarray as xr

import sweep
from sweep.models import model_class
from tests.conftest import cli, unwrapped
from tests.manual import limits_pages

CAUSES = ("maternal_hemorrhage", "obstructed_labor", "maternal_sepsis")
ONLY = "from hemorrhage, obstructed labor and sepsis only"
OF_SOME_CAUSES = ["maternal_deaths", "maternal_mortality_ratio", "ylls", "ylds", "dalys"]
CENTRAL = {"method": "expected", "uncertainty": False, "draws": 1}


def notes(country, **keys):
    results = sweep.run(model="care", locations=country, scenarios="baseline", **CENTRAL, **keys)
    return sweep.summarize(results).attrs["notes"]


@pytest.mark.parametrize("path", limits_pages.PAGES, ids=lambda path: path.name)
def test_the_manual_has_the_models_caveats(path):
    text = path.read_text("utf-8")
    assert text == limits_pages.page(path), "run `make docs`"
    for each in limits_pages.CAVEATS[path.stem]():
        assert each.in_full in unwrapped(text)
        assert len(each.line) <= 80


@pytest.mark.parametrize("model", ["care", "complications"])
def test_every_output_says_that_mothers_deaths_are_of_some_causes(model):
    scenarios = ["baseline", "mms"]
    sweep.run(model=model, locations="tanzania", scenarios=scenarios, out="s.zarr", **CENTRAL)
    p = sweep.load_inputs("tanzania", model=model, **CENTRAL)
    deaths = sum(p[f"{cause}_mortality"] for cause in CAUSES) * p.population
    ratio = float(1e5 * deaths.sum() / (p.asfr * p.population).sum())
    # The country's own ratio is 276.
    assert 50 < ratio < 80

    stored = xr.open_zarr("s.zarr", group="summary")
    assert stored["maternal_mortality_ratio"].values.flat[0] == pytest.approx(ratio, rel=1e-3)
    found = [{name: each.attrs["units"] for name, each in stored.items()}]
    for flags in ([], ["--versus", "baseline"], ["--per", 1000], ["--by", "age_group"]):
        rows = cli("summary", "s.zarr", *flags, "--format", "csv").rows
        found.append(dict(zip(rows["measure"], rows["units"], strict=True)))
    rows = json.loads(cli("summary", "s.zarr", "--format", "json").out)
    found.append({each["measure"]: each["units"] for each in rows})
    for units in found:
        assert [name for name, each in units.items() if each.endswith(ONLY)] == [
            name for name in units if name in OF_SOME_CAUSES
        ]
        assert units["maternal_mortality_ratio"].endswith(f"per 100,000 live births, {ONLY}")
    # In the terminal, a heading is wrapped beside the measure's name.
    tables = cli("summary", "s.zarr").out.split("\n\n")
    said = [each for each in tables[:-1] if set(ONLY.split()) <= set(each.split())]
    assert len(said) == len(OF_SOME_CAUSES)


def test_the_caveat_on_antibiotics_has_the_places_own_figure():
    # At 19.9 newborn deaths per 1,000, readiness is (20 − 19.9) / 15 of the way from 0 to 1.
    said = notes("kenya", indicators={"neonatal_mortality_rate": 19.9})
    assert "newborn antibiotics is taken as 0.67% in Kenya" in said
    assert "newborn antibiotics is taken as 0% in Chad" in notes("chad")
    # Ethiopia has a figure of its own, 50%.
    assert "newborn antibiotics is taken as" not in notes("ethiopia")


def test_the_caveats_on_azithromycin_and_caesareans_are_true_of_the_model():
    said = " ".join(each.in_full for each in limits_pages.CAVEATS["care"]())
    for words in ("0.65 for sepsis, but 1.23 (0.51 to 2.97) for death", "Once 10%", "sweep plan"):
        assert words in said

    def deaths_and_cases(caesarean):
        everywhere = dict.fromkeys(("home", "bemonc", "cemonc"), 1)
        scenarios = dict.fromkeys(["baseline", "caesarean"])
        scenarios["own"] = {"coverage": {"azithromycin": everywhere}}
        keys = {"scenarios": scenarios, "indicators": {"caesarean": caesarean}}
        ds = sweep.run(model="care", locations="chad", **CENTRAL, **keys)[["deaths", "cases"]]
        totals = ds.sum(set(ds.dims) - {"scenario", "cause"})
        return totals / totals.sel(scenario="baseline")

    at_ten = deaths_and_cases(0.1)
    sepsis = at_ten.sel(scenario="own", cause="sepsis")
    assert [float(each) for each in sepsis.values()] == pytest.approx([0.65, 0.65])
    in_labor = {"scenario": "caesarean", "cause": "obstructed_labor"}
    assert float(at_ten["deaths"].sel(in_labor)) == pytest.approx(1)
    assert float(deaths_and_cases(0.01)["deaths"].sel(in_labor)) < 0.95


def test_a_planner_is_sent_to_the_portfolio_first():
    kind = model_class("care")
    assert "sweep plan" in kind(kind.switches()).wording.caveats[0].line
