"""`sweep locations`."""

from typing import Annotated

from typer import Argument


def locations(
    word: Annotated[
        str | None, Argument(metavar="[WORD]", help="Part of a name, a code, or a group.")
    ] = None,
) -> None:
    """List the countries and groups that can be run."""
    from sweep.display.terminal.locations import locations_text

    print(locations_text(word))
