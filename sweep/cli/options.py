"""Arguments and flags that several commands share."""

from contextlib import suppress
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from sweep.builtin import DISCOUNT_RATE
from sweep.errors import InputError

if TYPE_CHECKING:
    from sweep.analysis.economics.settings import Settings
    from sweep.store.results import Results


class Format(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"


class ResultFormat(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"
    XLSX = "xlsx"


StorePath = Annotated[Path, Argument(metavar="STORE", help="A results store (.zarr).")]
PagePath = Annotated[Path | None, Option(metavar="FILE.html", help="By default, beside the store.")]
OutputFormat = Annotated[Format, Option("--format", help="How to print the result.")]
FormatOrWorkbook = Annotated[
    ResultFormat, Option("--format", help="How to print the result; or xlsx, for a workbook.")
]
WorkbookPath = Annotated[
    Path | None,
    Option(metavar="FILE.xlsx", help="For --format xlsx. By default, beside the store."),
]
ConfigName = Annotated[
    str | None, Argument(metavar="[CONFIG]", help="A YAML file, or a built-in name.")
]
Locations = Annotated[
    list[str] | None,
    Option("--location", metavar="NAME", help="A country's name or code, or a group. Repeatable."),
]
ModelName = Annotated[
    str | None,
    Option(
        "--model", metavar="NAME", help="nutrition, portfolio, care, complications or open-cohort."
    ),
]
InputFiles = Annotated[
    list[str] | None,
    Option("--inputs", metavar="[NAME=]FILE", help="Your figures. Repeatable; later files win."),
]
Columns = Annotated[
    list[str] | None,
    Option("--column", metavar="HEADING=NAME", help="What a column of your sheet is. Repeatable."),
]
Preset = Annotated[
    str | None, Option("--preset", metavar="ihme", help="Set every switch as in IHME's code.")
]
Children = Annotated[bool, Option("--children", help="Follow the babies to age five.")]
SetKeys = Annotated[
    list[str] | None,
    Option("--set", metavar="KEY=VALUE", help="Any config key, dotted. Repeatable."),
]
DrawCount = Annotated[str | None, Option("--draws", metavar="N", help="Draws 0 to N-1.")]
DrawIds = Annotated[str | None, Option("--draw-ids", metavar="A,B", help="Draws by label.")]
Partial = Annotated[
    bool, Option("--partial", help="Use the complete draws of an unfinished store.")
]
Objective = Annotated[str, Option(metavar="NAME", help="dalys, deaths or unstunted_survivors.")]
Count = Annotated[
    str | None, Option(metavar="WHOM", help="Some of mothers,stillbirths,newborns,children.")
]
Costs = Annotated[
    list[str] | None,
    Option(metavar="PRODUCT=USD", help="A product's price, or that of delivery. Repeatable."),
]
Workers = Annotated[str | None, Option(metavar="N", help="Threads, processes or jobs.")]
ClusterName = Annotated[
    str | None, Option(metavar="local|slurm|ADDRESS", help="Where to run; threads by default.")
]
Overwrite = Annotated[bool, Option("--overwrite", help="Replace the store.")]
Report = Annotated[bool, Option("--report", help="End by writing the HTML pages.")]
DISCOUNT_HELP = f"For years of life: 0, but {DISCOUNT_RATE} in the portfolio."


def pairs(flag: str, given: list[str] | None) -> dict[str, Any]:
    """The values of a flag that takes `NAME=VALUE`, as numbers where they are."""
    found: dict[str, Any] = {}
    for each in given or ():
        name, equals, value = each.lower().partition("=")
        if not equals:
            raise InputError(f"{flag} {each}: write a product's name, =, and its value.")
        found[name.strip()] = value.strip()
        with suppress(ValueError):
            found[name.strip()] = float(value)
    return found


def economic_settings(
    results: "Results",
    objective: str,
    count: str | None,
    cost: list[str] | None,
    discount_rate: float | None,
    willingness_to_pay: list[float] | None,
    **others: Any,
) -> "Settings":
    """The settings of an economic analysis, from its flags. No rate means the model's own."""
    from sweep.analysis.economics.settings import MODELS_OWN_RATE, settings_for

    return settings_for(
        results,
        MODELS_OWN_RATE if discount_rate is None else discount_rate,
        objective=objective.lower(),
        count=[name.strip() for name in count.lower().split(",")] if count else [],
        unit_costs=pairs("--cost", cost),
        willingness_to_pay=willingness_to_pay or (),
        **others,
    )


def require_workbook(format: ResultFormat, out: Path | None) -> None:
    """Refuse an `--out` that nothing would be written to."""
    if out and format != ResultFormat.XLSX:
        raise InputError(f"--out names a workbook. Add --format xlsx, or use `> {out}`.")


def columns(given: list[str] | None) -> dict[str, str] | None:
    """The configuration's `columns`, from `--column`."""
    found = {}
    for each in given or ():
        heading, _, meaning = each.rpartition("=")
        if not (heading.strip() and meaning.strip()):
            raise InputError(f'--column {each}: write "HEADING=indicator", as in "Visits=anc4".')
        found[heading.strip()] = meaning.strip()
    return found or None


def labels(noun: str, count: str | None, ids: str | None) -> str | list[str] | None:
    """The configuration's `draws` or `seeds`, from the two flags that can set it."""
    if count is not None and ids is not None:
        raise InputError(f"--{noun}s and --{noun}-ids both choose the {noun}s. Give one of them.")
    if count is not None and "," in count:
        raise InputError(f"--{noun}s takes a count in plain digits. For labels, use --{noun}-ids.")
    return count if ids is None else ids.split(",")
