"""Pydantic's findings as one message that names the key and the remedy."""

from collections.abc import Callable, Iterator
from typing import Any, TypeVar, get_args, get_origin

from pydantic import BaseModel, ValidationError

from sweep.errors import InputError, sentence, suggestion
from sweep.values import shown

M = TypeVar("M", bound=BaseModel)
# In place of Pydantic's, which name Python's types.
_REMEDIES = {
    **dict.fromkeys(("model_type", "dict_type"), "Give `key: value` pairs"),
    **dict.fromkeys(("tuple_type", "list_type"), "Give one value, or a list such as [a, b]"),
    **dict.fromkeys(("bool_type", "bool_parsing"), "Write true or false"),
    "string_type": "Give one piece of text, in quotes",
}


def validated(
    model: type[M],
    values: Any,
    origin: Callable[[str], str],
    under: tuple[str, ...] = (),
) -> M:
    """The values as this model. `origin` gives a dotted key's prefix: its file's name, if any."""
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
    elif error["type"] == "too_long":
        count, most = len(error["input"]), error["ctx"]["max_length"]
        problem = f"{key}: there are {count:,}, and the limit is {most:,}. Give fewer in one run"
    elif error["type"] == "missing":
        problem = f"{key} is missing. Give it"
    else:
        remedy = error["msg"].replace("Input should be", "Make it").partition(", unable")[0]
        remedy = _REMEDIES.get(error["type"], remedy)
        problem = f"{key}: {shown(error['input'])} will not do. {remedy}"
    raise InputError(sentence(origin(key) + problem))


def _as_written(path: list[str], given: Any) -> Iterator[str]:
    """The path as the user wrote it: a scenario's `everyone` is validated as each BMI stratum."""
    for part in path:
        keys = given if isinstance(given, dict) else {}
        written = "everyone" if part not in keys and "everyone" in keys else part
        given = keys.get(written)
        yield written


def _keys(model: Any, path: list[str]) -> list[str]:
    for part in path:
        # A mapping's key is no field: what follows is its value.
        is_mapping = get_origin(model) is dict
        model = get_args(model)[1] if is_mapping else model.model_fields[part].annotation
    return [*model.model_fields, *(["everyone"] if "low_bmi" in model.model_fields else [])]
