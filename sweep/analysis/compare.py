"""Two runs side by side: their settings, their inputs and their headline results."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sweep.analysis import measures
from sweep.config.schema import count_or_labels
from sweep.errors import InputError, listing
from sweep.models.interface import Array, Measure, Values
from sweep.models.scenarios import BASELINE
from sweep.store.results import Results

SETTING, INPUT, TOTAL, AVERTED = "setting", "input", "total", "averted"
# Where draws cannot be matched, an input differs if its means are this many standard errors apart.
_APART = 5
# Draws that follow one random number have ranks that correlate by more than this.
_SAME_ORDER = 0.5
_SAMPLING = ("seeds", "cohort_size")
_FIGURES = ("a", "a_lower", "a_upper", "b", "b_lower", "b_upper", "difference", "lower", "upper")


class Changed(NamedTuple):
    """A setting that differs, as text. It is blank in a run that lacks it."""

    key: str
    a: str
    b: str


class InBoth(NamedTuple):
    """An input or a result in both runs. Each is a mean and its interval, or NaN."""

    kind: str
    scenario: str | None
    name: str
    # An input's cell, such as an age group.
    label: str
    title: str
    units: str
    a: Array
    b: Array
    # The second run's less the first's. It has an interval only if the draws are paired.
    difference: Array


@dataclass(frozen=True)
class SideBySide:
    """One location of each run."""

    locations: tuple[str, str]
    figures: list[InBoth]
    # The draws that are paired. If there are none, `why_unpaired` says why.
    paired_draws: int
    why_unpaired: str
    # The inputs that both runs draw, from different random numbers.
    drawn_apart: list[str]
    # Whether the runs simulate other women, so that chance has a part in the differences.
    has_noise: bool


class Compared(NamedTuple):
    """All that differs between two runs."""

    settings: list[Changed]
    places: list[SideBySide]


def compare(first: Results, second: Results) -> Compared:
    """The locations that both runs have; or, if each has one, those two."""
    ours, theirs = first.config.locations, second.config.locations
    pairs = [(each, each) for each in ours if each in theirs]
    if not pairs and len(ours) + len(theirs) > 2:
        raise InputError(
            f"The runs have no location in common: one has {listing(ours, most=3)}, and the other "
            f"{listing(theirs, most=3)}. Compare runs of the same places, or of one place each."
        )
    a, b = _settings(first, second), _settings(second, first)
    settings = [Changed(k, a.get(k, ""), b.get(k, "")) for k in a | b if a.get(k) != b.get(k)]
    places = [_side_by_side(first, second, *each) for each in pairs or [(ours[0], theirs[0])]]
    return Compared(settings, places)


def as_rows(found: Compared) -> pd.DataFrame:
    """One table: the settings, and then each location's inputs and results."""
    rows: list[dict[str, Any]] = [
        {"kind": SETTING, "name": key, "setting_a": a, "setting_b": b}
        for key, a, b in found.settings
    ]
    for place in found.places:
        where = {"location": place.locations[0], "paired_draws": place.paired_draws}
        for each in place.figures:
            figures = dict(zip(_FIGURES, [*each.a, *each.b, *each.difference], strict=True))
            rows.append(where | each._asdict() | figures)
    named = ["kind", "location", "scenario", "name", "label"]
    columns = [*named, *_FIGURES, "units", "paired_draws", "setting_a", "setting_b"]
    return pd.DataFrame(rows, columns=columns)


def _settings(results: Results, other: Results) -> dict[str, str]:
    """The run's settings as text, by dotted key. Only the scenarios of both runs are defined."""
    config = results.config
    keys = config.as_keys() | {"options": results.model.options.model_dump()}
    keys = {k: v for k, v in keys.items() if config.method == "sample" or k not in _SAMPLING}
    keys |= {k: _labels(keys[k]) for k in ("draws", "seeds") if k in keys}
    keys["scenarios"], keys["locations"] = sorted(config.scenarios), sorted(config.locations)
    for name in (each for each in config.scenarios if each in other.config.scenarios):
        keys[f"scenarios.{name}"] = config.scenarios[name].model_dump(exclude_defaults=True)
    keys["dataset"] = sorted({each.dataset for each in results.places})
    keys["release"] = results.tallies.attrs.get("package_version")
    keys["model_revision"] = results.tallies.attrs.get("model_revision")
    return dict(_flattened(keys))


def _labels(labels: tuple[int, ...]) -> str:
    written = count_or_labels(sorted(labels))
    return str(written) if isinstance(written, int) else f"labels {', '.join(map(str, written))}"


def _flattened(keys: Mapping[Any, Any], above: str = "") -> Iterator[tuple[str, str]]:
    for key, value in keys.items():
        if isinstance(value, Mapping):
            yield from _flattened(value, f"{above}{key}.")
        elif isinstance(value, list | tuple):
            yield from [(f"{above}{key}", ", ".join(map(str, value)))] if value else []
        elif isinstance(value, bool | float):
            yield f"{above}{key}", str(value).lower().removesuffix(".0")
        elif value is not None:
            yield f"{above}{key}", str(value)


class _Input(NamedTuple):
    """One parameter in both runs, by [draw, cell]. A cell that a run lacks is NaN there."""

    name: str
    labels: list[str]
    a: Array
    b: Array


def _inputs(first: Results, second: Results, here: str, there: str) -> Iterator[_Input]:
    """The parameters of either run; or, if their models differ, of both."""
    held = first.parameters_at(here), second.parameters_at(there)
    is_alike = type(first.model) is type(second.model)
    for name in (k for k in held[0] | held[1] if is_alike or (k in held[0] and k in held[1])):
        a, b = _cells(first, held[0], name), _cells(second, held[1], name)
        labels, blanks = (
            list(a | b),
            [np.full(len(e.config.draws), np.nan) for e in (first, second)],
        )
        yield _Input(
            name,
            labels,
            np.column_stack([a.get(each, blanks[0]) for each in labels]),
            np.column_stack([b.get(each, blanks[1]) for each in labels]),
        )


def _cells(results: Results, held: Values, name: str) -> dict[str, Array]:
    """A parameter's draws, by the labels of each cell. Nothing, if the run lacks it."""
    if name not in held:
        return {}
    indexes = (results.parameters.indexes[e] for e in results.parameters.variables[name].dims[2:])
    labels = (" ".join(map(str, each)) for each in product(*indexes))
    return dict(zip(labels, held[name].reshape(len(held[name]), -1).T, strict=True))


def _is_close(first: Array, second: Array) -> NDArray[np.bool_]:
    return np.isclose(first, second, rtol=1e-9, atol=0, equal_nan=True)


def _pairing(inputs: list[_Input], rows: tuple[list[int], list[int]]) -> tuple[str, list[str]]:
    """Why the draws of these rows do not correspond, if so; and the inputs that are drawn apart.

    Equal labels are not enough, since users may bring their own draws in any order.
    """
    has_same, apart = False, []
    for name, _, a, b in inputs:
        a, b = a[rows[0]], b[rows[1]]
        is_drawn = np.all([np.ptp(e, axis=0) > 1e-12 * np.abs(e[0]) for e in (a, b)], axis=0)
        a, b = a[:, is_drawn], b[:, is_drawn]
        if not a.size:
            continue
        if _is_close(a, b).all():
            has_same = True
        elif _is_close(np.sort(a, axis=0), np.sort(b, axis=0)).all():
            return f"they have the same draws of {name} in another order", []
        else:
            x, y = (e.argsort(axis=0).argsort(axis=0) - (len(e) - 1) / 2 for e in (a, b))
            apart += (
                [name] if ((x * y).sum(axis=0) / (x * x).sum(axis=0)).min() < _SAME_ORDER else []
            )
    return ("", apart) if has_same else ("no input has the same draws in both", [])


def _side_by_side(first: Results, second: Results, here: str, there: str) -> SideBySide:
    ours, theirs = ({e: at for at, e in enumerate(r.config.draws)} for r in (first, second))
    shared = [each for each in ours if each in theirs]
    rows = [ours[each] for each in shared], [theirs[each] for each in shared]
    inputs, apart = list(_inputs(first, second, here, there)), list[str]()
    # The few that two runs happen to share would not do for either.
    is_matched = 2 * len(shared) >= min(len(ours), len(theirs))
    is_matched &= first.config.uncertainty == second.config.uncertainty
    if not (first.config.uncertainty and second.config.uncertainty):
        why = "a run holds its inputs at central values"
    elif not is_matched or len(shared) < 2:
        why = "they have too few draws in common"
    else:
        why, apart = _pairing(inputs, rows)

    def figures(a: Array, b: Array) -> tuple[Array, Array, Array]:
        if not why:
            a, b = a[rows[0]], b[rows[1]]
            return (
                measures.interval(a),
                measures.interval(b),
                measures.interval(measures.difference(b, a)),
            )
        a, b = measures.interval(a), measures.interval(b)
        return a, b, np.array([measures.difference(b, a)[0], np.nan, np.nan])

    found = []
    for name, labels, a, b in inputs:
        differs = ~_is_close(a[rows[0]], b[rows[1]]).all(axis=0) if is_matched else _are_apart(a, b)
        attrs = (first if name in first.parameters else second).parameters.variables[name].attrs
        for at in np.flatnonzero(differs):
            named = name, labels[at], attrs["long_name"], attrs["units"]
            found.append(InBoth(INPUT, None, *named, *figures(a[:, at], b[:, at])))
    for kind, scenario, name, measure, a, b in _results(first, second, here, there):
        units = measure.units if measure.denominator else f"{measure.units} per year"
        found.append(InBoth(kind, scenario, name, "", measure.long_name, units, *figures(a, b)))
    women = {(e.method, e.model, e.seeds, e.cohort_size) for e in (first.config, second.config)}
    has_noise = len(women) > 1 and "sample" in (first.config.method, second.config.method)
    return SideBySide((here, there), found, 0 if why else len(shared), why, apart, has_noise)


def _are_apart(a: Array, b: Array) -> NDArray[np.bool_]:
    """By cell: whether two sets of draws have means that chance would not part so far."""
    error = np.sqrt(a.var(axis=0) / len(a) + b.var(axis=0) / len(b))
    means = a.mean(axis=0), b.mean(axis=0)
    return ~(_is_close(*means) | (np.abs(means[0] - means[1]) <= _APART * error))


def _results(
    first: Results, second: Results, here: str, there: str
) -> Iterator[tuple[str, str, str, Measure, Array, Array]]:
    """By draw: the headlines that mean the same in both runs, in the scenarios that both have."""
    ours, theirs = first.model.measures, second.model.measures
    names = dict.fromkeys([*first.model.wording.headlines, *second.model.wording.headlines, "cost"])
    scenarios = [name for name in first.config.scenarios if name in second.config.scenarios]
    for name in (each for each in names if each in ours and each in theirs):
        a, b = measures.total(first, here, ours[name]), measures.total(second, there, theirs[name])
        if a is None or b is None or ours[name].scope != theirs[name].scope:
            continue
        by_kind = {TOTAL: (a.values, b.values)}
        if BASELINE in scenarios and ours[name].burden:
            by_kind[AVERTED] = (
                measures.averted(first, a.values, BASELINE),
                measures.averted(second, b.values, BASELINE),
            )
        for kind, (x, y) in by_kind.items():
            for each in (e for e in scenarios if kind == TOTAL or e != BASELINE):
                yield (
                    kind,
                    each,
                    name,
                    ours[name],
                    x[:, first.position(each)],
                    y[:, second.position(each)],
                )
