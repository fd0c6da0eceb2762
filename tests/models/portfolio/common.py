"""What the portfolio model's tests share."""

import pandas as pd

import sweep
from tests.conftest import ROOT

FULL, SHIPPED = ROOT / "data" / "portfolio", ROOT / "configs" / "inputs" / "portfolio"
SCALE_UP = {
    "facility_birth": 0.9,
    "resuscitation": 0.8,
    "cpap": {"of_parent": 0.6},
    "ors": 0.7,
    "mms": {2028: 0.2, 2030: 0.6},
}
CUTS = {"bed_nets": {"times": 0.5}, "measles_vaccine": {"exactly": 0.6}}
SCENARIOS = {
    "baseline": None,
    "scale_up": {"coverage": SCALE_UP},
    "cuts": {"coverage": CUTS},
    "everything": None,
}
CHLORINE = {
    "title": "Chlorine for drinking water",
    "today": 0.1,
    "ceiling": 0.6,
    "cases_per_birth": 5,
    "unit_cost": 2.5,
    "effects": [
        {
            "who": "children",
            "cause": "diarrhea",
            "risk_ratio": {"value": 0.75, "lower": 0.6, "upper": 0.9},
        }
    ],
}
DEATHS = ["maternal_deaths", "stillbirths", "newborn_deaths", "child_deaths"]


def central(coverage=None, location="tanzania", **keys):
    """A run at central values, with `coverage` as the scenario `plan`."""
    scenarios = {"baseline": None} | ({"plan": {"coverage": coverage}} if coverage else {})
    keys = {"scenarios": scenarios} | keys
    return sweep.run(model="portfolio", locations=location, draws=1, uncertainty=False, **keys)


def inputs(location="tanzania", draws=1, **keys):
    """One place's parameters; at central values, unless there are several draws."""
    found = sweep.load_inputs(location, draws, model="portfolio", uncertainty=draws > 1, **keys)
    return found.squeeze(drop=True)


def published(iso3):
    """A country's figures, straight from the full tables."""
    rows = pd.concat(pd.read_csv(FULL / name) for name in ("countries.csv", "need.csv"))
    return rows[rows["iso3"] == iso3].set_index("indicator")
