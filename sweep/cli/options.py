"""Arguments and flags that several commands share."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Argument, Option


class Format(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"


Store = Annotated[Path, Argument(metavar="STORE", help="A results store (.zarr).")]
OutputFormat = Annotated[Format, Option("--format", help="How to print the result.")]
ConfigName = Annotated[
    str | None, Argument(metavar="[CONFIG]", help="A YAML file, or a built-in name.")
]
Locations = Annotated[
    list[str] | None, Option("--location", metavar="NAME", help="A name or GBD id. Repeatable.")
]
ModelName = Annotated[
    str | None, Option("--model", metavar="NAME", help="nutrition, complications or open-cohort.")
]
InputFiles = Annotated[
    list[str] | None,
    Option("--inputs", metavar="[NAME=]FILE", help="Your figures. Repeatable; later files win."),
]
Preset = Annotated[
    str | None, Option("--preset", metavar="ihme", help="Set every switch as in IHME's code.")
]
Settings = Annotated[
    list[str] | None,
    Option("--set", metavar="KEY=VALUE", help="Any config key, dotted. Repeatable."),
]
