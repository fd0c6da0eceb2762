"""Fit a panel's axes between its title, labels and legend.

Matplotlib's constrained layout measures every part several times, for a third of a plot's cost.
"""

from collections.abc import Iterable
from typing import Any

from matplotlib.axis import Axis
from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure
from matplotlib.text import Text

_GAP_PT, _TICKS_PT = 4.0, 7.0


class Panel(Figure):
    """A figure of one axes, with a title above and perhaps a legend below."""

    def draw(self, renderer: RendererBase) -> None:
        """A user may give it a layout engine instead."""
        if self.get_layout_engine() is None:
            self._fit(renderer)
        super().draw(renderer)

    def _fit(self, renderer: RendererBase) -> None:
        """The renderer that draws a text remembers its size, so each is measured once."""
        axes, (width, height) = self.axes[0], self.get_size_inches() * 72

        def size(parts: Iterable[Any], side: str) -> float:
            """The largest width or height, in points, with a gap; or 0."""
            shown = (e for e in parts if not isinstance(e, Text) or e.get_text())
            sizes = [
                getattr(each.get_window_extent(renderer), side) * 72 / self.dpi for each in shown
            ]
            return float(max(sizes) + _GAP_PT) if sizes else 0.0

        x_ticks, y_ticks = _tick_labels(axes.xaxis), _tick_labels(axes.yaxis)
        below = _TICKS_PT + size(x_ticks[:1], "height")
        beside = _TICKS_PT + size(y_ticks, "width")
        left = beside + size([axes.yaxis.label], "width")
        bottom = below + size([axes.xaxis.label], "height") + size(self.legends, "height")
        right = width - _GAP_PT - size(x_ticks[-1:], "width") / 2
        top = 0.98 * height - _GAP_PT - size(self.texts, "height") - size([axes.title], "height")
        axes.set_position(
            (left / width, bottom / height, (right - left) / width, (top - bottom) / height)
        )
        # A label that is wider than the axes moves left, to stay in the figure.
        middle = min((left + right) / 2, width - size([axes.xaxis.label], "width") / 2)
        axes.xaxis.set_label_coords(middle / width, (bottom - below) / height, self.transFigure)
        axes.yaxis.set_label_coords(-beside / (right - left), 0.5)


def _tick_labels(axis: Axis) -> list[Text]:
    """Those that are in view."""
    least, most = sorted(axis.get_view_interval())
    labelled = zip(axis.get_majorticklocs(), axis.get_majorticklabels(), strict=False)
    return [label for at, label in labelled if least <= at <= most]
