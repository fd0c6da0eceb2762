"""What the report and the explorer share: their template engine, their files and their links."""

from pathlib import Path
from typing import Any
from urllib.parse import quote

from sweep.builtin import VERSION
from sweep.errors import InputError
from sweep.inputs.assemble.world import short_list
from sweep.inputs.places.locations import title_of
from sweep.store.files import beside, explaining_write_errors, replacing, require_writable
from sweep.store.results import Results

REPORT, EXPLORER = ".html", ".explore.html"
_SIGNATURE = b'<meta name="generator" content="draw-sweeper'


def destination(results: Results, out: Path | None, suffix: str) -> Path:
    """By default beside the store. A page replaces only an earlier page of ours."""
    assert results.path is not None
    path = out or beside(results.path, suffix)
    if path.exists() and not _is_replaceable(path):
        raise InputError(f"{path} exists and is not one of our reports. Give another --out.")
    require_writable(path.absolute().parent)
    return path


def _is_replaceable(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        start = file.read(1000)
    return not start or _SIGNATURE in start


def link(results: Results, path: Path, suffix: str, is_coming: bool = False) -> str | None:
    """From the page at `path` to the store's other page, if that is in the same folder."""
    assert results.path is not None
    other = beside(results.path, suffix).absolute()
    is_near = other.parent == path.absolute().parent and other != path.absolute()
    return quote(other.name) if is_near and (is_coming or other.is_file()) else None


def write_page(results: Results, path: Path, template: str, **values: Any) -> Path:
    """Jinja escapes every value, so users' names and sources stay text."""
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("sweep.display.html", "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    names = [title_of(each) for each in short_list(results.config.locations)]
    page = environment.get_template(template).render(
        version=VERSION,
        subject=results.model.subject,
        places=", ".join(names) if len(names) <= 5 else f"{len(names):,} locations",
        **values,
    )
    with explaining_write_errors(path, resumable=False):
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as partial:
            partial.write(page.encode())
    return path
