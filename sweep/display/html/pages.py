"""What the pages share: their template engine, their files and their links."""

import hashlib
from pathlib import Path
from typing import Any
from urllib.parse import quote

from sweep.builtin import VERSION
from sweep.errors import InputError
from sweep.inputs.assemble.world import short_list
from sweep.store.files import beside, explaining_write_errors, replacing, require_writable
from sweep.store.layout import run_labels
from sweep.store.results import Results

REPORT, EXPLORER = ".html", ".explore.html"
_SIGNATURE = b'<meta name="generator" content="draw-sweeper'


def destination(results: Results, out: Path | None, suffix: str) -> Path:
    """The page's path; by default, beside the store. It may replace only a page of ours."""
    assert results.path is not None
    path = out or beside(results.path, suffix)
    if path.exists() and not _is_replaceable(path):
        raise InputError(f"{path} exists and is not one of our reports. Give another --out.")
    require_writable(path.absolute().parent)
    return path


def _start(path: Path) -> bytes:
    if not path.is_file():
        return b""
    with path.open("rb") as file:
        return file.read(1000)


def _is_replaceable(path: Path) -> bool:
    return path.is_file() and (not (start := _start(path)) or _SIGNATURE in start)


def _stamp(results: Results) -> str:
    """A mark that two pages share only if they show the same results."""
    shown = (
        results.tallies.attrs.get("store_id"),
        run_labels(results.config),
        results.config.children,
    )
    return hashlib.sha256(repr(shown).encode()).hexdigest()[:16]


def link(results: Results, path: Path, suffix: str, is_coming: bool = False) -> str | None:
    """The address of the store's other page, if that is beside `path` and shows these results."""
    assert results.path is not None
    other = beside(results.path, suffix).absolute()
    is_near = other.parent == path.absolute().parent and other != path.absolute()
    return (
        quote(other.name)
        if is_near and (is_coming or _stamp(results).encode() in _start(other))
        else None
    )


def write_page(results: Results, path: Path, template: str, **values: Any) -> Path:
    """Write the page, and return its path. Jinja escapes every value, so text stays text."""
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("sweep.display.html", "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    names = [results.place_title(each) for each in short_list(results.config.locations)]
    page = environment.get_template(template).render(
        version=VERSION,
        subject=results.model.wording.subject,
        stamp=_stamp(results),
        places=", ".join(names) if len(names) <= 5 else f"{len(names):,} places",
        **values,
    )
    with explaining_write_errors(path, resumable=False):
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as partial:
            partial.write(page.encode())
    return path
