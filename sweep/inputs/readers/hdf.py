"""The tables and JSON values of a Vivarium artifact, read without pandas or PyTables.

Both of those unpickle attributes, which runs whatever the file says. Here the one pickle that is
needed, a list of column names, is only scanned for its strings.
"""

import json
import pickletools
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from sweep.errors import InputError
from sweep.inputs.files import limits

Columns = dict[str, NDArray[Any]]


class Artifact:
    """An open file. The key `a.b.c` is the node `/a/b/c`."""

    def __init__(self, path: Path, file: h5py.File) -> None:
        self.path, self._file = path, file

    def __contains__(self, key: str) -> bool:
        return self._node(key) is not None

    def value(self, key: str) -> Any:
        """A JSON value."""
        return json.loads(self._data(key).tobytes())

    def table(self, key: str) -> Columns:
        """A table's index levels and value columns, by name."""
        rows = self._data(f"{key}.table")
        columns: Columns = {}
        for field in rows.dtype.names or ():
            if field.startswith("values_block_"):
                pickled = bytes(self._node(f"{key}.table").attrs[f"{field}_kind"])
                titles = [arg for _, arg, _ in pickletools.genops(pickled) if isinstance(arg, str)]
                columns |= dict(zip(titles, rows[field].T, strict=True))
            else:
                columns[field] = rows[field]
        return {
            name: np.char.decode(values) if values.dtype.kind == "S" else values
            for name, values in columns.items()
        }

    def _node(self, key: str) -> Any:
        node = self._file
        for name in key.split("."):
            # Other links could lead out of the file.
            if not isinstance(node, h5py.Group) or not isinstance(
                node.get(name, getlink=True), h5py.HardLink
            ):
                return None
            node = node[name]
        return node

    def _data(self, key: str) -> NDArray[Any]:
        node = self._node(key)
        if not isinstance(node, h5py.Dataset) or node.external or node.is_virtual:
            raise InputError(
                f"{self.path} has no {key.removesuffix('.table')} stored as Vivarium stores it. "
                "Build the artifact again."
            )
        limits.require(node.nbytes, limits.BYTES, f"{self.path}, {key},", "bytes once unpacked")
        return np.asarray(node[()])
