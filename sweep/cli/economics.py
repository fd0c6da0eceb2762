"""`sweep economics`."""

import logging
from contextlib import suppress
from typing import Annotated, Any

from typer import Option

from sweep.cli import options
from sweep.errors import InputError

log = logging.getLogger("sweep")
_FRONTIER_STEPS = (0, 0.25, 0.5, 1, 2, 4)


def economics(
    store: options.StorePath,
    objective: Annotated[
        str, Option(metavar="NAME", help="dalys, deaths or unstunted_survivors.")
    ] = "dalys",
    count: Annotated[
        str | None, Option(metavar="WHOM", help="Some of mothers,stillbirths,newborns,children.")
    ] = None,
    cost: Annotated[
        list[str] | None,
        Option(metavar="PRODUCT=USD", help="A product's price, or that of delivery. Repeatable."),
    ] = None,
    discount_rate: Annotated[float, Option(metavar="R", help="For years of life, as 0.03.")] = 0.0,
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
    format: options.OutputFormat = options.Format.TABLE,
) -> None:
    """Compare the scenarios' costs and effects, and find the best mix for a budget."""
    from sweep.analysis.economics import dataset
    from sweep.analysis.economics.caveats import cost_caveats
    from sweep.analysis.economics.settings import Settings
    from sweep.display.rows import economics_rows, machine_text, with_dataset
    from sweep.display.terminal.caveats import closing
    from sweep.display.terminal.economics import economics_text
    from sweep.workflow import opened

    settings = Settings(
        objective.lower(),
        [name.strip() for name in count.lower().split(",")] if count else (),
        _pairs("--cost", cost),
        discount_rate,
        willingness_to_pay or (),
        () if budget is None else [budget, *(budget * step for step in _FRONTIER_STEPS)],
        _pairs("--saturation", saturation),
    )
    if saturation and budget is None:
        raise InputError("--saturation limits the mix for a budget. Give --budget too.")
    results = opened(store)
    if format == options.Format.TABLE:
        print(economics_text(results, settings, budget))
        return
    found = dataset.economics(results, settings)
    rows = economics_rows(dataset.by_child_scenario(results, found))
    print(machine_text(with_dataset(rows, results), format), flush=True)
    notes = dataset.budget_notes(results, settings)
    log.info("%s", "\n".join([*notes, *closing(results, cost_caveats(results, settings))]))


def _pairs(flag: str, given: list[str] | None) -> dict[str, Any]:
    pairs: dict[str, Any] = {}
    for each in given or ():
        name, equals, value = each.lower().partition("=")
        if not equals:
            raise InputError(f"{flag} {each}: write a product's name, =, and its value.")
        pairs[name.strip()] = value.strip()
        with suppress(ValueError):
            pairs[name.strip()] = float(value)
    return pairs
