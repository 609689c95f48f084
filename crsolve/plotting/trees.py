"""A tree with its root on the left, its leaves in a ladder, and a strip of their colors on the right."""

import math
from collections import Counter

import numpy as np
from matplotlib.collections import PolyCollection

from crsolve.graph import Floats, Ints
from crsolve.instance import Instance
from crsolve.io.tree import Tree
from crsolve.plotting.panel import Panel
from crsolve.plotting.style import FONT, INK, PLAIN, TIED, label

_MOST_NAMES = 80
# Lengths are ignored where a few long branches would leave most of the tree less than this share of the width.
_LEAST_SPREAD = 0.4


class TreeDrawing:
    """The layout that both panels share: x runs from 0 to 1, and the leaves are at y = 0, -1, -2, ...

    ``soft`` is the coloring, if any, whose colors pass through uncolored vertices.
    """

    def __init__(self, instance: Instance, tree: Tree, soft: Ints | None = None) -> None:
        self.instance, self.parents = instance, np.array(tree.parents)
        children = tree.children()
        order = _ladder(tree.root, children)
        self.soft, self.carried = soft, None if soft is None else _carried(tree, order, soft)
        self.leaves = np.array([v for v in order if not children[v]])
        self.inner = np.array([v for v in order if children[v]], dtype=int)
        y = np.zeros(len(order))
        y[self.leaves] = -np.arange(len(self.leaves))
        self.spans = np.column_stack((y, y))
        for v in self.inner[::-1].tolist():
            self.spans[v] = y[children[v][0]], y[children[v][-1]]
            y[v] = self.spans[v].mean()
        x, self.scale = _depths(tree, order, self.leaves)
        self.points = np.column_stack((x, y))
        self.has_lengths = any(tree.lengths)
        self.named = len(self.leaves) <= _MOST_NAMES
        self.marker = "D" if self.named else "_"
        self.dotted = instance.labels >= 0
        self.dotted[self.leaves] = self.named
        self.height = max(1.0, 0.135 * len(self.leaves)) if self.named else min(4 + len(self.leaves) / 200, 8)

    def draw(self, panel: Panel) -> None:
        labels, (x, y) = panel.labels, self.points.T
        pitch = 72 * self.height / len(self.leaves)
        below = np.flatnonzero(self.parents >= 0)
        above = self.parents[below]
        branches = np.stack((np.column_stack((x[above], y[below])), self.points[below]), axis=1)
        forks = np.stack([np.column_stack((x[self.inner], self.spans[self.inner, end])) for end in (0, 1)], axis=1)
        # Without its dot, a leaf shows its color on its branch.
        tinted = (labels[above] == labels[below]) | (np.isin(below, self.leaves) & ~self.dotted[below])
        plain = self.carried[below] if self.carried is not None and labels is self.soft else -1
        colors = np.concatenate((np.where(tinted & (labels[below] >= 0), labels[below], plain), labels[self.inner]))
        panel.lines(np.concatenate((branches, forks)), colors, width=min(max(pitch * 0.7, 0.3), 1.4))
        panel.dots(self.points, self.dotted, min(max(pitch * 2.4, 1.5), 5))
        if self.named:
            self._names(panel)
        else:
            self._strip(panel)
        self._scale_bar(panel)
        panel.axes.set_ylim(-len(self.leaves) * 1.04 - 0.5, len(self.leaves) * 0.005 + 0.6)

    def _names(self, panel: Panel) -> None:
        names = [label(self.instance.vertices[v], 30) for v in self.leaves]
        for v, name in zip(self.leaves, names, strict=True):
            text = panel.axes.annotate(name, self.points[v], (5, 0), textcoords="offset points", color=INK, **PLAIN)
            text.set(fontsize=FONT - 1, va="center", weight="bold" if panel.recolored[v] else "normal")
            text.set(style="italic" if panel.tied[v] else "normal")
        panel.axes.set_xlim(-0.02, 1 / (0.95 - 0.016 * max(map(len, names))))

    def _strip(self, panel: Panel) -> None:
        """A bar in each leaf's color, and beside it a black one where the leaf is recolored, or a gray one."""
        colored, changed = self.leaves[panel.labels[self.leaves] >= 0], self.leaves[panel.recolored[self.leaves]]
        for leaves, left, right, fills in (
            (colored, 1.02, 1.08, panel.palette[panel.labels[colored]]),
            (self.leaves[panel.tied[self.leaves]], 1.09, 1.105, TIED),
            (changed, 1.09, 1.125, INK),
        ):
            ys = self.points[leaves, 1]
            bars = [[(left, y - 0.5), (right, y - 0.5), (right, y + 0.5), (left, y + 0.5)] for y in ys]
            panel.axes.add_collection(PolyCollection(bars, facecolors=fills, edgecolors=fills, linewidths=0.1))
        panel.axes.set_xlim(-0.02, 1.16)

    def _scale_bar(self, panel: Panel) -> None:
        y = -len(self.leaves) * 1.02
        if self.scale is None and self.has_lengths:
            panel.axes.text(0, y, "branch lengths not shown", fontsize=FONT - 1, va="center", color="#666666")
        elif self.scale:
            length = 10 ** math.floor(math.log10(self.scale / 3))
            panel.axes.plot((0, length / self.scale), (y, y), color=INK, linewidth=0.8)
            panel.axes.text(length / self.scale + 0.015, y, f"{length:g}", fontsize=FONT - 1, va="center")


def _ladder(root: int, children: list[list[int]]) -> list[int]:
    """Sort each vertex's children by the size of their subtrees, and return the preorder."""
    levels, sizes = [root], [1] * len(children)
    for v in levels:
        levels += children[v]
    for v in reversed(levels):
        children[v].sort(key=sizes.__getitem__)
        sizes[v] += sum(sizes[child] for child in children[v])
    order, stack = [], [root]
    while stack:
        order.append(stack.pop())
        stack += reversed(children[order[-1]])
    return order


def _carried(tree: Tree, order: list[int], labels: Ints) -> Ints:
    """Per vertex, the color that lies on both sides of the branch above it, or -1."""
    colors, carried = labels.tolist(), np.full(len(order), -1, np.int32)
    sizes, arrived = Counter(colors), [Counter([c] * (c >= 0)) for c in colors]
    for v in reversed(order[1:]):
        for c, count in arrived[v].items():
            if count < sizes[c]:
                carried[v] = c
                arrived[tree.parents[v]][c] += count
    return carried


def _depths(tree: Tree, order: list[int], leaves: np.ndarray) -> tuple[Floats, float | None]:
    """Each vertex's x, and the length that x = 1 stands for. Without usable lengths, the leaves are aligned."""
    depths, heights = np.zeros(len(order)), np.zeros(len(order))
    for v in order[1:]:
        depths[v] = depths[tree.parents[v]] + max(tree.lengths[v] or 0, 0)
    deepest = float(depths.max())
    if 1e-100 < deepest < math.inf and np.quantile(depths[leaves], 0.75) >= _LEAST_SPREAD * deepest:
        return depths / deepest, deepest
    for v in reversed(order[1:]):
        heights[tree.parents[v]] = max(heights[tree.parents[v]], heights[v] + 1)
    return 1 - np.sqrt(heights / max(heights.max(), 1)), None
