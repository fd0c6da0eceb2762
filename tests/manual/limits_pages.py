"""Write the limits in docs/care.md and docs/children.md from the models' caveats: `make docs`."""

import re
import textwrap

from sweep.models import model_class
from tests.conftest import ROOT


def _model(name, children=False):
    kind = model_class(name, children)
    return kind(kind.switches())


def _of_care():
    care = _model("care")
    return [*care.wording.caveats, care.buying.caveat]


def _of_children():
    of_mothers = _model("nutrition").wording.caveats
    return [each for each in _model("nutrition", True).wording.caveats if each not in of_mothers]


CAVEATS = {"care": _of_care, "children": _of_children}
PAGES = [ROOT / "docs" / f"{name}.md" for name in CAVEATS]


def _bullet(caveat):
    lines = textwrap.wrap(caveat.in_full, 102, break_on_hyphens=False)
    return "- " + "\n  ".join(lines) + "\n"


def page(path):
    return re.sub(
        r"(?m)^(<!-- limits: (\w+) -->\n)([- ] .*\n)*",
        lambda match: match[1] + "".join(map(_bullet, CAVEATS[match[2]]())),
        path.read_text("utf-8"),
    )


def write():
    for each in PAGES:
        each.write_text(page(each), "utf-8")
