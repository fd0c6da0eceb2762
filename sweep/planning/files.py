"""Where a plan is kept: its store, and the YAML beside it that repeats it."""

import hashlib
import io
import json
import os
import re
from collections.abc import Iterator, Mapping
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

from ruamel.yaml import YAML

from sweep.config.resolve import default_store, input_file, resolve
from sweep.config.schema import Config, count_or_labels
from sweep.errors import InputError
from sweep.inputs.assemble.world import short_list
from sweep.inputs.places.place import Place
from sweep.inputs.workbook.returned import workbook_among
from sweep.models.portfolio.scenarios import OF_PARENT
from sweep.planning.settings import PlanSettings
from sweep.store.files import beside, explaining_write_errors, replacing
from sweep.store.shell import quote

_HEADER = (
    "# A plan, which `sweep run` repeats from this file. You may edit it.\n"
    "# Each figure is reached in the last year, in a straight line from today. `of_parent` is a "
    "share\n# of those who have the intervention that it is given within.\n"
    "# A run gives means of the draws, not the plan's best estimates. So judge an edit against a "
    "run\n# of this file as it was written.\n"
)


def _signed(body: str) -> str:
    """The file's text. Its last line tells whether anybody has edited it."""
    return f"{body}# As written: {hashlib.sha256(body.encode()).hexdigest()[:12]}\n"


def _relative(given: str, folder: Path) -> str:
    """An input's path from the YAML's folder, which is where `sweep run` looks."""
    file = input_file(given)
    try:
        path = Path(os.path.relpath(file.path.resolve(), folder.resolve()))
    except ValueError:  # on another drive
        path = file.path.resolve()
    return (f"{file.parameter}=" if file.parameter else "") + path.as_posix()


def _choices(settings: PlanSettings) -> str:
    """A comment with the flags that chose the plan, which are no keys of a run."""
    economics = settings.economics
    flags = {
        "budget": None if settings.budget is None else f"{settings.budget:.12g}",
        "pace": f"{settings.pace:g}",
        "only": ",".join(settings.only),
        "without": ",".join(settings.without),
        "threshold": settings.typed_threshold,
        "floor": settings.floor or None,
        "objective": economics.objective,
        "count": ",".join(economics.count),
        "discount-rate": f"{economics.discount_rate:g}",
    }
    words = [f"--{k} {quote(str(v))}" for k, v in flags.items() if v not in (None, "")]
    if settings.reach_targets:
        words.append("--reach-targets")
    return f"# Chosen with: {' '.join(' '.join(words).split())}\n"


def _changed_cells(config: Config) -> str:
    """A comment that tells apart the plans made from one workbook as it is changed and saved."""
    workbook = workbook_among(input_file(each).path for each in config.inputs)
    if workbook is None:
        return ""
    figures = [*workbook.edits.figures.values(), *workbook.edits.changes]
    digest = hashlib.sha256(repr(figures).encode()).hexdigest()[:12]
    return f"# It reads the workbook again. The mark of the figures changed there was {digest}.\n"


def _yaml_text(config: Config, places: list[Place], settings: PlanSettings, folder: Path) -> str:
    """The configuration, with the keys that are not at their defaults."""
    own, usual = config.as_keys(), resolve(None, model=config.model).as_keys()
    typed = {each.label: each.name or each.label for each in places}
    keys: dict[str, Any] = {
        "model": config.model,
        "locations": [typed.get(each, each) for each in short_list(config.locations)],
        "horizon": own["horizon"],
        "draws": count_or_labels(config.draws),
    }
    keys |= {k: v for k, v in own.items() if k not in keys and k != "scenarios" and v != usual[k]}
    if config.inputs:
        keys["inputs"] = [_relative(each, folder) for each in config.inputs]
    writer, text = YAML(typ="safe", pure=True), io.StringIO()
    writer.representer.sort_base_mapping_type_on_output = False
    writer.dump(keys, text)
    text.writelines(_block({"scenarios": config.written_scenarios()}))
    return _signed(_HEADER + _choices(settings) + _changed_cells(config) + text.getvalue())


def _block(values: Mapping[str, Any], indent: str = "") -> Iterator[str]:
    """Nested mappings as lines of YAML. The library takes seconds over hundreds of places."""
    for name, value in values.items():
        is_plain = re.fullmatch(r"(?!(true|false|null)$)[a-z]\w*", name)
        start = f"{indent}{name if is_plain else json.dumps(name, ensure_ascii=False)}:"
        if isinstance(value, Mapping) and list(value) == [OF_PARENT]:
            yield f"{start} {{{OF_PARENT}: {json.dumps(value[OF_PARENT])}}}\n"
        elif isinstance(value, Mapping) and value:
            yield f"{start}\n"
            yield from _block(value, f"{indent}  ")
        else:
            yield f"{start} {json.dumps(value)}\n"


def _text_at(path: Path) -> str | None:
    return path.read_text("utf-8", "replace") if path.is_file() else None


class Destination(NamedTuple):
    """A plan's store, and the text of the YAML beside it."""

    store: Path
    text: str

    @property
    def yaml(self) -> Path:
        return beside(self.store.expanduser(), ".yaml")

    def write_yaml(self) -> None:
        with explaining_write_errors(self.yaml, resumable=False), replacing(self.yaml) as file:
            file.write(self.text.encode())


def destination(
    config: Config, places: list[Place], settings: PlanSettings, out: Path | None, overwrite: bool
) -> Destination:
    """Where the plan goes: by default `results/<places>-plan-<budget>.zarr`, numbered if taken.

    Refuses to replace a YAML of the user's, or without `overwrite` one that she has edited.
    """
    usual = out or default_store(config, None)
    found = Destination(usual, _yaml_text(config, places, settings, usual.expanduser().parent))
    if out is None:
        size = "-targets" if settings.reach_targets else ""
        if (budget := settings.budget) is not None:
            size = f"-{budget / 1e6:.9g}M".replace("+", "") if budget >= 1e5 else f"-{budget:g}"
        stem = f"{usual.stem.removesuffix(f'-{config.model}')}-plan{size}"
        names = (f"{stem}-{n}.zarr" if n > 1 else f"{stem}.zarr" for n in count(1))
        tried = (found._replace(store=usual.with_name(name)) for name in names)
        found = next(each for each in tried if overwrite or _is_free(each))
    if (text := _text_at(found.yaml)) is None and not found.yaml.exists():
        return found
    if not (text and text.startswith(_HEADER[:40])):
        raise InputError(f"{found.yaml} exists, and is no plan of ours. Give another --out.")
    if not overwrite and text != _signed(text.rpartition("# As written")[0]):
        raise InputError(
            f"{found.yaml} has been edited. Give another --out to keep it, or --overwrite to "
            "replace it."
        )
    return found


def _is_free(found: Destination) -> bool:
    """Whether nothing has its names, or only this very plan."""
    text = _text_at(found.yaml)
    return text == found.text or (text is None and not found.store.exists())
