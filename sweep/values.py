"""Values as users write them. A function that refuses one raises ValueError, with the remedy."""

import math
from collections.abc import Mapping
from contextlib import suppress
from typing import Any


def shown(value: object) -> str:
    """A user's value as a message names it: in YAML's terms, and never a whole list."""
    if isinstance(value, Mapping | list | tuple):
        return "a set of `key: value` pairs" if isinstance(value, Mapping) else "a list"
    if value is None or isinstance(value, bool):
        return "a blank" if value is None else str(value).lower()
    return repr(value[:60]) if isinstance(value, str) else str(value)[:60]


def plain_number(given: Any) -> float:
    """A finite number, which is neither a percentage nor a truth value."""
    with suppress(TypeError, ValueError, OverflowError):
        if not isinstance(given, bool) and math.isfinite(value := float(given)):
            return value
    raise ValueError(f"{shown(given)} is not a number. Give one, such as 5 or 0.25")


def number(given: Any, least: float = -math.inf, most: float = math.inf) -> float:
    """A finite number within these bounds, perhaps written as a percentage."""
    is_percent = isinstance(given, str) and given.strip().endswith("%")
    value = plain_number(given.strip()[:-1]) / 100 if is_percent else plain_number(given)
    if not least <= value <= most:
        raise ValueError(f"it lies from {least:g} to {most:g}, and cannot be {value:g}. Correct it")
    return value


def share(given: Any) -> float:
    """A number from 0 to 1."""
    if not 0 <= (value := number(given)) <= 1:
        remedy = f"For {value:g}%, write {value / 100:g}" if 1 < value <= 100 else "Correct it"
        raise ValueError(f"it is a share from 0 to 1, not {value:g}. {remedy}")
    return value
