"""Stillbirths, newborn deaths, and babies' weight and gestation.

A store is extended only if its inputs come out the same to 12 digits. The shifts in gestation are
small differences, so even the order of a sum here must stay.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kernels.constants import LOW_BIRTH_WEIGHT_G, PRETERM_WEEKS, VERY_PRETERM_WEEKS
from sweep.errors import InputError
from sweep.inputs.dimensions import LBWSG_CATEGORIES
from sweep.inputs.recipes.nutrition import mothers
from sweep.inputs.recipes.recipe import Array, Drawn, recipe, total

# The share of newborn deaths that fall in the first week.
_EARLY = 0.74
_BOUNDS = np.array([each[1:] for each in LBWSG_CATEGORIES])
_GESTATION_SHIFTS = (
    "ifa_gestational_age_shift",
    "mms_gestational_age_shift_1",
    "mms_gestational_age_shift_sum",
)


class _Bands(NamedTuple):
    """The distinct bands of weeks, or of grams, that the categories of size at birth have."""

    bounds: Array
    of_category: NDArray[np.intp]
    # The categories in the order of their bands, and where each band starts among those.
    order: NDArray[np.intp]
    starts: NDArray[np.intp]

    def totals(self, shares: Array) -> Array:
        """Shares by [..., band], from those by [..., category]."""
        return np.add.reduceat(shares.take(self.order, axis=-1), self.starts, axis=-1)

    def ranks(self, shares: Array) -> Array:
        """The share of births below the middle of each category's band."""
        totals = self.totals(shares)
        return np.asarray((totals.cumsum(-1) - totals / 2).take(self.of_category, -1))

    def below(self, cut: Array) -> Array:
        """The share of each band that lies below a cut, [..., band]."""
        start, end = self.bounds.T
        return np.asarray(((cut[..., None] - start) / (end - start)).clip(0, 1))


def _bands(by_category: Array) -> _Bands:
    bounds, band = np.unique(by_category, axis=0, return_inverse=True)
    order = band.argsort(kind="stable")
    return _Bands(bounds, band, order, np.flatnonzero(np.diff(band[order], prepend=-1)))


_WEEKS, _GRAMS = _bands(_BOUNDS[:, :2]), _bands(_BOUNDS[:, 2:])


@recipe("stillbirth_rate", "stillbirth_ratio")
def stillbirths(i: Drawn, p: Drawn) -> Drawn:
    return {"stillbirth_ratio": i["stillbirth_rate"] / (1000 - i["stillbirth_rate"])}


@recipe(
    "neonatal_mortality_rate",
    "neonatal_death_risk",
    helpers="infant_death_rate_female infant_death_rate_male",
    uses="male_birth_share",
)
def newborn_deaths(i: Drawn, p: Drawn) -> Drawn:
    """Boys die as much more often than girls as they do in the whole first year."""
    excess = np.clip(i["infant_death_rate_male"] / i["infant_death_rate_female"], 1, 1.5)
    girls = i["neonatal_mortality_rate"] / 1000 / (1 + p["male_birth_share"] * (excess - 1))
    risk = np.stack([girls, girls * excess], axis=-1)
    periods = [_EARLY * risk, (1 - _EARLY) * risk / (1 - _EARLY * risk)]
    return {"neonatal_death_risk": np.stack(periods, axis=-1)}


def _sexes(p: Drawn) -> Array:
    return np.stack([1 - p["male_birth_share"], p["male_birth_share"]], axis=-1)


def neonatal_mortality_rate(p: Drawn) -> Array:
    return np.asarray(1000 * (_sexes(p) * (1 - (1 - p["neonatal_death_risk"]).prod(-1))).sum(-1))


def _shares(exposure: Array) -> Array:
    return exposure / total(exposure)[..., None]


def _pooled(p: Drawn, exposure: Array) -> Array:
    """The mean over both sexes, [draw, category]."""
    births = _sexes(p)[..., None] * _shares(exposure)
    return np.asarray(births[:, 0] + births[:, 1])


def _ifa_weeks(by_week: Array, coverage: Array, ratio: Array) -> Array:
    """The shift g for which F(37 − (1 − c)·g) / F(37 + c·g) is the trials' ratio.

    F, the share born before a week, is straight within the week on each side of 37.
    """
    last = int(np.flatnonzero(_WEEKS.bounds[:, 1] == PRETERM_WEEKS)[0])
    before, after = np.where(ratio < 1, by_week.T[[last, last + 1]], by_week.T[[last + 1, last]])
    slope = (1 - coverage) * before + ratio * coverage * after
    return np.asarray(total(by_week[:, : last + 1]) * (1 - ratio) / slope)


def _preterm_chances(coverage: Array, ifa_weeks: Array) -> Array:
    """The chance of preterm birth, over women with and without IFA, [draw, category]."""
    without, given = (_WEEKS.below(PRETERM_WEEKS - (x - coverage) * ifa_weeks) for x in (0, 1))
    return np.asarray(without + coverage[:, None] * (given - without)).take(_WEEKS.of_category, -1)


def _chances(p: Drawn) -> Array:
    """The chances of being born small at baseline, [draw, (preterm, low weight), category].

    A model's shifts have a mean of 0 there, but they widen the distribution. A shift that the
    model lacks is not in `p`.
    """
    none = np.zeros_like(p["male_birth_share"])
    today = p.get("baseline_ifa_coverage", none)
    arms, moves = np.stack([1 - today, today], axis=-1), np.stack([-today, 1 - today], axis=-1)
    shares, by_mother = 1 + none[:, None], none[:, None]
    if "birth_weight_shift_by_bmi_anemia" in p and "low_bmi_given_hemoglobin_below_100" in p:
        shares, by_mother = mothers(p), p["birth_weight_shift_by_bmi_anemia"]
        by_mother = by_mother - (shares * by_mother).sum(axis=-1, keepdims=True)
    grams = (moves * p.get("ifa_birth_weight_shift", none)[:, None])[..., None] + by_mother[:, None]
    low = _GRAMS.below(LOW_BIRTH_WEIGHT_G - grams)
    low = total(arms[..., None] * total(shares[:, None, :, None] * low, axis=2), axis=1)
    preterm = _preterm_chances(today, p.get(_GESTATION_SHIFTS[0], none))
    return np.stack([preterm, low.take(_GRAMS.of_category, -1)], axis=1)


def small_births(p: Drawn) -> Array:
    """The shares of births that are small at baseline, [draw, (preterm, low weight)]."""
    chances = _chances(p)
    return total(chances * _pooled(p, p["lbwsg_exposure"])[:, None])


@recipe(
    "preterm low_birth_weight",
    "lbwsg_exposure",
    helpers="ifa_preterm_or",
    uses="lbwsg_exposure male_birth_share",
    adjusts=True,
)
def size_at_birth(i: Drawn, p: Drawn) -> Drawn:
    """Tilt the table by exp(a·rank in weeks + b·rank in grams), until it meets both shares."""
    table = _shares(p["lbwsg_exposure"])
    # By [(weeks, grams), draw, sex, category].
    ranks = np.stack([_WEEKS.ranks(table), _GRAMS.ranks(table)])
    chances, sexes = _chances(p), _sexes(p)
    now = total(chances * _pooled(p, p["lbwsg_exposure"])[:, None])
    names = "preterm", "low_birth_weight"
    wanted = np.stack([i.get(name, now[:, at]) for at, name in enumerate(names)], axis=-1)
    # IFA's shift is either given, or will be solved from this very table.
    solved = "ifa_birth_weight_shift" in p and _GESTATION_SHIFTS[0] not in p
    tilt = np.zeros_like(wanted)
    # Newton's method on the logarithms. A draw that is met stays put, so none depends on another.
    for _ in range(12):
        exponent = tilt[:, 0, None, None] * ranks[0] + tilt[:, 1, None, None] * ranks[1]
        exposure = _shares(table * np.exp(exponent))
        births = sexes[..., None] * exposure
        both = births[:, 0] + births[:, 1]
        if solved:
            today = p["baseline_ifa_coverage"]
            weeks = _ifa_weeks(_WEEKS.totals(both), today, i["ifa_preterm_or"])
            chances[:, 0] = _preterm_chances(today, weeks)
        shares = total(both[:, None] * chances)
        if (met := (np.abs(shares / wanted - 1) < 1e-6).all(axis=-1)).all():
            break
        moved = births * (ranks - total(exposure * ranks)[..., None])
        slopes = total(chances * (moved[:, :, 0] + moved[:, :, 1])[:, :, None]).transpose(1, 2, 0)
        step = np.linalg.solve(slopes, (shares * np.log(wanted / shares))[..., None])[..., 0]
        step[met] = 0
        tilt = np.clip(
            tilt + step / np.maximum(1, np.abs(step).max(-1, keepdims=True) / 4), -40, 40
        )
    if (missed := ~(np.abs(shares / wanted - 1) < 1e-3).all(axis=-1)).any():
        preterm, low = wanted[missed.argmax()]
        raise InputError(
            f"no distribution of births has both indicators.preterm at {preterm:.3g} and "
            f"indicators.low_birth_weight at {low:.3g}. Bring them, or their intervals, closer"
        )
    return {"lbwsg_exposure": exposure}


@recipe(
    "",
    " ".join(_GESTATION_SHIFTS),
    follows="lbwsg_exposure baseline_ifa_coverage",
    helpers="ifa_preterm_or mms_very_preterm_rr mms_preterm_rr",
    uses="lbwsg_exposure male_birth_share baseline_ifa_coverage",
)
def gestation_shifts(i: Drawn, p: Drawn) -> Drawn:
    """The weeks that give the trials' ratios of preterm birth, in this table."""
    today, by_week = p["baseline_ifa_coverage"], _WEEKS.totals(_pooled(p, p["lbwsg_exposure"]))
    ifa = _ifa_weeks(by_week, today, i["ifa_preterm_or"])

    def mms(week: float, ratio: Array) -> Array:
        cut = week - (1 - today) * ifa
        share = ratio * total(by_week * _WEEKS.below(cut))
        within = (share[:, None] - by_week.cumsum(-1) + by_week) / np.maximum(by_week, 1e-300)
        start, end = _WEEKS.bounds.T
        return np.asarray(cut - start[0] - total(np.clip(within, 0, 1) * (end - start)))

    early, late = (
        mms(VERY_PRETERM_WEEKS, i["mms_very_preterm_rr"]),
        mms(PRETERM_WEEKS, i["mms_preterm_rr"]),
    )
    return dict(zip(_GESTATION_SHIFTS, (ifa, early, late), strict=True))
