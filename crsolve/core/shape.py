"""The shapes of graph that decide how a problem is solved."""

import numpy as np

from crsolve.core.pieces import components
from crsolve.core.problem import Problem
from crsolve.graph import Graph, Ints

# Up to this mean degree, exact pricing copes with larger classes, and arc variables pay in ``arborescence``.
MAX_SPARSE_DEGREE = 3


def is_forest(problem: Problem) -> bool:
    n, m = problem.n, len(problem.edges)
    return m < max(n, 1) and m == n - np.count_nonzero(components(problem.graph) == np.arange(n))


def is_sparse(problem: Problem) -> bool:
    return 2 * len(problem.edges) <= MAX_SPARSE_DEGREE * problem.n


def hang(graph: Graph) -> tuple[Ints, Ints]:
    """The vertices of a forest, each after its parent; and per vertex its parent, or n."""
    n, start, head = graph.n, graph.start.tolist(), graph.head.tolist()
    order, parent = [], [-1] * n
    for root in range(n):
        if parent[root] < 0:
            parent[root], queue = n, [root]
            for u in queue:
                for v in head[start[u] : start[u + 1]]:
                    if parent[v] < 0:
                        parent[v] = u
                        queue.append(v)
            order += queue
    return np.array(order, dtype=np.int32), np.array(parent, dtype=np.int32)


def count_pairs(problem: Problem) -> int:
    """The number of pairs of a color and a vertex of its domain."""
    return sum(map(len, problem.domains)) if problem.domains else problem.n * problem.k
