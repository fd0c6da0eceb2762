"""Changing files so that a kill at any moment leaves the old state or the new."""

import errno
import os
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from sweep.errors import InputError, RunError

# The system has run out of something, which is no fault of the file or folder at hand.
EXHAUSTED = (errno.ENOSPC, errno.EDQUOT, errno.EMFILE, errno.ENFILE)
# Some six seconds in all.
_PAUSES_S = [0.05] * 120
# Given its size, Python need not ask the system whether each file is a terminal.
_BUFFER_BYTES = 8192


def _rename(source: str | Path, target: str | Path) -> None:
    """Windows refuses while a reader or a virus scanner has either open, so try for a while."""
    for pause_s in _PAUSES_S:
        with suppress(PermissionError):
            return os.replace(source, target)
        time.sleep(pause_s)
    return os.replace(source, target)


def move(source: Path, target: Path) -> None:
    """Rename a file or folder. `target` may be an empty folder, which Windows will not replace."""
    if target.is_dir():
        remove_partial_files(target)
        target.rmdir()
    _rename(source, target)


def _partial_name(folder: str | Path) -> str:
    return os.path.join(folder, f".{os.urandom(16).hex()}.partial")


@contextmanager
def _trial_file(folder: Path) -> Iterator[BinaryIO]:
    """A new file, removed afterwards. On Windows, `tempfile` retries a refusal almost for ever."""
    name, nameless = _partial_name(folder), None
    # Linux can make one without a name, which not even a kill leaves behind.
    with suppress(AttributeError, OSError):
        nameless = os.open(folder, os.O_TMPFILE | os.O_WRONLY)
    try:
        with open(name if nameless is None else nameless, "xb") as file:
            yield file
    finally:
        with suppress(OSError):
            os.unlink(name)


@contextmanager
def replacing(file: str | Path) -> Iterator[BinaryIO]:
    """A hidden file to write, which takes the place of `file` if all goes well."""
    partial = _partial_name(os.path.dirname(file))
    try:
        with open(partial, "wb", _BUFFER_BYTES) as opened:
            yield opened
        _rename(partial, file)
    except BaseException:
        with suppress(OSError):
            os.unlink(partial)
        raise


def create(file: str, data: bytes) -> bool:
    """Write a new file, with any folders that it lacks. False, and no change, if it exists."""
    try:
        with _new_file(file) as opened:
            opened.write(data)
    except FileExistsError:
        return False
    return True


def _new_file(file: str) -> BinaryIO:
    with suppress(FileNotFoundError):
        return open(file, "xb", _BUFFER_BYTES)
    os.makedirs(os.path.dirname(file), exist_ok=True)
    return open(file, "xb", _BUFFER_BYTES)


def write_durably(path: Path, data: bytes) -> None:
    """Replace a file that cannot be recomputed, so that it outlives a power cut."""
    with replacing(path) as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())


def contents(file: str | Path) -> bytes:
    """A file's bytes; none if there is no such file."""
    try:
        with open(file, "rb", buffering=0) as opened:
            return opened.read()
    except (FileNotFoundError, NotADirectoryError, IsADirectoryError):
        return b""


def look_again(folder: Path) -> None:
    """NFS remembers that a name was missing, or what it held, until the folder is listed."""
    with suppress(OSError):
        os.listdir(folder)


def remove_partial_files(folder: Path) -> None:
    """Remove what killed writers left behind."""
    for partial in folder.rglob(".*.partial"):
        partial.unlink(missing_ok=True)


def beside(store_path: Path, suffix: str) -> Path:
    """The path of a file that goes with a store, such as `eth.html` for `eth.zarr`."""
    return store_path.with_name(store_path.name.removesuffix(".zarr") + suffix)


def sibling(path: Path, role: str) -> Path:
    """A hidden name beside `path`, for whoever holds the store's lock."""
    return path.with_name(f".{path.name}.sweep-{role}")


def discard(folder: Path) -> None:
    """Remove a folder all at once, and finish any such removal that was cut short."""
    old = sibling(folder, "old")
    shutil.rmtree(old, ignore_errors=True)
    if folder.exists():
        _rename(folder, old)
        shutil.rmtree(old, ignore_errors=True)


def nearest_existing(path: Path) -> Path:
    """`path`, or its closest ancestor that exists."""
    return next(each for each in (path, *path.parents) if os.path.lexists(each))


def require_writable(path: Path) -> None:
    """Refuse a place where no store can be made, and leave nothing there."""
    for folder in {nearest_existing(path), nearest_existing(path.parent)}:
        if not folder.is_dir():
            raise InputError(f"Cannot write {path}: {folder} is not a folder. Give another --out.")
        try:
            with _trial_file(folder):
                pass
        except OSError as error:
            if error.errno in EXHAUSTED:
                raise
            raise InputError(
                f"Cannot write {path}: {folder} takes no new files. Give another --out."
            ) from None


def _require_locks(path: Path) -> None:
    """Without flock, filelock turns to a marker file, which would outlive a killed run."""
    with suppress(ImportError), _trial_file(path.parent) as probe:
        import fcntl

        try:
            fcntl.flock(probe, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            raise InputError(
                f"The file system of {path} has no locks. Give an --out on another one."
            ) from None


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Hold the store against other runs. The system frees the lock when its process dies."""
    from filelock import FileLock, Timeout

    lock = FileLock(sibling(path, "lock"), blocking=False)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        _require_locks(path)
        lock.acquire()
    except Timeout:
        raise RunError(
            f"Another run is writing {path}. Wait for it to end, or give another --out."
        ) from None
    except OSError as error:
        if error.errno in EXHAUSTED:
            raise
        raise InputError(f"Cannot write {path}: {error.strerror}. Give another --out.") from None
    try:
        yield
    finally:
        lock.release()


@contextmanager
def explaining_write_errors(path: Path, resumable: bool = True) -> Iterator[None]:
    """Turn a failed write, here or on a worker, into a message with the way on."""
    try:
        yield
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            cause = f"the disk is full or a quota is reached ({os.strerror(error.errno)})"
            remedy = "Free some space"
        elif error.errno == errno.EMFILE:
            cause, remedy = "too many files are open", "Raise `ulimit -n` or give fewer --workers"
        else:
            cause, remedy = str(error), "Put that right"
        kept, again = (
            (" Finished blocks are kept.", " without --overwrite") if resumable else ("", "")
        )
        raise RunError(
            f"Cannot write {path}: {cause}.{kept} {remedy}, then run the same command{again}."
        ) from error
