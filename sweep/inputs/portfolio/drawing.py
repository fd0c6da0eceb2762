"""From a place's stated figures to draws, a whole parameter at a time."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.special import expit, logit, ndtr, ndtri

from kernels.streams import stream_key, uniforms
from sweep.inputs.assemble.entries import Entry
from sweep.inputs.assemble.merge import MergedInputs, central
from sweep.inputs.assemble.sampling import Array, at_quantile
from sweep.inputs.places.names import GLOBAL
from sweep.inputs.portfolio.assemble import Z_95, Stated, death_risks
from sweep.inputs.recipes.recipe import Drawn, total
from sweep.interventions.portfolio import CAUSE_LABELS, CAUSES, Design

# Assumed, for a cause's share that has no interval.
_SHARE_LOG_SD = 0.3
_HIGHEST_SHARE = 0.95


def with_assumed_range(share: Entry) -> Entry:
    """A cause's share, with the 95% range of its draws if it has no interval of its own."""
    if not math.isnan(share.lower):
        return share
    factor = math.exp(Z_95 * _SHARE_LOG_SD)
    upper = max(share.mean, min(_HIGHEST_SHARE, share.mean * factor))
    return share._replace(lower=share.mean / factor, upper=upper, interval_grade="assumed")


@lru_cache(maxsize=8)
def _normals(parameter: str, labels: tuple[str, ...], place: str, draws: tuple[int, ...]) -> Array:
    """[draw, label]. Equal labels get equal numbers."""
    keys = np.array([stream_key("parameter", parameter, each, place) for each in labels], np.uint64)
    return np.asarray(ndtri(uniforms(keys, np.array(draws)[:, None])))  # type: ignore[arg-type]


def effect_normals(interventions: tuple[str, ...], draws: tuple[int, ...]) -> Array:
    """[draw, intervention]: the standard normal behind all its effects, in every place."""
    return _normals("effectiveness", interventions, GLOBAL, draws)


def _columns(entries: Sequence[Entry]) -> Array:
    """[(value, lower, upper), label]. Without an interval, the three are equal."""
    rows = [(central(e), e.lower, e.upper) for e in entries]
    values = np.array(rows, float).reshape(-1, 3).T
    return np.where(np.isnan(values), values[0], values)


def effects(entries: Sequence[Entry], z: Array) -> Array:
    """The log of 1 − E has a normal half on each side, so the median and both bounds are met."""
    value, lower, upper = _columns(entries)
    with np.errstate(divide="ignore", invalid="ignore"):
        below, above = np.log((1 - lower) / (1 - value)), np.log((1 - value) / (1 - upper))
        drawn = 1 - (1 - value) * np.exp(-z / Z_95 * np.where(z > 0, above, below))
    return np.where(lower < upper, drawn, value)


def _log_sd(lower: Array, upper: Array) -> Array:
    ratio = np.divide(upper, lower, out=np.ones_like(upper), where=lower > 0)
    return np.asarray(np.log(ratio) / (2 * Z_95))


def prices(entries: Sequence[Entry], z: Array) -> Array:
    """Lognormal, with the stated price as the mean."""
    value, lower, upper = _columns(entries)
    # An interval from 0 is taken as reaching as far below the price, in logs, as it does above.
    sd = _log_sd(np.where(lower > 0, lower, value**2 / np.maximum(upper, 1e-300)), upper)
    return np.asarray(value * np.exp(sd * z - sd**2 / 2))


def local_shares(entries: Sequence[Entry], z: Array) -> Array:
    """Logit-normal about the stated share, unless that is 0 or 1, or has no interval."""
    value, lower, upper = _columns(entries)
    is_drawn = (lower < upper) & (value > 0) & (value < 1)
    low, middle, high = (
        logit(np.where(is_drawn, e, 0.5).clip(0, 1)) for e in (lower, value, upper)
    )
    # An end at 0 or 1 has no logit, so the other end alone gives the spread.
    sides = np.stack([middle - low, high - middle])
    is_finite = np.isfinite(sides)
    width = np.where(is_finite, sides, 0).sum(axis=0) / np.maximum(is_finite.sum(axis=0), 1)
    return np.where(is_drawn, expit(middle + z * width / Z_95), value)


def cause_shares(entries: Sequence[Entry], z: Array) -> Array:
    """A share with an interval is drawn from it. The others fill the rest of their group.

    Before that, each of those is multiplied by a lognormal.
    """
    value, lower, upper = _columns(entries)
    has_interval, end = lower < upper, 0
    drawn = np.where(has_interval, local_shares(entries, z), value * np.exp(z * _SHARE_LOG_SD))
    for causes in CAUSES.values():
        at = np.arange(end, end := end + len(causes))
        # Of two shares that both have an interval, the first is the rest.
        is_rest = (
            np.array([True, False]) if has_interval[at].sum() == len(at) == 2 else ~has_interval[at]
        )
        rest, own = at[is_rest], at[~is_rest]
        if own.size and value[rest].any():
            left = np.maximum(1 - total(drawn[:, own]), 0)
            drawn[:, rest] *= (left / total(drawn[:, rest]))[:, None]
        drawn[:, at] /= total(drawn[:, at])[:, None]
    return drawn


def at_centre(stated: Stated, count: int) -> dict[str, Array]:
    """Each wide parameter by [draw, label], at its stated values."""
    return {
        name: np.tile(np.array([central(each) for each in entries], float), (count, 1))
        for name, entries in stated.figures.items()
    }


# Most places of a run have the same effects, and parts of a country the same prices.
@lru_cache(maxsize=2)
def _effects(entries: tuple[Any, ...], owners: tuple[str, ...], draws: tuple[int, ...]) -> Array:
    return effects(entries, effect_normals(owners, draws))


@lru_cache(maxsize=2)
def _prices(entries: tuple[Any, ...], names: tuple[str, ...], draws: tuple[int, ...]) -> Array:
    return prices(entries, _normals("unit_cost", names, GLOBAL, draws))


def drawn(
    stated: Stated, merged: MergedInputs, design: Design, ingredients: Drawn, draws: Sequence[int]
) -> dict[str, Array]:
    """Each wide parameter by [draw, label]. Parts of a country share its quantiles."""
    figures, labels, base = stated.figures, tuple(draws), merged.place.base
    owners = tuple(name for name, row in design.rows.items() for _ in row.effects)
    needs = tuple(map(str, merged.catalogue.labels["need"]))
    of_need = _normals("local_need", needs, base, labels)
    found = {
        "death_risk": np.stack(death_risks(ingredients), axis=-1),
        "cause_share": cause_shares(
            figures["cause_share"], _normals("cause_share", CAUSE_LABELS, base, labels)
        ),
        "local_need": local_shares(figures["local_need"], of_need),
        "effectiveness": _effects(tuple[Any, ...](figures["effectiveness"]), owners, labels).copy(),
        "unit_cost": _prices(
            tuple[Any, ...](figures["unit_cost"]), tuple(design.rows), labels
        ).copy(),
    }
    held = stated._replace(figures={k: v for k, v in figures.items() if k not in found})
    found |= at_centre(held, len(labels))
    for at, entry in enumerate(figures["local_need"]):
        declared = merged.catalogue[entry.parameter]
        if declared.valid[1] > 1 and entry.lower < entry.upper:
            found["local_need"][:, at] = at_quantile(entry, declared, ndtr(of_need[:, at]))
    for at, (who, entry) in enumerate(zip(CAUSES, figures["death_risk"], strict=True)):
        # A risk that the user gives as such, and not through an indicator.
        if entry.parameter == "death_risk":
            quantile = ndtr(_normals("death_risk", (who,), base, labels)[:, 0])
            is_drawn, declared = entry.lower < entry.upper, merged.catalogue["death_risk"]
            risk = at_quantile(entry, declared, quantile) if is_drawn else entry.mean
            found["death_risk"][:, at] = risk
    return found
