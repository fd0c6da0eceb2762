"""The most that a country's health system should pay to avert a DALY."""

import math
from typing import NamedTuple

from sweep.analysis.economics.settings import Settings
from sweep.inputs.assemble import world
from sweep.inputs.assemble.provenance import attrs_at, place_of
from sweep.inputs.places.locations import Country
from sweep.store.results import Results

_NAMES = ("cost_effectiveness_threshold", "threshold_share_of_gdp")


class Threshold(NamedTuple):
    """USD per DALY, and where it comes from. NaN for a place that has none."""

    usd: float = math.nan
    share_of_gdp: float = math.nan
    # The keys of its sources.
    source: str = ""
    # The title of the place that it is of: a district's country, unless it has its own.
    whose: str = ""


def threshold(results: Results, location: str) -> Threshold:
    """The run's threshold; for a store that is older than thresholds, the country's."""
    held, country = (
        results.parameters_at(location, _NAMES),
        place_of(results.parameters, location).country,
    )
    usd, share = (float(held[name].mean()) if name in held else math.nan for name in _NAMES)
    national = _of_country(country) if country else Threshold()
    if not math.isfinite(usd):
        return national
    sources = [attrs_at(results.parameters.variables[k].attrs, location)["source"] for k in held]
    whose = national.whose if math.isclose(usd, national.usd) else results.place_title(location)
    # A threshold that is given directly is no share of anything.
    return Threshold(usd, share if len(set(sources)) == 1 else math.nan, sources[0], whose)


def _of_country(country: Country) -> Threshold:
    gdp, part = (world.indicator(k, country) for k in ("gdp_per_head", "threshold_daly_gdp_share"))
    if not (gdp and part):
        return Threshold()
    return Threshold(gdp.mean * part.mean, part.mean, f"{part.source}; {gdp.source}", country.name)


def threshold_of(results: Results, location: str, settings: Settings) -> float:
    """The threshold in USD; NaN unless DALYs are the objective."""
    return threshold(results, location).usd if settings.objective == "dalys" else math.nan
