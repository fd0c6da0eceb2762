"""A user's own interventions, and changes to built-in ones, checked and merged."""

import logging
import math
import re
from collections.abc import Callable, Collection, Iterable, Mapping
from difflib import get_close_matches
from functools import partial
from typing import Any, NamedTuple

from sweep.errors import InputError, listing, sentence, suggestion
from sweep.interventions.portfolio import (
    ALL_CAUSES,
    CAUSES,
    EVIDENCE,
    LATER_DEATHS,
    PRICE_PARTS,
    STAGES,
    EffectRow,
    InterventionRow,
    Rows,
    TodaysCoverage,
    effect_rows,
    with_contacts,
)
from sweep.values import number, share

log = logging.getLogger("sweep")
MOST_INTERVENTIONS = 500
_RESERVED = (*STAGES, LATER_DEATHS, "by_location", "of_parent")
_STAGE_OF = {
    "mothers": "pregnancy",
    "stillbirths": "pregnancy",
    "newborns": "newborn",
    "children": "child",
}
_GRADES = ("published", "derived", "assumed", "ungraded")
Parse = Callable[[Any], Any]


class Change(NamedTuple):
    """What one YAML entry or one row of a table says of an intervention."""

    # For messages: `plan.yaml: interventions.NAME`, or `own.csv, row 3`.
    where: str
    name: str
    keys: Mapping[str, Any]
    # For the source of its figures, unless it gives one.
    source: str


def _text(given: Any) -> str:
    if isinstance(given, Mapping | list | tuple | bool) or len(str(given)) > 2000:
        raise ValueError(f"{repr(given)[:40]} will not do. Give a short text")
    text = " ".join(str("" if given is None else given).split())
    # Some scripts, such as Persian, need the two invisible joiners.
    if not re.sub("[\u200c\u200d]", "", text).isprintable():
        raise ValueError(f"{text[:40]!r} cannot be printed. Give plain text")
    return text


def _one_of(noun: str, choices: Collection[str], given: Any) -> str:
    if (word := _text(given).lower().replace(" ", "_")) not in choices:
        raise ValueError(f"unknown {noun} '{word[:40]}'. {suggestion(word, choices)}")
    return word


def _optional(parse: Parse, given: Any) -> Any:
    return None if given is None else parse(given)


def _effectiveness(given: Any) -> float:
    if (value := number(given, -99)) > 1:
        percent = f"For {value:g}%, write {value / 100:g}. " if value <= 100 else ""
        raise ValueError(
            f"an effectiveness is the share of deaths prevented, at most 1, not {value:g}. "
            f"{percent}If it is a risk ratio, give it as risk_ratio"
        )
    return value


def _from_risk_ratio(given: Any) -> float:
    if (value := number(given, 0)) > 10:
        raise ValueError(
            f"a risk ratio of {value:g} is no treatment's. For {value:g}% of the risk, write "
            f"{value / 100:g}"
        )
    return 1 - value


def _with_interval(given: Any) -> dict[str, Any]:
    """From `5`, `[5, 4, 7]` or `{value: 5, lower: 4, upper: 7}`."""
    keys = ("value", "lower", "upper")
    if isinstance(given, list | tuple) and len(given) == 3:
        given = dict(zip(keys, given, strict=True))
    if not isinstance(given, Mapping):
        return {"value": given}
    if set(given) not in ({"value"}, set(keys)):
        raise ValueError("give a number, or its `value` with both `lower` and `upper`")
    return dict(given)


def todays_coverage(given: Any) -> TodaysCoverage:
    """From `0.4` or `{of_parent: 0.4}`, perhaps with an interval. Raises ValueError."""
    is_of_parent = isinstance(given, Mapping) and "of_parent" in given
    if is_of_parent and len(given) > 1:
        raise ValueError("give `of_parent` alone, with any interval inside it")
    figure = _with_interval(given["of_parent"] if is_of_parent else given)
    figure = {key: share(each) for key, each in figure.items()}
    if not figure.get("lower", 0) <= figure["value"] <= figure.get("upper", 1):
        raise ValueError("it lies outside its interval. Correct the value or the interval")
    return TodaysCoverage(**figure, of_parent=is_of_parent)


def _parsed(
    where: str, given: Mapping[Any, Any], parsers: Mapping[str, Parse], others: Iterable[str] = ()
) -> dict[str, Any]:
    """Each key that has a parser. The caller reads the `others`."""
    found, known = {}, [*parsers, *others]
    for key, value in given.items():
        if key not in known:
            raise InputError(f"{where}: unknown key '{key}'. {suggestion(key, known)}")
        if key in parsers:
            try:
                found[key] = parsers[key](value)
            except ValueError as error:
                raise InputError(sentence(f"{where}, {key}: {error}")) from None
    return found


_grade = partial(_one_of, "grade", _GRADES)
_amount = partial(number, least=0, most=1e6)
_NOTES: dict[str, Parse] = {"grade": _grade, "source": _text, "note": _text, "terms": _text}


def _size_of_effect(where: str, given: Mapping[str, Any]) -> dict[str, Any]:
    """As an effectiveness. The bounds and the cautious figure are in the effect's own terms."""
    kinds = [key for key in ("effectiveness", "risk_ratio") if key in given]
    if len(kinds) > 1:
        raise InputError(f"{where}: it has both an effectiveness and a risk_ratio. Keep one.")
    parse = _from_risk_ratio if "risk_ratio" in kinds else _effectiveness
    figures = {key: given[key] for key in ("lower", "upper", "cautious") if key in given}
    for kind in kinds:
        inner = _parsed(where, {kind: given[kind]}, {kind: _with_interval})[kind]
        if inner.keys() & figures.keys():
            raise InputError(f"{where}: the interval is given twice. Keep one.")
        figures = {kind: inner.pop("value"), **inner, **figures}
    ends = dict.fromkeys(("lower", "upper"), partial(_optional, parse))
    found = _parsed(where, figures, dict.fromkeys(figures, parse) | ends)
    if "risk_ratio" in kinds:
        found["effectiveness"] = found.pop("risk_ratio")
        if found.keys() & ends.keys():
            found["lower"], found["upper"] = found.get("upper"), found.get("lower")
    return found


def _resized(old: Mapping[str, Any], size: float) -> dict[str, float | None]:
    """The interval and cautious figure of an effect at another size.

    The interval keeps its ratios to the risk ratio. The cautious figure keeps its share.
    """
    before = old.get("effectiveness")
    found: dict[str, float | None] = {"lower": None, "upper": None, "cautious": size}
    if before and size:
        found["cautious"] = min(size, size * old["cautious"] / before)
        if old["lower"] is not None and max(size, before) < 1:
            found |= {k: 1 - (1 - size) * (1 - old[k]) / (1 - before) for k in ("lower", "upper")}
    return found


def _effect(
    change: Change, where: str, given: Any, had: Iterable[EffectRow], times: Parse
) -> EffectRow:
    if not isinstance(given, Mapping) or not {"who", "cause"} <= given.keys():
        raise InputError(
            f"{where}: an effect needs `who` and `cause`, as in "
            "{who: children, cause: diarrhea, risk_ratio: 0.75}."
        )
    who = _parsed(where, {"who": given["who"]}, {"who": partial(_one_of, "group", CAUSES)})["who"]
    parsers: dict[str, Parse] = {
        "who": lambda _: who,
        "cause": partial(_one_of, f"cause of death of {who}", (*CAUSES[who], ALL_CAUSES)),
        "affected_fraction": share,
        "fraction_of": partial(_one_of, "basis", ("today", "untreated")),
        "times": times,
        "evidence": partial(_one_of, "kind of evidence", EVIDENCE),
        "interval_grade": _grade,
        "fraction_grade": _grade,
        **_NOTES,
    }
    sizes = ("effectiveness", "risk_ratio", "lower", "upper", "cautious")
    keys = _parsed(where, given, parsers, sizes) | _size_of_effect(where, given)
    old = next((e.model_dump() for e in had if (e.who, e.cause) == (who, keys["cause"])), {})
    if "effectiveness" not in old | keys:
        raise InputError(f"{where}: it has no size. Give a risk_ratio, or an effectiveness.")
    size = keys.get("effectiveness")
    if size is not None and old and math.isclose(size, old["effectiveness"], abs_tol=1e-12):
        keys["effectiveness"] = old["effectiveness"]
    elif size is not None:
        old |= _resized(old, size) | {"grade": "assumed", "source": change.source}
        old |= {"interval_grade": "assumed", "note": "", "terms": ""}
    for figure, grade in (("lower", "interval_grade"), ("affected_fraction", "fraction_grade")):
        if old.get(figure) != keys.get(figure, old.get(figure)):
            old[grade] = "assumed"
    return _checked_effect(where, EffectRow(**old | keys))


def _checked_effect(where: str, row: EffectRow) -> EffectRow:
    problem = ""
    if (row.lower is None) != (row.upper is None):
        problem = "it has only one end of its interval. Give `lower` and `upper`, or neither"
    elif row.lower is not None and row.upper is not None:
        if not row.lower <= row.effectiveness <= row.upper:
            problem = "the effect lies outside its interval. Correct it, or `lower` and `upper`"
        elif row.lower < row.upper == 1:
            problem = (
                "its interval reaches the prevention of every death. End it short of that, at an "
                "effectiveness of 0.999 or a risk ratio of 0.001"
            )
    if row.cautious > row.effectiveness or (row.cautious and not row.effectiveness):
        problem = (
            "`cautious` must prevent no more than the effect does, and be no effect if that is "
            "none. Give it in the same terms, as a risk ratio or as an effectiveness"
        )
    if problem:
        raise InputError(f"{where}: {problem}.")
    return row


def lopsided_price(value: float, lower: float, upper: float) -> str:
    """A warning, if a lognormal with this mean and this width lies far from this interval."""
    if not 0 < lower < upper:
        return ""
    factor = math.sqrt(upper / lower)
    median = value * math.exp(-((math.log(factor) / 1.96) ** 2) / 2)
    if abs(math.log(median / factor / lower)) < math.log(1.3):
        return ""
    return (
        f"a price is drawn as a lognormal whose mean is the price, so the interval of {lower:g} to "
        f"{upper:g} becomes {median / factor:.3g} to {median * factor:.3g}."
    )


def _price(change: Change, old: Mapping[str, Any], keys: dict[str, Any]) -> dict[str, Any]:
    """The keys, with a whole price and its interval in the table's terms."""
    if figure := keys.get("unit_cost"):
        ends = _parsed(f"{change.where}, unit_cost", figure, dict.fromkeys(figure, _amount))
        keys = keys | {"unit_cost": ends["value"]}
        if "lower" in ends:
            if not 0 < ends["lower"] <= ends["value"] <= ends["upper"] or "cost_factor" in keys:
                raise InputError(
                    f"{change.where}: unit_cost needs an interval above 0 that holds its value, or "
                    "else a cost_factor. Correct it."
                )
            keys["cost_factor"] = math.sqrt(ends["upper"] / ends["lower"])
            if doubt := lopsided_price(**ends):
                log.warning("%s: %s", change.where, doubt)
    parts = [key for key in PRICE_PARTS if keys.get(key, old.get(key)) != old.get(key)]
    if parts and keys.get("unit_cost") is not None:
        raise InputError(
            f"{change.where}: unit_cost is the whole price, so {listing(parts)} would do nothing. "
            "Keep one or the other."
        )
    if parts or keys.get("unit_cost", old.get("unit_cost")) != old.get("unit_cost"):
        own = {"unit_cost": None, "grade": "assumed", "source": change.source}
        return own | {"note": "", "terms": ""} | keys
    return keys


def _row(
    change: Change, old: InterventionRow | None, indicators: Mapping[str, bool]
) -> InterventionRow:
    times = partial(_optional, partial(_one_of, "indicator", indicators))
    parsers: dict[str, Parse] = {
        **dict.fromkeys(("title", "description", "among", "case", "if_cut"), _text),
        "today": partial(_optional, todays_coverage),
        "stage": partial(_one_of, "stage", STAGES),
        "within": partial(_optional, _text),
        "cases_per_birth": _amount,
        "times": times,
        **dict.fromkeys(PRICE_PARTS, partial(_optional, _amount)),
        "unit_cost": partial(_optional, _with_interval),
        "cost_factor": partial(number, least=1, most=100),
        "start_up_usd": partial(number, least=0, most=1e13),
        "ceiling": share,
        **_NOTES,
    }
    had = dict(old) if old else {}
    keys = _price(change, had, _parsed(change.where, change.keys, parsers, ["effects"]))
    listed = change.keys.get("effects") or []
    listed = [listed] if isinstance(listed, Mapping) else listed
    if not isinstance(listed, list | tuple):
        raise InputError(f"{change.where}, effects: {repr(listed)[:40]} will not do. Give a list.")
    if "effects" in change.keys and not listed and had.get("effects"):
        raise InputError(
            f"{change.where}: an empty list changes none of its effects. To remove one, give its "
            "`who` and `cause` with an effectiveness of 0."
        )
    own: dict[tuple[str, str], EffectRow] = {}
    shares = [name for name, is_share in indicators.items() if is_share]
    of_effect = partial(_optional, partial(_one_of, "indicator that is a share", shares))
    for position, given in enumerate(listed, 1):
        where = f"{change.where}, effect {position}" if len(listed) > 1 else change.where
        effect = _effect(change, where, given, had.get("effects", ()), of_effect)
        causes = {each.cause for each in had.get("effects", ()) if each.who == effect.who}
        if causes and effect.cause not in causes and ALL_CAUSES in {effect.cause, *causes}:
            log.warning(
                "%s: this effect is added to the one that it has on %s, with the cause %s. To "
                "change that one, give its cause.",
                *(where, effect.who, listing(sorted(causes))),
            )
        if own.setdefault((effect.who, effect.cause), effect) is not effect:
            raise InputError(f"{where}: an earlier effect has the same cause. Keep one.")
    effects = tuple(({(e.who, e.cause): e for e in had.get("effects", ())} | own).values())
    defaults = {"stage": _STAGE_OF[effects[0].who] if effects else STAGES[0]}
    row = defaults | had | keys | {"effects": effects}
    title = row.get("title") or change.name.replace("_", " ").capitalize()
    return InterventionRow(**row | {"title": title})


def _parents_first(rows: Rows, where: Mapping[str, str]) -> dict[str, InterventionRow]:
    ordered: dict[str, InterventionRow] = {}
    for name in rows:
        path = [name]
        while (parent := rows[path[-1]].within) is not None and parent not in ordered:
            if parent not in rows:
                raise InputError(
                    f"{where[path[-1]]}, within: unknown intervention '{parent}'. "
                    f"{suggestion(parent, rows)}"
                )
            if parent in path:
                circle = [*path[path.index(parent) :], parent]
                raise InputError(
                    f"{next(where[e] for e in circle if e in where)}: parents go in a circle: "
                    f"{' within '.join(circle)}. Take `within` from one of them."
                )
            path.append(parent)
        ordered |= {each: rows[each] for each in reversed(path)}
    return ordered


def changed(base: Rows, changes: Iterable[Change], indicators: Mapping[str, bool]) -> Rows:
    """The rows after each change in turn.

    `indicators` are those that `times` may name, each with whether it is a share.
    """
    rows, where, described = dict(base), dict[str, str](), set(base)
    for change in changes:
        name = change.name
        if not re.fullmatch(r"[a-z][a-z0-9]*(_[a-z0-9]+)*", name) or len(name) > 60:
            raise InputError(
                f"{change.where}: '{name[:60]}' cannot name an intervention. Use small letters and "
                "digits, with _ between words, and give the rest as its title."
            )
        if name in _RESERVED:
            raise InputError(f"{change.where}: '{name}' has another meaning. Choose another name.")
        rows[name] = _row(change, rows.get(name), indicators)
        where[name] = change.where if "within" in change.keys else where.get(name, change.where)
        if "effects" in change.keys:
            described.add(name)
        if len(rows) > MOST_INTERVENTIONS:
            raise InputError(f"{change.where}: there can be {MOST_INTERVENTIONS} interventions.")
    rows = _parents_first(rows, where)
    parents = {row.within for row in rows.values()}
    new = [name for name in rows if name not in base]
    for name in new:
        if name not in described and name not in parents:
            near = suggestion(name, base).partition("Choose from")[0].strip()
            raise InputError(
                f"{where[name]}: '{name}' is not built in, and has no effects. "
                f"{near}{' ' if near else ''}For a new intervention, give its `effects`."
            )
        for near in get_close_matches(name, base, n=1, cutoff=0.85):
            log.warning("%s: '%s' is a new intervention, and not '%s'.", where[name], name, near)
    if len(effect_rows(rows)) < sum(len(row.effects) for row in rows.values()):
        raise InputError("interventions: two effects have one label. Rename your intervention.")
    return with_contacts(rows, new)
