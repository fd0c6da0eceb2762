"""An assumed figure in words, and the line that sets it."""

from typing import NamedTuple

from sweep.inputs.portfolio.declarations import LEVER
from sweep.interventions.portfolio import CAUSE_LABELS, CAUSES, Rows, effect_rows, multipliers
from sweep.planning.assumptions import CAUSE, EFFECT, NEED, PRICE, Doubt
from sweep.planning.proposal import Proposal

_PLAINER = {
    "antepartum": "death before labor",
    "intrapartum": "death during labor",
    "indirect": "an illness that pregnancy makes worse",
}


def label_in_words(label: str) -> str:
    """A cause of death, or a local need, as a sentence has it."""
    return _PLAINER.get(label, label.replace("_", " "))


def _deaths_of(who: str) -> str:
    return who if who == "stillbirths" else f"deaths of {who}"


class Described(NamedTuple):
    """A figure in doubt, for people."""

    # What it is; and that without saying that a price moves in every place at once.
    in_full: str
    in_short: str
    # The flag, or for one place among several the row, that sets it.
    setting: str


def _named(rows: Rows, doubt: Doubt, where: str) -> tuple[str, str]:
    """The figure's label, and what it is. `where` names its place, if that must be said."""
    if doubt.parameter == LEVER:
        label, row = list(rows.items())[doubt.at]
        among = f"those with “{rows[row.within].title}”" if row.within else row.among
        return label, f"Today's coverage of “{row.title}”{where}, as a share of {among}"
    if doubt.parameter == EFFECT:
        label, (name, effect) = list(effect_rows(rows).items())[doubt.at]
        cause = "" if effect.cause == "all" else f" ({label_in_words(effect.cause)})"
        deaths = f"{_deaths_of(effect.who)}{cause}"
        return label, f"The share of {deaths} in reach of “{rows[name].title}” that it prevents"
    if doubt.parameter == PRICE:
        label, row = list(rows.items())[doubt.at]
        return label, f"The price of “{row.title}”, in USD for {row.case}{where}"
    if doubt.parameter == NEED:
        label = multipliers(rows)[doubt.at]
        return label, f"The local figure for {label_in_words(label)}{where}"
    if doubt.parameter == CAUSE:
        label = CAUSE_LABELS[doubt.at]
        who, _, cause = label.partition("_")
        deaths, cause = _deaths_of(who), label_in_words(cause)
        return label, f"The share of {deaths} that are put down to “{cause}”{where}"
    label = list(CAUSES)[doubt.at]
    return label, f"Today's risk of {_deaths_of(label)}{where}"


def _setting(proposal: Proposal, doubt: Doubt, label: str) -> str:
    """The flag or row that gives the figure with this label its present value."""
    place, is_alone = proposal.places[doubt.place], len(proposal.places) == 1
    value = f"{doubt.figure[0]:.3g}"
    if doubt.parameter == LEVER:
        key = f"today.{label}" if is_alone else f"today.by_location.{place.label}.{label}"
        key += ".of_parent" if proposal.model.design.rows[label].within else ""
        return f"--set {key}={value}"
    if is_alone and doubt.parameter == PRICE:
        return f"--cost {label}={value}"
    if is_alone or doubt.parameter == EFFECT:
        return f"--set parameters.{doubt.parameter}.{label}={value}"
    # Parts take their country's prices.
    location = place.base if doubt.parameter == PRICE else place.label
    return (
        "in a CSV for --inputs, under location,parameter,category,mean: "
        f"{location},{doubt.parameter},{label},{value}"
    )


def described(proposal: Proposal, doubt: Doubt) -> Described:
    """What the figure is, and what sets it."""
    rows, title = proposal.model.design.rows, proposal.places[doubt.place].title
    is_alone = len(proposal.places) == 1
    label, in_short = _named(rows, doubt, "" if is_alone else f", in {title}")
    in_full = in_short
    if doubt.parameter == PRICE and not is_alone:
        _, in_full = _named(rows, doubt, f", everywhere in step with its price in {title}")
    return Described(in_full, in_short, _setting(proposal, doubt, label))
