"""The releases' archives. Each is decompressed once in a process, since that takes a second."""

import json
import tarfile
from functools import cache
from pathlib import Path

from tests.conftest import DATA

RELEASES = sorted(e.name.removesuffix(".tar.xz") for e in (DATA / "releases").glob("*.tar.xz"))


@cache
def files_of(release):
    """Each file's bytes, by its path."""
    with tarfile.open(DATA / "releases" / f"{release}.tar.xz") as archive:
        files = (each for each in archive if each.isfile())
        return {e.name.removeprefix("./"): archive.extractfile(e).read() for e in files}


COMMANDS = {release: json.loads(files_of(release)["commands.json"]) for release in RELEASES}


def unpack(release, name=None, folder="."):
    """Write the release's inputs, and this store with what stands beside it; or every store."""
    for path, data in files_of(release).items():
        if name is None or path.startswith(f"{name}.") or ".zarr" not in path:
            (file := Path(folder, path)).parent.mkdir(parents=True, exist_ok=True)
            file.write_bytes(data)
