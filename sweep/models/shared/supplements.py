"""What the declared supplements do, in every model that has them.

An axis `supplement` has a place for taking none, and then one for each that the run offers.
"""

from collections.abc import Iterable, Iterator
from typing import Literal

import numpy as np
from pydantic import Field

from kernels.constants import PARTIAL_TERM_WEEKS, SUPPLEMENT_START_DAY
from sweep.interventions.declaration import Intervention
from sweep.interventions.supplements import IFA, SUPPLEMENTS
from sweep.models.interface import CAUTIOUS, HOPEFUL, Array, Switches, Values
from sweep.models.shared import bmi, cohort, hemoglobin

FOR_ECONOMICS = (
    "anc1_coverage",
    "delivery_cost",
    "cost_effectiveness_threshold",
    "threshold_share_of_gdp",
)
# The positions of taking none, and of what some women take today.
UNCOVERED, TODAYS = 0, 1
_SHORTEST, _LONGEST = PARTIAL_TERM_WEEKS
LOSSES_BEFORE_SUPPLEMENTS_ACT = (SUPPLEMENT_START_DAY / 7 - _SHORTEST) / (_LONGEST - _SHORTEST)

# The share of a 180-day course that a woman takes before an early loss, on average.
COURSE_BEFORE_A_LOSS = (
    (1 - LOSSES_BEFORE_SUPPLEMENTS_ACT) * (7 * _LONGEST - SUPPLEMENT_START_DAY) / 2 / 180
)
READINGS = {
    CAUTIOUS: {"newborn_effect": "trials", "stillbirth_evidence": "who"},
    HOPEFUL: {"newborn_effect": "birth_size", "stillbirth_evidence": "ihme"},
}
READINGS_NOTE = (
    "The cautious reading takes each supplement's effect from the trials behind WHO's guidelines. "
    "The hopeful one takes IHME's more favourable reviews of stillbirth, and any newborn deaths "
    "follow size at birth."
)


class SupplementSwitches(Switches):
    """Which built-in figures describe the supplements."""

    mms_stillbirth_interval: Literal["corrected", "as_coded"] = Field(
        "corrected",
        description="The built-in interval of `mms_stillbirth_rr`: 0.86–0.98, or 0.71–0.93",
    )

    stillbirth_evidence: Literal["ihme", "who"] = Field(
        "ihme",
        description="The effects of MMS and BEP on stillbirth: IHME's choice, or WHO's guidelines'",
    )

    def variants(self) -> dict[str, str]:
        """The built-in rows that these switches choose, for `Needs.variants`."""
        if self.stillbirth_evidence == "who":
            return {name: f"{name}_who" for name in ("mms_stillbirth_rr", "bep_stillbirth_rr")}
        as_coded = self.mms_stillbirth_interval == "as_coded"
        return {"mms_stillbirth_rr": "mms_stillbirth_rr_as_implemented"} if as_coded else {}


def labels(supplements: Iterable[Intervention]) -> tuple[str, ...]:
    """The labels of the dimension `supplement`."""
    return ("uncovered", *(each.name for each in supplements))


class NewbornSwitches(Switches):
    """How supplements reach newborn deaths."""

    newborn_effect: Literal["trials", "birth_size"] = Field(
        "trials",
        description="Supplements change newborn deaths as in trials, or through size at birth",
    )


def parameters(supplements: Iterable[Intervention], *targets: str) -> tuple[str, ...]:
    """The parameters needed to give these supplements, and for their effects on these targets."""
    supplements, targets = list(supplements), ("hemoglobin", "stillbirth", *targets)
    effects = (e.parameter for each in supplements for e in each.effects if e.target in targets)
    costs = (each.unit_cost for each in supplements)
    return tuple(dict.fromkeys([str(IFA.baseline), *bmi.PARAMETERS, *effects, *costs]))


def offered(p: Values) -> list[Intervention]:
    """The run's supplements. A store made before one was declared has no figures for it."""
    return [each for each in SUPPLEMENTS if each.unit_cost in p]


def arms(p: Values) -> list[int]:
    """Each supplement's arm: 0 for none and 1 for any, since all do the same for the mother."""
    return [0, *[1] * len(offered(p))]


def todays_coverage(p: Values) -> Array:
    """The share of pregnancies with IFA today."""
    return np.asarray(p[str(IFA.baseline)])


def _effects(p: Values, target: str) -> Iterator[tuple[Array, Array]]:
    """For each effect on the target: who has it by [supplement, 1], and its size by [1, label]."""
    own = [[e for e in each.effects if e.target == target] for each in offered(p)]
    for effect in dict.fromkeys(e for each in own for e in each):
        has, size = np.array([0.0, *(effect in each for each in own)]), p[effect.parameter]
        yield has[:, None], size[..., None, :] if effect.by else size[..., None, None]


def shifts(p: Values, target: str) -> Array:
    """Each supplement's shift of the target, by [supplement, label of its dimension, or 1].

    Today's IFA is already in the inputs, so its mean effect is taken off.
    """
    today = todays_coverage(p)[..., None, None]
    return np.asarray(sum((has - today * has[TODAYS]) * size for has, size in _effects(p, target)))


def relative_risks(p: Values, target: str) -> Array:
    """Each supplement's risk over today's mean risk, by [supplement, label, or 1]."""
    today = todays_coverage(p)[..., None, None]
    risks = np.ones_like(today)
    for has, size in _effects(p, target):
        risks = risks * np.where(has, size, 1.0)
    return np.asarray(risks / (1 + today * (risks[..., TODAYS, None, :] - 1)))


def hemoglobin_shifts(p: Values) -> Array:
    """Shifts in hemoglobin in g/L, by [(without, with a supplement)]."""
    return shifts(p, "hemoglobin")[..., [UNCOVERED, TODAYS], 0]


def stillbirth_risks(p: Values) -> Array:
    """Stillbirths per birth, by [supplement]."""
    relative = relative_risks(p, "stillbirth")[..., 0]
    return np.minimum(1.0, relative * cohort.stillbirth_share(p)[..., None])


def baseline_hemoglobin(p: Values, full_term: bool = False) -> hemoglobin.Exposure:
    """Hemoglobin at the end of pregnancy at baseline, of all women or of those at term."""
    coverage = todays_coverage(p)[..., None]
    too_early = cohort.partial_term_shares(p) * (0 if full_term else LOSSES_BEFORE_SUPPLEMENTS_ACT)
    weights = np.stack([too_early, (1 - too_early) * (1 - coverage), (1 - too_early) * coverage])
    without, supplemented = np.moveaxis(hemoglobin_shifts(p), -1, 0)
    moved = np.stack([np.zeros_like(without), without, supplemented])[..., None]
    return hemoglobin.Exposure(
        hemoglobin.ensemble(p), np.broadcast_to(moved, weights.shape), weights
    )
