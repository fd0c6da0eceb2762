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
    from sweep.display.tables.precision import precision_text
    from sweep.display.tables.summary import with_dataset, with_dataset_note
    from sweep.display.terminal.text import machine_text
    from sweep.workflow import opened

    results = opened(store)
    rows = analyse(results, noise_ratio)
    readable = format == options.Format.TABLE
    print(
        with_dataset_note(precision_text(results, rows, noise_ratio), results)
        if readable
        else machine_text(with_dataset(rows, results), format)
    )
