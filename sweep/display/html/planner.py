"""The planner: one page that holds the portfolio's formula, its league and a store's draws."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from sweep.analysis import precision
from sweep.analysis.caveats import in_full
from sweep.display.html import brief, pages, plan_pages
from sweep.display.html.explorer import repeating_keys
from sweep.display.html.scripts import script_values
from sweep.inputs.terms import terms_notices
from sweep.store.results import Results


def _scripts(names: str) -> tuple[str, ...]:
    return tuple(f"planner/{name}.js" for name in names.split())


# These know nothing of the page, nor of its data.
MODEL = _scripts("formula league credit")
# These need no browser.
CALCULATIONS = MODEL + _scripts(
    "sums choices inputs start plan purchases certainty doubts words exports"
)
_DRAWING = _scripts("forms question levers charts panels map places adding saving page")


def write_planner(
    results: Results, data: Mapping[str, Any], out: Path | None = None, with_report: bool = False
) -> Path:
    """Write the page of `planner_data`, by default beside the store, and return its path.

    It links to the full report if that is, or will be, there too.
    """
    path, config = pages.destination(results, out, pages.EXPLORER), results.config
    assert config.portfolio
    assert results.model.buying
    run, lost = repeating_keys(results)
    run |= config.portfolio.model_dump(mode="json", exclude_defaults=True)
    report = pages.link(results, path, plan_pages.report_suffix(results), with_report)
    return pages.write_page(
        results,
        path,
        "planner.html",
        data={
            **data,
            "run": run | {"options": config.options},
            "lostFiles": lost,
            "terms": terms_notices(results.parameters),
            "brief": brief.page_data(each["iso3"] for each in data["places"]),
        },
        **script_values("data.js", *brief.SCRIPTS, *CALCULATIONS, *_DRAWING),
        report=report,
        has_ranges=config.uncertainty,
        limits=[
            *precision.warnings(config, {}),
            *in_full(results),
            results.model.buying.caveat.in_full,
        ],
        readings_note=results.model.evidence.readings_note,
    )
