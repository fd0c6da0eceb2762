"""How the command's process manages its memory. A user's own program keeps its settings."""

import ctypes
import gc
from contextlib import suppress

# Settings of the GNU C library's `malloc`, by its numbers for them. It would keep a heap for each
# thread; and it would give each large array's pages back to the system, only to ask for them again.
_ARENA_MAX, _MMAP_THRESHOLD, _TRIM_THRESHOLD = -8, -3, -1
_MALLOC = {_ARENA_MAX: 1, _MMAP_THRESHOLD: 32 * 2**20, _TRIM_THRESHOLD: 128 * 2**20}


def tune() -> None:
    """Set up the garbage collector and `malloc`. Call it before any library is loaded."""
    # The libraries make a million objects as they load, and the collector would walk them again
    # and again: a quarter of a small run.
    gc.set_threshold(500_000)
    with suppress(OSError, AttributeError, TypeError):
        for setting in _MALLOC.items():
            ctypes.CDLL(None).mallopt(*setting)


def give_back() -> None:
    """Return the heap's free pages to the system, before work that cannot reuse them."""
    with suppress(OSError, AttributeError, TypeError):
        ctypes.CDLL(None).malloc_trim(0)
