"""The expected course of a mother, with and without a supplement."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kernels import constants
from sweep.models.interface import Array, Values
from sweep.models.nutrition.switches import NutritionSwitches
from sweep.models.shared import disorders, supplements
from sweep.models.shared.cohort import ratio
from sweep.models.shared.durations import Durations, term_shares
from sweep.models.shared.quadrature import Quadrature

_THRESHOLDS = np.array(constants.ANEMIA_THRESHOLDS).T


class Mothers(NamedTuple):
    """Per woman of the age group, by [draw, age_group, anemic, arm, ...]."""

    # Then by anemia level at the end of pregnancy.
    ends: Array
    cases: Array
    # Then by that level, and severity.
    hemorrhages: Array
    deaths: Array
    disorder_ylds: Array
    # Then by anemia level, and state.
    years: Array
    # Then by term: per woman of that term.
    survivors: Array


class _Delivery(NamedTuple):
    """Each cell's chances, given one shift of hemoglobin."""

    group: NDArray[np.intp]
    case: Array
    death: Array
    ylds: Array
    # Of none, a moderate one and a severe one.
    hemorrhage: tuple[Array, Array, Array]


def mothers(p: Values, options: NutritionSwitches, timing: Durations) -> Mothers:
    """An early loss comes before any shift, so its delivery is the same in both arms."""
    risks = disorders.calibrate(p, options, supplements.baseline_hemoglobin(p))
    arms = supplements.hemoglobin_shifts(p).T[..., None]
    shifts = [np.zeros_like(arms[0]), *arms]
    factors = [np.ones_like(arms[0]), *p["hemoglobin_factor_after_hemorrhage"].T[..., None]]
    cells = Quadrature(p, _cuts(risks, shifts, factors))
    anemic = cells.middle < constants.BMI_ANEMIA_THRESHOLD

    def group(factor: Array, shift: Array) -> NDArray[np.intp]:
        hemoglobin = cells.middle * factor[..., None] + shift[..., None]
        return np.asarray(4 * anemic + sum(hemoglobin < bound[:, None] for bound in _THRESHOLDS))

    def by_level(amount: Array | float, grouped: NDArray[np.intp]) -> Array:
        return cells.total(amount, grouped, 8).reshape(*anemic.shape[:2], 2, 4)

    groups = [[group(factor, shift) for factor in factors] for shift in shifts]
    deliveries = [_deliver(cells, risks, shift, groups[at][0]) for at, shift in enumerate(shifts)]
    terms = term_shares(p)
    share = np.einsum("dat,dtl->lda", terms, timing.share)[..., None, None]
    years = np.einsum("dat,dtlsh->lhdas", terms, timing.years)[..., None, None, :]

    def of_arm(arm: int) -> Mothers:
        early, late = deliveries[0], deliveries[1 + arm]

        def at_delivery(of_early: Array | float, of_late: Array | float) -> Array:
            return share[0] * by_level(of_early, early.group) + share[1] * by_level(
                of_late, late.group
            )

        time = np.zeros((*anemic.shape[:2], 2, 4, 3))
        for shifted, grouped in enumerate((groups[0], groups[1 + arm])):
            time[..., 0] += years[:, shifted, ..., 0].sum(axis=0) * by_level(1.0, grouped[0])
            for is_late, delivery in enumerate((early, late)):
                for chance, afterwards in zip(delivery.hemorrhage, grouped, strict=True):
                    survivors = by_level(chance * (1 - delivery.death), afterwards)
                    time[..., 1:] += years[is_late, shifted, ..., 1:] * survivors[..., None]
        alive = np.stack([by_level(1 - e.death, e.group).sum(axis=-1) for e in (early, late)])
        bleeds = [at_delivery(early.hemorrhage[at], late.hemorrhage[at]) for at in (1, 2)]
        return Mothers(
            ends=at_delivery(1.0, 1.0),
            cases=at_delivery(early.case, late.case),
            hemorrhages=np.stack(bleeds, axis=-1),
            deaths=at_delivery(early.death, late.death).sum(axis=-1),
            disorder_ylds=at_delivery(early.ylds, late.ylds).sum(axis=-1),
            years=time,
            survivors=np.einsum("ldak,dtl->dakt", alive, timing.share),
        )

    return Mothers(*(np.stack(both, axis=3) for both in zip(of_arm(0), of_arm(1), strict=True)))


def _cuts(risks: disorders.Risks, shifts: list[Array], factors: list[Array]) -> list[Array]:
    """The levels of untreated hemoglobin at which some rule changes."""

    def where_one(coefficient: Array) -> Array:
        log = np.log(np.where(coefficient > 0, coefficient, 1.0))
        return constants.HEMOGLOBIN_TMREL + 10 * ratio(log, np.log(risks.rr_per_10_g_l))

    at_delivery = [
        np.array(constants.HEMOGLOBIN_TMREL),
        np.array(constants.SEVERE_ANEMIA_RISK_THRESHOLD),
        where_one(risks.case_risk),
        where_one(risks.episodes * risks.deaths_per_episode),
    ]
    return [
        np.array(constants.BMI_ANEMIA_THRESHOLD),
        *(level - shift for level in at_delivery for shift in shifts),
        *(ratio(level - shift, f) for level in _THRESHOLDS for shift in shifts for f in factors),
    ]


def _deliver(
    cells: Quadrature, risks: disorders.Risks, shift: Array, group: NDArray[np.intp]
) -> _Delivery:
    """Within a cell each amount is linear in the relative risk, so the mean of that serves."""
    risks = disorders.Risks(**{name: values[..., None] for name, values in vars(risks).items()})
    shift = shift[..., None]
    relative = cells.mean(disorders.relative_risk(risks.rr_per_10_g_l, cells.nodes + shift))
    case = np.minimum(1.0, risks.case_risk * relative)
    episodes, fatality = risks.episodes_per_case(relative), risks.fatality(relative)
    severe_anemia = cells.middle + shift <= constants.SEVERE_ANEMIA_RISK_THRESHOLD
    bleeds = np.where(severe_anemia, risks.hemorrhage_risk_severe_anemia, risks.hemorrhage_risk)
    moderate = bleeds * risks.moderate_hemorrhage_share
    return _Delivery(
        group,
        case,
        death=case * fatality,
        ylds=case * episodes * risks.ylds_per_episode * (fatality < 1),
        hemorrhage=(1 - bleeds, moderate, bleeds - moderate),
    )
