"""One draw's risks of newborn death, by cause and period, calibrated to today's care."""

from typing import NamedTuple

import numpy as np

from kernels.constants import PRETERM_WEEKS
from sweep.errors import InputError
from sweep.inputs.dimensions import LABELS, LBWSG_CATEGORIES
from sweep.models.care import pathway, treatments
from sweep.models.care.pathway import Pathway
from sweep.models.care.sizes import Cells
from sweep.models.care.switches import CareSwitches
from sweep.models.interface import Array, Values
from sweep.models.shared import cohort, supplements

# The first two slots are shown as one.
CAUSES = tuple(treatments.SLOTS)[1:]
IS_PRETERM_CAUSE = np.array([name.startswith("preterm") for name in treatments.SLOTS])
CAUSE_SHARES = ("early_neonatal_cause_share", "late_neonatal_cause_share")
# Per preterm birth. Only the far tail of a wide interval reaches it.
MOST_PRETERM_DEATHS = 0.4
_IS_PRETERM = np.array([each.end_weeks <= PRETERM_WEEKS for each in LBWSG_CATEGORIES])
_ROUNDS, _TOLERANCE = 500, 1e-10


class Newborns(NamedTuple):
    """Calibrated risks. A cause's load is its factor, times the baby's and treatments' ratios."""

    # [period, sex, slot].
    factors: Array
    # [supplement, sex]: the share of babies who run these risks at all.
    exposed: Array
    # At term, and preterm: deaths per birth, if it is live. By [supplement,
    # (belief, unshifted preterm, subset), (infusion, scan, sex, period, cause)].
    deaths: tuple[Array, Array]


def preterm_deaths_kept(p: Values) -> Array:
    """The share of deaths from preterm causes that stay so, by [draw, sex]. The rest are `other`.

    Mortality and preterm birth are drawn apart, so a draw can have too many deaths for its babies.
    """
    risks = p["neonatal_death_risk"]
    deaths = sum(p[name][..., 0] * risks[..., at] for at, name in enumerate(CAUSE_SHARES))
    most = MOST_PRETERM_DEATHS * (cohort.lbwsg_shares(p) * _IS_PRETERM).sum(axis=-1)
    return np.where(deaths > most * (1 + 1e-9), cohort.ratio(most, deaths), 1.0)


def target_risks(p: Values) -> Array:
    """Deaths per baby alive at the period's start, by [draw, period, sex, slot]."""
    shares = np.stack([p[name] for name in CAUSE_SHARES], axis=1)
    preterm, sepsis, encephalopathy = np.moveaxis(shares, -1, 0)
    rest = np.maximum(0.0, 1 - shares.sum(axis=-1))
    affected, rds = (p[k][:, None, None] for k in ("other_neonatal_affected_share", "rds_share"))
    slots = [rest * (1 - affected), rest * affected, preterm * (1 - rds), encephalopathy, sepsis]
    risks = p["neonatal_death_risk"].swapaxes(1, 2)[..., None]
    return np.asarray(np.stack([*slots, preterm * rds], axis=-1) * risks)


def _loads(p: Values, cells: Cells, preterm: int) -> Array:
    """Loads before the factors, by [slot, cell, subset], for the term or the preterm cells."""
    own = cells.preterm == preterm
    relative = np.outer(~IS_PRETERM_CAUSE | bool(preterm), cells.relative_risk[own])
    relative[0] = p["lbwsg_neonatal_death_rr"][0, cells.category[own]]
    subsets = treatments.offered(p).on_slots[preterm]
    treated = [subsets.multipliers(p, each[preterm])[:, 0] for each in treatments.SLOTS.values()]
    return np.asarray(relative[..., None] * np.array(treated)[:, None])


def _risks(factors: Array, loads: Array) -> Array:
    """Risks by [sex, slot, ...], from factors by [sex, slot]. Loads above 1 in all are scaled."""
    each = factors.reshape(*factors.shape, *[1] * (loads.ndim - 1)) * loads
    return np.asarray(each / np.maximum(1.0, each.sum(axis=1, keepdims=True)))


def _solve(loads: Array, exposed: Array, targets: Array, period: int) -> Array:
    """The factors by [sex, slot] that give these deaths among babies by [sex, point]."""
    factors = cohort.ratio(targets, exposed @ loads.T)
    for _ in range(_ROUNDS):
        deaths = factors * ((exposed / np.maximum(1.0, factors @ loads)) @ loads.T)
        if not (missed := np.abs(deaths - targets) > _TOLERANCE * targets).any():
            return factors
        factors = np.minimum(1e100, factors * targets / np.maximum(deaths, 1e-100))
    sex, slot = np.argwhere(missed)[np.argmax(factors[missed])]
    name = ("early", "late")[period]
    raise InputError(
        f"too few {LABELS['sex'][sex]} babies are at risk for the deaths from "
        f"{CAUSES[max(0, slot - 1)]} that neonatal_death_risk and {name}_neonatal_cause_share ask "
        "for. Lower one of those, or raise the share of preterm births"
    )


def calibrate(
    p: Values, options: CareSwitches, cells: Cells, today: Pathway, live: list[Array]
) -> Newborns:
    """The risks that meet today's deaths. `live` is `pathway.live_babies` at baseline."""
    relative = supplements.relative_risks(p, "newborn_death")[0]
    exposed = np.ones((3, 2)) if options.by_size else cohort.ratio(relative, relative.max(axis=0))
    of_births = cohort.birth_shares(p)[0][:, cells.category]
    shares = np.broadcast_to(cells.shares, (3, 1 + pathway.CLASSES, *cells.shares.shape[2:]))
    loads = [_loads(p, cells, preterm) for preterm in (0, 1)]

    # Each point is a cell and a subset of treatments.
    alive = at_risk = np.zeros(())
    for path in np.flatnonzero(today.births[:, 0, 0]):
        takes, scans = pathway.TAKES[path], today.scans[pathway.ATTENDS[path], :, 0, 0]
        dated = np.einsum("e,ebn->bn", scans, shares[takes, pathway.INFUSION[path]])
        parts = []
        for preterm, chances in enumerate(live):
            own = cells.preterm == preterm
            given = chances[takes, pathway.AT_BASELINE[path], ..., 0, 0]
            each = np.einsum("bn,bnm->nm", dated[:, own], given[:, cells.unshifted_preterm[own]])
            parts.append((of_births[:, own, None] * each).reshape(2, -1))
        babies = today.births[path, 0, 0] * np.hstack(parts)
        alive, at_risk = alive + babies, at_risk + exposed[takes, :, None] * babies
    occupied = alive.any(axis=0)
    points = np.hstack([each.reshape(len(each), -1) for each in loads])[:, occupied]
    survivors, at_risk, factors = alive.sum(axis=1), at_risk[:, occupied], []
    for period, targets in enumerate(target_risks(p)[0]):
        factors.append(_solve(points, at_risk, targets * survivors[:, None], period))
        died = at_risk * np.minimum(1.0, factors[-1] @ points)
        survivors, at_risk = survivors - died.sum(axis=1), at_risk - died
    at_term, early = (_deaths(cells, of_births, factors, loads[at], at) for at in (0, 1))
    return Newborns(np.array(factors), exposed, (at_term, early))


def _deaths(
    cells: Cells, of_births: Array, factors: list[Array], loads: Array, preterm: int
) -> Array:
    own = cells.preterm == preterm
    early, late = (_risks(each, loads) for each in factors)
    risks = np.stack([early, late * np.maximum(0.0, 1 - early.sum(axis=1, keepdims=True))], axis=1)
    risks[:, :, 1] += risks[:, :, 0]
    # By [cell, subset, sex, period, cause].
    deaths = (risks[:, :, 1:] * of_births[:, None, None, own, None]).transpose(3, 4, 0, 1, 2)
    shares = cells.shares[..., None, own] * (cells.unshifted_preterm[own] == np.c_[[0, 1]])
    table = shares.reshape(-1, len(deaths)) @ deaths.reshape(len(deaths), -1)
    table = table.reshape(*shares.shape[:-1], deaths.shape[1], -1).transpose(0, 3, 4, 5, 1, 2, 6)
    return np.asarray(table.reshape(len(table), np.prod(table.shape[1:4]), -1))
