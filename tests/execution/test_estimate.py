"""How long a run says it will take, from round figures. No clock is read."""

import json
import re

import pytest

from sweep.execution import backends, describe
from sweep.models.care import Care, prices
from sweep.models.nutrition import Nutrition
from tests.conftest import cli

SIX_MORE = json.dumps({f"s{each}": {"everyone": {"mms": each / 20}} for each in range(6)})


@pytest.fixture(autouse=True)
def _on_four_cores_with_round_figures(monkeypatch):
    for module in (backends, describe):
        monkeypatch.setattr(module, "cores", lambda: 4)
    for name in ("_SECONDS_PER_LOCATION", "_SECONDS_PER_CELL"):
        monkeypatch.setattr(describe, name, 0)
    for model in (Care, Nutrition):
        monkeypatch.setattr(model, "seconds_per_million_women", 1)
        monkeypatch.setattr(model, "seconds_per_expected_draw", 0.1)
    monkeypatch.setattr(prices, "LEAGUE_SECONDS_PER_DRAW", 0.5)


@pytest.mark.parametrize(
    ("arguments", "seconds"),
    [
        # 100 draws on one core: 10 s of blocks, 20 s for two readings, 50 s of league table.
        (["--model=care"], 80),
        (["--model=care", "--scenario=baseline"], 10),
        (["--model=care", "--location=peru"], 60),
        # Processes share the blocks, but not one location's advice.
        (["--model=care", "--cluster=local", "--workers=2"], 75),
        # 100 million women on four cores, and 20 s of readings.
        ([], 45),
        (["--workers=64"], 45),
        ([f"--set=scenarios={SIX_MORE}"], 70),
    ],
)
def test_the_estimate_counts_only_the_cores_that_the_work_can_use(arguments, seconds):
    sizes = ["--draws=100", *([] if "--model=care" in arguments else ["--cohort-size=100000"])]
    outcome = cli("run", "--location=kenya", *sizes, *arguments, "--dry-run")
    assert re.search(rf"Time +about {seconds} seconds", outcome.out), outcome
