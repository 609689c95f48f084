"""Maps between the linear relaxations of the formulations. Each keeps a point feasible, and keeps its value.

    S ── φ ──▶ R ── ξ ──▶ C          S ── λ ──▶ F          R ──▶ F

The first three are from section 3 of Lin, Moura and Leus; docs/formulations.md proves the last. A point of S is a list
of columns, of R a matrix x[u, v] in which v represents u, of C a matrix h[c, v], and of F a `FlowPoint`. All are those
of the expanding models, and representatives go by the order of the vertices.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from crsolve.bnc.cuts.separators import SplitNetwork
from crsolve.core.problem import Problem
from crsolve.flow.model import SOURCE, FlowPoint, arc_numbers
from crsolve.graph import Floats, Graph, Ints

Column = tuple[int, Ints, float]  # a color, a sorted connected set that is empty or has the color, and its LP value

_ZERO = 1e-9


def representatives_to_vertex_cut(problem: Problem, x: Floats) -> Floats:
    """ξ: a vertex has as much of a color as that color's vertices represent of it."""
    return np.array([x[:, own].sum(axis=1) for own in problem.classes]).reshape(problem.k, problem.n)


def subgraph_to_representatives(problem: Problem, columns: Iterable[Column]) -> Floats:
    """φ: a set is represented by its first vertex of its own color."""
    x = np.zeros((problem.n, problem.n))
    for root, (_, members, value) in _rooted(problem, columns):
        x[members, root] += value
    return x


def subgraph_to_flow(problem: Problem, columns: Iterable[Column]) -> FlowPoint:
    """λ: a set becomes an arborescence from the source, and each arc carries a unit per vertex below it."""
    point = _origin(problem)
    for root, (c, members, value) in _rooted(problem, columns):
        parent = _spanning_tree(problem.graph, members, root)
        below = dict.fromkeys([*parent, SOURCE], 1)
        for v in reversed(parent):
            below[parent[v]] += below[v]
        arcs = arc_numbers(problem, np.array(list(parent.values())), np.array(list(parent)))
        point.y[c, arcs] += value
        point.f[c, arcs] += value * np.array([below[v] for v in parent])
    return point


def representatives_to_flow(problem: Problem, x: Floats) -> FlowPoint:
    """Each representative r sends x[u, r] to every vertex u, within the vertex capacities x[:, r].

    On the arcs into a vertex, y then lies between f / n and h at the tail, and adds up to what the source leaves of h.
    """
    graph, n, arcs = problem.graph, problem.n, len(problem.graph.head)
    y, f = _origin(problem)
    for r in np.flatnonzero(x.diagonal() > _ZERO).tolist():
        c, network = problem.color[r], SplitNetwork(graph, x[:, r], r)
        y[c, arcs + r], f[c, arcs + r] = x[r, r], x[:, r].sum()
        for u in network.support[network.support != r].tolist():
            f[c, network.arcs] += network.flow(u)
    for c, h in enumerate(representatives_to_vertex_cut(problem, x)):
        least = f[c, :arcs] / n
        room = np.maximum(h[graph.tails()] - least, 0)
        missing = np.maximum(h - y[c, arcs:] - np.bincount(graph.head, least, n), 0)
        y[c, :arcs] = least + room * (missing / np.maximum(np.bincount(graph.head, room, n), _ZERO))[graph.head]
    return FlowPoint(y, f)


def _origin(problem: Problem) -> FlowPoint:
    return FlowPoint(*np.zeros((2, problem.k, len(problem.graph.head) + problem.n)))


def _rooted(problem: Problem, columns: Iterable[Column]) -> Iterator[tuple[int, Column]]:
    """The columns that are not empty, each after its first vertex of its own color."""
    for c, members, value in columns:
        if len(members):
            yield int(members[problem.color[members] == c][0]), (c, members, value)


def _spanning_tree(graph: Graph, members: Ints, root: int) -> dict[int, int]:
    """Vertex → its parent, which comes before it, in a breadth-first tree of a connected set."""
    inside, parent, queue = set(members.tolist()), {root: SOURCE}, [root]
    for u in queue:
        for v in graph.neighbors(u).tolist():
            if v in inside and v not in parent:
                parent[v] = u
                queue.append(v)
    return parent
