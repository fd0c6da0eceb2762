"""The summary as a table to read, and as rows for a spreadsheet."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
import xarray as xr

from sweep.analysis.measures import STATISTICS
from sweep.analysis.summary import Summary
from sweep.display.tables.evidence import reach_section, readings_text
from sweep.display.terminal import text
from sweep.inputs.explain.notes import dataset_notes
from sweep.inputs.places.locations import ALL, title_of
from sweep.inputs.places.place import DATASETS
from sweep.models.interface import CHILD_SCENARIO
from sweep.models.scenarios import BASELINE
from sweep.store.results import Results


def summary_rows(intervals: xr.Dataset) -> pd.DataFrame:
    """location, scenario, measure, any strata, mean, lower, upper, units."""
    stacked = intervals.to_dataarray("measure").transpose("location", "scenario", "measure", ...)
    dims = [str(dim) for dim in stacked.dims[:-1]]
    index = pd.MultiIndex.from_product([stacked[dim].values for dim in dims], names=dims)
    rows = pd.DataFrame(stacked.values.reshape(-1, 3), index, list(STATISTICS)).reset_index()
    return rows.assign(units=[intervals[name].attrs["units"] for name in rows["measure"]])


def with_dataset(rows: pd.DataFrame, results: Results) -> pd.DataFrame:
    """With the columns `dataset` and `dataset_year`. A group has its members', if they agree."""
    datasets = {each.label: each.dataset for each in results.places}
    of_groups = "+".join(sorted(set(datasets.values())))
    names = [datasets.get(each, of_groups) for each in rows["location"]]
    years = pd.array([DATASETS[each][0] if each in DATASETS else None for each in names], "Int64")
    return rows.assign(dataset=names, dataset_year=years)


def with_dataset_note(table: str, results: Results) -> str:
    """The text, and the dataset behind it."""
    return f"{table}\n{text.paragraphs(dataset_notes(results.places))}"


def summary_text(results: Results, summary: Summary, measures: Sequence[str]) -> str:
    """For each location, a block per measure with a line per scenario; then how far to trust it."""
    draws = len(results.config.draws)
    basis = f"mean (95% interval) of {draws:,} draws" if draws > 1 else "one draw"
    blocks = []
    for location, members in summary.groups.items():
        rows = [row for name in measures for row in _block(results, summary, location, name)]
        count = len(results.config.locations)
        title = f"All {count:,} locations" if location == ALL and count > 1 else title_of(location)
        blocks.append(f"{title}: {basis}\n{text.table(rows)}")
        if summary.averted is not None and summary.averted.attrs["versus"] == BASELINE:
            blocks += _reach_text(results, members)
    blocks += readings_text(results, summary.groups)
    return "\n\n".join([*blocks, *filter(None, [text.paragraphs(summary.notes)])])


def _reach_text(results: Results, locations: Sequence[str]) -> list[str]:
    """Means alone, under short headings, so that every measure fits the width."""
    if (section := reach_section(results, locations)) is None:
        return []
    header, *rows = section.rows
    first, _, rest = zip(*(each.partition(" ") for each in header), strict=True)
    means = [[f"  {row[0]}", *(cell.partition(" (")[0] for cell in row[1:])] for row in rows]
    return [section._replace(rows=[list(first), list(rest), *means]).as_text(range(1, len(header)))]


def _block(results: Results, summary: Summary, location: str, name: str) -> Iterator[list[str]]:
    measure, totals = results.model.measures[name], summary.totals[name].sel(location=location)
    units = totals.attrs["units"]
    units = units if measure.denominator else units[units.index("per ", len(measure.units)) :]
    header, columns = [measure.long_name, units], [totals.values]
    if summary.averted is not None:
        versus = summary.averted.attrs["versus"]
        header.append(f"{'averted vs' if measure.burden else 'fewer than'} {versus}"[:32])
        columns.append(summary.averted[name].sel(location=location).values)
    yield []
    yield header
    labels = [totals[dim].values for dim in totals.dims[:-1]]
    for index in np.ndindex(*totals.shape[:-1]):
        scenario, *strata = (str(each[at]) for each, at in zip(labels, index, strict=True))
        cells = [text.with_interval(*column[index]) for column in columns]
        child = dict(zip(totals.dims[1:], strata, strict=False)).get(CHILD_SCENARIO, BASELINE)
        if summary.averted is not None and (scenario, child) == (versus, BASELINE):
            cells[1] = "-"
        if strata and not any(index[1:]):
            yield [f"  {scenario}"]
        yield [f"    {' '.join(strata)}" if strata else f"  {scenario}", *cells]
