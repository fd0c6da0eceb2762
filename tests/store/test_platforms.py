"""What differs on Windows and macOS, imitated here. `make test-windows` runs Windows' Python."""

import os
import pty
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement

from kernels import jit
from sweep.store import files
from sweep.store.shell import quote
from tests.conftest import ROOT, TINY, refused, spawn, succeeds
from tests.stopping import assert_undisturbed


@pytest.fixture
def windows_renames(monkeypatch):
    """No folder is replaced, and a store's root is open elsewhere for the first three tries."""
    replace, refusals = os.replace, []

    def as_on_windows(source, target):
        is_open = str(target).endswith("s.zarr/zarr.json") and len(refusals) < 3
        if is_open or Path(target).is_dir():
            refusals.append(target)
            raise PermissionError(13, "Access is denied")
        replace(source, target)

    for name in ("replace", "rename"):
        monkeypatch.setattr(os, name, as_on_windows)
    return refusals


def test_an_empty_folder_is_filled_and_a_store_that_is_being_read_is_extended(windows_renames):
    for folder in ("s.zarr", "tables"):
        Path(folder).mkdir()
    for draws in (1, 2):
        succeeds("run", *TINY, "--draws", draws, "--out", "s.zarr")
    succeeds("export", "s.zarr", "--format", "vivarium", "--out", "tables")
    assert len(windows_renames) == 3
    assert any(Path("tables").glob("*.parquet"))
    assert_undisturbed(*TINY)


def test_a_file_that_stays_open_is_given_up(windows_renames, monkeypatch):
    monkeypatch.setattr(files, "_PAUSES_S", [0])
    Path("s.zarr").mkdir()
    with pytest.raises(PermissionError):
        files.write_durably(Path("s.zarr/zarr.json"), b"{}")
    assert not any(Path("s.zarr").iterdir())


def test_a_forbidden_folder_is_tried_once(monkeypatch):
    """Windows' `tempfile` takes a refusal for a name that is in use, and tries the next."""
    tries = []

    def forbidden(name, *_, **__):
        tries.append(name)
        raise PermissionError(13, "Access is denied")

    monkeypatch.setattr("tempfile.TemporaryFile", lambda **_: pytest.fail("it would hang"))
    monkeypatch.setattr(files, "open", forbidden, raising=False)
    refused("run", *TINY, "--out", "s.zarr", naming="takes no new files")
    monkeypatch.setattr(Path, "touch", forbidden)
    monkeypatch.setattr(jit, "_cache_roots", lambda: [Path("cache")])
    assert (jit.cache_folder.__wrapped__(), len(tries)) == (None, 2)


def test_redirected_output_is_utf_8_whatever_the_code_page():
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    script = "import sweep.cli as c; c.invoke = lambda _: print('ኦሮሚያ') or 0; c.main()"
    assert subprocess.check_output([sys.executable, "-c", script], env=environment) == (
        "ኦሮሚያ\n".encode()
    )
    with spawn("status", "ኦሮሚያ.zarr", env=environment, encoding="utf-8") as process:
        assert "ኦሮሚያ.zarr" in process.communicate()[1]


WARNING_UNDER_THE_BAR = """
import logging
from sweep.execution.progress import progress

logging.basicConfig(level=logging.INFO)
with progress(2):
    logging.getLogger("sweep").warning("Look")
"""


@pytest.mark.parametrize(("terminal", "has_codes"), [("xterm", True), ("dumb", False)])
def test_a_terminal_gets_no_escape_code_that_it_does_not_know(terminal, has_codes):
    ours, theirs = pty.openpty()
    command = [sys.executable, "-c", WARNING_UNDER_THE_BAR]
    subprocess.run(command, stderr=theirs, env=os.environ | {"TERM": terminal}, check=True)
    os.close(theirs)
    shown = b""
    with open(ours, "rb", buffering=0) as screen:  # noqa: PTH123
        while b"Look" not in shown:
            shown += screen.read(4096)
    assert (b"\x1b[2KWARNING" in shown, b"\x1b" in shown) == (has_codes, has_codes)


@pytest.mark.parametrize(
    ("word", "posix", "windows"),
    [
        ("kenya.zarr", "kenya.zarr", "kenya.zarr"),
        (r"Z:\d.csv", r"'Z:\d.csv'", r"Z:\d.csv"),
        ("My files\\", "'My files\\'", r'"My files\\"'),
        ("Murang'a", """'Murang'"'"'a'""", '''"Murang'a"'''),
        ('a={"b&c": 1}', """'a={"b&c": 1}'""", '"a={""b&c"": 1}"'),
        ("", "''", '""'),
    ],
)
def test_words_are_quoted_for_the_platforms_shell(word, posix, windows):
    assert (quote(word, "linux"), quote(word, "win32")) == (posix, windows)


@pytest.mark.parametrize(("name", "last"), [("numba", "0.62.1"), ("cryptography", "48.0.1")])
def test_intel_macs_get_no_release_that_has_no_wheel_for_them(name, last):
    def for_intel_macs(lines):
        mac = {"sys_platform": "darwin", "platform_machine": "x86_64"}
        named = (Requirement(line) for line in lines if line.startswith(name))
        return [each.specifier for each in named if not each.marker or each.marker.evaluate(mac)]

    allowed = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    assert for_intel_macs((ROOT / "requirements.lock").read_text().splitlines()) == [f"=={last}"]
    assert not all(each.contains("99") for each in for_intel_macs(allowed)), "no upper bound"


def test_make_names_the_package_that_debians_python_lacks():
    python = Path("python").absolute()
    # It fails at whatever needs pip, and at nothing else.
    python.write_text(
        '#!/bin/sh\ncase "$*" in *pip*) case "$*" in *--without-pip*) ;; *) exit 1;; esac;; esac\n'
    )
    python.chmod(0o755)
    venv = Path("venv").absolute()
    command = ["make", "-C", ROOT, f"PYTHON={python}", f"VENV={venv}", f"{venv}/bin/uv"]
    ended = subprocess.run(command, capture_output=True, text=True, check=False)
    assert ended.returncode == 2
    assert "apt install python3-venv" in ended.stderr
