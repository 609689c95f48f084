"""The flow formulation F (Lin, Moura and Leus, section 2.1).

Each edge becomes two arcs, and a source s has an arc to each vertex. Per color, the binary y choose an arborescence
from s, and the flow f brings one unit to each of its vertices. With h_v = y(δ⁻(v)):

    y(δ⁺(s)) ≤ 1,    f_a ≤ n y_a,    f(δ⁻(v)) − f(δ⁺(v)) = h_v,    y_a ≤ h_v for a in δ⁺(v).

The last rows are the paper's valid inequalities. In the expanding model, s has arcs only to the color's own vertices.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from crsolve.bnc.formulation import Formulation, domains
from crsolve.bnc.rows import Row, at_most
from crsolve.graph import Floats, Ints
from crsolve.problem import Problem

SOURCE = -1


class FlowPoint(NamedTuple):
    """Values per color and arc. The arcs are those of ``problem.graph``, and then (s, v) for each vertex v."""

    y: Floats
    f: Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class FlowModel(Formulation):
    """Column j is y on the arc from ``tail[j]`` to ``vertex[j]``, and column ``len(tail) + j`` is f on that arc."""

    tail: Ints

    def names(self) -> list[str]:
        """y_u_v_c and f_u_v_c, by the positions of the vertices and the color."""
        arcs = zip(self.tail.tolist(), self.vertex.tolist(), self.color.tolist(), strict=False)
        keys = [f"{'s' if u == SOURCE else u}_{v}_{c}" for u, v, c in arcs]
        return [f"{letter}_{key}" for letter in "yf" for key in keys]

    def point(self, x: Floats) -> FlowPoint:
        values = np.zeros((2, self.problem.k, len(self.problem.graph.head) + self.problem.n))
        values[:, *self._cells()] = x.reshape(2, -1)
        return FlowPoint(*values)

    def columns(self, point: FlowPoint) -> Floats:
        """The inverse of `point`."""
        return np.concatenate([values[self._cells()] for values in point])

    def _cells(self) -> tuple[Ints, Ints]:
        count = len(self.tail)
        return self.color[:count], arc_numbers(self.problem, self.tail, self.vertex[:count])


def arc_numbers(problem: Problem, tails: Ints, heads: Ints) -> Ints:
    """The positions of arcs in a `FlowPoint`."""
    graph, n = problem.graph, np.int64(problem.n)
    inner = np.searchsorted(graph.tails() * n + graph.head, tails * n + heads)
    return np.where(tails == SOURCE, len(graph.head) + heads, inner).astype(np.int32)


def formulate(problem: Problem, expanding: bool) -> FlowModel:
    tails, heads, sizes = [], [], []
    for vertices, graph, own in domains(problem):
        roots = vertices[own] if expanding else vertices
        tails.append(np.concatenate((vertices[graph.tails()], np.full(len(roots), SOURCE))).astype(np.int32))
        heads.append(np.concatenate((vertices[graph.head], roots)))
        sizes.append(len(vertices))
    counts = [len(arcs) for arcs in tails]
    total, nothing = sum(counts), np.empty(0, np.int32)

    def rows() -> Iterator[Row]:
        first = 0
        for tail, head, size in zip(tails, heads, sizes, strict=True):
            yield from _color_rows(tail.tolist(), head.tolist(), size, first, total)
            first += len(tail)

    vertex = np.concatenate([*heads, np.full(total, -1, dtype=np.int32)])
    color = np.tile(np.repeat(np.arange(problem.k, dtype=np.int32), counts), 2)
    return FlowModel(problem, vertex, color, rows, tail=np.concatenate([nothing, *tails]))


def _color_rows(tail: list[int], head: list[int], n: int, first: int, to_flow: int) -> Iterator[Row]:
    """The rows of a color with n vertices to choose from, whose y start at column ``first``."""
    entering: dict[int, list[int]] = {}
    leaving: dict[int, list[int]] = {}
    for a, (u, v) in enumerate(zip(tail, head, strict=True), first):
        leaving.setdefault(u, []).append(a)
        entering.setdefault(v, []).append(a)
        yield at_most([a + to_flow], [a], 0, n)
    if SOURCE in leaving:
        yield at_most(leaving[SOURCE], [], 1)
    for v, inward in entering.items():
        outward = leaving.get(v, [])
        yield at_most([a + to_flow for a in inward], [a + to_flow for a in outward] + inward, 0)._replace(lower=0)
        for a in outward:
            yield at_most([a], inward, 0)
