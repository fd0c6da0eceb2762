"""python -m benchmarks [PART ...] [--smoke]"""

import argparse
import logging
import tempfile
from collections.abc import Callable
from pathlib import Path

from benchmarks import validation
from benchmarks.page import page
from benchmarks.scale import scale, workers
from benchmarks.speed import speed
from benchmarks.targets import targets


def _validation(folder: Path, smoke: bool) -> None:
    validation.crosscheck(folder)
    validation.differences(smoke)


PARTS: dict[str, Callable[[Path, bool], None]] = {
    "targets": targets,
    "speed": speed,
    "workers": workers,
    "page": page,
    "scale": scale,
    "validation": _validation,
    "false-alarms": lambda _, smoke: validation.false_alarms(4 if smoke else 3000),
}


def main() -> None:
    """Run the parts that are named; by default, `targets`."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="|".join(PARTS))
    parser.add_argument(
        "--smoke", action="store_true", help="every part, too small to mean anything"
    )
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(PARTS):
        parser.error(f"unknown part {unknown.pop()}")
    logging.getLogger("sweep").setLevel(logging.ERROR)
    for part in arguments.parts or (PARTS if arguments.smoke else ["targets"]):
        with tempfile.TemporaryDirectory() as folder:
            PARTS[part](Path(folder), arguments.smoke)


if __name__ == "__main__":
    main()
