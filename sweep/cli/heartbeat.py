"""A sign of life during the first minutes of a run, when it imports and compiles."""

import logging
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

log = logging.getLogger("sweep")
_QUIET_S, _FOR_S = 4.0, 120.0


@contextmanager
def heartbeat() -> Iterator[None]:
    """Log "Still working" whenever nothing else has been said for a few seconds."""
    start = last = time.monotonic()
    ended = threading.Event()

    def heard(record: logging.LogRecord) -> bool:
        nonlocal last
        last = time.monotonic()
        return True

    def beat() -> None:
        while not ended.wait(0.2) and (now := time.monotonic()) < start + _FOR_S:
            if now - last >= _QUIET_S:
                log.info("Still working, after %.0f s", now - start, extra={"is_heartbeat": True})

    log.addFilter(heard)
    thread = threading.Thread(target=beat, daemon=True)
    with suppress(RuntimeError):  # the system allows no more threads
        thread.start()
    try:
        yield
    finally:
        ended.set()
        if thread.ident:
            thread.join()
        log.removeFilter(heard)
