"""A graph as dots and lines."""

import math

import numpy as np

from crsolve.graph import Ints
from crsolve.instance import Instance
from crsolve.plotting.layout import layout
from crsolve.plotting.panel import Panel
from crsolve.plotting.style import FONT, INK, PLAIN, WIDTH, label

_MOST_NAMES = 40


class NetworkDrawing:
    """The layout that both panels share. ``height`` is that of a panel, in inches."""

    def __init__(self, instance: Instance, labels: Ints) -> None:
        self.instance = instance
        self.points = layout(instance.num_vertices, instance.edges, labels)
        across, up = np.ptp(self.points, axis=0) + 1 if len(self.points) else (1, 1)
        self.height = WIDTH / 2 * min(max(up / across, 0.4), 1.4)

    def draw(self, panel: Panel) -> None:
        n, edges = self.instance.num_vertices, self.instance.edges
        ends = panel.labels[edges]
        crowding = math.sqrt(max(len(edges), 1))
        panel.lines(
            self.points[edges],
            np.where(ends[:, 0] == ends[:, 1], ends[:, 0], -1),
            width=min(max(14 / crowding, 0.2), 1.5),
            faint=min(max(40 / crowding, 0.25), 0.8),
            strong=min(max(40 / crowding, 0.35), 0.8),
        )
        diameter = min(max(24 / max(n, 1) ** 0.28, 1), 9)
        panel.dots(self.points, np.ones(n, dtype=bool), diameter)
        for name, point in zip(self.instance.vertices, self.points, strict=True) if n <= _MOST_NAMES else ():
            style = {"fontsize": FONT - 1, "color": INK, "textcoords": "offset points", **PLAIN}
            panel.axes.annotate(label(name, 16), point, (diameter / 2, diameter / 2), **style)
        panel.axes.set_aspect("equal", "datalim")
        panel.axes.margins(0.03)
