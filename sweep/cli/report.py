"""`sweep report`."""

from sweep.cli import options


def report(
    store: options.StorePath,
    out: options.PagePath = None,
    location: options.Locations = None,
) -> None:
    """Write one self-contained HTML report."""
    from sweep.display.html.report import write_report
    from sweep.workflow import opened

    results = opened(store)
    part = results.only(location) if location else results
    is_whole = set(part.config.locations) == set(results.config.locations)
    print(f"Report: {write_report(part, out, is_whole)}")
