"""A scenario sets levers, and the others stay as they are today."""

import math
from collections.abc import Iterable, Mapping
from functools import cache
from typing import Annotated, Any

import numpy as np
from pydantic import PlainValidator

from sweep.errors import suggestion
from sweep.inputs.parameters.care import ALMOST_NOBODY
from sweep.interventions.care import CAESAREAN, PLACES, SERVICES, TREATMENTS
from sweep.interventions.declaration import Intervention
from sweep.interventions.supplements import IFA, MMS
from sweep.models.care.treatments import offered
from sweep.models.interface import Array, Values
from sweep.models.scenarios import BASELINE, BuiltIn, Scenario, valid_share
from sweep.models.shared.cohort import ratio

SUPPLEMENTS = (IFA, MMS)
# The services that each lever gives.
LEVERS = {each.name: [each] for each in SUPPLEMENTS}
for _service in SERVICES:
    LEVERS.setdefault(_service.lever, []).append(_service)
_BY_PLACE = {each.name: each for each in TREATMENTS}
PLACES_IN_WORDS = dict(zip(PLACES, ("at home", "in basic facilities", "in hospitals"), strict=True))
Setting = float | dict[str, float]


def _setting(lever: str, given: Any) -> Setting | str:
    if not isinstance(given, dict):
        return valid_share(given)
    if lever not in _BY_PLACE:
        raise ValueError("it is the same in every place. Give one share")
    for place in (each for each in given if each not in PLACES):
        raise ValueError(f"unknown place '{place}'. {suggestion(place, PLACES)}")
    shares = {place: valid_share(share) for place, share in given.items()}
    return {place: float(share) for place, share in shares.items() if share != BASELINE} or BASELINE


def _coverage(given: Any) -> dict[str, Setting]:
    if not isinstance(given, dict):
        raise ValueError("give a share for each lever, as {cpap: 0.8, misoprostol: {home: 0.5}}")
    found = {}
    for lever, value in given.items():
        if lever not in LEVERS:
            raise ValueError(f"unknown lever '{lever}'. {suggestion(lever, LEVERS)}")
        try:
            found[lever] = _setting(lever, value)
        except ValueError as error:
            raise ValueError(f"{lever}: {error}") from None
    return {lever: each for lever, each in found.items() if not isinstance(each, str)}


class CareScenario(Scenario):
    """A share for each lever that changes. A treatment's may be by place."""

    coverage: Annotated[dict[str, Any], PlainValidator(_coverage)] = {}  # noqa: RUF012

    def gives(self) -> set[str]:
        return {service.name for lever in self.coverage for service in LEVERS[lever]}

    def by_place(self, lever: str) -> dict[str, float]:
        """A treatment's share in each place where the scenario sets it."""
        given = self.coverage.get(lever, {})
        places = _BY_PLACE[lever].usual_places
        return given if isinstance(given, dict) else dict.fromkeys(places, given)

    def in_words(self) -> str:
        parts = []
        for lever, share in self.coverage.items():
            title = LEVERS[lever][-1].title
            if lever in _BY_PLACE:
                shares = self.by_place(lever).items()
                amount = ", ".join(f"{100 * v:.4g}% {PLACES_IN_WORDS[k]}" for k, v in shares)
            else:
                amount = f"{100 * share:.4g}%"
            parts.append(f"{title} for {amount}")
        return f"Of those eligible: {'; '.join(parts)}" if parts else "Care as it is today"


def levers_among(interventions: Iterable[Intervention]) -> tuple[str, ...]:
    """The levers of a run that has these interventions."""
    names = {each.name for each in interventions}
    return tuple(lever for lever, services in LEVERS.items() if services[0].name in names)


def todays_levers(p: Values) -> dict[str, Array]:
    """Today's value of each of the run's levers, by [draw] or by [place, draw]."""
    none, treatments = np.zeros(len(p["population"])), [each.name for each in offered(p).all]
    today = {
        lever: p[name].T if (name := services[0].baseline) else none
        for lever, services in LEVERS.items()
        if lever in treatments or lever not in _BY_PLACE
    }
    today |= {name: np.broadcast_to(today[name], (len(PLACES), len(none))) for name in treatments}
    facility = np.maximum(today["facility"], ALMOST_NOBODY)
    hospital = facility * p["cemonc_share"]
    reached = np.minimum(facility, p["caesarean_rate"] / p["caesarean_need"])
    # Hospitals come first, and basic facilities refer the rest.
    shares = ratio(reached - hospital, facility - hospital), ratio(reached, hospital)
    today[CAESAREAN.name] = np.clip([none, *shares], 0, 1)
    today[IFA.name] = today[IFA.name] / np.maximum(today["anc"], ALMOST_NOBODY)
    return today


def levers_of(p: Values, scenarios: Iterable[CareScenario]) -> dict[str, Array]:
    """The value of each lever, by [draw, scenario] or by [place, draw, scenario]."""
    scenarios = list(scenarios)
    levers = {k: v[..., None].repeat(len(scenarios), -1) for k, v in todays_levers(p).items()}
    for at, scenario in enumerate(scenarios):
        for lever, share in scenario.coverage.items():
            if lever in _BY_PLACE:
                for place, each in scenario.by_place(lever).items():
                    levers[lever][PLACES.index(place), :, at] = each
            else:
                levers[lever][:, at] = share
    return levers


def package(steps: Mapping[str, float], p: Values) -> CareScenario:
    """The scenario of these steps together, each this share of the way from today's mean."""
    today = {lever: each.mean(axis=-1) for lever, each in todays_levers(p).items()}
    coverage: dict[str, Any] = {}

    def partway(start: float, share: float) -> float:
        return math.floor(1e6 * (start + share * (1 - start))) / 1e6

    # A whole step wins over a part of one that sets the same lever.
    for name, share in sorted(steps.items(), key=lambda item: item[1]):
        for lever in STEPS[name][1]:
            if share == 1:
                coverage[lever] = 1.0
            elif lever in _BY_PLACE:
                places = _BY_PLACE[lever].usual_places
                coverage[lever] = {k: partway(today[lever][PLACES.index(k)], share) for k in places}
            else:
                coverage[lever] = partway(float(today[lever]), share)
    return CareScenario(coverage=coverage)


def _full(levers: Iterable[str]) -> CareScenario:
    return CareScenario(coverage=dict.fromkeys(levers, 1.0))


# What can be bought one on top of another: its title, and its levers.
STEPS = {
    **{each.name: (f"{each.title} at antenatal care", [each.name]) for each in SUPPLEMENTS},
    "iv_iron": ("Screening and IV iron", ["hemoglobin_screening", "iv_iron"]),
    "ultrasound": ("Ultrasound", ["ultrasound"]),
    "ai_ultrasound": ("Ultrasound with AI", ["ultrasound", "ai_ultrasound"]),
    **{each.name: (each.title[0].upper() + each.title[1:], [each.name]) for each in TREATMENTS},
    "antenatal_care": ("Antenatal care for all", ["anc"]),
    "facility_delivery": ("Facility birth for all", ["facility"]),
}
# No user's scenario has ever had these names. Any later built-in name may be a user's own.
RESERVED = tuple(
    """baseline ifa mms iv_iron ultrasound ai_ultrasound azithromycin misoprostol caesarean
    corticosteroids cpap antibiotics probiotics antenatal_care facility_delivery all_products
    all""".split()
)


@cache
def built_in(levers: tuple[str, ...]) -> dict[str, BuiltIn]:
    """The built-in scenarios, of which `all` and `all_products` set only these levers."""
    products = (each for each in levers if each not in ("anc", "facility", CAESAREAN.name))
    return {
        BASELINE: BuiltIn("Today's care", CareScenario()),
        **{k: BuiltIn(title, _full(own), k == MMS.name) for k, (title, own) in STEPS.items()},
        "all_products": BuiltIn("All products", _full(products)),
        "all": BuiltIn("Everything", _full(levers)),
    }
