"""Who is saved, and by what; and what runs, summaries, economics and reports say of it."""

import itertools
import math
import re
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sweep
from kernels.portfolio import formula
from kernels.portfolio.credit import credits
from sweep import InputError
from tests.conftest import cli, refused, unwrapped
from tests.models.portfolio.common import CHLORINE, DEATHS, SCENARIOS, central

# A chain of three, and one that stands alone; two causes of stillbirth, and one of each other kind.
WIRING = formula.Wiring(
    (-1, 0, 1, -1),
    (1, 2, 3, 3),
    (range(1, 2), range(1, 3), range(1, 2), range(3, 4)),
    (True, False, True, True),
    (range(1), range(1, 3), range(3, 4), range(4, 5)),
)
levers = st.lists(st.floats(0, 1), min_size=4, max_size=4).map(np.array)


def setting(today, effectiveness=(0.5, 0.3, -0.2, 0.9)):
    covered = formula.coverage(WIRING, today)
    slope = formula.slopes(WIRING, np.array(effectiveness), np.full(4, 0.8), covered)
    risk, ones = np.array([0.002, 0.01, 0.02, 0.03, 0.04]), np.ones(4)
    return formula.Setting(np.array(970.0), np.array(1000.0), risk, slope, covered, ones, ones)


@given(levers, levers, levers)
def test_credits_add_up_between_any_two_plans(today, before, after):
    here = setting(today)
    lines, later = credits(WIRING, here, before, after, range(5))
    old, new = (formula.outcome(WIRING, here, each).deaths for each in (before, after))
    assert lines.sum(axis=(1, 2)) + later == pytest.approx(old - new, abs=1e-8)
    assert not later[:3].any()


def test_credits_by_the_definition():
    today, after = np.array([0.5, 0.4, 0.1, 0.2]), np.array([0.9, 0.7, 0.8, 0.6])
    here = setting(today)
    change = formula.coverage(WIRING, after) - here.coverage
    factors = 1 - here.slope[:3] * change[1:]
    mean = 10 * (1 - factors.prod()) / -np.log(factors.prod())
    expected = np.zeros(4)
    for path, factor in zip(([0, 1], [0, 1, 2], [3]), factors, strict=True):
        for order in itertools.permutations(path):
            now = today.copy()
            for at in order:
                was, now[at] = now[path].prod(), after[at]
                share = (now[path].prod() - was) / change[path[-1]] / math.factorial(len(path))
                expected[at] -= mean * np.log(factor) * share
    assert credits(WIRING, here, today, after, range(5))[0][1, 0] == pytest.approx(expected)
    assert expected[3] < 0


def test_a_cause_that_is_wiped_out_is_all_credited():
    here = setting(np.zeros(4))._replace(slope=np.array([0, 0, 0, 1.0]))
    lines, _ = credits(WIRING, here, np.zeros(4), np.array([0, 0, 0, 1.0]), range(5))
    assert lines[3, 0] == pytest.approx([0, 0, 0, 970 * 0.03])


@pytest.fixture(scope="module")
def drawn(tmp_path_factory):
    own = {"chlorine": {k: v for k, v in CHLORINE.items() if k != "unit_cost"}}
    keys = {"locations": ["tanzania", "mali"], "draws": 4, "horizon": "2028-2030"}
    path = tmp_path_factory.mktemp("credit") / "s.zarr"
    sweep.run("portfolio", **keys, scenarios=SCENARIOS, interventions=own, out=path)
    return path


@pytest.mark.parametrize(
    ("by", "versus", "pool"),
    [
        (["intervention"], "baseline", None),
        (["intervention", "year"], "cuts", "all"),
        (["cause", "evidence", "year", "intervention"], "baseline", None),
        (["evidence"], "everything", None),
    ],
)
def test_a_summarys_lines_add_up_to_its_totals(drawn, by, versus, pool):
    lines = sweep.summarize(drawn, versus, by=by, pool=pool).sel(statistic="mean")
    stored = [each for each in by if each in ("year", "cause")]
    totals = sweep.summarize(drawn, versus, by=stored, pool=pool).sel(statistic="mean")
    assert "cause" in by or set(DEATHS) < set(lines)
    for name, each in lines.sum(set(by) - set(stored)).items():
        np.testing.assert_allclose(each, totals[name], rtol=1e-9, atol=1e-6)


def test_a_contact_gets_the_credit_for_what_it_brings():
    lines = sweep.summarize(central({"facility_birth": 0.95}), "baseline", by="intervention")
    deaths = lines["deaths"].sel(scenario="plan", statistic="mean").squeeze().to_series()
    assert deaths[deaths != 0].apply(np.sign).to_dict() == {"facility_birth": 1, "later_deaths": -1}


def test_the_share_that_rests_on_opinion():
    """Transfusion's effects are a panel's, and those of nets are from trials."""
    found = central({"transfusion": 0.7, "bed_nets": 0.7}, horizon=2027)
    averted = sweep.summarize(found, "baseline").sel(scenario="plan", statistic="mean").squeeze()
    split = sweep.summarize(found, "baseline", by="evidence")["deaths"].sel(scenario="plan")
    mothers, children = averted["maternal_deaths"].item(), averted["child_deaths"].item()
    assert split.values[0, :, 0] == pytest.approx([children, 0, mothers, 0, 0])
    plan = "scenarios.plan.coverage={transfusion: 0.7, bed_nets: 0.7}"
    keys = ["--set", plan, "--set", "horizon=2027", "--set", "uncertainty=false", "--draws", 1]
    out = cli("run", "portfolio", "--location", "tanzania", *keys).out
    row = out.partition("\nplan\n")[2].splitlines()[0].split()
    assert (row[0], row[3]) == ("hopeful", f"{mothers / (mothers + children):.0%}")


def test_what_credits_cannot_answer_is_refused(drawn):
    refused("summary", drawn, "--by", "intervention", naming="--versus baseline")
    refused("summary", drawn, "--by", "evidence", "--versus", "cuts", "--per", 9, naming="per")
    some_years = sweep.run(drawn, locations="mali").sel(year=[2030])
    with pytest.raises(InputError, match="need every year"):
        sweep.summarize(some_years, "baseline", by="intervention")


def test_the_command_line_gives_the_lines(drawn):
    words = "summary", drawn, "--versus", "baseline", "--by", "intervention"
    out = cli(*words, "--pool", "all").out
    assert "Chlorine for drinking water" in out
    assert "Outbreaks are not modelled" in out
    assert "on the hopeful reading" in out
    assert "Later deaths of those saved" in out
    assert max(map(len, out.splitlines())) <= 80
    rows = cli(*words, "--format", "csv").rows.query("measure == 'deaths' and scenario == 'cuts'")
    assert set(rows[rows["mean"] != 0]["intervention"]) == {"bed_nets", "measles_vaccine"}


def test_a_run_prints_the_worked_figures_and_its_cautions():
    Path("s.yaml").write_text(f"scenarios: {SCENARIOS}".replace("None", "null"))
    keys = ["--location", "tanzania", "--set", "uncertainty=false", "--draws", 1]
    chosen = [e for name in ("baseline", "cuts", "scale_up") for e in ("--scenario", name)]
    out = cli("run", "s.yaml", "--model", "portfolio", *keys, *chosen).out
    assert max(map(len, out.splitlines())) <= 80
    said = unwrapped(out)
    # From the worked table: 158,890.2 deaths less 146,802.6, or 151,916.4 on the cautious reading.
    assert "“scale_up” would avert 12,100 deaths in 2032" in said
    assert "USD 39.0 million more in 2032, or USD 3,230 for each death averted" in said
    assert "cautious reading of the evidence, it would avert 6,970 deaths" in said
    assert "Outbreaks are not modelled" in said


def test_a_missing_price_and_a_cut_in_vaccines_are_named_whichever_scenario_leads(drawn):
    for words in (("run", drawn, "--out", "r.zarr"), ("summary", drawn, "--format", "csv")):
        said = "".join(cli(*words)[1:])
        assert "“Chlorine for drinking water” has no price" in said
        assert "Outbreaks are not modelled" in said


def test_pooled_coverage_is_weighted_by_need():
    """Only Mali, of these, has children with malaria to speak of."""
    places = "mali norway sweden finland iceland denmark".split()
    plan = ["--set", "scenarios={plan: {coverage: {bed_nets: 1}}}", "--draws", 1]
    out = cli("run", "portfolio", *(f"--location={each}" for each in places), *plan).out
    assert re.search(r"Insecticide-treated nets +\d+% +100%", out)


def test_economics_by_hand():
    own = {"chlorine": CHLORINE | {"start_up_usd": 1e6}}
    found = central({"chlorine": 0.6}, interventions=own, overhead=0.2, horizon=2027)
    deaths = -float(found["deaths"].sum("cause").diff("scenario").values.item())
    table = sweep.load_inputs("tanzania", 1, model="portfolio")["reference_life_expectancy"]
    years = table.sel(age=[1, 2]).mean().item()

    def gained(**settings):
        ds = sweep.economics(found, **settings).isel(perspective=-1).sel(statistic="mean")
        return ds["averted"].sel(scenario="plan").item(), np.diff(ds["cost"].values.ravel())[0]

    running = 2_490_832 * 5 * 0.5 * 1.2
    dalys, usd = gained()
    assert dalys == pytest.approx(deaths * (1 - math.exp(-0.03 * years)) / 0.03)
    assert usd == pytest.approx(running * 2.5 + 5e5, rel=1e-6)
    dalys, usd = gained(discount_rate=0, unit_costs={"chlorine": 4})
    assert (dalys, usd) == pytest.approx((deaths * years, running * 4 + 5e5), rel=1e-6)


def test_a_mothers_death_loses_the_years_left_at_thirty():
    found = central({"transfusion": 0.7}, horizon=2027)
    deaths = -float(found["deaths"].sum("cause").diff("scenario").values.item())
    table = sweep.load_inputs("tanzania", 1, model="portfolio")["reference_life_expectancy"]
    averted = sweep.economics(found, discount_rate=0)["averted"].sel(scenario="plan")
    assert averted.values[0, :, 0] == pytest.approx(deaths * table.sel(age=30).item())


def test_drivers_name_one_intervention_among_all():
    wide = CHLORINE | {"effects": [CHLORINE["effects"][0] | {"risk_ratio": [0.9, 0.4, 2]}]}
    scenarios = {"baseline": None, "plan": {"coverage": {"chlorine": 0.6}}}
    keys = {"interventions": {"chlorine": wide | {"cost_factor": 2}}, "horizon": 2027}
    found = sweep.run("portfolio", locations="mali", scenarios=scenarios, **keys)
    for measure, name in (("deaths", "effectiveness"), ("cost", "unit_cost")):
        first = sweep.drivers(found, measure).iloc[0]
        assert (first["parameter"], first["share"] > 0.7) == (f"{name}: chlorine", True)


@pytest.mark.slow
def test_the_report_in_a_browser():
    from tests.browser import browsing

    own = f"interventions.chlorine={CHLORINE | {'title': '<b>Chlorine</b>'}}"
    ran = cli(
        "run", "portfolio", "--location", "kenya", "--set", own, "--report", "--out", "k.zarr"
    )
    assert ran.status == 0
    with browsing("k.html", width=390) as page:
        assert "of 2032" in page.inner_text(".finding")
        assert "<b>Chlorine</b>" in page.text_content("main")
        assert page.evaluate("document.documentElement.scrollWidth") <= 390
        assert page.locator("img[alt^='What does most']").count() == 2
