"""The cores and memory that this process may use.

A login node limits a user's whole control group (cgroup), of which Dask reads only the innermost.
"""

from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from math import ceil
from pathlib import Path

_MEMBERSHIP, _GROUPS = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")


def _limits(*files: str) -> Iterator[list[int]]:
    """The numbers in these files, for each group around this process that sets such a limit."""
    with suppress(OSError):
        for line in _MEMBERSHIP.read_text().splitlines():
            # Version 2 names no controllers, and has one tree for them all.
            _, controllers, group = line.split(":", 2)
            own = Path(group.lstrip("/"))
            for folder in (own, *own.parents):
                with suppress(OSError, ValueError):  # no limit is written as "max", or as -1
                    texts = [(_GROUPS / controllers / folder / each).read_text() for each in files]
                    if min(numbers := [int(word) for word in " ".join(texts).split()]) > 0:
                        yield numbers


@cache
def cores() -> int:
    """The number of cores, or the smallest quota of them, rounded up."""
    from dask.system import CPU_COUNT

    quotas = (*_limits("cpu.max"), *_limits("cpu.cfs_quota_us", "cpu.cfs_period_us"))
    return min([int(CPU_COUNT), *(ceil(quota / period) for quota, period in quotas)])


def free_memory_bytes() -> int:
    """What the machine has free, or what the smallest limit leaves to this process."""
    import psutil

    limits = (*_limits("memory.max"), *_limits("memory.limit_in_bytes"))
    held = psutil.Process().memory_info().rss
    return int(min([psutil.virtual_memory().available, *(max(0, e - held) for (e,) in limits)]))
