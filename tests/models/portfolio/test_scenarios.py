"""Scenarios over years: floors, cuts, parents, places, and what a run says of them."""

import numpy as np
import pytest

from sweep import InputError
from tests.models.portfolio.common import CHLORINE, central, published

LEVER = published("TZA")["value"].filter(like="lever_").rename(lambda e: e.removeprefix("lever_"))
STEPS = np.arange(1, 7) / 6


def covered(results, name, scenario="plan"):
    return results["coverage"].sel(scenario=scenario, intervention=name).squeeze().values


def test_paths_of_coverage():
    found = central(
        {
            "facility_birth": 0.9,
            "cpap": {"of_parent": 0.6},
            "mms": {2028: 0.2, 2030: 0.6},
            "zinc": {"times": 0.5},
            "ors": {"exactly": 0.2},
            "sqlns": {2036: 0.5},
        }
    )
    facility = 0.812 + (0.9 - 0.812) * STEPS
    assert covered(found, "facility_birth") == pytest.approx(facility)
    assert covered(found, "cpap") == pytest.approx(facility * (0.2346 + (0.6 - 0.2346) * STEPS))
    assert covered(found, "uterotonics") == pytest.approx(facility * LEVER["uterotonics"])
    assert covered(found, "mms") == pytest.approx([0.1, 0.2, 0.4, 0.6, 0.6, 0.6])
    assert covered(found, "ors") == pytest.approx(0.2)
    assert covered(found, "zinc") == pytest.approx(0.2 * LEVER["zinc"] / 2)
    assert covered(found, "sqlns") == pytest.approx(0.05 * np.arange(1, 7))


def test_a_number_is_a_floor_and_the_run_says_where_it_is_met(caplog):
    found = central({"facility_birth": 0.5, "cord_care": {"of_parent": 0.9}})
    assert (found["deaths"].sel(scenario="plan") == found["deaths"].sel(scenario="baseline")).all()
    assert (
        "already met: facility_birth (81% today), cord_care (97% of facility_birth" in caplog.text
    )


def test_a_parent_holds_its_child_back_and_the_run_names_the_remedy(caplog):
    assert covered(central({"cpap": 0.95}), "cpap")[-1] == pytest.approx(0.812)
    assert "cpap only to 81.2% in 2032, not 95.0%" in caplog.text
    assert "Raise facility_birth too" in caplog.text


@pytest.mark.parametrize(
    ("coverage", "said"),
    [
        ({"ifa": {"of_parent": 1}, "mms": 0.95}, "Raise antenatal_care too"),
        ({"mms": 0.95}, "Raise ifa and antenatal_care too"),
        ({"facility_birth": {"times": 0.5}, "resuscitation": 0.1}, "holds resuscitation up"),
        ({"ors": {"times": 3}}, "that would pass 100%"),
        ({"mms": {"times": 3}}, "nobody has it today"),
    ],
)
def test_a_target_that_does_not_work_out_as_typed(coverage, said, caplog):
    central(coverage)
    assert said in caplog.text
    assert "already met" not in caplog.text


def test_the_built_in_scenarios():
    scenarios = ["baseline", "quality", "everything"]
    found = central(scenarios=scenarios, interventions={"chlorine": CHLORINE}).sel(year=2032)
    for name, quality, everything in (
        ("facility_birth", 0.812, 0.97),
        ("cpap", 0.812 * 0.8, 0.97 * 0.8),
        ("mms", 0.897 * 0.96 * 0.95, 0.98 * 0.96 * 0.95),
        # Its lever is above the row's ceiling already.
        ("tetanus_vaccine", 0.897 * 0.99, 0.98 * 0.99),
        ("zinc", 0.391 * LEVER["zinc"], 0.7 * 0.8),
        ("chlorine", 0.1, 0.6),
    ):
        assert covered(found, name, "quality") == pytest.approx(quality)
        assert covered(found, name, "everything") == pytest.approx(everything)


def test_by_location_adds_and_replaces_under_any_name(caplog):
    local = {"KEN": {"coverage": {"ors": 0.9, "sqlns": 0.3}}, "Peru": {"coverage": {"ors": 1}}}
    plan = {"coverage": {"ors": 0.7, "oxygen": 0.5}, "by_location": local}
    found = central(location=["kenya", "mali"], scenarios={"plan": plan}).sel(year=2032)
    for name, both in {"ors": [0.9, 0.7], "sqlns": [0.3, 0], "oxygen": [0.5, 0.5]}.items():
        assert covered(found, name) == pytest.approx(both)
    assert "by_location: this run does not have peru" in caplog.text


def test_today_stands_in_the_year_before_the_horizon():
    found = central({"ors": 0.85}, today={"ors": 0.45}, horizon="2047-2050")
    assert found["year"].values.tolist() == [2047, 2048, 2049, 2050]
    assert covered(found, "ors") == pytest.approx([0.55, 0.65, 0.75, 0.85])


@pytest.mark.parametrize(
    ("plan", "message"),
    [
        ({"coverage": {"ors": 60}}, "ors: .*For 60%, write 0.6"),
        ({"coverage": {"orss": 0.6}}, "unknown intervention 'orss'. Did you mean 'ors'"),
        ({"coverage": {"ors": {"of_parent": 0.6}}}, "ors: it has no parent"),
        ({"coverage": {"ors": {2025: 0.6}}}, "2025 is before the horizon"),
        ({"coverage": {"ors": {2060: 0.6}}}, "years run from 2024 to 2050"),
        ({"coverage": {"ors": {"time": 0.5}}}, "Did you mean 'times'"),
        ({"coverage": {"ors": {"times": 50}}}, "For half, write 0.5"),
        ({"coverage": {"ors": {"times": 0.5, 2030: 0.2}}}, "stands alone"),
        ({"coverage": {"ors": True}}, "not a number"),
        ({"ors": 0.6}, "unknown key 'scenarios.plan.ors'"),
        ({"by_location": {"kenya": {"ors": 0.6}}}, "unknown key .*kenya.ors.*coverage"),
        ({"by_location": {"tanzanai": {"coverage": {}}}}, "Did you mean 'tanzania'"),
        ({"by_location": {"kenya": {}, "KEN": {}}}, "under two of its names"),
    ],
)
def test_a_mistake_in_a_scenario_gets_its_remedy(plan, message):
    with pytest.raises(InputError, match=message):
        central(scenarios={"plan": plan})


def test_a_risk_above_one_is_refused():
    certain = {"today": 1, "effects": [{"who": "children", "cause": "all", "effectiveness": 1}]}
    with pytest.raises(InputError, match="more than all children would die"):
        central({"cure": {"times": 0.5}}, interventions={"cure": certain})
