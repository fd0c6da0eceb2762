"""The report's opening sentences, and the command that repeats a run."""

import json
import shlex

import numpy as np
import xarray as xr

from sweep.analysis.decisions import EFFICIENT
from sweep.config.resolve import resolve
from sweep.config.schema import Config
from sweep.display import text
from sweep.display.economics import perspective_title
from sweep.display.plot_data import Plotter
from sweep.models.scenarios import BUILT_IN, Scenario

_TARGETED = "energy-protein supplements (BEP) for underweight women"
SCENARIOS = {
    "zero_coverage": "no supplements for anyone",
    "baseline": "today's coverage of iron and folic acid (IFA)",
    "ifa": "iron and folic acid (IFA) for every pregnancy",
    "mms": "multiple micronutrients (MMS) for every pregnancy",
    "targeted_bep_ifa": f"{_TARGETED}, and IFA for the rest",
    "targeted_bep_mms": f"{_TARGETED}, and MMS for the rest",
}
_NOUNS = {
    "maternal_deaths": "maternal deaths",
    "stillbirths": "stillbirths",
    "low_birth_weight_births": "low-weight births",
}


def scenario_meaning(name: str, scenario: Scenario) -> str:
    """In words."""
    if name in SCENARIOS:
        return SCENARIOS[name]
    parts = []
    for title, coverage in (("adequate BMI", scenario.adequate_bmi), ("low BMI", scenario.low_bmi)):
        shares = [
            f"{product.upper()} for "
            + ("as many as get IFA today" if isinstance(share, str) else f"{100 * share:.4g}%")
            for product, share in coverage
            if share
        ]
        parts += [f"at {title}, {', '.join(shares)}"] if shares else []
    rest = "nothing" if scenario.otherwise == "none" else "what they get today"
    return "; ".join([*parts, f"{'other' if parts else 'all'} women get {rest}"])


def _amounts(intervals: xr.Dataset, scenario: str, nouns: dict[str, str]) -> str:
    def amount(name: str) -> str:
        mean, lower, upper = intervals[name].sel(scenario=scenario).values[0]
        spread = f" ({text.rounded(lower, 2)} to {text.rounded(upper, 2)})" if upper > lower else ""
        return f"{text.rounded(mean, 2)} {nouns[name]}{spread}"

    return text.with_and(map(amount, nouns))


def findings(plotter: Plotter) -> list[str]:
    """Today's burden, what scenarios would avert, and what is worth buying."""
    totals, averted = plotter.summary.totals, plotter.summary.averted
    model = plotter.results.model
    nouns = {name: noun for name, noun in _NOUNS.items() if name in totals}
    place, reference = text.title_of(plotter.location), plotter.reference
    pregnancies = text.rounded(float(totals["pregnancies"].sel(scenario=reference).values[0, 0]), 2)
    when = "Today" if reference == "baseline" else f"Under “{reference}”"
    if years := len(model.labels().get("year", ())):
        when = "In the next year" if years == 1 else f"Averaged over the next {years} years"
    in_full = {k: model.deaths_in_words if k == "maternal_deaths" else v for k, v in nouns.items()}
    sentences = [
        f"{when}, {place}'s {pregnancies} pregnancies a year lead in this model to "
        f"{_amounts(totals, reference, in_full)}."
    ]
    if "total_fertility_rate" in totals:
        rate = text.with_interval(*totals["total_fertility_rate"].values[0, 0])
        sentences.append(f"At today's rates, a woman has {rate} live births in her life.")
    if averted is not None:
        others = [name for name in plotter.scenarios if name not in (reference, "zero_coverage")]
        own = [name for name in others if name not in BUILT_IN]
        shown = [
            *own,
            *(name for name in others if name in BUILT_IN and name != "targeted_bep_ifa"),
        ]
        for scenario in (shown or [name for name in plotter.scenarios if name != reference])[:4]:
            changed = {
                name: noun
                for name, noun in nouns.items()
                if not np.allclose(averted[name].sel(scenario=scenario), 0, atol=1e-6)
            }
            subject = SCENARIOS.get(scenario, f"the scenario “{scenario}”")
            effect = (
                f"avert {_amounts(averted, scenario, changed)} a year"
                if changed
                else "change none of these"
            )
            sentences.append(
                f"{subject[0].upper()}{subject[1:]}{',' if ',' in subject else ''} would {effect}."
            )
    return sentences


def purchase_findings(found: xr.Dataset) -> list[str]:
    """For each perspective, the scenarios worth buying and the price of each step."""
    sentences = []
    for perspective in found["perspective"].values:
        one = found.sel(perspective=perspective)
        icer, names = one["icer"].values, one["scenario"].values
        steps = [at for at in np.argsort(icer) if np.isfinite(icer[at]) and names[at] != "baseline"]
        prices = [f"“{names[at]}” at USD {text.rounded(icer[at], 2)}" for at in steps]
        only = names[one["status"].values == EFFICIENT][-1]
        verdict = f"no scenario is a better buy than “{only}”"
        if prices:
            more = (
                f" More money buys {', then '.join(prices[1:])} per extra DALY."
                if prices[1:]
                else ""
            )
            verdict = f"the first buy is {prices[0]} per DALY averted.{more}".removesuffix(".")
        sentences.append(f"Counting {perspective_title(perspective)}, {verdict}.")
    return sentences


def repeat_command(config: Config) -> str:
    """`sweep run`, with every setting that is not a default."""
    usual = resolve(None, model=config.model, preset=config.preset, method=config.method)
    words = [f"--location {shlex.quote(each)}" for each in config.locations]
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
    keys = ("uncertainty", "parameters", "year", "borrow_from", "location_ids", "age_group_ids")
    settings = {
        key: getattr(config, key) for key in keys if getattr(config, key) != getattr(usual, key)
    }
    settings |= {f"options.{k}": v for k, v in config.options.items() if usual.options[k] != v}
    if own := {
        k: v.model_dump(exclude_defaults=True)
        for k, v in config.scenarios.items()
        if k not in BUILT_IN
    }:
        settings["scenarios"] = own
    words += [
        f"--set {shlex.quote(f'{k}={json.dumps(v, ensure_ascii=False)}')}"
        for k, v in settings.items()
    ]
    if config.scenarios != usual.scenarios:
        words += [f"--scenario={shlex.quote(name)}" for name in config.scenarios]
    return " ".join(["sweep run", *words])
