"""`sweep precision`."""

from typing import Annotated

from typer import Option

from sweep.cli import options


def precision(
    store: options.StorePath,
    noise_ratio: Annotated[
        float, Option(metavar="R", help="The noise to allow, over the parameters' variance.")
    ] = 0.1,
    format: options.OutputFormat = options.Format.TABLE,
) -> None:
    """Set Monte Carlo error beside parameter uncertainty, and size the next run."""
    from sweep.analysis.precision import precision as analyse
    from sweep.display.rows import machine_text, with_dataset
    from sweep.display.tables.precision import precision_key, precision_table
    from sweep.display.terminal.text import blocks
    from sweep.inputs.explain.notes import dataset_notes
    from sweep.workflow import opened

    results = opened(store)
    rows = analyse(results, noise_ratio)
    if format != options.Format.TABLE:
        print(machine_text(with_dataset(rows, results), format))
        return
    tables = [precision_table(results, str(k), v) for k, v in rows.groupby("location", sort=False)]
    print(blocks([*tables, precision_key(results, noise_ratio), dataset_notes(results.places)]))
