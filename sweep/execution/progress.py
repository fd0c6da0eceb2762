"""A progress bar on a terminal, and plain lines in a log."""

import logging
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager

log = logging.getLogger("sweep")


def progress(total: int) -> AbstractContextManager[Callable[[int], None]]:
    """Gives a function to call with each number of the `total` blocks that finish."""
    on_terminal = sys.stderr is not None and sys.stderr.isatty()
    return _bar(total) if on_terminal and log.isEnabledFor(logging.INFO) else _lines(total)


@contextmanager
def _bar(total: int) -> Iterator[Callable[[int], None]]:
    from rich.console import Console
    from rich.control import Control, ControlType
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

    columns = BarColumn(), MofNCompleteColumn(), "blocks in", TimeElapsedColumn()
    bar = Progress(*columns, console=Console(stderr=True), refresh_per_second=4)
    task = bar.add_task("", total=total)
    # The bar's own console would draw the bar again at once.
    terminal = Console(file=sys.stderr)

    def clear_line(record: logging.LogRecord) -> bool:
        if hasattr(record, "is_heartbeat"):  # the bar has a clock
            return False
        terminal.control(Control(ControlType.CARRIAGE_RETURN, (ControlType.ERASE_IN_LINE, 2)))
        return True

    log.addFilter(clear_line)
    try:
        with bar:
            yield lambda blocks: bar.advance(task, blocks)
    finally:
        log.removeFilter(clear_line)


@contextmanager
def _lines(total: int) -> Iterator[Callable[[int], None]]:
    """A line at each quarter, unless it follows the last at once; and at least one a minute."""
    done = 0
    start = last = time.monotonic()

    def advance(blocks: int) -> None:
        nonlocal done, last
        done += blocks
        now = time.monotonic()
        is_quarter = 4 * done // total > 4 * (done - blocks) // total
        if blocks and (done == total or now - last > (2 if is_quarter else 60)):
            last = now
            log.info("%s of %s blocks done in %.0f s", f"{done:,}", f"{total:,}", now - start)

    yield advance
