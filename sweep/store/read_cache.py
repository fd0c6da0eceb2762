"""What has been read of a store already."""

from collections.abc import Callable

from sweep.models.interface import Array

_HELD_BYTES = 40 * 2**20


class Held:
    """Arrays that several analyses share, and so none may change."""

    def __init__(self) -> None:
        self._parameters: dict[tuple[str, str], Array | None] = {}
        self._tallies: dict[tuple[str, str], Array] = {}
        self._room = _HELD_BYTES

    def parameter(
        self, location: str, name: str, read: Callable[[str], Array | None]
    ) -> Array | None:
        """Read on first use."""
        if (location, name) not in self._parameters:
            self._parameters[location, name] = read(name)
        return self._parameters[location, name]

    def tally(self, location: str, name: str, size: int, read: Callable[[], Array]) -> Array | None:
        """Likewise; None if there is no room for so many bytes."""
        if (location, name) not in self._tallies and size <= self._room:
            self._tallies[location, name], self._room = read(), self._room - size
        return self._tallies.get((location, name))
