"""The import rules of docs/architecture.md."""

import ast
import graphlib
import os
import re
import shutil
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest

import sweep
from sweep.interventions import INTERVENTIONS
from sweep.models.interface import Model
from tests.conftest import ROOT

FOUNDATION = {"sweep.errors", "sweep.builtin", "sweep.values", "sweep.interventions"}
INTERFACE = {"sweep.models.interface", "sweep.models.scenarios"}
# What each place may import of the project, besides itself and the foundation.
MAY_IMPORT = {
    "sweep/interventions": set(),
    "sweep/inputs": {"kernels.streams", "kernels.ensemble", "kernels.constants"},
    "sweep/models": {"kernels", "sweep.inputs"},
    "sweep/config": {
        "sweep.inputs",
        "sweep.models.MODELS",
        "sweep.models.WITH_CHILDREN",
        "sweep.models.model_class",
        *INTERFACE,
    },
    "sweep/store": {"sweep.models.model_class", "sweep.inputs", "sweep.config", *INTERFACE},
    "sweep/execution": {"sweep.inputs", "sweep.config", "sweep.store", *INTERFACE},
    "sweep/analysis": {"sweep.inputs", "sweep.config", "sweep.store.results", *INTERFACE},
    "sweep/planning": {
        *("kernels.portfolio", "sweep.models.portfolio", "sweep.workflow"),
        *("sweep.inputs", "sweep.config", "sweep.store", "sweep.analysis", *INTERFACE),
    },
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


SOURCES = {
    ".".join(file.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): ast.parse(
        file.read_text("utf-8")
    )
    for folder in ("sweep", "kernels")
    for file in (ROOT / folder).rglob("*.py")
}


def test_no_import_goes_in_a_circle():
    """Not even one that is only for types, or is put off until a function runs."""
    graph = {name: set() for name in SOURCES}
    for name, tree in SOURCES.items():
        for node in ast.walk(tree):
            for alias in node.names if isinstance(node, ast.ImportFrom) else ():
                inner = f"{node.module}.{alias.name}"
                graph[name].add(inner if inner in SOURCES else node.module)
    assert "sweep.api" in graphlib.TopologicalSorter(graph).static_order()


def test_every_model_must_give_at_most_35_members():
    own = {*vars(Model), *Model.__annotations__, "options", "interventions"}
    assert len([name for name in own if not name.startswith("_")]) <= 35


def test_only_economics_asks_how_a_model_buys():
    asking = {
        name
        for name, tree in SOURCES.items()
        for node in ast.walk(tree)
        if isinstance(node, ast.Name) and node.id in ("Mixing", "Stepwise", "League", "Mix")
    }
    assert {
        e for e in asking if not within(e, ["sweep.analysis.economics", "sweep.models"])
    } == set()


def test_tables_and_the_report_do_no_arithmetic():
    """They take their numbers from analysis. Sums stay, since lists and texts are added too."""
    shown = [e for e in SOURCES if within(e, ["sweep.display.tables"]) or "html.report" in e]
    found = [
        (name, ast.unparse(node))
        for name in shown
        for node in ast.walk(SOURCES[name])
        if isinstance(node, ast.BinOp) and not isinstance(node.op, ast.Add | ast.BitOr | ast.BitAnd)
    ]
    assert shown
    assert found == []


def test_no_module_hides_a_public_function():
    """Importing `sweep/economics/` would put that package in the place of `sweep.economics()`."""
    assert {f"sweep.{name}" for name in sweep.__all__} & set(SOURCES) == {"sweep.plots"}


def test_no_two_classes_share_a_name():
    classes = (node for tree in SOURCES.values() for node in tree.body)
    names = Counter(node.name for node in classes if isinstance(node, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1] == []


@pytest.mark.parametrize(
    "folder", ["config", "store", "execution", "analysis", "planning", "display", "cli"]
)
def test_only_declarations_and_models_name_a_product(folder):
    products = re.compile("|".join(rf"\b{each.name}\b" for each in INTERVENTIONS), re.IGNORECASE)
    naming = [
        line
        for file in (ROOT / "sweep" / folder).rglob("*.*")
        if file.suffix != ".pyc"
        for line in file.read_text("utf-8").splitlines()
        if products.search(line) and not line.startswith("_FIRST_INTERVENTIONS")
    ]
    assert naming == []


def test_an_edit_to_any_kernel_moves_the_compile_cache():
    shutil.copytree(ROOT / "kernels", "kernels")
    script = [sys.executable, "-c", "from kernels import jit; print(jit.cache_folder())"]
    environment = os.environ | {"NUMBA_CACHE_DIR": "cache"}
    before = subprocess.check_output(script, env=environment)
    with Path("kernels/complications/decisions.py").open("a") as file:
        file.write("# an edit\n")
    assert subprocess.check_output(script, env=environment) != before
