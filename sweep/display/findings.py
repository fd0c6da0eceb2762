"""The report's opening sentences, and the command that repeats a run."""

import json
import shlex

import numpy as np
import xarray as xr

from sweep.analysis.summary import Summary
from sweep.config.resolve import resolve
from sweep.config.schema import Config
from sweep.display import text
from sweep.inputs.world import short_list
from sweep.store.results import Results

_NOUNS = {
    "maternal_deaths": "maternal deaths",
    "stillbirths": "stillbirths",
    "low_birth_weight_births": "low-weight births",
}


def abbreviations(results: Results) -> str:
    """A sentence that spells out each intervention's title."""
    pairs = [f"{each.title} is {each.in_full}" for each in results.model.interventions]
    return f"{text.with_and(pairs)}." if pairs else ""


def _amounts(intervals: xr.Dataset, scenario: str, nouns: dict[str, str]) -> str:
    def amount(name: str) -> str:
        mean, lower, upper = intervals[name].sel(scenario=scenario).values[0]
        spread = f" ({text.rounded(lower, 2)} to {text.rounded(upper, 2)})" if upper > lower else ""
        return f"{text.rounded(mean, 2)} {nouns[name]}{spread}"

    return text.with_and(map(amount, nouns))


def findings(results: Results, summary: Summary, whose: str) -> list[str]:
    """Today's burden, what scenarios would avert, and what is worth buying."""
    totals, averted, model = summary.totals, summary.averted, results.model
    nouns = {name: noun for name, noun in _NOUNS.items() if name in totals}
    reference = next(iter(results.config.scenarios)) if averted is None else averted.attrs["versus"]
    pregnancies = text.rounded(float(totals["pregnancies"].sel(scenario=reference).values[0, 0]), 2)
    when = "Today" if reference == "baseline" else f"With “{results.title(reference)}”"
    if years := len(model.labels().get("year", ())):
        when = "In the next year" if years == 1 else f"Averaged over the next {years} years"
    in_full = {k: model.deaths_in_words if k == "maternal_deaths" else v for k, v in nouns.items()}
    sentences = [
        f"{when}, {whose} {pregnancies} pregnancies a year lead in this model to "
        f"{_amounts(totals, reference, in_full)}."
    ]
    if "total_fertility_rate" in totals:
        rate = text.with_interval(*totals["total_fertility_rate"].values[0, 0])
        sentences.append(f"At today's rates, a woman has {rate} live births in her life.")
    if averted is not None:
        for scenario in _headline_scenarios(results, reference)[:4]:
            changed = {
                name: noun
                for name, noun in nouns.items()
                if not np.allclose(averted[name].sel(scenario=scenario), 0, atol=1e-6)
            }
            effect = (
                f"avert {_amounts(averted, scenario, changed)} a year"
                if changed
                else "change none of these"
            )
            sentences.append(f"“{results.title(scenario)}” would {effect}.")
    return sentences


def _headline_scenarios(results: Results, reference: str) -> list[str]:
    """The user's own first."""
    model, scenarios = results.model, results.config.scenarios
    others = {k: model.built_in(k, v) for k, v in scenarios.items() if k != reference}
    own = [name for name, built_in in others.items() if built_in is None]
    return [*own, *(k for k, each in others.items() if each and each.headline)] or list(others)


def repeat_command(config: Config) -> str:
    """`sweep run`, with every setting that is not a default."""
    usual = resolve(None, model=config.model, preset=config.preset, method=config.method)
    words = [f"--location {shlex.quote(each)}" for each in short_list(config.locations)]
    plain = {"model": "nutrition", "preset": None, "method": "sample"}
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
    words += [f"--cohort-size {config.cohort_size}", *(["--births"] if config.births else [])]
    words += [f"--inputs {shlex.quote(each)}" for each in config.inputs]
    keys: tuple[str, ...] = (
        "dataset",
        "based_on",
        "indicators",
        "uncertainty",
        "parameters",
        "year",
        "borrow_from",
    )
    keys += ("location_ids", "age_group_ids")
    settings = {
        key: getattr(config, key) for key in keys if getattr(config, key) != getattr(usual, key)
    }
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
