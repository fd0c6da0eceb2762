"""The import rules of docs/architecture.md."""

import ast
import subprocess
import sys

import pytest

from tests.conftest import ROOT

FOUNDATION = {"sweep.errors", "sweep.builtin"}
INTERFACE = {"sweep.models.interface", "sweep.models.scenarios"}
# What each place may import of the project, besides itself and the foundation.
MAY_IMPORT = {
    "sweep/inputs": {"kernels.streams"},
    "sweep/models": {"kernels", "sweep.inputs"},
    "sweep/config": {"sweep.inputs", "sweep.models.MODELS", "sweep.models.model_class", *INTERFACE},
    "sweep/store": {"sweep.inputs", "sweep.config", *INTERFACE},
    "sweep/execution": {"sweep.inputs", "sweep.config", "sweep.store", *INTERFACE},
    "sweep/analysis": {"sweep.inputs", "sweep.config", "sweep.store.results", *INTERFACE},
    "sweep/display": {"sweep.inputs", "sweep.config", "sweep.store", "sweep.analysis", *INTERFACE},
}
KERNELS_MAY_IMPORT = {"kernels", "numpy", "numba", "llvmlite", "scipy", *sys.stdlib_module_names}


def imports(folder):
    for file in (ROOT / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text("utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                yield from ((file.name, prefix + alias.name) for alias in node.names)


def within(name, places):
    return any(f"{name}.".startswith(f"{place}.") for place in places)


@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_data_flows_one_way(folder):
    allowed = {folder.replace("/", "."), *FOUNDATION, *MAY_IMPORT[folder]}
    ours = [(file, name) for file, name in imports(folder) if within(name, ["sweep", "kernels"])]
    assert ours
    assert [(file, name) for file, name in ours if not within(name, allowed)] == []


def test_kernels_know_arrays_only():
    assert [each for each in imports("kernels") if not within(each[1], KERNELS_MAY_IMPORT)] == []
    # Only the module that finds the compile cache touches files.
    assert {file for file, name in imports("kernels") if within(name, ["os", "pathlib", "io"])} == {
        "jit.py"
    }


def test_help_loads_no_numerical_library():
    script = "import sys, sweep.cli; sweep.cli.invoke(['--help']); print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", script], text=True).split())
    assert "typer" in loaded
    assert not loaded & {"numpy", "pandas", "xarray", "numba", "dask", "pydantic"}
