"""The parts that a report is made of, besides paragraphs and tables. `blocks.html` renders them."""

import base64
import io
import warnings
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Literal, NamedTuple

from sweep.display.tables.table import Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Box(NamedTuple):
    """Paragraphs that stand out."""

    paragraphs: Sequence[str]
    kind: Literal["finding", "caution", "failure"] = "finding"


class Plots(NamedTuple):
    """Each image's description, and its SVG in base 64."""

    images: Sequence[tuple[str, str]]


class Command(NamedTuple):
    """Something to type."""

    text: str


class Folded(NamedTuple):
    """Blocks that the reader can open."""

    summary: str
    blocks: Sequence[str | Table | Plots | Command | None]


Block = str | Table | Box | Plots | Command | Folded | None


class Chapter(NamedTuple):
    """A heading with its blocks. One whose blocks are all None is left out."""

    title: str
    blocks: Sequence[Block]


def plots(figures: Iterable["Figure"]) -> Plots | None:
    """The figures as images; None if there are none."""
    images = list(map(_image, figures))
    return Plots(images) if images else None


def _image(figure: "Figure") -> tuple[str, str]:
    import matplotlib as mpl
    from matplotlib.backends.backend_svg import FigureCanvasSVG

    from sweep.display.plots.charts import STYLE

    buffer = io.BytesIO()
    # The browser has its own fonts, for a name in a script that ours lacks.
    with mpl.rc_context(STYLE), warnings.catch_warnings(action="ignore"):
        # `savefig` would draw it twice.
        FigureCanvasSVG(figure).print_svg(buffer, metadata={"Date": None, "Creator": None})
    description = f"{figure.get_suptitle()}; {figure.axes[0].get_xlabel()}".replace("\n", " ")
    return description, base64.b64encode(buffer.getvalue()).decode()
