"""A part as an integer program, for trees on which too many colors cross a branch for the dynamic program.

A color has columns only at the vertices where it is joined, and on the paths between those. So there are a few columns
for each unit, however far the colors are scattered. Each color has one *top*, its highest vertex.
"""

from collections import defaultdict

import numpy as np

from crsolve.core.machine import memory_size
from crsolve.models.memory import BYTES_PER_LINE, BYTES_PER_NONZERO
from crsolve.trees.skeleton import Part


class Program:
    """Binary columns, and rows Σ plus − Σ minus ≤ upper. At 1, a column keeps the units of its range in ``keeps``."""

    def __init__(self, part: Part) -> None:
        self.keeps: list[range] = []
        self.rows: list[tuple[list[int], list[int], int]] = []
        self._tops: dict[int, list[int]] = defaultdict(list)
        (self._clades if part.rules.rooted else self._subtrees)(part)
        for columns in self._tops.values():
            self._at_most_one(columns)

    def _column(self, first: int = 0, stop: int = 0) -> int:
        self.keeps.append(range(first, stop))
        return len(self.keeps) - 1

    def _top(self, color: int, first: int = 0, stop: int = 0) -> int:
        self._tops[color].append(column := self._column(first, stop))
        return column

    def _at_most_one(self, columns: list[int]) -> None:
        if len(columns) > 1:
            self.rows.append((columns, [], 1))

    def _subtrees(self, part: Part) -> None:
        """What arrives where its color is joined either has its top there, or rises to the next such vertex."""
        color, count = part.color.tolist(), np.bincount(part.color[part.units]).tolist()
        units = {v: unit for unit, v in enumerate(part.units.tolist())}
        rising: dict[int, dict[int, int]] = {}  # vertex → color → the column that has the branch above it
        for v in reversed(range(len(color))):
            sides, alone = {child: rising.pop(child) for child in part.children[v]}, []
            if v in units:
                alone = [self._top(color[v], units[v], units[v] + 1)]
                sides[v] = {color[v]: self._column(units[v], units[v] + 1)} if count[color[v]] > 1 else {}
            rising[v] = {c: column for side in sides.values() for c, column in side.items()}
            present = {c: [column] for c, column in rising[v].items()}
            for c, shares in part.joins[v].items():
                present[c] = [self._top(c)]
                del rising[v][c]
                if sum(share.stop - share.first for share in shares) < count[c]:
                    rising[v][c] = self._column()
                    present[c].append(rising[v][c])
                self.rows += [([sides[share.child][c]], present[c], 0) for share in shares]
            if not part.rules.soft:
                self._at_most_one(alone + [column for columns in present.values() for column in columns])
                continue
            self._at_most_one(list(rising[v].values()))
            for c, columns in present.items() if alone else ():
                if c != color[v]:
                    self._at_most_one([*alone, *sides[v].values(), *columns])

    def _clades(self, part: Part) -> None:
        """A color takes whole subtrees: that of its top, or some of its children's. No two lie above one leaf."""
        takers: list[list[int]] = [[] for _ in part.color]
        for unit, v in enumerate(part.units.tolist()):
            takers[v].append(self._top(int(part.color[v]), unit, unit + 1))
        for v, joins in enumerate(part.joins):
            for c, shares in joins.items():
                if part.rules.soft and len(part.children[v]) > 2:
                    top = self._top(c)
                    for child, first, stop in shares:
                        takers[child].append(self._column(first, stop))
                        self.rows.append(([takers[child][-1]], [top], 0))
                else:
                    takers[v].append(self._top(c, min(s.first for s in shares), max(s.stop for s in shares)))
        # Going down, the takers of a vertex and of those above it add up to one column.
        for v, children in enumerate(part.children):
            if not children:
                self._at_most_one(takers[v])
            elif len(takers[v]) > 1:
                self.rows.append((takers[v], [taken := self._column()], 0))
                takers[v] = [taken]
            for child in children:
                takers[child] += takers[v]


def nonzeros(part: Part) -> int:
    """About the size of the program, found without building it."""
    tree, units = part.tree, part.units
    if part.rules.rooted:
        return 10 * len(units)
    depth = np.cumsum(1 - np.bincount(tree.end, minlength=tree.n + 1)[:-1])
    same = part.color[units[1:]] == part.color[units[:-1]]
    one, other = units[:-1][same], units[1:][same]
    return 10 * len(units) + int((depth[other] - depth[tree.common_ancestors(one, other)]).sum())


def fits_in_memory(part: Part) -> bool:
    return 8 * BYTES_PER_LINE * len(part.units) + BYTES_PER_NONZERO * nonzeros(part) <= memory_size()
