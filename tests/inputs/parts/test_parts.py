"""Parts of a country: their names and sizes, what they inherit, and how they add up."""

import numpy as np
import pytest

import sweep
from sweep.errors import InputError
from sweep.inputs.assemble.levels import levels
from tests.conftest import succeeds
from tests.inputs.parts.common import column, opened, parameters, sheet
from tests.models.portfolio.common import central, inputs, published

NAMESAKES = "State,District,NMR / Bihar,Aurangabad,30 / Maharashtra,Aurangabad,15 / Bihar,Gaya,33"
FIFTHS = (
    "Wealth quintile,Share of births (%),NMR,Facility delivery (%) / Lowest,26,40,55 / "
    "Second,22,30,75 / Middle,20,25,85 / Fourth,18,20,92 / Highest,17,10,97"
)


@pytest.fixture(scope="module")
def kenya():
    return inputs("kenya")


def test_namesakes_in_two_states_are_two_places_in_every_file():
    sizes = "District,State,Births / Aurangabad,Maharashtra,700 / Gaya,,900 / AURANGABAD,Bihar,600"
    found = opened(sheet(NAMESAKES), sheet(sizes, "sizes.csv"), based_on="india")
    titles = [each.title for each in found.places.values()]
    assert titles == ["Aurangabad (Bihar)", "Aurangabad (Maharashtra)", "Gaya"]
    assert list(column(found, "live_births").values()) == [600, 700, 900]
    chosen = opened("sheet.csv", "sizes.csv", based_on="india", locations="Bihar")
    assert chosen.locations == ("aurangabad_bihar", "gaya")
    with pytest.raises(InputError, match=r"Choose from 'Aurangabad \(Bihar\)'"):
        opened("sheet.csv", "sizes.csv", based_on="india", locations="aurangabad")
    with pytest.raises(InputError, match="several places named Aurangabad"):
        opened("sheet.csv", sheet("District,Births / Aurangabad,600", "b.csv"), based_on="india")


def test_a_state_named_like_a_country_takes_none_of_that_countrys_figures():
    countries = sheet("Country,NMR / Niger,20 / Nigeria,36", "countries.csv")
    states = sheet("State,Births / Niger,280000 / Kano,600000")
    found = opened(states, countries, based_on="nigeria", locations=["niger"])
    assert column(found, "neonatal_mortality_rate") == {"niger_nigeria": 36}


def test_a_misspelt_name_in_the_sizes_is_pointed_out():
    sizes = sheet("County,Births / Muranga,900", "sizes.csv")
    with pytest.raises(InputError, match=r"If it is the Muranga of sizes\.csv, row 2"):
        opened(sheet("County,NMR / Murang'a,30"), sizes)


def test_a_share_and_a_population_become_births():
    lines = "County,Share of births (%),Population / A,10, / B,,369000"
    shares = parameters(sheet(lines))["share_of_country"]
    births = column(opened("sheet.csv"), "live_births")
    assert shares.sel(location="a") == pytest.approx(0.1)
    assert births["b"] == pytest.approx(369000 / published("KEN")["value"]["people_per_birth"])


def test_own_coverage_moves_the_rates_that_a_part_lacks_as_a_scenario_would(kenya):
    lines = "County,Births,ORS (%),Penta3 (%),MMR,Facility delivery (%) / A,9000,20,50,300,60"
    part = parameters(sheet(lines)).squeeze()
    cut = {"ors": 0.2, "pentavalent_vaccine": 0.5, "facility_birth": 0.6}
    nation = central({k: {"exactly": v} for k, v in cut.items()}, "kenya")
    nation = nation.sel(scenario="plan").isel(year=-1).squeeze().compute()
    deaths = nation["deaths"].to_series()
    newborns, children = (deaths.filter(like=each) for each in ("newborns_", "children_"))
    born = nation["live_births"].item()
    risks = part["death_risk"].to_series()
    assert risks["newborns"] == pytest.approx(newborns.sum() / born)
    assert risks["children"] == pytest.approx(children.sum() / (born - newborns.sum()))
    assert risks["children"] > 1.1 * kenya["death_risk"].sel(who="children")
    assert risks["mothers"] == pytest.approx(300e-5)
    shares = part["cause_share"].to_series()[children.index]
    np.testing.assert_allclose(shares, children / children.sum())


def test_under_five_deaths_alone_are_shared_between_ages_as_in_the_country(kenya):
    def newborn_and_under_five(risks):
        newborn, child = risks.sel(who=["newborns", "children"]).values
        return np.array([newborn, 1 - (1 - newborn) * (1 - child)])

    usual = newborn_and_under_five(kenya["death_risk"])
    part = parameters(sheet("County,Births,U5MR / A,9000,15")).squeeze()
    np.testing.assert_allclose(newborn_and_under_five(part["death_risk"]), usual * 0.015 / usual[1])


def test_a_national_rows_older_ages_never_contradict_a_parts_own():
    found = opened(sheet("County,Births,NMR,U5MR / Kenya,,20,40 / A,900,45,"))
    assert column(found, "under_five_mortality_rate") == pytest.approx({"a": 45 + 40 - 20})


def test_a_typed_rate_has_its_countrys_draws_and_relative_interval():
    drawn = parameters(sheet("County,Births,MMR / A,9000,298 / B,9000,"), draws=20)["death_risk"]
    ours = inputs("kenya", 20)["death_risk"].sel(who="mothers")
    # Kenya's built-in ratio is 149.
    np.testing.assert_allclose(drawn.sel(who="mothers"), [2 * ours, ours])


def test_a_coverage_above_its_parents_is_lowered_with_a_warning(caplog):
    part = parameters(sheet("County,Births,ORS (%),Zinc (%) / A,9000,30,45")).squeeze()
    assert part["today_of_parent"].sel(intervention="zinc") == 1
    assert "zinc is 45%, but only 30% in A have ors" in caplog.text


def test_scaled_parts_add_up_to_the_countrys_births_and_deaths():
    keys = {"based_on": "kenya", "inputs": sheet(FIFTHS)}
    parts = central(location=None, scale_to_country=True, **keys)
    whole = central(location="kenya")
    for tally, name in (("live_births", ""), ("deaths", "mothers_"), ("deaths", "children_")):
        ours, theirs = (
            each[tally].sum("location").isel(year=0).squeeze() for each in (parts, whole)
        )
        ours, theirs = (e.to_series().filter(like=name) if name else e for e in (ours, theirs))
        assert float(ours.sum()) == pytest.approx(float(theirs.sum()), rel=1e-9)
    alone = parameters("sheet.csv", scale_to_country=True).sel(location="poorest")
    chosen = opened("sheet.csv", scale_to_country=True, locations="poorest").values()
    np.testing.assert_array_equal(chosen["death_risk"][0], alone["death_risk"])


def test_parts_are_scaled_on_ihmes_figures_too():
    keys = {"model": "nutrition", "based_on": "nigeria"}
    found = opened(
        sheet("Zone,Share (%),MMR / North,60,900 / South,45,"), scale_to_country=True, **keys
    )
    north, south = (levels(found.central_values(each)) for each in found.locations)
    whole = levels(opened(locations="nigeria", **keys).central_values("nigeria"))
    assert north["births"] == pytest.approx(whole["births"] * 60 / 105)
    assert (60 * north["mothers"] + 45 * south["mothers"]) / 105 == pytest.approx(whole["mothers"])


def test_a_risk_that_is_given_whole_is_not_said_to_be_scaled(caplog):
    caplog.set_level("INFO", "sweep")
    lines = "Zone,Share (%),death_risk_newborns / North,60,0.03 / South,40,"
    opened(sheet(lines), scale_to_country=True)
    assert "stillbirth 100%, child 100%. Each of these is scaled" in caplog.text


def test_a_few_parts_are_not_scaled_up_to_a_country():
    with pytest.raises(InputError, match="are 30% of Kenya's"):
        opened(sheet("County,Share (%) / A,10 / B,20"), scale_to_country=True)


def test_a_scenario_for_the_country_reaches_its_parts_under_their_own():
    local = {"KEN": {"coverage": {"ors": 0.8, "smc": 0.5}}, "b": {"coverage": {"ors": 0.9}}}
    keys = {"based_on": "kenya", "inputs": sheet("County,Births / A,900 / B,800")}
    found = central(location=None, scenarios={"mine": {"by_location": local}}, **keys)
    last = found["coverage"].isel(year=-1).sel(intervention=["ors", "smc"]).squeeze()
    np.testing.assert_allclose(last, [[0.8, 0.5], [0.9, 0.5]])


def test_a_plan_for_fifths_gives_the_gap_says_each_thing_once_and_is_repeated():
    file = sheet(FIFTHS.replace("Facility delivery (%)", "Literacy"))
    command = ["plan", "--inputs", file, "--set", "based_on=kenya", "--budget", "9e6"]
    said = succeeds(*command, "--draws", 2, "--out", "p.zarr")
    assert said.err.count("'Literacy'") == said.err.count("103% of Kenya's births") == 1
    assert "between the poorest and the richest" in " ".join(said.out.split())
    again = sweep.run("p.yaml", out="again.zarr")
    pools = sweep.summarize(again, pool="wealth")["location"]
    assert list(pools) == ["middle", "poorer", "poorest", "richer", "richest"]


def test_the_gap_is_between_the_births_of_the_two_ends():
    lines = "District,Wealth,Births,NMR / A,Poorest,300,40 / B,Poorest,100,20 / C,Richest,200,15"
    plan = sweep.plan(inputs=sheet(lines), based_on="kenya", budget=3000, draws=1)
    newborns = plan.sel(measure="neonatal_mortality_rate")
    after = newborns["rate"].sel(scenario="plan").isel(year=-1).values
    assert newborns["wealth_gap"].sel(scenario="baseline") == pytest.approx(35 - 15)
    assert newborns["wealth_gap"].sel(scenario="plan") == pytest.approx(after @ [0.75, 0.25, -1])


def test_a_grouping_pools_another_models_run_and_survives_a_repeat():
    lines = "County,Region,Births / A,North,900 / B,North,800 / C,South,500"
    keys = {"based_on": "kenya", "inputs": sheet(lines), "method": "expected", "draws": 1}
    sweep.run(out="s.zarr", uncertainty=False, scenarios=["baseline"], **keys)
    pooled = sweep.summarize(sweep.run("s.zarr"), pool="region")["live_births"]
    births = pooled.sel(statistic="mean").squeeze().to_series().to_dict()
    assert births == pytest.approx({"north": 1700, "south": 500}, rel=1e-3)
