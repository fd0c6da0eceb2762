"""The uniforms of `kernels.streams` in compiled code, each as narrow as its use allows."""

import numpy as np
from numpy import float32, int32, uint64
from numpy.typing import ArrayLike, NDArray

from kernels.jit import Scalar, formula
from kernels.streams import splitmix64

RANK_BITS = 30
_BELOW_ONE = float32(1 - 2.0**-24)
_splitmix64 = formula(splitmix64)


def rank_cut(probability: ArrayLike) -> NDArray[np.int32]:
    """The number that `rank` is below with this probability, to within 5e-10."""
    return np.rint(np.clip(probability, 0, 1) * 2.0**RANK_BITS).astype(int32)


@formula
def random_bits(key: Scalar, counter: Scalar) -> Scalar:
    """The stream's 64 bits at `counter`."""
    return _splitmix64(key, uint64(counter))


@formula
def rank(key: Scalar, counter: Scalar) -> Scalar:
    """The uniform as a 30-bit integer, for a choice among common categories."""
    return int32(random_bits(key, counter) >> uint64(64 - RANK_BITS))


@formula
def uniform(key: Scalar, counter: Scalar) -> Scalar:
    """The uniform to 23 bits, for a position within an interval."""
    steps = int32(random_bits(key, counter) >> uint64(41))
    return (float32(steps) + float32(0.5)) * float32(2.0**-23)


@formula
def fine_uniform(key: Scalar, counter: Scalar) -> Scalar:
    """The uniform from 62 bits, for risks: the smaller it is, the finer its float32 steps."""
    bits = random_bits(key, counter)
    high, low = int32(bits >> uint64(33)), int32((bits >> uint64(2)) & uint64(2**31 - 1))
    return min(float32(high) * float32(2.0**-31) + float32(low) * float32(2.0**-62), _BELOW_ONE)


@formula
def exact_uniform(key: Scalar, counter: Scalar) -> Scalar:
    """The uniform to 52 bits, for a waiting time."""
    return (np.float64(np.int64(random_bits(key, counter) >> uint64(12))) + 0.5) * 2.0**-52
