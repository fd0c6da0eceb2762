"""The command that repeats a run."""

import json
from typing import Any

from sweep.config.resolve import resolve
from sweep.config.schema import Config, count_or_labels
from sweep.inputs.assemble.world import short_list
from sweep.store.shell import quote

_INPUT_KEYS = """dataset based_on indicators uncertainty parameters year borrow_from location_ids
    age_group_ids scale_to_country columns""".split()


def own_settings(config: Config) -> dict[str, Any]:
    """The keys about the inputs that are not at their defaults."""
    return {
        key: getattr(config, key)
        for key in _INPUT_KEYS
        if getattr(config, key) != Config.model_fields[key].default
    }


def repeat_command(config: Config) -> str:
    """`sweep run`, with every setting that is not a default."""
    usual = resolve(None, model=config.model, preset=config.preset, children=config.children)
    words = [f"--location {quote(each)}" for each in short_list(config.locations)]
    plain = {"model": "nutrition", "preset": None, "method": usual.method}
    words += [
        f"--{key} {getattr(config, key)}"
        for key, value in plain.items()
        if getattr(config, key) != value
    ]
    for noun, labels in (("draw", config.draws), ("seed", config.seeds)):
        if isinstance(written := count_or_labels(labels), int):
            words.append(f"--{noun}s {written}")
        else:
            words.append(f"--{noun}-ids {','.join(map(str, written))}")
    words += [] if config.design else [f"--cohort-size {config.cohort_size}"]
    words += [f"--{k}" for k in ("births", "children") if getattr(config, k)]
    words += [f"--inputs {quote(each)}" for each in config.inputs]
    settings = own_settings(config)
    if config.portfolio:
        del settings["dataset"]
        settings |= config.portfolio.model_dump(mode="json", exclude_defaults=True)
    settings |= {f"options.{k}": v for k, v in config.options.items() if usual.options[k] != v}
    if own := {k: v for k, v in config.written_scenarios().items() if v is not None}:
        settings["scenarios"] = own
    words += [
        f"--set {quote(f'{k}={json.dumps(v, ensure_ascii=False)}')}" for k, v in settings.items()
    ]
    if own or set(config.scenarios) != set(config.build_model().default_scenarios()):
        words += [f"--scenario={quote(name)}" for name in config.scenarios]
    return " ".join(["sweep run", *words])
