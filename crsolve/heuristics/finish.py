"""The last touches to a convex coloring: no needless connector, no needless loss, and colors for the rest."""

import numpy as np

from crsolve.core.depth_first import DepthFirst, new_depth_first
from crsolve.core.jit import kernel, step
from crsolve.core.problem import Problem
from crsolve.graph import UNCOLORED, Graph, Ints


def tidy(problem: Problem, labels: Ints) -> Ints:
    """A convex coloring that keeps all that ``labels`` keeps, and whose class falls apart without any one connector.

    A vertex that is left without a color gets its own back where its class stays connected.
    """
    labels, search = labels.copy(), new_depth_first(problem.n)
    _drop_connectors(problem.graph, problem.color, labels, search)
    while _restore(problem.graph, problem.color, labels):
        _drop_connectors(problem.graph, problem.color, labels, search)
    return labels


def fill(graph: Graph, labels: Ints) -> Ints:
    """Spread the colors to all uncolored vertices that they can reach. Classes stay connected."""
    filled = labels.tolist()
    queue = np.flatnonzero(labels != UNCOLORED).tolist()
    for u in queue:
        for v in graph.neighbors(u).tolist():
            if filled[v] == UNCOLORED:
                filled[v] = filled[u]
                queue.append(v)
    return np.array(filled, dtype=np.int32)


@kernel
def _restore(graph: Graph, color: Ints, labels: Ints) -> bool:
    """Give uncolored vertices their own color where it is unused or next to them. Returns whether any got it."""
    n = len(labels)
    used, stack = np.empty(n, np.int32), np.empty(n, np.int32)
    for c in range(n):
        used[c] = 0
    for v in range(n):
        if labels[v] != UNCOLORED:
            used[labels[v]] = 1
    changed = False
    for source in range(n):
        if labels[source] == UNCOLORED and color[source] != UNCOLORED and not used[color[source]]:
            labels[source], used[color[source]], changed = color[source], 1, True
        stack[0], size = source, 0 if labels[source] == UNCOLORED else 1
        while size:
            size -= 1
            u = stack[size]
            for arc in range(graph.start[u], graph.start[u + 1]):
                v = graph.head[arc]
                if labels[v] == UNCOLORED and color[v] == labels[u]:
                    labels[v], stack[size], changed = color[v], v, True
                    size += 1
    return changed


@kernel
def _drop_connectors(graph: Graph, color: Ints, labels: Ints, search: DepthFirst) -> None:
    """Uncolor connectors until each one left separates two vertices that keep their color."""
    n = len(labels)
    roots, keeps, is_cut = np.empty(n, np.int32), np.empty(n, np.int32), np.empty(n, np.int32)
    for v in range(n):
        roots[v] = -1
    for v in range(n):
        if labels[v] != UNCOLORED and labels[v] == color[v]:
            roots[labels[v]] = v
    for v in range(n):
        if labels[v] != UNCOLORED and roots[labels[v]] < 0:
            labels[v] = UNCOLORED
    for c in range(n):
        while roots[c] >= 0 and _thin(graph, color, labels, roots[c], search, keeps, is_cut):
            pass


@step
def _thin(graph: Graph, color: Ints, labels: Ints, root: int, search: DepthFirst, keeps: Ints, is_cut: Ints) -> bool:
    """One depth-first search of the root's class. Returns whether it uncolored a vertex.

    It uncolors the subtrees that keep nothing or, if there is none, one connector that is no cut vertex.
    """
    number, low, parent, cursor, order = search
    c, u, v, size = labels[root], -1, root, 0
    while v >= 0 or u >= 0:
        if v >= 0:
            number[v] = low[v] = size
            parent[v], cursor[v], order[size], keeps[v], is_cut[v] = u, graph.start[v], v, color[v] == c, False
            u, v, size = v, -1, size + 1
        elif cursor[u] < graph.start[u + 1]:
            w = graph.head[cursor[u]]
            cursor[u] += 1
            if labels[w] == c and number[w] < 0:
                v = w
            elif labels[w] == c and number[w] < low[u]:
                low[u] = number[w]
        else:
            child, u = u, parent[u]
            if u >= 0:
                keeps[u] |= keeps[child]
                is_cut[u] |= low[child] >= number[u]
                if low[child] < low[u]:
                    low[u] = low[child]
    changed, spare = False, -1
    for i in range(size):
        v = order[i]
        number[v] = -1
        if not keeps[v]:
            labels[v], changed = UNCOLORED, True
        elif color[v] != c and not is_cut[v]:
            spare = v
    if not changed and spare >= 0:
        labels[spare], changed = UNCOLORED, True
    return changed
