"""How the kernels are compiled and cached.

There is no `fastmath`: without it every processor and vector width rounds alike, so a
woman's history does not depend on where it was computed.
"""

import hashlib
import os
import stat
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite.binding as llvm
import numba
import numpy as np
from numpy.typing import NDArray

# A NumPy record, read by field name in compiled code. Arrays that are fields of one record
# cannot overlap, which lets LLVM vectorize loops over many of them.
Record = Any
Records = NDArray[np.void]
# A number in compiled code, whose width the code sets.
Scalar = Any

CACHE_LINE_BYTES = 64
_SETTINGS: Any = numba.config
# Kernels allocate nothing, so they need no reference counting (`_nrt`).
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def formula(function: Callable[..., Any]) -> Any:
    """Compile a small function into the loops that call it."""
    return numba.njit(function, forceinline=True, **_OPTIONS)


def stage(function: Callable[..., Any]) -> Any:
    """Compile a step of a kernel."""
    return numba.njit(function, **_OPTIONS)


def kernel(function: Callable[..., Any]) -> Any:
    """Compile an entry point, which releases the GIL and is cached on disk."""
    folder = cache_folder()
    # Numba picks a function's cache folder when it is decorated.
    others = _SETTINGS.CACHE_DIR
    _SETTINGS.CACHE_DIR = str(folder or others)
    try:
        return numba.njit(function, nogil=True, cache=folder is not None, **_OPTIONS)
    finally:
        _SETTINGS.CACHE_DIR = others


def new_record(dtype: np.dtype[Any], **fields: Any) -> Record:
    """A zeroed record with the given fields set, starting on a cache line."""
    space = np.zeros(dtype.itemsize + CACHE_LINE_BYTES, np.uint8)
    start = -space.ctypes.data % CACHE_LINE_BYTES
    array = space[start : start + dtype.itemsize].view(dtype)
    for name, value in fields.items():
        array[name][0] = value
    return array[0]


@cache
def cache_folder() -> Path | None:
    """A writable folder for the kernels' source on this kind of processor; None if there is none.

    Numba alone would miss edits to a called function in another file, and lets processes on
    different processors race for one index.
    """
    digest = hashlib.blake2b(digest_size=8)
    for source in sorted(Path(__file__).parent.rglob("*.py")):
        digest.update(source.read_bytes())
    target = (_SETTINGS.CPU_NAME, _SETTINGS.CPU_FEATURES, _SETTINGS.ENABLE_AVX)
    host = (llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten())
    digest.update(repr((numba.__version__, np.__version__, target, host)).encode())
    for root in _cache_roots():
        folder = root / f"kernels-{digest.hexdigest()}"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return None


def _cache_roots() -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen)
    with suppress(RuntimeError):  # no home folder
        yield Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "draw-sweeper"
    try:
        private = Path(tempfile.gettempdir()) / f"draw-sweeper-{os.getuid()}"
        private.mkdir(mode=0o700, exist_ok=True)
        found = private.lstat()
    except (OSError, AttributeError):
        return
    # Cached code is executed, so nobody else may be able to write it.
    if found.st_uid == os.getuid() and stat.S_ISDIR(found.st_mode) and not found.st_mode & 0o022:
        yield private
