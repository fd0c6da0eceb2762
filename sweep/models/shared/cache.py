"""Keep a calibration for a while: planning, the run, its checks and each reading all ask for it."""

from collections.abc import Callable, Hashable
from functools import lru_cache, wraps
from typing import Any, TypeVar

import numpy as np

from sweep.models.interface import Values

T = TypeVar("T")
_Frozen = tuple[tuple[str, tuple[int, ...], bytes], ...]


def remembered(count: int) -> Callable[[Callable[..., T]], Callable[..., T]]:
    """A decorator like `lru_cache`, for a function whose first argument is draws' parameters."""

    def decorate(function: Callable[..., T]) -> Callable[..., T]:
        @lru_cache(count)
        def of_frozen(frozen: _Frozen, *others: Any) -> T:
            p = {name: np.frombuffer(data).reshape(shape) for name, shape, data in frozen}
            return function(p, *others)

        @wraps(function)
        def of_values(p: Values, *others: Hashable) -> T:
            frozen = tuple((k, p[k].shape, np.asarray(p[k], float).tobytes()) for k in sorted(p))
            return of_frozen(frozen, *others)

        return of_values

    return decorate
