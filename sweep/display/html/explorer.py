"""One page on which to choose coverage, prices and a budget. It holds results, and no model."""

import base64
import hashlib
import math
from collections import defaultdict
from importlib.resources import files
from pathlib import Path
from typing import Any

import numpy as np

from sweep.analysis import pools, precision
from sweep.analysis.caveats import in_full
from sweep.analysis.economics import page_data as choices
from sweep.analysis.economics.caveats import cost_caveats
from sweep.analysis.economics.page_data import Choice, Outcomes
from sweep.analysis.economics.settings import DISCOUNT_RATES, Settings
from sweep.analysis.economics.threshold import threshold
from sweep.display.html import pages
from sweep.display.words import findings
from sweep.display.words.command import own_settings
from sweep.errors import InputError
from sweep.inputs.assemble.world import short_list
from sweep.inputs.places.locations import ALL, title_of
from sweep.models.interface import Mixing
from sweep.models.scenarios import BASELINE
from sweep.store.results import Results

# For the draws of one place, and of them all, before base 64. Beyond it, fewer draws are kept.
_BYTES_EACH, _BYTES_IN_ALL = 900_000, 7_000_000
_STEPS_OF_INT16 = 2**15 - 1
_SCRIPTS = ("explorer_sums.js", "explorer_plots.js", "explorer_page.js")


def can_explore(results: Results) -> bool:
    """Whether the model has anything to buy."""
    return results.model.buying is not None


def write_explorer(results: Results, out: Path | None = None, with_report: bool = False) -> Path:
    """By default beside the store. It links to the report if that is, or will be, there too."""
    if not can_explore(results):
        raise InputError(
            f"The {results.model.name} model has nothing to buy, and so nothing to explore. Use "
            "`sweep report`."
        )
    path = pages.destination(results, out, pages.EXPLORER)
    script = "".join(
        (files("sweep.display.html") / "templates" / e).read_text("utf-8") for e in _SCRIPTS
    )
    notes = [*in_full(results), *(each.in_full for each in cost_caveats(results, Settings()))]
    return pages.write_page(
        results,
        path,
        "explorer.html",
        data=_data(results),
        script=script,
        digest=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        report=pages.link(results, path, pages.REPORT, with_report),
        limits=[*precision.warnings(results.config, {}), *notes],
        abbreviations=findings.abbreviations(results),
        readings_note=results.model.evidence.readings_note,
    )


def _data(results: Results) -> dict[str, Any]:
    model, config = results.model, results.config
    run = {"model": config.model, "children": config.children, "method": "expected"}
    counted = config.draws == tuple(range(len(config.draws)))
    run |= {"draws": len(config.draws) if counted else config.draws, "inputs": config.inputs}
    dials = model.buying.dials() if isinstance(model.buying, Mixing) else []
    return {
        "places": _places(results),
        "people": list(model.burdens),
        "mothersDeaths": model.wording.nouns["maternal_deaths"],
        "rates": DISCOUNT_RATES,
        "readings": [
            {"name": name, "options": {**config.options, **model.evidence.exact_with, **switches}}
            for name, switches in choices.readings_of(results).items()
        ],
        "prices": choices.price_names(results),
        "titles": {each.name: each.title for each in model.interventions},
        "dials": [each._asdict() for each in dials if each.names],
        "children": [
            {"name": name, "title": each.title, "given": each.services}
            for name, each in model.child_scenarios.items()
        ]
        or [{"name": BASELINE, "title": "", "given": None}],
        "featured": model.wording.featured_scenario,
        "draws": len(config.draws),
        "run": run | own_settings(config),
    }


def _places(results: Results) -> list[dict[str, Any]]:
    """Each location; and before them their regions and their total, if they can be added up."""
    locations, groups = results.config.locations, dict[str, list[str]]()
    if pools.can_pool(results):
        regions = pools.members(results, "region")
        groups = {
            ALL: list(locations),
            **{k: v for k, v in regions.items() if 1 < len(v) < len(locations)},
        }
    room = min(_BYTES_EACH, _BYTES_IN_ALL // (len(locations) + len(groups)))
    places, totals = list[dict[str, Any]](), defaultdict[str, list[Outcomes]](list)

    def add(location: str, found: Outcomes) -> None:
        usd = threshold(results, location).usd
        place = {"key": location, "title": title_of(location), "locations": [location]}
        places.append(
            place
            | {"threshold": usd if math.isfinite(usd) else None}
            | _packed(results, found, room)
        )
        for name in (name for name, members in groups.items() if location in members):
            totals[name] = [sum(totals[name], found.shared())]

    results.for_each(choices.outcomes, add)
    together = [
        {
            "key": f"group:{name}",
            "title": f"All {len(members):,} locations" if name == ALL else title_of(name),
            "locations": short_list(members),
            "threshold": None,
            **_packed(results, totals[name][0], room),
        }
        for name, members in groups.items()
    ]
    return together + sorted(places, key=lambda each: each["title"])


def _choice(results: Results, choice: Choice) -> dict[str, Any]:
    model, name = results.model, choice.step or choice.stored
    is_built_in = any(each.definition == choice.definition for each in model.scenarios.values())
    return {
        "title": model.scenarios[choice.step].title
        if choice.step
        else results.title(name or BASELINE),
        "key": f"step:{name}" if choice.step else f"scenario:{name or BASELINE}",
        "definition": choice.definition.model_dump(exclude_defaults=True),
        "given": choice.given,
        "isStep": bool(choice.step),
        # As in `sweep.economics`, a budget is shared among the built-in corners.
        "canMix": choice.given is not None and is_built_in,
    }


def _encoded(values: Any, kind: str) -> str:
    return base64.b64encode(np.asarray(values).astype(kind).tobytes()).decode()


def _packed(results: Results, found: Outcomes, room: int) -> dict[str, Any]:
    """Many series are alike, and each is kept once: its mean, and its draws in 16 bits."""
    series = found.averted.reshape(-1, found.averted.shape[-1])
    _, first, index = np.unique(series.astype("f4"), return_index=True, return_inverse=True, axis=0)
    series = series[first]
    kept = series[:, : max(1, room // (2 * len(series)))]
    scales = np.abs(kept).max(axis=1) / _STEPS_OF_INT16
    costs, at = np.unique(np.stack([found.paid, found.spent]).astype("f4"), return_inverse=True)
    return {
        "choices": [_choice(results, each) for each in found.choices],
        "deathsToday": found.deaths_today.tolist(),
        "index": _encoded(index, "<u2"),
        "means": _encoded(series.mean(axis=1), "<f4"),
        "scales": _encoded(scales, "<f4"),
        "draws": _encoded(np.rint(kept / np.where(scales > 0, scales, 1)[:, None]), "<i2"),
        "costIndex": _encoded(at, "<u2"),
        "costs": _encoded(costs, "<f4"),
    }
