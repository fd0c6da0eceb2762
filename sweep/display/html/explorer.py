"""One page on which to choose coverage, prices and a budget. It holds results, and no model."""

from functools import partial
from pathlib import Path
from typing import Any

from sweep.analysis import pools, precision
from sweep.analysis.caveats import caveats
from sweep.analysis.economics import page_data
from sweep.analysis.economics.appraisal import has_optimiser
from sweep.analysis.economics.ledger import DELIVERY, buying_of
from sweep.analysis.economics.settings import DISCOUNT_RATES
from sweep.config.resolve import input_request
from sweep.config.schema import count_or_labels
from sweep.display.html import pages
from sweep.display.html.scripts import script_values
from sweep.display.words import findings
from sweep.display.words.command import own_settings
from sweep.display.words.numbers import with_and
from sweep.errors import InputError
from sweep.inputs.explain.notes import dataset_line
from sweep.inputs.places.locations import ALL
from sweep.inputs.places.place import DATASETS
from sweep.inputs.request import InputFile
from sweep.inputs.terms import terms_notices
from sweep.interventions.care import Service
from sweep.models.scenarios import BASELINE
from sweep.store.results import Results
from sweep.store.shell import quote

# For the draws of one place, and of them all, before base 64. Beyond it, fewer draws are kept.
_BYTES_EACH, _BYTES_IN_ALL = 900_000, 7_000_000
# These need no browser.
CALCULATIONS = tuple(f"explorer/{name}.js" for name in ("sums", "advice", "words", "exports"))


def can_explore(results: Results) -> bool:
    """Whether the model has a way to choose what to buy: on this page, or in the planner."""
    return has_optimiser(results) or results.config.design is not None


def write_explorer(results: Results, out: Path | None = None, with_report: bool = False) -> Path:
    """Write the page, by default beside the store, and return its path.

    It links to the report if that is, or will be, there too.
    """
    if not has_optimiser(results):
        raise InputError(
            f"The {results.model.name} model has no page to explore. Use `sweep report`."
        )
    path = pages.destination(results, out, pages.EXPLORER)
    return pages.write_page(
        results,
        path,
        "explorer.html",
        data=_data(results),
        **script_values("data.js", *CALCULATIONS, "explorer/page.js"),
        report=pages.link(results, path, pages.REPORT, with_report),
        warnings=precision.warnings(results.config, {}),
        abbreviations=findings.abbreviations(results),
        readings_note=results.model.evidence.readings_note,
    )


def _data(results: Results) -> dict[str, Any]:
    model, config = results.model, results.config
    run, lost = repeating_keys(results)
    children = [
        {"name": k, "title": v.title, "titleOnTop": v.title_on_top, "given": v.services}
        for k, v in model.child_scenarios.items()
    ]
    return {
        **_places(results),
        **page_data.way_of_buying(results),
        "people": list(model.burdens),
        "mothersDeaths": model.wording.nouns["maternal_deaths"],
        "rates": DISCOUNT_RATES,
        "readings": [
            {"name": name, "options": {**config.options, **model.evidence.exact_with, **switches}}
            for name, switches in page_data.readings_of(results).items()
        ],
        "prices": _prices(results),
        "costCaveats": page_data.conditional_caveats(results),
        "children": children or [{"name": BASELINE, "given": None}],
        "featured": model.wording.featured_scenario,
        "draws": len(config.draws),
        "isSampled": config.method == "sample",
        "terms": terms_notices(results.parameters),
        "store": quote(str(results.path)),
        "run": run | {"children": config.children, "method": "expected"},
        "lostFiles": lost,
    }


def _prices(results: Results) -> list[dict[str, Any]]:
    """Each price's name, title and units, and the parameter that sets it in a run."""
    offered = results.model.interventions
    found: list[dict[str, Any]] = []
    for each in offered:
        units = f"USD per {each.charged_per}" if isinstance(each, Service) else each.price_units
        if each.on_top_of:
            units += f", on top of the price of {with_and(e.title for e in each.on_top_of)}"
        found.append(
            {"name": each.name, "title": each.title, "units": units, "parameter": each.unit_cost}
        )
    delivery = {
        "name": DELIVERY,
        "title": "delivering a supplement",
        "units": "USD per pregnancy, on top of any supplement's price",
        "parameter": buying_of(results).delivery,
    }
    return [*found, delivery]


def repeating_keys(results: Results) -> tuple[dict[str, Any], list[str]]:
    """The keys that give the run's inputs, with full paths; and the files not found."""
    assert results.path is not None
    config, inputs, lost = results.config, [], []
    # A store holds the paths as they were typed, in a folder that it does not record.
    folders = [Path(), *results.path.absolute().parents]
    for file in (e for e in input_request(config).sources if isinstance(e, InputFile)):
        path = next((e.resolve() for f in folders if (e := f / file.path).exists()), None)
        if path is None:
            lost.append(path := Path(file.path.name))
        inputs.append(f"{file.parameter}={path}" if file.parameter else str(path))
    run = {
        "model": config.model,
        "draws": count_or_labels(config.draws),
        **({"inputs": inputs} if inputs else {}),
    }
    return run | own_settings(config), list(map(str, lost))


def _limits(results: Results) -> list[tuple[str, str]]:
    """The caveats, each as a line and in full; and last, where the data come from."""
    return [*caveats(results), ("", dataset_line(results.places))]


def _place(room_bytes: int, results: Results, location: str) -> dict[str, Any]:
    alone = results.only([location]) if len(results.config.locations) > 1 else results
    (place,) = alone.places
    return page_data.place_data(room_bytes, results.holding(), location) | {
        "key": location,
        "title": place.title,
        "typed": place.name or location,
        "dataset": place.dataset if place.dataset in DATASETS else None,
        "limits": _limits(alone),
    }


def _places(results: Results) -> dict[str, Any]:
    """Each location; and their regions and their total, if they can be added up."""
    locations, members = results.config.locations, dict[str, list[str]]()
    if pools.can_pool(results):
        regions = pools.members(results, "region")
        members = {ALL: list(locations)}
        members |= {k: v for k, v in regions.items() if 1 < len(v) < len(locations)}
    room_bytes = min(_BYTES_EACH, _BYTES_IN_ALL // len(locations))
    places = list(results.by_location(partial(_place, room_bytes)).values())
    groups: list[dict[str, Any]] = [
        {
            "key": f"group:{name}",
            "title": findings.group_title(results, name),
            "members": each,
            "limits": _limits(results.only(each)),
        }
        for name, each in members.items()
    ]
    # Places share most of their caveats, so each holds only their positions in one list.
    texts: dict[tuple[str, str], int] = {}
    for each in (*groups, *places):
        each["limits"] = [texts.setdefault(text, len(texts)) for text in each["limits"]]
    return {"groups": groups, "places": places, "limits": list(texts)}
