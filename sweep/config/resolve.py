"""A file or built-in name, then `--set`, then flags: one complete configuration."""

import hashlib
import logging
import re
from collections.abc import Callable, Mapping, Sequence
from copy import deepcopy
from pathlib import Path
from typing import Any, NamedTuple

from sweep.builtin import CONFIGS
from sweep.config import branches, portfolio, scenarios
from sweep.config.messages import validated
from sweep.config.portfolio import PortfolioKeys
from sweep.config.schema import MAX_WOMEN, Config, Keys, KeysOfPortfolio
from sweep.config.workbook import repeated_keys, with_coverage, without_changed
from sweep.config.yaml_file import parse_yaml, read_yaml
from sweep.errors import InputError, suggestion
from sweep.inputs.assemble.sources import changes_in
from sweep.inputs.assemble.world import short_list, surveyed_group
from sweep.inputs.places.names import key as plain_name
from sweep.inputs.places.names import old_key
from sweep.inputs.places.place import IHME, UN
from sweep.inputs.portfolio.declarations import not_our_price
from sweep.inputs.request import InputFile, Request
from sweep.inputs.workbook.returned import Returned, is_workbook, workbook_among
from sweep.interventions.portfolio import PORTFOLIO, Design, Rows
from sweep.models import WITH_CHILDREN, model_class
from sweep.models.interface import Model
from sweep.models.scenarios import Scenario

log = logging.getLogger("sweep")
Given = str | Path | Mapping[str, Any] | None


def built_in_names() -> list[str]:
    """The configurations that ship with the package."""
    return sorted(file.stem for file in CONFIGS.glob("*.yaml"))


class _Asked(NamedTuple):
    """All that a user has said, in two layers. The later one wins."""

    # The file's name, for messages; and its keys, over those of any workbook.
    name: str
    base: dict[str, Any]
    # The keys of `--set` and of the flags.
    later: dict[str, Any]
    # What the flag `inputs` adds.
    more_inputs: list[Any]
    # The names that the flag `scenarios` chooses, and whether it gives definitions instead.
    chosen: Any | None
    replaces_scenarios: bool
    workbook: Returned | None

    def origin(self, key: str) -> str:
        """What a message on this dotted key starts with: the file's name, if it is the file's."""
        parts = key.split(".")
        is_of_file = self.name and _has(self.base, parts) > _has(self.later, parts)
        return f"{self.name}: " if is_of_file else ""

    def sets(self, key: str) -> bool:
        """Whether either layer has this dotted key."""
        parts = key.split(".")
        return any(_has(each, parts) == len(parts) for each in (self.base, self.later))


def resolve(
    given: Given,
    settings: Sequence[str] = (),
    earlier: Config | None = None,
    rows: Rows | None = None,
    /,
    **flags: Any,
) -> Config:
    """The complete configuration. A flag of None is not set.

    The flag `inputs` adds to the file's, and `scenarios` chooses among the file's.
    `earlier` is the configuration of the store that the run adds to. `rows` are the portfolio's
    interventions in a store that it repeats.
    """
    asked = _asked(given, settings, flags)
    origin, named = asked.origin, (asked.base | asked.later).get("model", "nutrition")
    model = validated(Keys, {"model": named}, origin).model
    earlier = earlier if earlier and earlier.model == model else None
    values = _values(asked, model, earlier)
    kind = model_class(model, validated(Keys, {"children": values["children"]}, origin).children)
    had = [*earlier.interventions, *_child_services(kind)] if earlier else None
    offered = kind(kind.switches(), had)
    values["scenarios"] = _scenarios(offered, asked)
    if asked.workbook:
        values["scenarios"] = with_coverage(values["scenarios"], asked.workbook)
        values["corrections"] = without_changed(values.get("corrections"), asked.workbook)
    keys = _keys(model, values, origin)
    complete: dict[str, Any] = {
        "options": _options(keys, kind, origin),
        "seeds": (0,) if keys.method == "expected" else keys.seeds,
        "cluster": keys.cluster.model_copy(update={"jobs": keys.workers or keys.cluster.jobs}),
        "interventions": tuple(each.name for each in offered.interventions),
        "kept": earlier.kept if earlier else (),
    }
    if isinstance(keys, KeysOfPortfolio):
        design = earlier.design if earlier else None
        complete |= _of_portfolio(keys, rows, design, asked.workbook, origin)
    config = Config.model_construct(**{k: getattr(keys, k) for k in Keys.model_fields} | complete)
    if unknown := config.unknown_figure():
        raise InputError(origin(unknown[0]) + unknown[1])
    return config


def _asked(given: Given, settings: Sequence[str], flags: Mapping[str, Any]) -> _Asked:
    """The file, `--set`, the flags and any workbook among the inputs, read but not yet checked."""
    name, base = _read(given)
    later: dict[str, Any] = {}
    for setting in settings:
        later = _merged(later, _setting(setting))
    flags = {key: value for key, value in flags.items() if value is not None}
    more_inputs = _listed(flags.pop("inputs", []))
    are_names = isinstance(flags.get("scenarios"), str | list | tuple)
    chosen = flags.pop("scenarios") if are_names else None
    later = _merged(later, flags)
    if workbook := _workbook_in([*_listed((base | later).get("inputs", [])), *more_inputs]):
        base = _merged(repeated_keys(workbook, _listed((base | later).get("locations", []))), base)
        if (base | later)["model"] != PORTFOLIO:
            raise InputError(
                f"{workbook.path} is the workbook of a plan, which is made in the {PORTFOLIO} "
                "model. Leave out the other model, or the workbook."
            )
    return _Asked(name, base, later, more_inputs, chosen, "scenarios" in flags, workbook)


def _values(asked: _Asked, model: str, earlier: Config | None) -> dict[str, Any]:
    """The user's keys, over the model's own and those that an `earlier` store keeps."""
    # Each model's own configuration gives the sizes that suit it.
    sizes = CONFIGS / f"{model}.yaml"
    values = read_yaml(sizes) if sizes.is_file() else {}
    values = values | _with_preset(asked.base, model, asked.origin)
    values = _merged(values, _with_preset(asked.later, model, asked.origin))
    values["inputs"] = [*_listed(values.get("inputs", [])), *asked.more_inputs]
    if earlier:
        for key in (each for each in earlier.kept if not asked.sets(each)):
            values = _merged(values, _nested(key, earlier.setting(key)))
    # A store that follows children goes on following them.
    values.setdefault("children", bool(earlier and earlier.children))
    return values


def _keys(model: str, values: dict[str, Any], origin: Callable[[str], str]) -> Keys:
    """The values, checked against the keys that this model has."""
    if model == PORTFOLIO:
        return validated(KeysOfPortfolio, values, origin)
    if key := min(values.keys() & PortfolioKeys.model_fields.keys(), default=None):
        raise InputError(
            f"{origin(key)}{key}: only the portfolio model has it. Add --model portfolio."
        )
    return validated(Keys, values, origin)


def _options(keys: Keys, kind: type[Model[Any]], origin: Callable[[str], str]) -> dict[str, Any]:
    """Every switch of the model, checked."""
    for name in keys.options.keys() - kind.switches.model_fields.keys():
        if name in model_class(keys.model, keys.model in WITH_CHILDREN).switches.model_fields:
            where = origin(f"options.{name}")
            raise InputError(f"{where}options.{name} acts only on children. Add --children.")
    return validated(kind.switches, keys.options, origin, under=("options",)).model_dump()


def _workbook_in(inputs: Sequence[Any]) -> Returned | None:
    files = (input_file(str(each)) for each in inputs if isinstance(each, str | Path))
    return workbook_among(each.path for each in files)


def workbook_named(given: Given, settings: Sequence[str], inputs: Any) -> Returned | None:
    """The plan's workbook that a file, `--set` or the flag `inputs` names, if any."""
    named = [each["inputs"] for each in _layers(given, settings) if "inputs" in each]
    return _workbook_in([*_listed(named[-1] if named else []), *_listed(inputs)])


def _layers(given: Given, settings: Sequence[str]) -> list[dict[str, Any]]:
    """The keys of a file, and of each `--set`. A store's are not looked up."""
    is_store = isinstance(given, str | Path) and Path(given).is_dir()
    return [{} if is_store else _read(given)[1], *map(_setting, settings)]


def model_named(given: Given, settings: Sequence[str]) -> str | None:
    """The model that a file or `--set` names, if any."""
    layers = _layers(given, settings)
    return next((str(each["model"]) for each in reversed(layers) if "model" in each), None)


def _of_portfolio(
    keys: KeysOfPortfolio,
    rows: Rows | None,
    earlier: Design | None,
    workbook: Returned | None,
    origin: Callable[[str], str],
) -> dict[str, Any]:
    """The fields of `Config` that the portfolio model settles."""
    if keys.dataset == IHME or keys.borrow_from:
        key = "borrow_from" if keys.borrow_from else "dataset"
        raise InputError(
            f"{origin(key)}{key}: the portfolio model always uses the dataset un. Leave it out."
        )
    if "cohort_size" in keys.model_fields_set and keys.cohort_size != 1:
        log.warning("The portfolio model computes whole nations, so cohort_size does nothing.")
    own = PortfolioKeys.model_construct(**{k: getattr(keys, k) for k in PortfolioKeys.model_fields})
    tables = [each for file in _files(keys.inputs) for each in changes_in(file.path)]
    rows, edited = (rows or workbook.rows, workbook.edits.changes) if workbook else (rows, [])
    design = portfolio.design_of(own, tables, edited, rows, earlier, origin)
    portfolio.todays_figures(own.today, design.rows, origin)
    for name in keys.parameters:
        if name.endswith("_unit_cost"):
            key = f"parameters.{name}"
            raise InputError(f"{origin(key)}{key} {not_our_price(name, design)}.")
    if "yearly_decline" in keys.parameters and keys.options.get("background_decline") != "recent":
        log.warning("parameters.yearly_decline needs options.background_decline=recent.")
    settled = {"portfolio": own, "design": design, "interventions": tuple(design.rows)}
    return settled | {"dataset": UN, "cohort_size": 1}


def _child_services(kind: type[Model[Any]]) -> list[str]:
    return [name for each in kind.child_scenarios.values() for name in each.services or ()]


def _scenarios(model: Model[Any], asked: _Asked) -> dict[str, Scenario]:
    """Scenarios by name. Those that are set by key join the file's, or the model's own."""
    written = asked.base.get("scenarios", model.default_scenarios())
    usual = scenarios.by_name(written, asked.origin("scenarios"))
    more = asked.later.get("scenarios", {})
    joins = isinstance(more, dict) and not asked.replaces_scenarios
    given = _merged(usual, more) if joins else scenarios.by_name(more)
    return scenarios.defined(model, given, asked.chosen, asked.origin)


def require_possible(config: Config) -> None:
    """Refuse what no model, or not this one, can do."""
    if not config.scenarios:
        raise InputError("scenarios: the list is empty. Name at least one, or leave the key out.")
    if refusal := config.build_model().refusal(config.scenarios, config.method, config.births):
        raise InputError(refusal)
    if config.method == "expected" and config.births:
        raise InputError(
            "The expected method samples no births, so it has no birth records. Leave out "
            "--births, or use --method sample."
        )
    women = len(config.draws) * len(config.seeds) * config.cohort_size
    if config.method == "sample" and women > MAX_WOMEN:
        raise InputError(
            f"draws x seeds x cohort_size is {women:,} women, and the limit is {MAX_WOMEN:,}. "
            "Lower one of them."
        )


def _files(inputs: Sequence[str]) -> list[InputFile]:
    """The files that hold tables or datasets."""
    return [each for each in map(input_file, inputs) if not is_workbook(each.path)]


def input_request(config: Config, datasets: Sequence[Any] = ()) -> Request:
    """What the configuration asks of the inputs. Datasets win over files."""
    needs, files = config.build_model().needs(), _files(config.inputs)
    try:
        for name in filter(None, (each.parameter for each in files)):
            needs.catalogue.known(name)
    except ValueError as error:
        raise InputError(f"inputs: {error}") from None
    own, workbook = config.portfolio, _workbook_in(config.inputs)
    return Request(
        config.locations,
        needs,
        sources=(*files, *datasets),
        fixed=config.parameters,
        uncertainty=config.uncertainty,
        year=config.year,
        borrow_from=config.borrow_from,
        dataset=config.dataset,
        based_on=config.based_on,
        indicators=config.indicators,
        location_ids=config.location_ids,
        age_group_ids=config.age_group_ids,
        today=portfolio.todays_figures(own.today, needs.design.rows)
        if own and needs.design
        else {},
        corrections=own.corrections if own else {},
        columns=config.columns,
        scale_to_country=config.scale_to_country,
        groups=workbook.groups if workbook else {},
        workbook=workbook.brought if workbook else None,
    )


def default_store(config: Config, given: Given) -> Path:
    """`results/<locations>[-<model>][-<config>].zarr`; or the store that has their old keys."""
    path = _store_of(config.locations, config, given)
    old = _store_of(list(map(old_key, config.locations)), config, given)
    # A newer store there is of another place, whose key this one's old key happens to be.
    root = old / "zarr.json"
    is_old = old != path and root.is_file() and b"place_name" not in root.read_bytes()
    return old if is_old and not path.exists() else path


def _store_of(labels: Sequence[str], config: Config, given: Given) -> Path:
    places = "-".join(short_list(labels))
    if config.children and (group := surveyed_group(labels)):
        places = f"{group}-children"
    if len(places.encode()) > 100:
        digest = hashlib.sha256(" ".join(sorted(labels)).encode()).hexdigest()[:8]
        places = f"{len(labels)}-locations-{digest}"
        if config.design and config.based_on:
            places = f"{plain_name(config.based_on)}-{len(labels)}-parts-{digest[:4]}"
    stem = Path(given).stem if isinstance(given, str | Path) else ""
    name = stem if re.fullmatch(r"\w[\w.-]{0,60}", stem) else plain_name(stem)[:30]
    parts = [each for each in (config.model, name) if each not in ("", "nutrition", "default")]
    return Path("results") / f"{'-'.join([places, *dict.fromkeys(parts)])}.zarr"


def _read(given: Given) -> tuple[str, dict[str, Any]]:
    """The name to use in messages, and the keys."""
    if given is None or isinstance(given, Mapping):
        return "", deepcopy(dict(given or {}))
    path = Path(given).expanduser()
    if str(given) in built_in_names() and not path.is_file():
        path = CONFIGS / f"{given}.yaml"
    if not path.exists() and not path.suffix:
        remedy = suggestion(given, built_in_names())
        raise InputError(f"'{given}' is neither a file nor a built-in configuration. {remedy}")
    if path.suffix.lower() == ".xlsx":
        raise InputError(f"{given} is a workbook, not a configuration. Give it with --inputs.")
    content = read_yaml(path)
    if not isinstance(content := {} if content is None else content, dict):
        raise InputError(f"{given} is not a configuration. Write it as `key: value` lines.")
    content = {str(key): value for key, value in content.items() if value is not None}
    if branches.is_branches(content):
        content = branches.as_config(content, str(given))
    if "inputs" in content:
        content["inputs"] = [_beside(path, each) for each in _listed(content["inputs"])]
    return str(given), content


def input_file(given: str, folder: Path = Path()) -> InputFile:
    """An entry of `inputs`, which is `FILE` or `NAME=FILE`."""
    match = re.fullmatch(r"(\w+)=(.+)", given)
    if match is None or (folder / given).exists():
        return InputFile(folder / Path(given).expanduser())
    return InputFile(folder / Path(match[2]).expanduser(), match[1])


def _beside(config_file: Path, given: Any) -> Any:
    if not isinstance(given, str):
        return given
    file = input_file(given, config_file.parent)
    return f"{file.parameter}={file.path}" if file.parameter else str(file.path)


def _setting(setting: str) -> dict[str, Any]:
    key, equals, text = setting.partition("=")
    if not equals or not all(part.strip() for part in key.split(".")):
        raise InputError(f"--set {setting}: write KEY=VALUE, such as options.step_days=7.")
    return _nested(key, parse_yaml(text, f"--set {key}"))


def _nested(dotted_key: str, value: Any) -> dict[str, Any]:
    for part in reversed(dotted_key.split(".")):
        value = {part.strip(): value}
    return dict(value)


def _merged(earlier: dict[str, Any], later: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(earlier)
    for key, value in later.items():
        old = merged.get(key)
        if key == "cluster":
            old, value = ({"kind": e} if isinstance(e, str) else e for e in (old, value))
        both = isinstance(old, dict) and isinstance(value, Mapping)
        merged[key] = _merged(old, value) if both and isinstance(old, dict) else value
    return merged


def _has(values: Any, path: list[str]) -> int:
    """How many leading parts of a dotted key are there."""
    if not (path and isinstance(values, Mapping) and path[0] in values):
        return 0
    return 1 + _has(values[path[0]], path[1:])


def _listed(given: Any) -> list[Any]:
    return list(given) if isinstance(given, list | tuple) else [given]


def _with_preset(
    values: dict[str, Any], model: str, origin: Callable[[str], str]
) -> dict[str, Any]:
    """A preset's switches, under those given beside it."""
    if (preset := values.get("preset")) is None:
        return values
    presets = model_class(model).presets
    if str(preset) not in presets:
        remedy = suggestion(preset, presets) if presets else "This model has none. Leave it out."
        raise InputError(f"{origin('preset')}preset: unknown preset '{preset}'. {remedy}")
    return _merged({"options": dict(presets[preset])}, values)
