"""A file or dataset of figures, whatever its format."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, partial

import xarray as xr

from sweep.builtin import CONFIGS
from sweep.inputs import files, names
from sweep.inputs.entries import Entry, Wanted, checked
from sweep.inputs.names import Ages
from sweep.inputs.readers import TableFormat, columns, dataset, format_of, own_table, wpp
from sweep.inputs.request import InputFile
from sweep.inputs.tables import Table


@dataclass(frozen=True)
class Source:
    """Opened, but not yet searched for a run's figures."""

    name: str
    entries: Callable[[Wanted], list[Entry]]
    # A sentence on what it holds.
    describe: Callable[[], str]
    # The locations that it names.
    locations: Callable[[Wanted], list[str]]
    # From `NAME=FILE`.
    parameter: str | None = None
    location_ids: Mapping[int, str] = field(default_factory=dict)
    age_group_ids: Mapping[int, Ages] = field(default_factory=dict)


def open_source(given: InputFile | xr.Dataset) -> Source:
    """Recognise the format by the content."""
    if isinstance(given, xr.Dataset):
        return _of_dataset("the dataset given as `inputs`", given)
    path, kind = given.path, files.kind_of(given.path)
    if kind == "tables":
        tables = files.read_tables(path, lambda header: format_of(header) is not None)
        return _of_tables(str(path), tables, given.parameter)
    if kind == "hdf5":
        from sweep.inputs.readers import artifact

        if artifact.is_artifact(path):
            location = artifact.location(path)
            return Source(
                str(path),
                partial(artifact.entries, path),
                lambda: f"It is a Vivarium artifact for {location}.",
                lambda _: [location],
                given.parameter,
            )
    return _of_dataset(str(path), dataset.open_dataset(path, kind), given.parameter)


@cache
def built_in(*topics: str) -> Source:
    """Some of the tables of parameters that ship with the package."""
    tables = [
        table
        for topic in topics
        for table in files.read_tables(
            CONFIGS / "inputs" / f"{topic}.csv", lambda header: "parameter" in header
        )
    ]
    return replace(
        _of_tables("the built-in figures", tables, None),
        entries=lambda wanted: [
            checked(e)._replace(is_built_in=True)
            for table in tables
            for e in own_table.rows_of(table, wanted)
        ],
    )


def _of_dataset(name: str, values: xr.Dataset, parameter: str | None = None) -> Source:
    return Source(
        name,
        partial(dataset.entries, name, values),
        partial(dataset.describe, values),
        lambda _: dataset.locations(values),
        parameter,
    )


def _format(table: Table) -> TableFormat:
    found = format_of(list(table.columns))
    assert found is not None
    return found


def _of_tables(name: str, tables: list[Table], parameter: str | None) -> Source:
    def entries(wanted: Wanted) -> list[Entry]:
        return [entry for table in tables for entry in _format(table).entries(table, wanted)]

    def locations(wanted: Wanted) -> list[str]:
        held = (each for table in tables for each in _format(table).locations(table, wanted))
        return [each for each in dict.fromkeys(held) if each != names.GLOBAL]

    location_ids: dict[int, str] = {}
    age_group_ids: dict[int, Ages] = {}
    for table in tables:
        if _format(table) is not wpp:
            location_ids |= dict(
                columns.paired(table, ("location_id",), columns.LOCATION, names.key)
            )
            pairs = columns.paired(table, columns.AGE_ID, columns.AGE, names.age_range)
            age_group_ids |= {number: ages for number, ages in pairs if ages}
    return Source(
        name,
        entries,
        lambda: _format(tables[0]).describe(tables[0]),
        locations,
        parameter,
        location_ids,
        age_group_ids,
    )
