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
import uuid
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from pkgutil import resolve_name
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
log = logging.getLogger("sweep")


def _internal(name: str) -> Any:
    """An object of `numba.core`, none of which is public; None if this release lacks it."""
    try:
        return resolve_name(f"numba.core.{name}")
    except (ImportError, AttributeError):
        return None


def _compile(function: Callable[..., Any], *, from_python: bool = True, **options: Any) -> Any:
    # These only save time. Kernels allocate nothing, so they need no reference counting (`_nrt`).
    private = {"_nrt": False, "no_cfunc_wrapper": True, "no_cpython_wrapper": not from_python}
    options |= {k: v for k, v in private.items() if _internal(f"cpu:CPUTargetOptions.{k}")}
    return numba.njit(function, error_model="numpy", **options)


def formula(function: Callable[..., Any]) -> Any:
    """Compile a small function into the loops that call it."""
    return _compile(function, forceinline=True)


def stage(function: Callable[..., Any]) -> Any:
    """Compile a step of a kernel. Python must not call it: an entry for that is slow to compile."""
    return _compile(function, from_python=False)


_FILES: Any = _internal("caching:IndexDataCacheFile") or object
_CACHE: Any = _internal("caching:FunctionCache") or object


class _CheckedFiles(_FILES):
    """Cache files with a checksum. Numba would load damaged machine code, and run it."""

    def _dump(self, content: Any) -> bytes:
        pickled: bytes = super()._dump(content)
        # Unpickling stops at the pickle's end.
        return pickled + hashlib.blake2b(pickled, digest_size=16).digest()

    def _load_data(self, name: str) -> Any:
        data = Path(self._cache_path, name).read_bytes()
        if hashlib.blake2b(data[:-16], digest_size=16).digest() != data[-16:]:
            raise ValueError("the cached code is damaged")
        return pickle.loads(data[:-16])


@cache
def _say_compiling() -> None:
    log.info("Compiling the simulation, once. Later runs start at once.")


@cache
def _warn_uncached() -> None:
    log.warning(
        "Numba %s has changed its cache, so every run compiles the simulation anew. Results are "
        "the same. To start faster, upgrade draw-sweeper or install an earlier Numba.",
        numba.__version__,
    )


class _ForgivingCache(_CACHE):
    """A damaged entry is compiled again, and one that cannot be saved is done without."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        _require(_CACHE, "load_overload", "_load_overload", "save_overload", "flush", "disable")
        _require(_FILES, "_dump", "_load_data")
        _require(self._cache_file, "_cache_path")
        self._cache_file.__class__ = _CheckedFiles

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # A second try, with the cache emptied, can fail only if Numba has changed.
        for _ in range(2):
            try:
                # Numba's own would first load its whole compiler, which cached code does not need.
                if (compiled := self._load_overload(sig, target_context)) is None:
                    _say_compiling()
                return compiled
            except Exception:
                try:
                    self.flush()
                except OSError:
                    return None
        self.disable()
        return _warn_uncached()

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            with suppress(OSError):
                super().save_overload(sig, data)
        except Exception:
            _warn_uncached()


def _require(subject: Any, *names: str) -> None:
    """Raise AttributeError unless it has each. An override of a renamed method is never called."""
    for name in names:
        getattr(subject, name)


def kernel(function: Callable[..., Any]) -> Any:
    """Compile an entry point, which releases the GIL and is cached on disk."""
    compiled = _compile(function, nogil=True)
    if (folder := cache_folder()) is None:
        return compiled
    # Numba picks a function's cache folder when its cache is made.
    others = _SETTINGS.CACHE_DIR
    _SETTINGS.CACHE_DIR = str(folder)
    try:
        _require(compiled, "_cache")
        with suppress(OSError, RuntimeError):
            compiled._cache = _ForgivingCache(function)
    except Exception:
        _warn_uncached()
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
            # Not `tempfile`, which on Windows retries a refusal almost for ever.
            (trial := folder / uuid.uuid4().hex).touch(exist_ok=False)
            trial.unlink()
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
