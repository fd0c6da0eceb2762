"""How much we read. Each limit lies well above what users bring; docs/own-data.md lists them."""

from sweep.errors import InputError

# Of a file, and of all that an archive or a compressed dataset unpacks to.
BYTES = 500_000_000
ROWS = 5_000_000
SHEET_ROWS = 600_000
TABLE_COLUMNS = 20_000
CELLS = 100_000_000
FILES_IN_ARCHIVE = 1_000
YAML_BYTES = 1_000_000
YAML_DEPTH = 20
# With every alias written out.
YAML_VALUES = 200_000


def require(size: int, limit: int, name: object, what: str) -> None:
    """Refuse a file that is past a limit."""
    if size > limit:
        raise InputError(
            f"{name} has over {limit:,} {what}, which is the limit. Keep only what the run needs."
        )
