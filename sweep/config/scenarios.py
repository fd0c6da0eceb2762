"""The key `scenarios`, from names and definitions to the model's own kind of scenario."""

from collections import Counter
from collections.abc import Callable
from typing import Any

from sweep.config.messages import validated
from sweep.errors import InputError, listing, suggestion
from sweep.models import MODELS, model_class
from sweep.models.interface import Model
from sweep.models.scenarios import Scenario
from sweep.values import shown


def by_name(given: Any, where: str = "") -> dict[Any, Any]:
    """Each definition as written; None for a name alone."""
    if isinstance(given, dict):
        return given
    if not isinstance(given, str | list | tuple):
        raise InputError(
            f"{where}scenarios: {shown(given)} will not do. Give names or definitions."
        )
    names = [given] if isinstance(given, str) else list(map(str, given))
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise InputError(
            f"{where}scenarios: {listing(repeated)} is repeated. List each scenario once."
        )
    return dict.fromkeys(names)


def _require_this_model(model: Model[Any], definition: Any, where: str) -> None:
    """Refuse a scenario with a key that only other models' scenarios have, and name those."""
    ours = {*model.scenario_type.model_fields, "everyone"}
    for key in (e for e in definition if e not in ours) if isinstance(definition, dict) else ():
        if others := [e for e in MODELS if key in model_class(e).scenario_type.model_fields]:
            choices = " or ".join(f"`model: {each}`" for each in others)
            raise InputError(
                f"{where}.{key}: this model has no such key. Set {choices}, which has."
            )


def defined(
    model: Model[Any],
    given: dict[Any, Any],
    chosen: Any | None,
    origin: Callable[[str], str],
) -> dict[str, Scenario]:
    """The scenarios `chosen` by name, or else all. A user's own wins over a built-in one."""
    found, own = {}, [name for name, each in given.items() if each is not None]
    for name in given if chosen is None else by_name(chosen):
        where = f"{origin(f'scenarios.{name}')}scenarios"
        if not isinstance(name, str) or not name.strip() or not name.isprintable():
            raise InputError(
                f"{where}: {shown(name)} cannot name a scenario. Use printable text, in quotes."
            )
        if name in own:
            _require_this_model(model, given[name], f"{where}.{name}")
            found[name] = validated(model.scenario_type, given[name], origin, ("scenarios", name))
        elif name in model.scenarios:
            found[name] = model.scenarios[name].definition
        else:
            remedy = suggestion(name, map(str, [*model.scenarios, *own]))
            raise InputError(f"{where}: unknown scenario '{name}'. {remedy}")
        if name in model.reserved_scenarios and found[name] != model.scenarios[name].definition:
            raise InputError(f"{where}: '{name}' is a built-in scenario. Give yours another name.")
    return found
