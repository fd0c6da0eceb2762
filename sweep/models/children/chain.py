"""Children move between not wasted, moderate and severe: a Markov chain, solved exactly.

Arrays lead with the draw. A child's service is had, or not, for life.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import exprel, ndtr, ndtri

from kernels.constants import DAYS_PER_YEAR
from sweep.errors import InputError
from sweep.interventions.children import MAM, SAM, SQLNS
from sweep.models.interface import Array, Values

EDGES_YEARS = np.array([28 / DAYS_PER_YEAR, 0.5, 1, 1.5, 2, 5])
WIDTHS_YEARS = np.diff(EDGES_YEARS)
# The bands in which a child can be treated, and those in which SQ-LNS is given.
TREATED, SUPPLEMENTED = np.array([0, 1, 1, 1, 1]), np.array([0, 1, 1, 0, 0])
NOT_WASTED, MODERATE, SEVERE = range(3)
# The rates below name these three, so no other declaration can change a store of this model.
SERVICES = (SAM, MAM, SQLNS)
# By [scenario, service]: the three that today's coverage mixes, and then those with SQ-LNS.
ACCESS = np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 0, 1], [1, 0, 1], [1, 1, 1]])
_ROUNDS, _TOLERANCE = 200, 1e-9
_HALVINGS, _TERMS = 10, 6


class Onsets(NamedTuple):
    """Calibrated rates per year, before any service."""

    wasting: Array
    severe: Array
    # By band.
    death: Array
    # What SQ-LNS does to the rate of death, besides preventing wasting.
    sqlns_on_death: Array


class Childhood(NamedTuple):
    """Children alive and their years, by [draw, scenario, band, start, state].

    A start is a row of shares of the states at day 28.
    """

    # This one has the bands' edges in place of the bands.
    alive: Array
    years: Array
    # By [draw, scenario, band, state]: rates of death, and of moving to the next state.
    death: Array
    worsening: Array


def prevalences(p: Values) -> tuple[Array, Array]:
    """Wasting, and its severe share, kept where every rate can be solved for."""
    return np.maximum(p["wasting_prevalence"], 0.001), np.clip(p["severe_wasting_share"], 0.01, 0.9)


def todays_mix(p: Values) -> Array:
    """The shares of children with no access, with SAM treatment alone, and with both."""
    moderate, severe = p["baseline_wasting_treatment_coverage"].T
    both = np.minimum(moderate, severe)
    return np.stack([1 - severe, severe - both, both], axis=-1)


def _propagate(rates: Array) -> Array:
    """exp(Q·width) − 1 beside the time in each state, by [..., band, 3, 6].

    A series over a small step is doubled. SciPy takes 20 times as long on so many.
    """
    step, one = (WIDTHS_YEARS / 2**_HALVINGS)[:, None, None], np.eye(3)
    small = rates * step
    series = one + small / _TERMS
    for term in range(_TERMS - 1, 1, -1):
        series = one + small @ series / term
    both = np.concatenate([small @ series, series * step], axis=-1)
    for _ in range(_HALVINGS):
        both = 2 * both + both[..., :3] @ both
    return np.asarray(both)


def follow(p: Values, onsets: Onsets, access: Array, starts: Array) -> Childhood:
    """Childhood under each row of `access`, from `starts` by [draw, start, state]."""

    def each(values: Array) -> Array:
        return values[:, None, None]

    def with_sqlns(ratio: Array) -> Array:
        return np.where(access[:, 2:] * SUPPLEMENTED, each(ratio), 1.0)

    cured = [access[:, [at]] * TREATED * each(p["wasting_treatment_success"]) for at in (1, 0)]
    untreated = [each(rate) for rate in p["wasting_recovery_rate"].T]
    treated = [each(DAYS_PER_YEAR / days) for days in p["wasting_treatment_days"].T]
    by_age = p["wasting_onset_by_age"][:, None]
    rates = np.zeros((len(starts), len(access), len(WIDTHS_YEARS), 3, 3))
    rates[..., NOT_WASTED, MODERATE] = (
        each(onsets.wasting) * by_age * with_sqlns(p["sqlns_wasting_rr"])
    )
    rates[..., MODERATE, SEVERE] = each(onsets.severe) * with_sqlns(p["sqlns_severe_wasting_rr"])
    rates[..., MODERATE, NOT_WASTED] = untreated[0] + cured[0] * np.maximum(
        0, treated[0] - untreated[0]
    )
    rates[..., SEVERE, MODERATE] = untreated[1] * (1 - cured[1])
    rates[..., SEVERE, NOT_WASTED] = cured[1] * np.maximum(treated[1], untreated[1])
    # The published ratios are against children above −1 z, and the first state has those below too.
    wasted, hazards = prevalences(p)[0], p["wasting_death_rr"].copy()
    hazards[:, 0] = 1 + (hazards[:, 0] - 1) * (ndtr(ndtri(wasted) + 1) - wasted) / (1 - wasted)
    death = (onsets.death[:, None] * with_sqlns(onsets.sqlns_on_death))[..., None] * each(hazards)
    worsening = rates[..., [NOT_WASTED, MODERATE], [MODERATE, SEVERE]]
    rates[..., range(3), range(3)] = -rates.sum(axis=-1) - death

    alive, years = [starts[:, None].repeat(len(access), axis=1)], []
    for band in np.moveaxis(_propagate(rates), 2, 0):
        moved = alive[-1] @ band
        alive.append(alive[-1] + moved[..., :3])
        years.append(moved[..., 3:])
    return Childhood(np.stack(alive, axis=2), np.stack(years, axis=2), death, worsening)


def band_hazards(p: Values) -> Array:
    """Each band's cumulative hazard of death: a power of age that meets both risks."""
    infancy, later = -np.log1p(-p["child_death_risk"].T)
    logs = np.log(EDGES_YEARS)

    def cumulative(power: Array) -> Array:
        return np.asarray(logs * exprel(power[:, None] * logs))

    power, step = np.zeros_like(infancy), 5.0
    for _ in range(52):
        curve, step = cumulative(power), step / 2
        power = power + np.where(curve[:, -1] / -curve[:, 0] < later / infancy, step, -step)
    if (np.abs(power) > 5 - 1e-9).any():
        raise InputError("no hazard by age meets both parts of child_death_risk. Bring them closer")
    return np.asarray(np.diff(curve) * (infancy / -curve[:, 0])[:, None])


def calibrate(p: Values) -> Onsets:
    """The rates at which today's children meet the inputs. A settled draw stays put."""
    (wasted, severe), targets, mix = prevalences(p), band_hazards(p), todays_mix(p)
    start = np.stack([1 - wasted, wasted * (1 - severe), wasted * severe], axis=-1)[:, None]
    recovery, odds = p["wasting_recovery_rate"].T, (wasted / (1 - wasted), severe / (1 - severe))
    rates = np.column_stack(
        [recovery[0] * odds[0] * (1 - severe), recovery[1] * odds[1], targets / WIDTHS_YEARS]
    )

    def today(access: Array) -> tuple[Array, Array]:
        onsets = Onsets(rates[:, 0], rates[:, 1], rates[:, 2:], np.ones_like(wasted))
        found = follow(p, onsets, access, start)
        alive, years = ((mix[..., None, None] * e[..., 0, :]).sum(axis=1) for e in found[:2])
        return alive.sum(axis=-1), years.sum(axis=1).T

    for _ in range(_ROUNDS):
        alive, years = today(ACCESS[:3])
        reached = (years[1] + years[2]) / years[0], years[2] / years[1]
        hazards = np.log(alive[:, :-1] / alive[:, 1:])
        factors = np.column_stack([*np.divide(odds, reached), targets / hazards])
        if (settled := (np.abs(factors - 1) < _TOLERANCE).all(axis=-1)).all():
            break
        rates = np.minimum(1e3, rates * np.where(settled[:, None], 1.0, factors))
    else:
        raise InputError(
            "no rates of onset give this wasting_prevalence and severe_wasting_share, with this "
            "child_death_risk and treatment. Lower them, or their intervals"
        )
    supplemented = today(ACCESS[3:])[0]
    through_wasting = (supplemented[:, 1] - supplemented[:, 3]) / (alive[:, 1] - alive[:, 3])
    return Onsets(rates[:, 0], rates[:, 1], rates[:, 2:], p["sqlns_death_rr"] / through_wasting)
