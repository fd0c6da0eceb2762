"""What the command line and the Python API both do: configuration, inputs, run."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import xarray as xr

from sweep.analysis.summary import summarize
from sweep.config.resolve import Given, input_request, require_possible, resolve
from sweep.config.schema import Config
from sweep.errors import InputError
from sweep.execution.run import execute
from sweep.inputs.load import Inputs
from sweep.store.layout import Store
from sweep.store.results import Results


@dataclass(frozen=True)
class Study:
    """A complete configuration, with its input files opened."""

    config: Config
    inputs: Inputs

    def require_runnable(self) -> None:
        """Refuse, before any work, what cannot be run."""
        require_possible(self.config)
        self.inputs.require_complete()

    def run(self, out: Path | None, overwrite: bool = False, client: Any | None = None) -> Results:
        """Compute what the store lacks; without a store, everything, in memory."""
        self.require_runnable()
        return execute(
            self.config,
            self.inputs.sample,
            out=out,
            overwrite=overwrite,
            client=client,
            summarize=lambda results: summarize(results).totals,
        )


def study(given: Given, settings: Sequence[str] = (), /, **keys: Any) -> Study:
    """`inputs` may end with a dataset, whose draws are then the default."""
    sources = keys.pop("inputs", None)
    sources = sources if isinstance(sources, list | tuple) else [] if sources is None else [sources]
    datasets = [each for each in sources if isinstance(each, xr.Dataset)]
    files = list(sources[: len(sources) - len(datasets)])
    if any(isinstance(each, xr.Dataset) for each in files):
        raise InputError("inputs: a dataset wins over every file. List it after the files.")
    if datasets and given is None and keys.get("draws") is None and "draw" in datasets[-1].coords:
        keys["draws"] = datasets[-1]["draw"].values.reshape(-1).tolist()
    if isinstance(given, str | Path) and (Path(given) / "zarr.json").is_file():
        given = _run_of(Path(given))
    config = resolve(given, settings, inputs=files, **keys)
    inputs = Inputs(input_request(config, datasets))
    return Study(config.model_copy(update={"locations": inputs.locations}), inputs)


def _run_of(store: Path) -> dict[str, Any]:
    """A store's own configuration, on its own parameters."""
    stored = Store.open(store).config.model_dump(exclude={"workers", "cluster"}, warnings=False)
    return stored | {"inputs": [str(store)], "borrow_from": None, "year": None}
