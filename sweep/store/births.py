"""Birth records: a folder of Parquet parts beside the store. A part's footer lists its cells."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial, reduce
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from sweep.errors import RunError
from sweep.models.interface import Batch
from sweep.store.files import EXHAUSTED, beside, replacing, write_durably
from sweep.store.inventory import CellMask
from sweep.store.layout import RERUN, RUN_KEYS, Store, run_labels, run_shape

if TYPE_CHECKING:
    import pyarrow as pa

BirthTables = Iterable[tuple[int, str, int, "pa.Table"]]
# Parquet readers skip names that start with an underscore.
_OWNER = "_draw_sweeper_store_id"
_CELLS = b"draw_sweeper_cells"
_ROWS_PER_GROUP = 250_000


def births_folder(store_path: Path) -> Path:
    """The folder of a store's records: `eth.births` for `eth.zarr`."""
    return beside(store_path, ".births")


def owner(folder: Path) -> str | None:
    """The id of the store that these records belong to; None if they are not ours."""
    return (folder / _OWNER).read_text("utf-8") if (folder / _OWNER).is_file() else None


def claim(store: Store) -> None:
    """Make the store's folder of records."""
    folder = births_folder(store.path)
    if owner(folder) != store.id:
        folder.mkdir(exist_ok=True)
        write_durably(folder / _OWNER, store.id.encode())


def _with_run_keys(table: pa.Table, batch: Batch, draw: int, scenario: str, seed: int) -> pa.Table:
    import pyarrow as pa

    def words(labels: list[str], label: str) -> pa.Array:
        """Always of the same labels, or Parquet would give up its dictionary."""
        codes = np.full(len(table), labels.index(label), np.int32)
        return pa.DictionaryArray.from_arrays(codes, labels, safe=False)

    keys = [
        words([batch.location], batch.location),
        pa.array(np.full(len(table), draw, np.int64)),
        words(list(batch.scenarios), scenario),
        pa.array(np.full(len(table), seed, np.int64)),
    ]
    columns = dict(zip([*RUN_KEYS, *table.column_names], [*keys, *table.columns], strict=True))
    # Recording that nothing is null would take a third of the time.
    schema = pa.schema(pa.field(name, each.type, nullable=False) for name, each in columns.items())
    return pa.table(columns, schema)


def _row_groups(batch: Batch, records: BirthTables) -> Iterator[pa.Table]:
    import pyarrow as pa

    waiting, rows = [], 0
    for draw, scenario, seed, table in records:
        waiting.append(_with_run_keys(table, batch, draw, scenario, seed))
        rows += len(table)
        if rows >= _ROWS_PER_GROUP:
            yield pa.concat_tables(waiting)
            waiting, rows = [], 0
    if waiting:
        yield pa.concat_tables(waiting)


def _encodings(schema: pa.Schema) -> dict[str, Any]:
    """Random floats neither repeat nor compress, and trying costs more than all the rest."""
    import pyarrow as pa

    integers = [each.name for each in schema if pa.types.is_integer(each.type)]
    floats = [each.name for each in schema if pa.types.is_floating(each.type)]
    return {
        "compression": "none",
        "use_dictionary": [name for name in schema.names if name not in integers + floats],
        "column_encoding": dict.fromkeys(integers, "DELTA_BINARY_PACKED"),
        "write_statistics": list(RUN_KEYS),
        "write_page_checksum": True,
        "write_batch_size": 2**15,
    }


def write_records(sink: Any, batch: Batch, records: BirthTables) -> None:
    """Stream a batch's records to a file or buffer."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    groups = _row_groups(batch, records)
    table = next(groups, None)
    schema = pa.schema([]) if table is None else table.schema
    with pq.ParquetWriter(sink, schema, **_encodings(schema)) as writer:
        while table is not None:
            writer.write_table(table)
            table = next(groups, None)
        writer.add_key_value_metadata({_CELLS: _cells(batch)})


def _cells(batch: Batch) -> str:
    labels = ([batch.location], batch.draws, list(batch.scenarios), batch.seeds)
    return json.dumps(dict(zip(RUN_KEYS, labels, strict=True)))


def write_part(folder: Path, store_id: str, batch: Batch, records: BirthTables) -> None:
    """Write one part. Its name follows from its cells, so a repeated task repeats no row."""
    digest = hashlib.sha256(_cells(batch).encode()).hexdigest()[:16]
    with replacing(folder / f"part-{batch.draws[0]:05d}-{digest}.parquet") as file:
        # Python's own file, so that a full disk comes back with its error number.
        write_records(file, batch, records)
        if owner(folder) != store_id:
            raise RunError(f"{folder} has been overwritten by another run.")


def open_part(part: Path) -> Any:
    """A part, which checks the pages that it reads. Arrow may hang if it is refused a thread."""
    import pyarrow.parquet as pq

    return pq.ParquetFile(part, page_checksum_verification=True, pre_buffer=False)


def _cells_if_sound(part: Path) -> Any:
    """The labels of a part's cells. Every page is read, since only that tests its checksum."""
    with open_part(part) as file:
        rows = sum(
            len(file.read_row_group(at, use_threads=False)) for at in range(file.num_row_groups)
        )
        if rows != file.metadata.num_rows:
            raise ValueError("it has lost rows")
        return json.loads(file.metadata.metadata[_CELLS])


def survey_births(store: Store) -> tuple[CellMask, list[Path]]:
    """The cells whose records are there, and the parts that are damaged or repeat others."""
    done = np.zeros(run_shape(store.config), dtype=bool)
    folder, bad = births_folder(store.path), []
    positions = {
        key: {label: position for position, label in enumerate(labels)}
        for key, labels in run_labels(store.config).items()
    }
    for part in sorted(folder.glob("part-*.parquet")) if owner(folder) == store.id else ():
        try:
            labels = _cells_if_sound(part)
            cells = np.ix_(*([positions[key][each] for each in labels[key]] for key in RUN_KEYS))
        except (OSError, ValueError, KeyError, TypeError) as error:
            if isinstance(error, PermissionError) or getattr(error, "errno", 0) in EXHAUSTED:
                raise
            bad.append(part)
            continue
        if done[cells].any():
            bad.append(part)
        else:
            done[cells] = True
    return done, bad


def complete_parts(store_path: Path) -> list[Path]:
    """The files of a store's records. Raises RunError unless all are there."""
    store = Store.open(store_path)
    done, damaged = survey_births(store)
    if damaged or not done.all():
        raise RunError(f"The birth records of {store_path} are unfinished or damaged. {RERUN}.")
    return sorted(births_folder(store.path).glob("part-*.parquet"))


def records_reader(store_path: Path) -> Callable[..., Iterator[pa.RecordBatch]]:
    """A function of the wanted labels by run key, and of columns, that streams those records."""
    import pyarrow.parquet as pq

    footers = ((part, pq.read_metadata(part).metadata) for part in complete_parts(store_path))
    return partial(_records, {part: json.loads(footer[_CELLS]) for part, footer in footers})


def _records(
    cells: Mapping[Path, Any], wanted: Mapping[str, Sequence[Any]], columns: list[str]
) -> Iterator[pa.RecordBatch]:
    import pyarrow as pa
    import pyarrow.compute as pc

    for part, held in cells.items():
        if any(set(held[key]).isdisjoint(labels) for key, labels in wanted.items()):
            continue
        with open_part(part) as file:
            for at in range(file.num_row_groups):
                keys = file.read_row_group(at, list(wanted), use_threads=False)
                rows = reduce(pc.and_, (pc.is_in(keys[k], pa.array(v)) for k, v in wanted.items()))
                if pc.any(rows).as_py():
                    table = file.read_row_group(at, columns, use_threads=False)
                    yield from table.filter(rows).to_batches()
