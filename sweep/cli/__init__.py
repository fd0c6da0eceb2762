"""The `sweep` command: parse, call the Python API, print.

Each command is the function of that name in the module of that name. Those modules import
numerical libraries inside the function, so that `--help` is instant.
"""

import atexit
import gc
import logging
import os
import sys
from importlib import import_module

import typer

from sweep.errors import InputError, RunError

COMMANDS = (
    "run",
    "summary",
    "status",
    "check",
    "precision",
    "economics",
    "drivers",
    "report",
    "inputs",
    "export",
)

app = typer.Typer(
    help="Simulate what antenatal supplements do for mothers and babies, with uncertainty.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.callback()(lambda: None)
for _name in COMMANDS:
    app.command(_name)(getattr(import_module(f"sweep.cli.{_name}"), _name))


class _Plain(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        prefix = "Warning: " if record.levelno >= logging.WARNING else ""
        return prefix + record.getMessage()


def main() -> None:
    """Run a command, and turn each known failure into one message and an exit status."""
    # No matrix here is large, and idle BLAS threads spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # The libraries make a million objects as they load, and the collector would walk them again
    # and again, and once more on leaving: a quarter of a small run.
    gc.set_threshold(500_000)
    atexit.register(gc.freeze)
    handler = logging.StreamHandler()
    handler.setFormatter(_Plain())
    log = logging.getLogger("sweep")
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    try:
        app(prog_name="sweep")
    except (InputError, RunError, OSError, MemoryError) as error:
        print(f"Error: {str(error) or 'out of memory. Use fewer --workers.'}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
