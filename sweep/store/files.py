"""Changing files so that a kill at any moment leaves the old state or the new."""

import errno
import os
import shutil
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from sweep.errors import InputError, RunError


@contextmanager
def replacing(file: str | Path) -> Iterator[BinaryIO]:
    """A hidden file to write, which takes the place of `file` if all goes well."""
    partial = os.path.join(os.path.dirname(file), f".{uuid.uuid4().hex}.partial")
    try:
        with open(partial, "wb") as opened:
            yield opened
        os.replace(partial, file)
    except BaseException:
        with suppress(OSError):
            os.unlink(partial)
        raise


def write_durably(path: Path, data: bytes) -> None:
    """Replace a file that cannot be recomputed, so that it outlives a power cut."""
    with replacing(path) as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())


def contents(file: str | Path) -> bytes:
    """Nothing, if there is no such file."""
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
    """`eth.html` for `eth.zarr`."""
    return store_path.with_name(store_path.name.removesuffix(".zarr") + suffix)


def sibling(path: Path, role: str) -> Path:
    """A hidden name beside `path`, for whoever holds the store's lock."""
    return path.with_name(f".{path.name}.sweep-{role}")


def discard(folder: Path) -> None:
    """Remove a folder all at once, and finish any such removal that was cut short."""
    old = sibling(folder, "old")
    shutil.rmtree(old, ignore_errors=True)
    if folder.exists():
        folder.rename(old)
        shutil.rmtree(old, ignore_errors=True)


def nearest_existing(path: Path) -> Path:
    """`path`, or its closest ancestor that exists."""
    return next(each for each in (path, *path.parents) if os.path.lexists(each))


def require_writable(path: Path) -> None:
    """Refuse a place where no store can be made, without touching it."""
    for folder in {nearest_existing(path), nearest_existing(path.parent)}:
        if not folder.is_dir():
            raise InputError(f"Cannot write {path}: {folder} is not a folder. Give another --out.")
        try:
            tempfile.TemporaryFile(dir=folder).close()
        except OSError as error:
            if error.errno in (errno.ENOSPC, errno.EDQUOT):
                raise
            raise InputError(
                f"Cannot write {path}: {folder} takes no new files. Give another --out."
            ) from None


def _require_locks(path: Path) -> None:
    """Without flock, filelock turns to a marker file, which would outlive a killed run."""
    with suppress(ImportError), tempfile.TemporaryFile(dir=path.parent) as probe:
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
        if error.errno in (errno.ENOSPC, errno.EDQUOT):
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
        else:
            cause, remedy = str(error), "Put that right"
        kept, again = (
            (" Finished blocks are kept.", " without --overwrite") if resumable else ("", "")
        )
        raise RunError(
            f"Cannot write {path}: {cause}.{kept} {remedy}, then run the same command{again}."
        ) from error
