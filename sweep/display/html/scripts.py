"""The scripts of a page, as one text that its security policy allows."""

import base64
import hashlib
from importlib.resources import files

# They refer to no page, and any page may use them.
PARTS = tuple(
    f"parts/{name}.js"
    for name in (
        "numbers",
        "reading",
        "frontier",
        "elements",
        "fields",
        "address",
        "files",
        "plots",
    )
)


def script_text(*names: str) -> str:
    """These files of the templates' folder, joined. They share one scope."""
    folder = files("sweep.display.html") / "templates"
    return "\n".join(['"use strict";', *((folder / each).read_text("utf-8") for each in names)])


def script_values(*names: str) -> dict[str, str]:
    """A template's `script` and `digest`: the shared parts, and then these files."""
    script = script_text(*PARTS, *names)
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    return {"script": script, "digest": digest}
