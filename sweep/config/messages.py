"""Pydantic's findings as one message that names the key and the remedy."""

from collections.abc import Callable, Iterator
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from sweep.errors import InputError, sentence, suggestion

M = TypeVar("M", bound=BaseModel)


def validated(
    model: type[M],
    values: Any,
    origin: Callable[[str], str],
    under: tuple[str, ...] = (),
) -> M:
    """`origin` gives the prefix for a dotted key: its file's name, if it came from one."""
    try:
        return model.model_validate(values)
    except ValidationError as errors:
        error = min(errors.errors(), key=lambda each: each["type"] != "extra_forbidden")
    path = [str(part) for part in error["loc"]]
    key = ".".join([*under, *_as_written(path, values)])
    if error["type"] == "extra_forbidden":
        problem = f"unknown key '{key}'. {suggestion(path[-1], _keys(model, path[:-1]))}"
    elif error["type"] == "value_error":
        problem = f"{key}: {error['ctx']['error']}"
    elif error["type"] in ("model_type", "dict_type"):
        problem = f"{key}: {repr(error['input'])[:60]} will not do. Give `key: value` pairs"
    else:
        remedy = error["msg"].replace("Input should be", "Make it").partition(", unable")[0]
        problem = f"{key}: {repr(error['input'])[:60]} will not do. {remedy}"
    raise InputError(sentence(origin(key) + problem))


def _as_written(path: list[str], given: Any) -> Iterator[str]:
    """A scenario's `everyone` is validated as each BMI stratum."""
    for part in path:
        keys = given if isinstance(given, dict) else {}
        written = "everyone" if part not in keys and "everyone" in keys else part
        given = keys.get(written)
        yield written


def _keys(model: Any, path: list[str]) -> list[str]:
    for part in path:
        model = model.model_fields[part].annotation
    return [*model.model_fields, *(["everyone"] if "low_bmi" in model.model_fields else [])]
