"""`sweep check`."""

from typer import Exit

from sweep.cli import options


def check(store: options.StorePath) -> None:
    """Test a run against its own inputs. Exit 0 only when every criterion holds."""
    from sweep.analysis.check import check as verify
    from sweep.analysis.external_figures import outside_figures
    from sweep.display.tables.check import check_text
    from sweep.display.tables.evidence import Section, trials_section
    from sweep.display.terminal import text
    from sweep.inputs.explain.notes import dataset_notes
    from sweep.workflow import opened

    results = opened(store)
    verification = verify(results)
    print(text.paragraphs(dataset_notes(results.places)), end="\n\n")
    trials: dict[str, Section | None] = {}
    results.for_each(trials_section, trials.__setitem__)
    print(check_text(verification, outside_figures(results), trials))
    raise Exit(1 if verification.failures else 0)
