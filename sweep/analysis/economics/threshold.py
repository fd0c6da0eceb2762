"""The most that a country's health system should pay to avert a DALY."""

import math
from typing import NamedTuple

from sweep.analysis.economics.settings import Settings
from sweep.inputs.assemble import world
from sweep.inputs.assemble.provenance import attrs_at, place_of
from sweep.store.results import Results

_NAMES = ("cost_effectiveness_threshold", "threshold_share_of_gdp")


class Threshold(NamedTuple):
    """NaN for a place that has none."""

    usd: float = math.nan
    share_of_gdp: float = math.nan
    # The keys of its sources.
    source: str = ""


def threshold(results: Results, location: str) -> Threshold:
    """That stored with the run; for a store that is older than thresholds, the country's."""
    held = results.parameters_at(location, _NAMES)
    stored = {name: float(values.mean()) for name, values in held.items()}
    usd, share = (stored.get(name, math.nan) for name in _NAMES)
    if math.isfinite(usd):
        sources = [
            attrs_at(results.parameters.variables[k].attrs, location)["source"] for k in held
        ]
        # A threshold that is given directly is no share of anything.
        return Threshold(usd, share if len(set(sources)) == 1 else math.nan, sources[0])
    if (country := place_of(results.parameters, location).country) is None:
        return Threshold()
    gdp, part = (world.indicator(k, country) for k in ("gdp_per_head", "threshold_daly_gdp_share"))
    assert gdp
    assert part
    return Threshold(gdp.mean * part.mean, part.mean, f"{part.source}; {gdp.source}")


def threshold_of(results: Results, location: str, settings: Settings) -> float:
    """In USD. NaN unless DALYs are the objective."""
    return threshold(results, location).usd if settings.objective == "dalys" else math.nan
