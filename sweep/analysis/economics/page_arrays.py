"""A place's arrays as text, for the page to explore."""

import base64

import numpy as np
from numpy.typing import ArrayLike

from sweep.models.interface import Array

_STEPS_OF_INT16 = 2**15 - 1


def _encoded(values: ArrayLike, kind: str) -> list[str]:
    """The little-endian type, and the bytes in base 64."""
    return [kind, base64.b64encode(np.asarray(values).astype(f"<{kind}").tobytes()).decode()]


def _positions(index: ArrayLike) -> list[str]:
    return _encoded(index, "u2" if np.max(index) < 2**16 else "u4")


def packed(averted: Array, paid: Array, spent: Array, room_bytes: int) -> dict[str, list[str]]:
    """Each distinct series as its mean, and as many of its draws as fit, in 16 bits.

    `averted` is by [reading, whose, (deaths, DALYs at each rate), option, draw]. `paid` and `spent`
    are means by [reading, rate, option, price]: how often it is paid, and the USD at stored prices.
    """
    series = averted.reshape(-1, averted.shape[-1])
    _, first, index = np.unique(series.astype("f4"), return_index=True, return_inverse=True, axis=0)
    series = series[first]
    kept = series[:, : max(1, room_bytes // (2 * len(series)))]
    scales = np.abs(kept).max(axis=1) / _STEPS_OF_INT16
    costs = np.stack([paid, spent]).ravel()
    _, distinct, at = np.unique(costs.astype("f4"), return_index=True, return_inverse=True)
    return {
        "index": _positions(index),
        "means": _encoded(series.mean(axis=1), "f8"),
        "scales": _encoded(scales, "f4"),
        "draws": _encoded(np.rint(kept / np.where(scales > 0, scales, 1)[:, None]), "i2"),
        "costIndex": _positions(at),
        "costs": _encoded(costs[distinct], "f8"),
    }
