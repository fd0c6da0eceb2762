"""Telling the user, once, where a draw's figures had to be capped."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sweep.inputs.catalogue import BUILT_IN
from sweep.inputs.dimensions import AGE_STARTS
from sweep.models.interface import Remark

_PREGNANCIES = ("asfr", "abortion_miscarriage_incidence", "ectopic_incidence")


def where(affected: NDArray[np.bool_]) -> str:
    """A phrase such as `in 3 of 100 draws, at ages 10-14`, from a mask by [draw, age_group]."""
    edges = np.flatnonzero(np.diff(affected.any(axis=0), prepend=False, append=False))
    spans = [f"{AGE_STARTS[a]}-{AGE_STARTS[b - 1] + 4}" for a, b in edges.reshape(-1, 2)]
    draws = f"{affected.any(axis=1).sum():,} of {len(affected):,} draws"
    return f"in {draws}, at ages {' and '.join(spans)}"


def remarks(location: str, *findings: tuple[str, Any, str]) -> list[Remark]:
    """A remark for each (fault, where by [draw, age_group], what is done) that occurs.

    Each concerns the parameters that its fault names, and the rate of pregnancy.
    """
    return [
        Remark(
            f"{location}: {fault} {where(affected)}; {consequence}.",
            (
                *(word for word in re.findall(r"\w+", fault) if BUILT_IN.declares(word)),
                *_PREGNANCIES,
            ),
        )
        for fault, affected, consequence in findings
        if affected.any()
    ]
