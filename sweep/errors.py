"""The two ways a command fails, each with one message for the user."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Bad input. The message names the file, row or key, and the remedy. Exit status 2."""


class RunError(RuntimeError):
    """Any other failure that has a known cause, such as a full disk. Exit status 1."""


def suggestion(name: object, valid: Iterable[str]) -> str:
    """The remedy for an unknown name: the nearest valid one, and the choices if they are few."""
    choices = list(valid)
    given = str(name).lower()
    words = set(given.replace("_", " ").split())
    begun = [each for each in choices if len(given) > 2 and each.startswith(given)]
    begun = begun or [each for each in choices if words and words <= set(each.split("_"))]
    nearest = get_close_matches(given, begun or choices, n=1, cutoff=0 if begun else 0.5)
    sentences = [f"Did you mean '{nearest[0]}'?"] if nearest else []
    if len(choices) <= 8 or not nearest:
        sentences.append(f"Choose from: {listing(choices, most=24)}.")
    return " ".join(sentences)


def listing(items: Iterable[object], most: int = 8) -> str:
    """`a, b, c and 5 more`, to keep a message short."""
    words = [str(item) for item in items]
    rest = f" and {len(words) - most:,} more" if len(words) > most else ""
    return ", ".join(words[:most]) + rest


def counted(number: int, noun: str) -> str:
    """`1 draw`, `1,000 draws`."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def sentence(text: str) -> str:
    """The text with a full stop, unless it has its ending."""
    return text if text.endswith((".", "?")) else f"{text}."
