"""`sweep explore`."""

from sweep.cli import options


def explore(store: options.StorePath, out: options.PagePath = None) -> None:
    """Write one HTML page on which to choose coverage, prices and a budget."""
    from sweep.display.html.explorer import write_explorer
    from sweep.workflow import opened

    print(f"Explore: {write_explorer(opened(store), out)}")
