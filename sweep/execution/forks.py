"""Run tasks in forked workers, which start at once and share this process's memory.

Work on many locations is mostly Python, which threads can only take turns at. Each worker has a
pipe of its own, so its death is the end of that pipe. The standard library's pool shares one, and
waits for ever if a worker dies halfway through a message.
"""

import ctypes
import gc
import logging
import os
import signal
import sys
import traceback
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from queue import SimpleQueue
from typing import Any, NoReturn

from sweep.errors import RunError

_PR_SET_PDEATHSIG = 1
_is_allowed = False
Calls = Sequence[Callable[[], Any]]


def allow(is_safe: bool = True) -> None:
    """Forking is safe only while other threads do no more than print, as in the command line."""
    global _is_allowed
    _is_allowed = is_safe and sys.platform == "linux"


def is_allowed() -> bool:
    """Whether this process may fork."""
    return _is_allowed


@contextmanager
def forked(count: int, calls: Calls) -> Iterator[Calls | None]:
    """Stand-ins for the calls, each of which waits for a worker to make it. Only results pickle.

    None if the system refuses `count` workers. Leaving kills them.
    """
    idle = SimpleQueue[Any]()
    with ExitStack() as workers:
        try:
            for _ in range(count):
                idle.put(_start(calls, workers))
        except OSError:
            workers.close()
            stand_ins = None
        else:
            stand_ins = [partial(_ask, idle, position) for position in range(len(calls))]
        yield stand_ins


def _start(calls: Calls, workers: ExitStack) -> Any:
    """The pipe to a new worker."""
    from multiprocessing import Pipe

    parent, (ours, theirs) = os.getpid(), Pipe()
    workers.enter_context(ours)
    # Python warns of any other thread; see `allow`.
    with theirs, warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        # Ctrl-C is for the parent: the worker keeps this mask.
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        try:
            if not (worker := os.fork()):
                _serve(parent, theirs, calls)
            workers.callback(_stop, worker)
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
    return ours


def _stop(worker: int) -> None:
    # If whoever started us ignores SIGCHLD, the system reaps workers itself.
    with suppress(ProcessLookupError, ChildProcessError):
        os.kill(worker, signal.SIGKILL)
        os.waitpid(worker, 0)


def _ask(idle: SimpleQueue[Any], position: int) -> Any:
    pipe = idle.get()
    try:
        pipe.send(position)
        result, error = pipe.recv()
    except (EOFError, OSError):
        raise RunError(
            "A worker died, most likely for lack of memory. Finished blocks are kept: run the same "
            "command with fewer --workers."
        ) from None
    finally:
        idle.put(pipe)
    if error is not None:
        raise error
    return result


def _serve(parent: int, pipe: Any, calls: Calls) -> NoReturn:
    try:
        gc.freeze()  # or the collector would touch, and so copy, the memory that is shared
        # If the parent is killed, no worker may go on writing, or hold its lock.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        _kept = _reopen_output()
        while os.getppid() == parent:
            call = calls[pipe.recv()]
            try:
                pipe.send((call(), None))
            except Exception as error:
                error.add_note(f"In a forked worker:\n{traceback.format_exc()}")
                pipe.send((None, error))
    finally:
        os._exit(1)


def _reopen_output() -> tuple[Any, ...]:
    """A thread that was printing at the fork has left the old streams locked for ever.

    Returns them to be kept, since a stream is flushed when it is collected.
    """
    old = sys.stdout, sys.stderr
    encoding = getattr(sys.stderr, "encoding", None)
    sys.stdout, sys.stderr = (
        open(number, "w", 1, encoding, "backslashreplace", closefd=False)  # noqa: SIM115
        for number in (1, 2)
    )
    for handler in logging.getLogger("sweep").handlers:
        if isinstance(handler, logging.StreamHandler):
            handler.stream = sys.stderr
    return old
