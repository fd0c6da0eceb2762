"""Run tasks in copies of this process, which start at once and share its memory.

Work on many locations is mostly Python, which threads can only take turns at.
"""

import ctypes
import gc
import logging
import os
import signal
import sys
import warnings
from collections.abc import Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor
from contextlib import contextmanager
from typing import Any

from sweep.errors import RunError

_PR_SET_PDEATHSIG = 1
# A copy has these already, so they need not pickle.
_inherited: list[Any] = []
_old_streams: list[Any] = []
_is_allowed = False


def allow() -> None:
    """For the command line alone: a user's program may have threads that a copy would miss."""
    global _is_allowed
    _is_allowed = sys.platform == "linux"


def is_allowed() -> bool:
    """Whether `copies` is safe here."""
    return _is_allowed


def inherited(position: int) -> Any:
    """In a copy: one of the tasks that it was made for."""
    return _inherited[position]


def _serve(parent: int) -> None:
    """Ctrl-C is for the parent. If that is killed, no copy may go on writing, or hold its lock."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.freeze()  # or the collector would touch, and so copy, the memory that is shared
    ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    if os.getppid() != parent:
        os._exit(1)
    _reopen_output()


def _reopen_output() -> None:
    """A thread that was printing as the copy was made has left the old streams locked for ever."""
    # They are kept, since a stream is flushed as it goes.
    _old_streams.extend((sys.stdout, sys.stderr, sys.__stderr__))
    sys.stdout, sys.stderr = (
        open(number, "w", 1, errors="backslashreplace", closefd=False)  # noqa: SIM115
        for number in (1, 2)
    )
    sys.__stderr__ = sys.stderr  # type: ignore[misc]
    for handler in logging.getLogger("sweep").handlers:
        if isinstance(handler, logging.StreamHandler):
            handler.stream = sys.stderr


@contextmanager
def copies(count: int, tasks: Sequence[Any]) -> Iterator[Executor]:
    """Leaving waits for the tasks that have started."""
    from concurrent.futures import ProcessPoolExecutor
    from multiprocessing import get_context

    _inherited[:] = tasks
    pool = ProcessPoolExecutor(count, get_context("fork"), _serve, (os.getpid(),))
    try:
        # The first task makes them all. Python warns of other threads, but ours only print.
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            pool.submit(int)
        yield pool
    except BrokenExecutor:
        raise RunError(
            "A worker died, most likely for lack of memory. Finished blocks are kept: run the same "
            "command with fewer --workers."
        ) from None
    finally:
        pool.shutdown(cancel_futures=True)
        _inherited.clear()
