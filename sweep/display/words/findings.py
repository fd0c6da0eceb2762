"""The report's opening sentences, and the command that repeats a run."""

import json
import shlex
from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from sweep.analysis.economics.ledger import CHILDREN
from sweep.analysis.summary import Summary
from sweep.config.resolve import resolve
from sweep.config.schema import Config
from sweep.display.terminal import text
from sweep.inputs.assemble.world import short_list
from sweep.models.interface import Array
from sweep.models.scenarios import BASELINE
from sweep.store.results import Results

_NOUNS = {
    "maternal_deaths": "maternal deaths",
    "stillbirths": "stillbirths",
    "newborn_deaths": "newborn deaths",
    "child_deaths": "later deaths under five",
}
_INPUT_KEYS = """dataset based_on indicators uncertainty parameters year borrow_from location_ids
    age_group_ids""".split()


def abbreviations(results: Results) -> str:
    """A sentence that spells out each intervention's title."""
    short = (each for each in results.model.interventions if each.title != each.in_full)
    pairs = [f"{each.title} is {each.in_full}" for each in short]
    return f"{'; '.join(pairs)}." if pairs else ""


def nouns(results: Results) -> dict[str, str]:
    """The measures that sentences tell of."""
    return {name: noun for name, noun in _NOUNS.items() if name in results.model.measures}


def _amount(interval: Array, noun: str) -> str:
    mean, lower, upper = interval
    spread = f" ({text.rounded(lower, 2)} to {text.rounded(upper, 2)})" if upper > lower else ""
    return f"{text.rounded(mean, 2)} {noun}{spread}"


def _amounts(intervals: xr.Dataset, scenario: str, named: dict[str, str]) -> str:
    return text.with_and(
        _amount(intervals[k].sel(scenario=scenario).values, v) for k, v in named.items()
    )


def findings(
    results: Results, summary: Summary, label: str, whose: str, only: Sequence[str] = ()
) -> list[str]:
    """A group's burden today, and what the headline scenarios would avert, or `only` these."""
    totals, model = summary.totals.sel(location=label), results.model
    averted = None if summary.averted is None else summary.averted.sel(location=label)
    named = {name: noun for name, noun in nouns(results).items() if name in totals}
    reference = next(iter(results.config.scenarios)) if averted is None else averted.attrs["versus"]
    pregnancies = text.rounded(float(totals["pregnancies"].sel(scenario=reference).values[0]), 2)
    when = "Today" if reference == "baseline" else f"With “{results.title(reference)}”"
    if years := len(model.labels().get("year", ())):
        when = "In the next year" if years == 1 else f"Averaged over the next {years} years"
    in_full = named | {"maternal_deaths": model.deaths_in_words}
    sentences = [
        f"{when}, {whose} {pregnancies} pregnancies a year lead in this model to "
        f"{_amounts(totals, reference, in_full)}."
    ]
    if "total_fertility_rate" in totals:
        rate = text.with_interval(*totals["total_fertility_rate"].values[0])
        sentences.append(f"At today's rates, a woman has {rate} live births in her life.")
    if averted is None:
        return sentences
    # Babies who are saved can die later, which the table shows.
    named.pop("child_deaths", None)
    for scenario in only or _headline_scenarios(results, reference)[:4]:
        changed = {
            name: noun
            for name, noun in named.items()
            if not np.allclose(averted[name].sel(scenario=scenario), 0, atol=1e-6)
        }
        effect = (
            f"avert {_amounts(averted, scenario, changed)} a year"
            if changed
            else "change none of these"
        )
        sentences.append(f"“{results.title(scenario)}” would {effect}.")
    for at, (option, (scenario, child)) in enumerate(results.options.items()):
        is_told = child != BASELINE and not only and model.child_scenarios[child].headline
        if is_told and scenario == reference:
            deaths = _amount(summary.deaths[label][CHILDREN][at], "deaths a year")
            sentences.append(f"For every child, “{results.title(option)}” would avert {deaths}.")
    return sentences


def _headline_scenarios(results: Results, reference: str) -> list[str]:
    """The user's own first."""
    model, scenarios = results.model, results.config.scenarios
    others = {k: model.built_in(k, v) for k, v in scenarios.items() if k != reference}
    own = [name for name, built_in in others.items() if built_in is None]
    return [*own, *(k for k, each in others.items() if each and each.headline)] or list(others)


def own_settings(config: Config) -> dict[str, Any]:
    """The keys about the inputs that are not at their defaults."""
    return {
        key: getattr(config, key)
        for key in _INPUT_KEYS
        if getattr(config, key) != Config.model_fields[key].default
    }


def repeat_command(config: Config) -> str:
    """`sweep run`, with every setting that is not a default."""
    usual = resolve(None, model=config.model, preset=config.preset, children=config.children)
    words = [f"--location {shlex.quote(each)}" for each in short_list(config.locations)]
    plain = {"model": "nutrition", "preset": None, "method": usual.method}
    words += [
        f"--{key} {getattr(config, key)}"
        for key, value in plain.items()
        if getattr(config, key) != value
    ]
    for noun, labels in (("draw", config.draws), ("seed", config.seeds)):
        counted = labels == tuple(range(len(labels)))
        words.append(
            f"--{noun}s {len(labels)}" if counted else f"--{noun}-ids {','.join(map(str, labels))}"
        )
    words += [
        f"--cohort-size {config.cohort_size}",
        *(f"--{k}" for k in ("births", "children") if getattr(config, k)),
    ]
    words += [f"--inputs {shlex.quote(each)}" for each in config.inputs]
    settings = own_settings(config)
    settings |= {f"options.{k}": v for k, v in config.options.items() if usual.options[k] != v}
    if own := {
        k: v.model_dump(exclude_defaults=True)
        for k, v in config.scenarios.items()
        if not usual.build_model().built_in(k, v)
    }:
        settings["scenarios"] = own
    words += [
        f"--set {shlex.quote(f'{k}={json.dumps(v, ensure_ascii=False)}')}"
        for k, v in settings.items()
    ]
    if config.scenarios != usual.scenarios:
        words += [f"--scenario={shlex.quote(name)}" for name in config.scenarios]
    return " ".join(["sweep run", *words])
