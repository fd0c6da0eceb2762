"""What a store consists of. Its root `zarr.json` says it all, and is written last."""

import json
import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any, Self

import numpy as np

from sweep.builtin import VERSION
from sweep.config.portfolio import PortfolioKeys
from sweep.config.schema import Config
from sweep.errors import InputError, RunError
from sweep.inputs.terms import terms_attrs
from sweep.interventions.portfolio import Design
from sweep.models import model_class
from sweep.models.interface import Output
from sweep.store.arrays import StoredArray, data_type, is_ours
from sweep.store.files import contents, replacing, write_durably

FORMAT, FORMAT_VERSION = "draw-sweeper", 1
RERUN = "Run the same `sweep run` command again, without --overwrite"
# Those of the stores that do not list theirs.
_FIRST_INTERVENTIONS = '["ifa", "mms", "bep"]'
_ROOT_COPY = "root_attributes"
RUN_KEYS = ("location", "draw", "scenario", "seed")
WEIGHT_ATTRS = {"long_name": "National size over cohort size", "units": "1"}
# Labels and parameters keep this chunk length however many there are, so that appending to them
# leaves the store as it was until the root says otherwise.
LABELS_PER_CHUNK = 1024

Labels = Sequence[str] | Sequence[int]
# By parameter, then by location: its attributes there. A location that lacks it is left out.
Provenance = Mapping[str, Mapping[str, Mapping[str, str]]]


def run_labels(config: Config) -> dict[str, Labels]:
    """The labels of each run key."""
    labels = (config.locations, config.draws, tuple(config.scenarios), config.seeds)
    return dict(zip(RUN_KEYS, labels, strict=True))


def run_shape(config: Config) -> tuple[int, ...]:
    """How many locations, draws, scenarios and seeds."""
    return tuple(map(len, run_labels(config).values()))


def tally_dims(output: Output) -> tuple[str, ...]:
    """The run keys, then its own."""
    return (*RUN_KEYS, *output.dims)


def tally_attrs(output: Output) -> dict[str, str]:
    """The attributes of its array."""
    return {"long_name": output.long_name, "units": output.units}


def with_labels(config: Config, labels: Mapping[str, Labels], defined: Config) -> Config:
    """`config` with these labels; `defined` has the scenarios that it lacks."""
    scenarios: dict[Any, Any] = defined.scenarios | config.scenarios
    return config.model_copy(
        update={
            "locations": tuple(labels["location"]),
            "draws": tuple(labels["draw"]),
            "scenarios": {name: scenarios[name] for name in labels["scenario"]},
            "seeds": tuple(labels["seed"]),
        }
    )


def root_attrs(config: Config, revision: int, version: str = VERSION) -> dict[str, Any]:
    """The attributes that make a dataset our results. All are text or numbers, as netCDF needs."""
    design = {"design": config.design.model_dump_json()} if config.design else {}
    return design | {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "package_version": version,
        "model_revision": revision,
        "config": json.dumps(config.as_keys()),
        "interventions": json.dumps(config.interventions),
        "kept_settings": json.dumps(config.kept),
    }


def config_of(attrs: Mapping[str, Any], source: object) -> Config:
    """The configuration in a store's or dataset's attributes."""
    if attrs.get("format") != FORMAT:
        raise InputError(f"{source} is not a results store. Give one that `sweep run` wrote.")
    later = InputError(
        f"{source} was written by draw-sweeper {attrs.get('package_version')}, in a form that "
        f"{VERSION} cannot read. Upgrade draw-sweeper."
    )
    try:
        config = _completed(attrs)
    except (ValueError, KeyError, TypeError, InputError):
        raise later from None
    if attrs.get("format_version") != FORMAT_VERSION:
        raise later
    return config


def _completed(attrs: Mapping[str, Any]) -> Config:
    """A store's configuration, in which newer settings have the values that reproduce it."""
    stored = json.loads(attrs["config"])
    kind = model_class(stored["model"], stored.get("children", False))
    newer = [name for name in kind.switches.model_fields if name not in stored["options"]]
    complete = {
        "options": kind.switches(**{**kind.switches.before, **stored["options"]}).model_dump(),
        "scenarios": {k: kind.scenario_type(**v) for k, v in stored["scenarios"].items()},
        "interventions": json.loads(attrs.get("interventions", _FIRST_INTERVENTIONS)),
        "kept": [*json.loads(attrs.get("kept_settings", "[]")), *(f"options.{k}" for k in newer)],
    }
    declared = {each.name for each in kind.declared_interventions}
    if declared and not declared >= set(complete["interventions"]):
        raise ValueError("it has an intervention of a later release")
    if "design" in attrs:
        own = {key: stored.pop(key) for key in PortfolioKeys.model_fields if key in stored}
        complete |= {"portfolio": own, "design": Design.model_validate_json(attrs["design"])}
    config = Config(**stored | complete)
    if config.unknown_figure():
        raise ValueError("it has a parameter of a later release")
    return config


def _read_root(path: Path) -> dict[str, Any]:
    try:
        root = json.loads((path / "zarr.json").read_bytes())
    except (FileNotFoundError, NotADirectoryError, IsADirectoryError):
        return {}
    except ValueError:
        raise InputError(
            f"{path / 'zarr.json'} is damaged, so nothing says what {path} holds. "
            "Restore that file, or remove the folder and run again."
        ) from None
    if not (isinstance(root, dict) and isinstance(root.get("attributes"), dict)):
        return {}
    if "store_id" not in root["attributes"]:
        # Appending with xarray replaces the root's attributes, so `parameters` keeps a copy.
        with suppress(KeyError, TypeError, ValueError):
            inputs = root["consolidated_metadata"]["metadata"]["parameters"]["attributes"]
            root["attributes"] |= json.loads(inputs[_ROOT_COPY])
    return root


def store_id(path: Path) -> str | None:
    """The identity of the store at `path`, of whatever version; None if it is not ours."""
    attrs = _read_root(path).get("attributes", {})
    return attrs.get("store_id") if attrs.get("format") == FORMAT else None


@lru_cache(maxsize=8)
def _names(path: Path, identity: str, version_of_root: object) -> bool:
    """The root of many locations is large, so each version of it is read once."""
    return identity.encode() in (path / "zarr.json").read_bytes()


def require_same_store(path: Path, identity: str) -> None:
    """Stop a writer or reader that has outlived its store."""
    try:
        root = os.stat(f"{path}/zarr.json")
        if _names(path, identity, (root.st_ino, root.st_size, root.st_mtime_ns, root.st_ctime_ns)):
            return
    except FileNotFoundError:
        raise RunError(
            f"{path} is gone, or this machine cannot see it. On a cluster, give an --out that "
            "every worker shares."
        ) from None
    raise RunError(f"{path} has been overwritten by another run since it was opened.")


def coordinate(key: str, labels: Labels) -> StoredArray:
    """The array that holds a dimension's labels."""
    dim = key.rpartition("/")[2]
    chunk = LABELS_PER_CHUNK if dim in RUN_KEYS else len(labels)
    return StoredArray(key, (dim,), (len(labels),), (chunk,), data_type(labels[:1]))


def _packed(provenance: Provenance) -> str:
    """The provenance as JSON, listing together the locations that share attributes."""
    packed = {}
    for name, by_location in provenance.items():
        shared: dict[tuple[tuple[str, str], ...], list[str]] = {}
        for location, attrs in by_location.items():
            shared.setdefault(tuple(attrs.items()), []).append(location)
        packed[name] = [{"locations": each, "attrs": dict(key)} for key, each in shared.items()]
    return json.dumps(packed)


def _unpacked(text: str) -> Provenance:
    return {
        name: {location: each["attrs"] for each in shared for location in each["locations"]}
        for name, shared in json.loads(text).items()
    }


@dataclass(frozen=True)
class Store:
    """A store as its root describes it, whether or not the chunks are there."""

    path: Path
    id: str
    config: Config
    revision: int
    # Every array but the root's and the parameters' coordinates, by key.
    arrays: Mapping[str, StoredArray]
    # The labels of age groups and strata, by their coordinate's key.
    strata: Mapping[str, Labels]
    provenance: Provenance
    # By location, of its parameters: lost ones are replaced only by the same values.
    digests: Mapping[str, str]
    summary_attrs: Mapping[str, Any]
    package_version: str = VERSION
    # The metadata of what other programs have added. It is listed until the store grows.
    foreign: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def open(cls, path: Path) -> Self:
        """Read the root. Raises InputError unless this release can read the store."""
        if not path.exists():
            raise InputError(f"There is no store at {path}. Check the path, or run `sweep run`.")
        root = _read_root(path)
        config = config_of(root.get("attributes", {}), path)
        try:
            return cls._from_root(path.resolve(), config, root)
        except (KeyError, TypeError, ValueError):
            raise InputError(
                f"{path} has been rewritten by another program, and lacks part of a results "
                "store. Give the store that `sweep run` wrote."
            ) from None

    @classmethod
    def _from_root(cls, path: Path, config: Config, root: dict[str, Any]) -> Self:
        attrs, nodes = root["attributes"], root["consolidated_metadata"]["metadata"]
        arrays = {
            key: StoredArray.from_metadata(key, node)
            for key, node in nodes.items()
            if is_ours(node)
        }
        inputs = nodes["parameters"]["attributes"]
        return cls(
            path,
            attrs["store_id"],
            config,
            attrs["model_revision"],
            {k: a for k, a in arrays.items() if a.group == "summary" or a.dims != (a.name,)},
            json.loads(attrs["strata"]),
            _unpacked(inputs["provenance"]),
            json.loads(inputs["digests"]),
            nodes.get("summary", {}).get("attributes", {}),
            attrs["package_version"],
            {
                k: v
                for k, v in nodes.items()
                if k not in (*arrays, "parameters", "summary") and not k.startswith("summary/")
            },
        )

    def group(self, name: str) -> list[StoredArray]:
        """The arrays of `parameters`, `summary` or the root, ""."""
        return [array for array in self.arrays.values() if array.group == name]

    @cached_property
    def outputs(self) -> tuple[StoredArray, ...]:
        """The tallies. They share their chunks along the run keys: one chunk of each is a block."""
        return tuple(array for array in self.group("") if array.dims[:4] == RUN_KEYS)

    @cached_property
    def labels(self) -> dict[str, Labels]:
        """Every coordinate of the root and the parameters, by key."""
        run = run_labels(self.config)
        return {**run, **{f"parameters/{key}": run[key] for key in RUN_KEYS[:2]}, **self.strata}

    def attrs(self) -> dict[str, Any]:
        """The root's attributes."""
        own = {"store_id": self.id, "strata": json.dumps(self.strata)}
        described = (attrs for each in self.provenance.values() for attrs in each.values())
        own |= terms_attrs(described)
        return root_attrs(self.config, self.revision, self.package_version) | own

    def metadata(self) -> dict[str, dict[str, Any]]:
        """The content of each `zarr.json` by its folder, the root's last."""
        arrays = [*self.arrays.values(), *(coordinate(*each) for each in self.labels.items())]
        nodes = {array.key: array.metadata() for array in arrays}
        inputs = {"provenance": _packed(self.provenance), "digests": json.dumps(self.digests)}
        inputs[_ROOT_COPY] = json.dumps(self.attrs())
        groups: dict[str, Mapping[str, Any]] = {"parameters": inputs}
        if self.group("summary"):
            groups["summary"] = self.summary_attrs
        files = dict(nodes)
        for name, attrs in groups.items():
            nodes[name] = _group(attrs, {})
            files[name] = _group(attrs, {a.name: nodes[a.key] for a in arrays if a.group == name})
        return files | {"": _group(self.attrs(), {**self.foreign, **nodes})}

    def commit(self) -> None:
        """Write the labels and metadata that differ from those on disk. The root decides."""
        for key, labels in self.labels.items():
            coordinate(key, labels).update(self.path, np.array(labels, dtype=object))
        for key, content in self.metadata().items():
            file, data = self.path / key / "zarr.json", json.dumps(content).encode()
            if contents(file) == data:
                continue
            file.parent.mkdir(exist_ok=True)
            if key:
                with replacing(file) as partial:
                    partial.write(data)
            else:
                write_durably(file, data)


def _group(attrs: Mapping[str, Any], members: Mapping[str, Any]) -> dict[str, Any]:
    # The zarr library loses members unless each group's are listed together.
    members = dict(sorted(members.items(), key=lambda item: (item[0].count("/"), item[0])))
    return {
        "zarr_format": 3,
        "node_type": "group",
        "attributes": dict(attrs),
        "consolidated_metadata": {"kind": "inline", "must_understand": False, "metadata": members},
    }
