"""Figures as a run takes them, with what the run says of a file."""

import logging
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import pytest

import sweep
from sweep.config.resolve import input_request, resolve
from sweep.errors import InputError
from sweep.inputs.explain.account import SAID
from sweep.inputs.portfolio.load import open_inputs


def central(location="kenya", **keys):
    """A place's parameters at their central values, as arrays."""
    found = sweep.load_inputs(location, 1, uncertainty=False, **keys)
    return {name: each.values[0, 0] for name, each in found.items()}


@contextmanager
def heard():
    """A list that gains each line that a run would print, with its level."""
    log, handler, lines = logging.getLogger("sweep"), logging.Handler(), []
    handler.emit = lambda record: lines.append(f"{record.levelname}: {record.getMessage()}")
    log.addHandler(handler)
    log.setLevel(SAID)
    try:
        yield lines
    finally:
        log.removeHandler(handler)
        log.setLevel(logging.NOTSET)


class Taken(NamedTuple):
    # The user's entries, by location and by indicator or intervention.
    entries: dict
    places: dict
    said: list

    @property
    def means(self):
        return {key: entry.mean for key, entry in self.entries.items()}

    @property
    def warnings(self):
        return "\n".join(line for line in self.said if line.startswith("WARNING"))


def taken(content, locations="kenya", name="", more=(), **keys):
    """`content` is a file's text, or its path."""
    if isinstance(content, str):
        Path("f.csv").write_text(content, "utf-8")
    inputs = [f"{name}{'f.csv' if isinstance(content, str) else content}", *more]
    config = resolve(None, inputs=inputs, **({"locations": locations} if locations else {}), **keys)
    with heard() as said:
        found = open_inputs(input_request(config))
        found.require_complete()
    layers = next(iter(found.merged.values())).users
    entries = (entry for layer in layers for cells in layer.values() for entry in cells.values())
    by_key = {(each.location, each.category or each.parameter): each for each in entries}
    return Taken(by_key, found.places, said)


def refusal(content, *arguments, **keys):
    """The message with which the file is refused."""
    with pytest.raises(InputError) as caught:
        taken(content, *arguments, **keys)
    return str(caught.value)
