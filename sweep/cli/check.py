"""`sweep check`."""

from typer import Exit

from sweep.cli import options


def check(store: options.StorePath) -> None:
    """Test a run against its own inputs. Exit 0 only when every criterion holds."""
    from sweep.analysis.check import check as verify
    from sweep.display.terminal.check import check_text
    from sweep.workflow import opened

    results = opened(store)
    verification = verify(results)
    print(check_text(results, verification))
    raise Exit(1 if verification.failures else 0)
