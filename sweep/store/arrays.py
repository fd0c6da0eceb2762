"""Zarr version 3 arrays, a whole chunk at a time.

The zarr library costs several milliseconds per array and chunk, which over a store's hundreds of
small arrays would be a third of a default run. It also reads a lost chunk as the fill value,
where we must tell the two apart. The tests read every store back through the library.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from math import prod
from pathlib import Path
from typing import Any, Self

import google_crc32c
import numpy as np
from numcodecs import Blosc, VLenUTF8, blosc
from numpy.typing import NDArray

from sweep.store.files import contents, create, replacing

Index = tuple[int, ...]

_FILL: dict[str, Any] = {"float64": np.nan, "int64": -1, "string": ""}
_NUMPY = {"float64": "<f8", "int64": "<i8", "string": "O"}
# Scenarios repeat whole numbers, which a shuffle of their bytes would hide from the compressor.
# LZ4 is faster on blocks of under 64 KiB.
_BLOSC = {"cname": "lz4", "clevel": 5, "blocksize": 2**15}
_CODEC = Blosc(**_BLOSC, shuffle=Blosc.NOSHUFFLE)
# As the zarr library does. Blosc's own threads gain nothing here, and hang if one is refused.
blosc.use_threads = False
# Where a Blosc header gives the number of bytes within.
_BLOSC_SIZE = slice(4, 8)
_NUMBER_CODECS = [
    {"name": "bytes", "configuration": {"endian": "little"}},
    {"name": "blosc", "configuration": _BLOSC | {"shuffle": "noshuffle", "typesize": 8}},
    {"name": "crc32c"},
]
# The CRC-32C of any bytes that end with their own CRC-32C.
_CHECKSUM_OF_SOUND_CHUNK = 0x48674BC7
_STRING_CODECS = [{"name": "vlen-utf8", "configuration": {}}, {"name": "crc32c"}]


def data_type(values: Any) -> str:
    """The Zarr type that holds these values."""
    return {"f": "float64", "i": "int64", "u": "int64", "b": "int64"}.get(
        np.asarray(values).dtype.kind, "string"
    )


def is_ours(metadata: Mapping[str, Any]) -> bool:
    """Whether a `zarr.json` is that of an array as we write it. Other programs use folders."""
    separator = metadata.get("chunk_key_encoding", {}).get("configuration", {}).get("separator")
    return separator == "." and metadata["codecs"][-1]["name"] == "crc32c"


@dataclass(frozen=True)
class StoredArray:
    """An array's place and shape. `key` is its path within the store."""

    key: str
    dims: tuple[str, ...]
    shape: Index
    chunks: Index
    dtype: str = "float64"
    attrs: Mapping[str, Any] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return self.key.rpartition("/")[2]

    @property
    def group(self) -> str:
        return self.key.rpartition("/")[0]

    @classmethod
    def from_metadata(cls, key: str, metadata: Mapping[str, Any]) -> Self:
        """The array that a `zarr.json` describes."""
        return cls(
            key,
            tuple(metadata.get("dimension_names") or ()),
            tuple(metadata["shape"]),
            tuple(metadata["chunk_grid"]["configuration"]["chunk_shape"]),
            metadata["data_type"],
            metadata.get("attributes", {}),
        )

    def metadata(self) -> dict[str, Any]:
        """The content of its `zarr.json`."""
        return {
            "zarr_format": 3,
            "node_type": "array",
            "shape": self.shape,
            "data_type": self.dtype,
            "chunk_grid": {"name": "regular", "configuration": {"chunk_shape": self.chunks}},
            # With dots, chunks need no folders of their own.
            "chunk_key_encoding": {"name": "default", "configuration": {"separator": "."}},
            "fill_value": "NaN" if self.dtype == "float64" else _FILL[self.dtype],
            "codecs": _STRING_CODECS if self.dtype == "string" else _NUMBER_CODECS,
            "attributes": dict(self.attrs),
            "dimension_names": self.dims,
        }

    def indices(self, *leading: int) -> Iterator[Index]:
        """Each chunk's index, or those that start with `leading`."""
        return product(*zip(leading), *self._grid[len(leading) :])

    @cached_property
    def _grid(self) -> list[range]:
        return [range(-(-size // step)) for size, step in zip(self.shape, self.chunks, strict=True)]

    def region(self, index: Index) -> tuple[slice, ...]:
        """The part of the array that a chunk holds, along as many axes as `index` has."""
        return tuple(
            slice(at * step, min((at + 1) * step, size))
            for at, step, size in zip(index, self.chunks, self.shape, strict=False)
        )

    def file(self, root: Path, index: Index) -> Path:
        """A chunk's file. Trailing zeros of `index` may be left out."""
        return Path(self._name(root, index))

    def _name(self, root: Path, index: Index) -> str:
        """A chunk's file as text, since a `Path` takes longer to make than a chunk to read."""
        padded = (*index, *[0] * (len(self.shape) - len(index)))
        return f"{root}/{self.key}/c.{'.'.join(map(str, padded))}".removesuffix(".")

    def read(self, root: Path, index: Index) -> NDArray[Any] | None:
        """A chunk's values within the array's bounds; None if it is missing or damaged."""
        data = contents(self._name(root, index))
        body = memoryview(data)[:-4]
        if not body or google_crc32c.value(data) != _CHECKSUM_OF_SOUND_CHUNK:
            return None
        if self.dtype == "string":
            values = VLenUTF8().decode(body)
        else:
            values = np.empty(int.from_bytes(body[_BLOSC_SIZE], "little") // 8, _NUMPY[self.dtype])
            _CODEC.decode(body, values)
        if values.size != prod(self.chunks):
            return None
        left = (
            size - at * step for at, step, size in zip(index, self.chunks, self.shape, strict=False)
        )
        return np.asarray(values.reshape(self.chunks)[tuple(map(slice, left))])

    def _encoded(self, values: Any) -> tuple[bytes, bytes]:
        """A chunk's bytes, filled out to the whole chunk, and their checksum."""
        chunk = np.asarray(values, _NUMPY[self.dtype], order="C")
        if chunk.shape != self.chunks:
            given, chunk = chunk, np.full(self.chunks, _FILL[self.dtype], chunk.dtype)
            chunk[tuple(map(slice, given.shape))] = given
        codec = VLenUTF8() if self.dtype == "string" else _CODEC
        body = bytes(codec.encode(chunk.reshape(-1)))
        return body, int(google_crc32c.value(body)).to_bytes(4, "little")

    def write(self, root: Path, index: Index, values: Any, guard: Callable[[], None]) -> None:
        """Replace a chunk, unless `guard` raises at the last moment."""
        with replacing(self._name(root, index)) as file:
            file.writelines(self._encoded(values))
            guard()

    def update(self, root: Path, values: NDArray[Any], *leading: int) -> None:
        """Make the array, or its row `leading`, hold `values`; leave chunks that already do."""
        whole = values[(None,) * len(leading)]
        for index in self.indices(*leading):
            within = (0,) * len(leading) + index[len(leading) :]
            part = whole if whole.shape == self.chunks else whole[self.region(within)]
            name, data = self._name(root, index), b"".join(self._encoded(part))
            # With nothing to lose, the checksum is guard enough against a kill.
            if not create(name, data) and contents(name) != data:
                with replacing(name) as file:
                    file.write(data)

    def load(self, root: Path, *leading: int) -> NDArray[Any] | None:
        """The whole array, or its row `leading`; None if any of that is missing or damaged."""
        values = np.empty(self.shape[len(leading) :], _NUMPY[self.dtype])
        for index in self.indices(*leading):
            chunk = self.read(root, index)
            if chunk is None:
                return None
            if (part := chunk[(0,) * len(leading)]).shape == values.shape:
                return np.asarray(part, order="C")
            values[self.region(index)[len(leading) :]] = part
        return values
