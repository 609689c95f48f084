"""One coloring, as a panel draws it."""

from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from numpy.typing import ArrayLike

from crsolve.graph import Bools, Floats, Ints
from crsolve.plotting.style import FAINT, INK

# Vector files hold larger collections as an image.
_MOST_SHAPES = 30_000


@dataclass(frozen=True)
class Panel:
    """Axes, a color position or -1 per vertex, an RGB row per color, and which vertices are recolored.

    With ties, ``recolored`` has the sure ones, and ``tied`` those that only some optima recolor, or may.
    """

    axes: Axes
    labels: Ints
    palette: Floats
    recolored: Bools
    tied: Bools

    def lines(self, segments: Floats, labels: ArrayLike, width: float, faint: float = 1, strong: float = 1) -> None:
        """Segments in their colors above those in gray, with these opacities."""
        labels = np.asarray(labels)
        for chosen, colors, scale, alpha in (
            (labels < 0, FAINT, 0.7, faint),
            (labels >= 0, self.palette[labels[labels >= 0]], 1, strong),
        ):
            lines = LineCollection(list(segments[chosen]), colors=colors, linewidths=width * scale, alpha=alpha)
            lines.set(capstyle="projecting", zorder=1, rasterized=len(segments) > _MOST_SHAPES)
            self.axes.add_collection(lines)

    def dots(self, points: Floats, shown: Bools, diameter: float) -> None:
        """Vertices as dots of a diameter in points. The recolored ones are outlined diamonds, the tied ones rings."""
        fills = np.vstack((self.palette, (1, 1, 1)))[self.labels]
        plain, blank = shown & ~self.recolored & ~self.tied, self.labels < 0
        outline = min(0.7, diameter / 7)
        for chosen, marker, scale, edge, width in (
            (plain & blank, "o", 0.7, "#8c8c8c", outline),
            (plain & ~blank, "o", 1, "white", outline / 2),
            (shown & self.recolored, "D", 0.95, INK, outline * 1.3),
            *[(shown & self.tied, "o", 1.1, INK, outline * 1.3)] * bool(self.tied.any()),
        ):
            x, y = points[chosen].T
            dots = self.axes.scatter(x, y, (diameter * scale) ** 2, fills[chosen], marker=marker, edgecolors=edge)
            dots.set(linewidth=width, zorder=2, clip_on=False, rasterized=len(points) > _MOST_SHAPES)
