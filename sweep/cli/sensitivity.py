"""`sweep sensitivity`."""

import logging
from typing import Annotated

from typer import Option

from sweep.cli import options

log = logging.getLogger("sweep")


def sensitivity(
    store: options.StorePath,
    scenario: Annotated[
        str | None, Option(metavar="NAME", help="By default, the one that the report explains.")
    ] = None,
    versus: Annotated[str | None, Option(metavar="NAME", help="The comparator.")] = None,
    rank_by: Annotated[
        str | None,
        Option(metavar="OUTCOME", help="cost_per_averted, net_benefit or deaths_averted."),
    ] = None,
    break_even: Annotated[
        str | None,
        Option(metavar="PRODUCT", help="Find its price at which the ratio is the threshold."),
    ] = None,
    value_of_information: Annotated[
        bool, Option("--value-of-information", help="Find what it is worth to know each input.")
    ] = False,
    objective: options.Objective = "dalys",
    count: options.Count = None,
    cost: options.Costs = None,
    discount_rate: Annotated[float | None, Option(metavar="R", help=options.DISCOUNT_HELP)] = None,
    willingness_to_pay: Annotated[
        list[float] | None, Option(metavar="USD", help="In place of the country's threshold.")
    ] = None,
    format: options.OutputFormat = options.Format.TABLE,
) -> None:
    """Move each input to its interval's ends; or find a break-even price, or what to measure."""
    from sweep.analysis.economics import sensitivity as analysis
    from sweep.display.rows import machine_text, with_dataset
    from sweep.display.terminal.sensitivity import sensitivity_text
    from sweep.display.words.sensitivity import limits_by_place
    from sweep.workflow import opened

    results = opened(store)
    settings = options.economic_settings(
        results, objective, count, cost, discount_rate, willingness_to_pay
    )
    product = break_even and break_even.lower()
    found = analysis.by_location(
        results, settings, scenario, versus, rank_by, product, value_of_information
    )
    if format == options.Format.TABLE:
        print(sensitivity_text(results, settings, found))
        return
    print(machine_text(with_dataset(analysis.as_rows(found), results), format), flush=True)
    for note in limits_by_place(results, found):
        log.info("%s", note)
