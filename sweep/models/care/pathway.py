"""Who attends, what she takes, and where she gives birth.

Arrays end with [draw, scenario], so NumPy's loops are long and each draw's sums keep one order.
In einsum: age, path, scan (e), belief, unshifted preterm (g), kind, place (l), outcome, subset (m).
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from kernels.care.layout import CLASS_EDGES_G_L, TEST_THRESHOLD_G_L
from sweep.models.care import treatments
from sweep.models.care.sizes import BELIEVED_PRETERM, BY_TERM_AND_SEX, IN_WINDOW
from sweep.models.interface import Array, Values
from sweep.models.shared import cohort, hemoglobin, supplements

Levers = Mapping[str, Array]
# The parts of `u_anc`: she attends early, late, or only in this scenario; only at baseline; never.
_AT_BASELINE, _ATTENDS = np.array([1, 1, 0, 1, 0]), np.array([1, 1, 1, 0, 0])
CLASSES = len(CLASS_EDGES_G_L) + 1
# A group of mothers shares a part, a supplement, a class at screening, and an infusion or none.
_PART, SUPPLEMENT, CLASS, INFUSED = np.transpose(
    [
        (part, supplement, hemoglobin_class, infused)
        for part, attends in enumerate(_ATTENDS)
        for supplement in range(3 if attends else 1)
        for hemoglobin_class in range(CLASSES)
        for infused in range(1 + attends)
    ]
)
# Whether her supplement has acted by the time of screening.
SCREENING_ARM = ((_PART == 0) & (SUPPLEMENT > 0)).astype(np.intp)
# Groups that are alike for the baby take the same path.
_paths, PATH = np.unique(
    [_AT_BASELINE[_PART], _ATTENDS[_PART], SUPPLEMENT, INFUSED * (1 + CLASS)],
    axis=1,
    return_inverse=True,
)
PATH = PATH.ravel()
AT_BASELINE, ATTENDS, TAKES, INFUSION = _paths
_BISECTIONS, _LOG_ODDS_RANGE = 56, 40.0


class Pathway(NamedTuple):
    """Shares of the women who reach term, by the care that they get."""

    # [group]: of the women in its class.
    groups: Array
    # [age, path]; and over all births.
    by_age: Array
    births: Array
    # [attends, scan].
    scans: Array
    # [path, belief, unshifted preterm, kind].
    kinds: Array
    # [attends at baseline, belief, unshifted preterm, place].
    places: Array
    # [path, belief, unshifted preterm, place]: the share of the path's births.
    delivered: Array
    # [age]: those whose hemoglobin, and then ferritin, is tested.
    tested: tuple[Array, Array]
    # [attends, subset of `Offered.of_mothers`, place].
    treated: Array


def early_attendance(p: Values, levers: Levers) -> Array:
    """The share who attend in time for a supplement to act before screening."""
    names = ("anc1_coverage", "anc4_coverage", "anc_first_trimester_coverage")
    return np.asarray(
        np.minimum(levers["anc"], np.min([p[k] for k in names if k in p], 0)[:, None])
    )


def taking(levers: Levers) -> Array:
    """The shares of attenders who take nothing, IFA and MMS."""
    any_supplement = np.maximum(levers["ifa"], levers["mms"])
    return np.stack([1 - any_supplement, any_supplement - levers["mms"], levers["mms"]])


def class_shares(p: Values) -> Array:
    """Shares of women in each class of hemoglobin, by [screening arm, class, age, draw]."""
    shifts = supplements.hemoglobin_shifts(p).T[:, None, :, None]
    below = hemoglobin.ensemble(p).share_below(np.reshape(CLASS_EDGES_G_L, (-1, 1, 1)) - shifts)
    return np.diff(below, axis=1, prepend=0.0, append=1.0).swapaxes(-1, -2)


def follow(p: Values, levers: Levers, classes: Array, births: Array) -> Pathway:
    """The pathway, from `class_shares` and the births of `sizes.cells_and_births`, draws last."""
    anc, today, early = levers["anc"], p["anc1_coverage"][:, None], early_attendance(p, levers)
    both, either = np.minimum(anc, today), np.maximum(anc, today)
    parts = np.stack([early, both - early, anc - both, today - both, 1 - either])
    attends = _ATTENDS[_PART, None, None]
    women = parts[_PART] * np.where(attends, taking(levers)[SUPPLEMENT], 1.0)

    is_low = np.array([*CLASS_EDGES_G_L, np.inf])[:, None] <= TEST_THRESHOLD_G_L
    tests_low = np.where(
        is_low, p["hemoglobin_test_sensitivity"], 1 - p["hemoglobin_test_specificity"]
    )
    screened = attends * levers["hemoglobin_screening"]
    ferritin = screened * levers["iv_iron"] * tests_low[CLASS, :, None]
    infused = ferritin * p["low_ferritin_probability"].T[CLASS, :, None]
    groups = women * np.where(INFUSED[:, None, None], infused, 1 - infused)

    in_class = classes[SCREENING_ARM, CLASS]
    by_age = np.zeros((in_class.shape[1], len(ATTENDS), *anc.shape))
    for path, weight, share in zip(PATH, groups, in_class, strict=True):
        by_age[:, path] += weight * share[..., None]
    once = INFUSED == 0
    hemoglobin_tests, ferritin_tests = (
        np.einsum("gdc,gad->adc", (women * each)[once], in_class[once])
        for each in (screened, ferritin)
    )
    weights = cohort.women(p) * cohort.rates(p).births
    of_births = np.einsum("apdc,da->pdc", by_age, weights / weights.sum(-1, keepdims=True))

    scanned, by_ai = levers["ultrasound"], levers["ai_ultrasound"]
    scans = np.zeros((2, 3, *anc.shape))
    scans[0, 0], scans[1] = 1, [1 - scanned, scanned * (1 - by_ai), scanned * by_ai]
    kinds = np.einsum("pebgkd,pedc->pbgkdc", births[TAKES, INFUSION], scans[ATTENDS])
    dated = kinds[:, :, :, BY_TERM_AND_SEX].sum(axis=3)
    weighted = dated * of_births[:, None, None]
    by_baseline = np.stack([weighted[each == AT_BASELINE].sum(axis=0) for each in (0, 1)])
    places = _places(p, levers["facility"], by_baseline)
    delivered = dated[:, :, :, None] * places[AT_BASELINE]
    tested = hemoglobin_tests, ferritin_tests
    subsets = treatments.offered(p).of_mothers
    treated = np.stack([subsets.chances(levers, e) for e in treatments.ATTENDING])
    return Pathway(groups, by_age, of_births, scans, kinds, places, delivered, tested, treated)


def _places(p: Values, facility: Array, births: Array) -> Array:
    """Shares of births by place, at the odds that give each scenario its share in a facility."""
    any_anc, believed, preterm = p["facility_odds_ratio"].T[..., None]
    flags = np.ix_(np.arange(2), BELIEVED_PRETERM, np.arange(2), np.arange(1), np.arange(1))
    odds = any_anc ** flags[0] * believed ** flags[1] * preterm ** flags[2]
    log_odds, step = np.zeros_like(facility), _LOG_ODDS_RANGE
    for _ in range(_BISECTIONS):
        at_home = (births / (1 + np.exp(log_odds) * odds)).sum(axis=(0, 1, 2))
        step /= 2
        log_odds = log_odds + np.where(at_home > 1 - facility, step, -step)
    goes = np.where(facility % 1 == 0, facility, 1 - 1 / (1 + np.exp(log_odds) * odds))
    hospital = p["cemonc_share"][:, None]
    return np.stack([1 - goes, goes * (1 - hospital), goes * hospital], axis=3)


def mothers_treatments(pathway: Pathway) -> Array:
    """Shares of each path's births, by [path, subset of `Offered.of_mothers`]."""
    places = pathway.delivered.sum(axis=(1, 2))
    return np.asarray(np.einsum("pldc,pmldc->pmdc", places, pathway.treated[ATTENDS]))


def outcomes(p: Values, subsets: treatments.Combinations, mean_multiplier: Array) -> Array:
    """Chances of each outcome, by [supplement, subset, (live, antepartum, intrapartum), draw]."""
    risk, before_labor = (
        supplements.stillbirth_risks(p).T[:, None],
        p["antepartum_stillbirth_share"],
    )
    relative = cohort.ratio(subsets.multipliers(p, treatments.STILLBIRTH), mean_multiplier)
    intrapartum = np.minimum((1 - before_labor) * risk * relative, 1 - before_labor * risk)
    antepartum = np.broadcast_to(before_labor * risk, intrapartum.shape)
    return np.stack([1 - antepartum - intrapartum, antepartum, intrapartum], axis=2)


def live_babies(p: Values, levers: Levers, places: Array, mean_multiplier: Array) -> list[Array]:
    """At term, and preterm: the chance of a live birth with a subset of `Offered.on_slots`.

    Each is by [supplement, attends at baseline, belief, unshifted preterm, subset].
    """
    found, offered = [], treatments.offered(p)
    for subsets, on_slots, conditions in zip(
        offered.of_babies, offered.on_slots, treatments.LIVE, strict=True
    ):
        chances = np.stack([subsets.chances(levers, conditions + e) for e in ((), ("window",))])
        live = outcomes(p, subsets, mean_multiplier)[:, :, 0]
        by_subset = [
            np.einsum("wmldc,smd->swldc", chances[:, own], live[:, own])
            for own in subsets.onto(on_slots).astype(bool)
        ]
        by_belief = np.stack(by_subset, axis=2)[:, IN_WINDOW]
        found.append(np.einsum("rbgldc,sbmldc->srbgmdc", places, by_belief))
    return found
