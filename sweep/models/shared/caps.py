"""Telling the user, once, where a draw's figures had to be capped."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from sweep.inputs.dimensions import AGE_STARTS


def where(affected: NDArray[np.bool_]) -> str:
    """`in 3 of 100 draws, at ages 10-14 and 45-54`, from a mask by [draw, age_group]."""
    edges = np.flatnonzero(np.diff(affected.any(axis=0), prepend=False, append=False))
    spans = [f"{AGE_STARTS[a]}-{AGE_STARTS[b - 1] + 4}" for a, b in edges.reshape(-1, 2)]
    draws = f"{affected.any(axis=1).sum():,} of {len(affected):,} draws"
    return f"in {draws}, at ages {' and '.join(spans)}"


def warnings(location: str, *findings: tuple[str, Any, str]) -> list[str]:
    """A sentence for each (fault, where by [draw, age_group], what is done) that occurs."""
    return [
        f"{location}: {fault} {where(affected)}; {consequence}."
        for fault, affected, consequence in findings
        if affected.any()
    ]
