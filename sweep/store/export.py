"""Results for other tools: one NetCDF file, or the Parquet tables of IHME's Vivarium."""

import logging
import shutil
from collections.abc import Iterator
from contextlib import ExitStack
from datetime import datetime
from functools import cache
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from sweep.errors import InputError
from sweep.inputs.dimensions import LABELS
from sweep.store.births import complete_parts, open_part
from sweep.store.files import explaining_write_errors, move, require_writable, sibling
from sweep.store.layout import Store
from sweep.store.read import to_dataset
from sweep.store.results import Results
from sweep.store.summary import read_summary

log = logging.getLogger("sweep")
_RUN_KEYS = {"draw": "input_draw", "seed": "random_seed"}
# IHME's child model starts every child on this day.
_BIRTH_DATE = datetime(2024, 12, 30)
_BIRTH_LABELS = {
    "female": "Female",
    "male": "Male",
    **{name: f"cat{number}" for number, name in enumerate(LABELS["bmi_anemia"], 1)},
}
# The child model applies the shifts itself.
_NOT_FOR_IHME = ("location", "birth_weight_shifted", "gestational_age_shifted", "preterm")


def export(results: Results, format: str, out: Path) -> None:
    """Write a new file or folder, all at once."""
    out = out.expanduser().absolute()
    if out.exists() and not (format == "vivarium" and out.is_dir() and not any(out.iterdir())):
        raise InputError(f"{out} exists, and an export replaces nothing. Give another --out.")
    require_writable(out)
    staging = sibling(out, "new")
    with explaining_write_errors(out, resumable=False):
        out.parent.mkdir(parents=True, exist_ok=True)
        try:
            (_netcdf if format == "netcdf" else _vivarium)(results, staging)
            move(staging, out)
        finally:
            shutil.rmtree(staging, ignore_errors=True)
            staging.unlink(missing_ok=True)


def _netcdf(results: Results, path: Path) -> None:
    assert results.path is not None
    summary = read_summary(Store.open(results.path))
    groups = {
        None: to_dataset(results),
        "parameters": results.parameters.chunk(location=1),
        "summary": summary,
    }
    for group, dataset in groups.items():
        dataset = dataset.drop_encoding()
        encoding = {name: {"zlib": True, "complevel": 1} for name in dataset.data_vars}
        dataset.to_netcdf(
            path, "a" if group else "w", group=group, engine="h5netcdf", encoding=encoding
        )


def _vivarium(results: Results, root: Path) -> None:
    """Write IHME's tables. They are of one location, so several locations get a folder each."""
    locations = results.config.locations
    folders = {location: root / location if len(locations) > 1 else root for location in locations}
    for location, folder in folders.items():
        folder.mkdir(parents=True, exist_ok=True)
        with ExitStack() as stack:
            writers: dict[str, pq.ParquetWriter] = {}
            for name, table in _tables(results, location):
                if name not in writers:
                    writers[name] = stack.enter_context(
                        pq.ParquetWriter(folder / f"{name}.parquet", table.schema)
                    )
                writers[name].write_table(table)
    (root / "DATA-TERMS.txt").write_text(results.tallies.attrs["data_terms"] + "\n", "utf-8")
    if results.config.births:
        _births(results, folders)
    else:
        log.info("The store has no birth records. Run with --births to export them too.")


def _tables(results: Results, location: str) -> Iterator[tuple[str, pa.Table]]:
    for slab in results.slabs(location):
        tally = cache(lambda name, slab=slab: slab[name].compute())
        for name, (measure, entity_type, entity, values) in results.model.vivarium_tables(
            tally
        ).items():
            frame = values.to_dataframe("value").reset_index().rename(columns=_RUN_KEYS)
            constants = {"measure": measure, "entity_type": entity_type, "entity": entity}
            frame = frame.assign(**{k: v for k, v in constants.items() if k not in frame})
            if "sub_entity" not in frame:
                frame["sub_entity"] = frame["entity"]
            first, last = (
                [*constants, "sub_entity"],
                ["input_draw", "random_seed", "scenario", "value"],
            )
            strata = [column for column in frame if column not in (*first, *last)]
            yield name, pa.Table.from_pandas(frame[[*first, *strata, *last]], preserve_index=False)


def _births(results: Results, folders: dict[str, Path]) -> None:
    assert results.path is not None
    for part in complete_parts(results.path):
        with ExitStack() as stack:
            writer = None
            for batch in stack.enter_context(open_part(part)).iter_batches(
                2**18, use_threads=False
            ):
                table = _as_ihme(batch)
                if writer is None:
                    (folder := folders[batch["location"][0].as_py()] / "births").mkdir(
                        exist_ok=True
                    )
                    writer = stack.enter_context(pq.ParquetWriter(folder / part.name, table.schema))
                writer.write_table(table)


def _as_ihme(batch: pa.RecordBatch) -> pa.Table:
    columns = {}
    for name, column in zip(batch.column_names, batch.columns, strict=True):
        if pa.types.is_dictionary(column.type):
            labels = column.dictionary.to_pylist()
            labels = (
                labels if name == "scenario" else [_BIRTH_LABELS.get(each, each) for each in labels]
            )
            column = pc.take(pa.array(labels), column.indices)
        if name not in _NOT_FOR_IHME:
            columns[_RUN_KEYS.get(name, name)] = (
                column.cast("float64") if pa.types.is_floating(column.type) else column
            )
    return pa.table(columns | {"birth_date": np.full(len(batch), np.datetime64(_BIRTH_DATE, "us"))})
