"""Whether a run may add to a store, and the configuration of the two together."""

from pathlib import Path
from typing import Any

from sweep.config.schema import MAX_LABELS, MAX_SCENARIOS, Config
from sweep.errors import InputError, listing
from sweep.store.layout import Store, run_labels, with_labels

_FIXED_KEYS = ("method", "cohort_size", "uncertainty", "based_on")
WAYS_ON = "Give another --out to keep both, or --overwrite to replace it."


def refusal(path: Path, changes: list[str]) -> InputError:
    """The error for a run that would change numbers already stored."""
    return InputError(f"{path} was made differently: {listing(changes)}. {WAYS_ON}")


def _settings(config: Config) -> dict[str, Any]:
    switches = config.build_model().options.model_dump()
    return {
        **{key: getattr(config, key) for key in _FIXED_KEYS},
        **{f"options.{name}": value for name, value in switches.items()},
        **{f"parameters.{name}": value for name, value in config.parameters.items()},
        **{f"indicators.{name}": value for name, value in config.indicators.items()},
    }


def _changes(store: Store, asked: Config) -> list[str]:
    if store.config.model != asked.model:
        return [f"model was {store.config.model} and is now {asked.model}"]
    model, old, new = asked.build_model(), _settings(store.config), _settings(asked)
    # A store may gain children, and with them their switches.
    if asked.children and not store.config.children:
        old |= {key: new[key] for key in new.keys() - old.keys() if key.startswith("options.")}
    old["the model's numerical revision"] = store.revision
    new["the model's numerical revision"] = model.revision
    changes = [
        f"{key} was {old.get(key, 'not set')} and is now {new.get(key, 'not set')}"
        for key in old | new
        if old.get(key) != new.get(key)
    ]
    changes += [
        f"scenario '{name}' had another definition"
        for name, scenario in asked.scenarios.items()
        if store.config.scenarios.get(name, scenario) != scenario
    ]
    given = set().union(*(each.gives() for each in asked.scenarios.values()))
    changes += [f"it is older than {name}" for name in given - set(store.config.interventions)]
    if store.config.children and not asked.children:
        return [*changes, "it follows children"]
    unknown = [array.name for array in store.outputs if array.name not in model.outputs]
    return changes + [f"it has the output `{name}` of another release" for name in unknown]


def extended(store: Store, asked: Config) -> Config:
    """The store's configuration with the new labels appended. Refuses any other change."""
    if changes := _changes(store, asked):
        raise refusal(store.path, changes)
    labels: dict[str, Any] = {
        key: list(dict.fromkeys([*stored, *run_labels(asked)[key]]))
        for key, stored in run_labels(store.config).items()
    }
    for key, most in {"draw": MAX_LABELS, "seed": MAX_LABELS, "scenario": MAX_SCENARIOS}.items():
        if len(labels[key]) > most:
            raise InputError(f"{store.path} would have over {most:,} {key}s. {WAYS_ON}")
    config = with_labels(store.config, labels, asked)
    if asked.children and not config.children:
        gained = ("children", "options", "interventions")
        config = config.model_copy(update={key: getattr(asked, key) for key in gained})
    if config == store.config:
        return config
    inputs = tuple(dict.fromkeys([*config.inputs, *asked.inputs]))
    dataset = config.dataset if asked.dataset == "auto" else asked.dataset
    return config.model_copy(update={"inputs": inputs, "dataset": dataset})
