"""Read YAML as plain data, within limits. A repeated key is refused, and no tag runs code."""

import warnings
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, YAMLError, events

from sweep.errors import InputError
from sweep.inputs.files import limits


def read_yaml(path: Path) -> Any:
    """A file's content, in any usual encoding."""
    from sweep.inputs.files.formats import read_bytes
    from sweep.inputs.files.text import decode

    return parse_yaml(decode(read_bytes(path, limits.YAML_BYTES)), str(path))


def parse_yaml(text: str, name: str) -> Any:
    """The value that a YAML text holds. `name` is what messages call the text."""
    # Word processors and web pages put these in place of spaces.
    text = text.replace("\u00a0", " ")
    try:
        _require_within_limits(text, name)
        with warnings.catch_warnings(action="ignore"):
            return YAML(typ="safe", pure=True).load(text)
    except InputError:
        raise
    except (YAMLError, ValueError, TypeError, KeyError, AssertionError) as error:
        mark = getattr(error, "problem_mark", None)
        problem = str(getattr(error, "problem", None) or error).partition("\n")[0]
        problem = problem.partition(" with value")[0][:200]
        remedy = "Indent with spaces, not tabs" if "\\t" in problem else "Correct the YAML"
        line = f", line {mark.line + 1}" if mark else ""
        raise InputError(f"{name}{line}: {problem}. {remedy}.") from None


def _require_within_limits(text: str, name: str) -> None:
    """Count the values that aliases stand for, without building them."""
    total = 0
    sizes: dict[str | None, int] = {}
    opened: list[tuple[str | None, int]] = []
    for event in YAML(typ="safe", pure=True).parse(text):
        if isinstance(event, events.AliasEvent):
            if any(anchor == event.anchor for anchor, _ in opened):
                raise InputError(
                    f"{name}: the alias *{event.anchor} contains itself. Write it out."
                )
            total += sizes.get(event.anchor, 1)
        elif isinstance(event, events.ScalarEvent):
            total += 1
        elif isinstance(event, events.CollectionStartEvent):
            opened.append((event.anchor, total))
            total += 1
        elif isinstance(event, events.CollectionEndEvent):
            anchor, before = opened.pop()
            sizes[anchor] = total - before
        limits.require(len(opened), limits.YAML_DEPTH, name, "levels of nesting")
        limits.require(total, limits.YAML_VALUES, name, "values, counting those of aliases")
