"""A Vivarium branches file as a configuration: its draws, seeds and scenarios."""

from typing import Any

from sweep.errors import InputError, listing
from sweep.values import shown

_LABELS = {
    "draws": ("input_draws", "input_draw_count"),
    "seeds": ("random_seeds", "random_seed_count"),
}
_KEYS = {"branches", *(key for pair in _LABELS.values() for key in pair)}


def is_branches(content: dict[str, Any]) -> bool:
    """Whether the keys are Vivarium's."""
    return bool(_KEYS & set(content))


def as_config(content: dict[str, Any], name: str) -> dict[str, Any]:
    """A count without a list means the labels 0 to N−1, and no count means 1, as in Vivarium."""
    if others := set(content) - _KEYS:
        raise InputError(
            f"{name} is a Vivarium branches file, but also has {listing(sorted(others))}. "
            "Give those with flags or --set."
        )
    config = {}
    for ours, (listed, count) in _LABELS.items():
        labels = content.get(listed)
        if isinstance(labels, list) and content.get(count, len(labels)) != len(labels):
            raise InputError(
                f"{name}: {count} is {content[count]}, but {listed} lists {len(labels)}. "
                "Make them agree."
            )
        config[ours] = content.get(count, 1) if labels is None else labels
    branches = content.get("branches") or []
    listed_branches = branches if isinstance(branches, list) else [branches]
    scenarios = [each for branch in listed_branches for each in _scenarios(branch, name)]
    return config | {"scenarios": scenarios or ["baseline"]}


def _scenarios(branch: Any, name: str) -> list[Any]:
    match branch:
        case {"intervention": {"scenario": given, **beside}, **more} if not (beside or more):
            return given if isinstance(given, list) else [given]
    raise InputError(
        f"{name}: we read only intervention.scenario from a branch, not {listing(_keys(branch))}. "
        "Remove the rest, and give it with --set."
    )


def _keys(given: Any, under: str = "") -> list[str]:
    """A branch's other dotted keys."""
    if not isinstance(given, dict) or not given or under.count(".") > 3:
        return [] if under == ".intervention.scenario" else [under[1:] or shown(given)]
    return [key for name, value in given.items() for key in _keys(value, f"{under}.{name}")]
