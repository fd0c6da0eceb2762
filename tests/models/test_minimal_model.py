"""Nothing outside a model assumes a measure or a parameter that it has not declared."""

from pathlib import Path
from typing import ClassVar

import numpy as np
import pytest

from sweep.inputs.assemble.entries import Entry
from sweep.inputs.catalogue import BUILT_IN
from sweep.inputs.parameters.kinds import share
from sweep.inputs.request import Needs
from sweep.models import MODELS
from sweep.models.checks.statements import share_of
from sweep.models.interface import Measure, Model, Output, Switches
from sweep.models.scenarios import BuiltIn, Scenario
from tests.conftest import cli, refused, succeeds

PEOPLE, BITE_RISK = 2e6, 0.25


class Nets(Scenario):
    nets: float = 0.0

    def gives(self):
        return set()

    def in_words(self):
        return f"nets for {self.nets:.0%}"


def figures(place):
    entry = Entry("the model", "bite_risk", "made_up", place.base, is_built_in=True)
    yield entry._replace(mean=BITE_RISK, lower=0.2, upper=0.3, grade="assumed")


class Bites(Model):
    """Each person is bitten or not, and a net prevents it."""

    name, revision, switches, scenario_type = "bites", 1, Switches, Nets
    presets: ClassVar = {}
    scenarios: ClassVar = {
        "baseline": BuiltIn("No nets", Nets()),
        "nets": BuiltIn("Nets for half", Nets(nets=0.5)),
    }
    outputs: ClassVar = {"people": Output("People", "people", ("bitten",), by_age=False)}
    measures: ClassVar = {
        "bites": Measure("Bites", "bites", lambda tally: tally("people").sel(bitten=["yes"]))
    }

    def needs(self):
        catalogue = BUILT_IN.declaring({"bite_risk": share("Chance of a bite", "")})
        return Needs(("bite_risk",), catalogue=catalogue, figures=figures)

    def labels(self):
        return {"bitten": ("no", "yes")}

    def refusal(self, scenarios, method, births):
        return None

    def review(self, location, p, scenarios):
        return []

    def national_size(self, parameters):
        return np.full_like(parameters["bite_risk"], PEOPLE)

    def _risks(self, batch):
        return np.outer(
            batch.parameters["bite_risk"], [1 - e.nets for e in batch.scenarios.values()]
        )

    def simulate(self, batch):
        risks = self._risks(batch)[..., None].repeat(len(batch.seeds), axis=-1)
        return {"people": batch.cohort_size * np.stack([1 - risks, risks], axis=-1)}

    expect = simulate

    def criteria(self, run):
        people, risks = run.tallies["people"], run.array(self._risks(run.batch), "scenario")
        yield share_of(
            "B1", "Bites", people.sel(bitten="yes", drop=True), people.sum("bitten"), risks
        )


RUN = "run --model bites --location kenya --draws 3 --seeds 2 --cohort-size 1000".split()


@pytest.fixture(autouse=True)
def _registered(monkeypatch):
    monkeypatch.setitem(MODELS, "bites", f"{__name__}:Bites")


def test_it_prints_and_summarises_its_own_measure():
    printed = succeeds(*RUN, "--set", "uncertainty=false", "--out", "s.zarr").out
    for said in (printed, succeeds("summary", "s.zarr").out):
        assert "Bites" in said
        assert f"{PEOPLE * BITE_RISK:,.0f}" in said
    rows = cli("summary", "s.zarr", "--format", "csv").rows
    assert rows["mean"].tolist() == pytest.approx([PEOPLE * BITE_RISK, PEOPLE * BITE_RISK / 2])


@pytest.mark.parametrize(
    "more", [[], ["--method", "expected", "--location", "chad"]], ids=["one place", "two places"]
)
def test_each_command_reads_its_store(more):
    succeeds(*RUN, *more, "--draws", 12, "--out", "s.zarr")
    for command in ("check", "report", "status", "precision", "drivers"):
        succeeds(command, "s.zarr")
    assert "Bites" in Path("s.html").read_text("utf-8")
    succeeds(*RUN, *more, "--draws", 13, "--out", "s.zarr")


def test_what_it_lacks_is_refused_in_one_message():
    succeeds(*RUN, "--out", "s.zarr")
    refused("economics", "s.zarr", naming="The bites model has no")
    refused("summary", "s.zarr", "--per", 1000, naming="per")
