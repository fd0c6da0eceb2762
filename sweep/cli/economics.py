"""`sweep economics`."""

import logging
from typing import Annotated

from typer import Context, Option

from sweep.cli import options
from sweep.errors import InputError

log = logging.getLogger("sweep")
_FRONTIER_STEPS = (0, 0.25, 0.5, 1, 2, 4)


def _if_given(context: Context, value: float) -> float | None:
    """The rate, or None if it was not given, since one model has another default."""
    source = context.get_parameter_source("discount_rate")
    return None if source and source.name == "DEFAULT" else value


def economics(
    store: options.StorePath,
    objective: options.Objective = "dalys",
    count: options.Count = None,
    cost: options.Costs = None,
    discount_rate: Annotated[
        float | None,
        Option(metavar="R", help=options.DISCOUNT_HELP, callback=_if_given),
    ] = 0.0,
    willingness_to_pay: Annotated[
        list[float] | None, Option(metavar="USD", help="Per DALY or death averted. Repeatable.")
    ] = None,
    budget: Annotated[
        float | None,
        Option(metavar="USD", help="A year, for each location. For care, on top of today's."),
    ] = None,
    saturation: Annotated[
        list[str] | None,
        Option(metavar="PRODUCT=SHARE", help="The most coverage of a product, or of any. Or anc1."),
    ] = None,
    format: options.FormatOrWorkbook = options.ResultFormat.TABLE,
    out: options.WorkbookPath = None,
) -> None:
    """Compare the scenarios' costs and effects, and find the best mix for a budget."""
    from sweep.analysis.credit import cautions
    from sweep.analysis.economics import dataset
    from sweep.analysis.economics.caveats import cost_caveats
    from sweep.display.rows import economics_rows, machine_text, with_dataset
    from sweep.display.terminal.caveats import closing
    from sweep.display.terminal.economics import economics_text
    from sweep.workflow import opened

    if saturation and budget is None:
        raise InputError("--saturation limits the mix for a budget. Give --budget too.")
    options.require_workbook(format, out)
    results = opened(store)
    settings = options.economic_settings(
        results,
        objective,
        count,
        cost,
        discount_rate,
        willingness_to_pay,
        budgets=() if budget is None else [budget, *(budget * step for step in _FRONTIER_STEPS)],
        saturation=options.pairs("--saturation", saturation),
    )
    if format == options.ResultFormat.TABLE:
        print(economics_text(results, settings, budget))
        return
    if format == options.ResultFormat.XLSX:
        from sweep.workbooks import destination, write_analyses

        path = destination(results, out, ".economics.xlsx")
        print(f"Wrote {write_analyses(path, results, economics=settings, budget=budget)}")
        return
    found = dataset.economics(results, settings)
    rows = economics_rows(dataset.by_child_scenario(results, found))
    print(machine_text(with_dataset(rows, results), format), flush=True)
    notes = [*dataset.budget_notes(results, settings), *cautions(results)]
    log.info("%s", "\n".join([*notes, *closing(results, cost_caveats(results, settings))]))
