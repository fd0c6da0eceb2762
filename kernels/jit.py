"""How the kernels are compiled and cached.

There is no `fastmath`: without it every processor and vector width rounds alike, so a
woman's history does not depend on where it was computed.
"""

import hashlib
import logging
import os
import pickle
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
from numba.core import caching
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
    """Compile a step of a kernel. Python must not call it: an entry for that is slow to compile."""
    options: dict[str, Any] = {**_OPTIONS, "no_cpython_wrapper": True}
    return numba.njit(function, **options)


class _CheckedFiles(caching.IndexDataCacheFile):
    """Numba would load damaged machine code, and run it."""

    def _dump(self, content: Any) -> bytes:
        pickled: bytes = super()._dump(content)  # type: ignore[no-untyped-call]
        # Unpickling stops at the pickle's end.
        return pickled + hashlib.blake2b(pickled, digest_size=16).digest()

    def _load_data(self, name: str) -> Any:
        data = Path(self._cache_path, name).read_bytes()
        if hashlib.blake2b(data[:-16], digest_size=16).digest() != data[-16:]:
            raise ValueError("the cached code is damaged")
        return pickle.loads(data[:-16])


@cache
def _say_compiling() -> None:
    logging.getLogger("sweep").info("Compiling the simulation, once. Later runs start at once.")


class _ForgivingCache(caching.FunctionCache):
    """A damaged entry is compiled again, and one that cannot be saved is not."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)  # type: ignore[no-untyped-call]
        self._cache_file.__class__ = _CheckedFiles

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            # Numba's own would first load its whole compiler, of which cached code needs nothing.
            compiled = self._load_overload(sig, target_context)  # type: ignore[no-untyped-call]
        except Exception:
            compiled = None
            with suppress(OSError):
                self.flush()  # type: ignore[no-untyped-call]
        if compiled is None:
            _say_compiling()
        return compiled

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):
            super().save_overload(sig, data)  # type: ignore[no-untyped-call]


def kernel(function: Callable[..., Any]) -> Any:
    """Compile an entry point, which releases the GIL and is cached on disk."""
    compiled = numba.njit(function, nogil=True, **_OPTIONS)
    if (folder := cache_folder()) is None:
        return compiled
    # Numba picks a function's cache folder when its cache is made.
    others = _SETTINGS.CACHE_DIR
    _SETTINGS.CACHE_DIR = str(folder)
    try:
        with suppress(OSError, RuntimeError):
            compiled._cache = _ForgivingCache(function)  # type: ignore[attr-defined]
    finally:
        _SETTINGS.CACHE_DIR = others
    return compiled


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
