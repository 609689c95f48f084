"""Generalized connectivity inequalities (Moura, Yaman and Leus, "On the connected (sub)partition polytope").

Split the vertices into parts, pick at most one vertex from each (the set S), orient every edge, and let d(v) count the
other parts with an arc into v. Then for each color

    h(S) − Σ d(v) h_v ≤ 1,

because a connected set that meets p parts has edges between p − 1 different pairs of parts, and each counts in some d.

Edges point to their end of smaller value, which is best for singleton parts (the indegree inequalities). Parts are then
merged greedily while the left side does not fall.
"""

from collections.abc import Iterator

import numpy as np

from crsolve.core.problem import Problem
from crsolve.graph import Floats, Graph, Ints
from crsolve.heuristics.finish import fill
from crsolve.models.inequalities import Row

_ZERO = 1e-6


def generalized_cuts(problem: Problem, share: Floats, tolerance: float) -> Iterator[Row]:
    """At most one violated row per color, on the entries of the flattened matrix ``share[c, v]``."""
    for c, value in enumerate(share):
        if value.sum() > 1 + tolerance:
            coefficients = _coefficients(problem.graph, value)
            if coefficients @ value > 1 + tolerance:
                used = np.flatnonzero(coefficients)
                yield Row((c * problem.n + used).tolist(), coefficients[used].tolist(), 1)


def _coefficients(graph: Graph, value: Floats) -> Floats:
    n, order = graph.n, np.argsort(-value, kind="stable")
    rank, tails = np.argsort(order).astype(np.int32), graph.tails()
    downhill = rank[tails] < rank[graph.head]
    tails, heads = tails[downhill], graph.head[downhill]
    support = order[: np.count_nonzero(value > _ZERO)]
    inside = rank[heads] < len(support)
    part = np.full(n, -1, dtype=np.int32)
    part[support] = _merge(value[support], rank[tails[inside]], rank[heads[inside]])
    picked = support[np.unique(part[support])]
    # The vertices of value 0 join a part nearby, which keeps their coefficients small.
    part = fill(graph, part)
    crossing = part[tails] != part[heads]
    entered = np.unique(part[tails[crossing]].astype(np.int64) * n + heads[crossing]) % n
    coefficients = -np.bincount(entered, minlength=n).astype(np.float64)
    coefficients[picked] += 1
    return coefficients


def _merge(value: Floats, tails: Ints, heads: Ints) -> Ints:
    """Per vertex, the first vertex of its part. The values decrease, and each arc leads to a later vertex.

    A part *covers* its vertices and the heads of its arcs. Merging two parts gains the value of all that both cover,
    and loses the lesser of their two picks.
    """
    size = len(value)
    part, covers = np.arange(size, dtype=np.int32), np.eye(size)
    covers[tails, heads] = 1
    later = np.triu(np.ones((size, size), dtype=bool), 1)
    gain = np.where(later, (covers * value) @ covers.T - value, -np.inf)
    while True:
        keep, drop = divmod(int(gain.argmax()), size)
        if gain[keep, drop] < -_ZERO:
            return part
        part[part == drop] = keep
        covers[keep] = np.maximum(covers[keep], covers[drop])
        later[drop] = later[:, drop] = False
        common = covers @ (covers[keep] * value)
        gain[keep] = np.where(later[keep], common - value, -np.inf)
        gain[:, keep] = np.where(later[:, keep], common - value[keep], -np.inf)
        gain[drop] = gain[:, drop] = -np.inf
