"""Whole commands beside those of an earlier release. Their ratio varies little between machines."""

import shutil
import subprocess
import sys
import tarfile
from pathlib import Path
from typing import NamedTuple

from benchmarks.measure import TINY, command, show

RELEASE = "9b787ac"
_ROOT = Path(__file__).parent.parent


class Compared(NamedTuple):
    """A run, and the most that it may cost as a share of the release's CPU time."""

    title: str
    arguments: str
    most: float
    # Whether `sweep report` follows it.
    has_report: bool = False
    repeats: int = 1


COMPARED = {
    "default": Compared("the default run, and its report", "--location ethiopia", 1.0, True, 3),
    "world": Compared("the world", "world", 0.65, repeats=4),
    "care": Compared(
        "care, 1,000 draws, with both pages",
        "--location kenya --model care --draws 1000 --report",
        0.5,
    ),
}


def _released_python() -> Path | None:
    """The Python of the release's own environment, installed once; None if git lacks the commit."""
    home = _ROOT / f".venv-{RELEASE}"
    python, source, archive = home / "bin" / "python", home / "source", home / "source.tar"
    if (home / "installed").exists():
        return python
    git, uv = ["git", "-C", str(_ROOT)], [sys.executable, "-m", "uv", "--quiet"]
    lookup = [*git, "cat-file", "-e", f"{RELEASE}^{{commit}}"]
    if not shutil.which("git") or subprocess.run(lookup, capture_output=True).returncode:
        return None
    print(f"Installing release {RELEASE} into {home.name}, once.", flush=True)
    subprocess.run([*uv, "venv", "--clear", "--python", sys.executable, home], check=True)
    subprocess.run([*git, "archive", "--output", archive, RELEASE], check=True)
    with tarfile.open(archive) as files:
        files.extractall(source, filter="data")
    locked = ["--constraint", "requirements.lock", "--compile-bytecode"]
    subprocess.run(
        [*uv, "pip", "install", "--python", python, *locked, "."], cwd=source, check=True
    )
    (home / "installed").touch()
    return python


def _cpu_s(python: Path, case: Compared, store: Path, *more: str) -> float:
    shutil.rmtree(store, ignore_errors=True)
    spent = command("run", *case.arguments.split(), *more, "--out", store, python=python).cpu_s
    return spent + (command("report", store, python=python).cpu_s if case.has_report else 0.0)


def beside_release(case: Compared, folder: Path, smoke: bool) -> None:
    """The two take turns, and each one's fastest counts. A smoke test has no release."""
    ours, store = Path(sys.executable), folder / "s.zarr"
    if smoke:
        show(case.title, f"{_cpu_s(ours, case, store, *TINY):5.1f} s")
        return
    if (theirs := _released_python()) is None:
        show(
            case.title,
            f"not compared: this copy's git history lacks release {RELEASE}. In a shallow clone, "
            "run `git fetch --unshallow`.",
        )
        return
    for python in (theirs, ours):
        _cpu_s(python, case, store, *TINY)  # which compiles
    turns = [[_cpu_s(each, case, store) for each in (theirs, ours)] for _ in range(case.repeats)]
    before, now = map(min, zip(*turns, strict=True))
    verdict = f"{'within' if now / before <= case.most else 'OVER'} {case.most}"
    show(case.title, f"{now:5.1f} CPU-s, {now / before:.2f} of {RELEASE}'s {before:.1f}, {verdict}")
