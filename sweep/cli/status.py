"""`sweep status`."""

from typer import Exit

from sweep.cli.options import StorePath


def status(store: StorePath) -> None:
    """Show what a store holds and lacks. Exit 0 only when it is complete."""
    from sweep.store.status import status as report

    text, complete = report(store)
    print(text)
    raise Exit(0 if complete else 1)
