"""The paper's linear relaxations, written out in full for small graphs. Nothing here uses the solvers' code."""

import functools
import itertools

import networkx as nx
import numpy as np

from crsolve import Instance

EPSILON = 1e-6

# Three vertices of one color, each pair joined through a vertex of a color of its own.
HEXAGON = Instance([(v, (v + 1) % 6) for v in range(6)], dict(enumerate("abacad")), dict(enumerate([3, 2, 3, 2, 3, 2])))
# The paper's example on which C is weaker than F.
STAR = Instance([(0, 1), (0, 2), (0, 3)], {0: "a", 1: "b", 2: "b", 3: "b"}, {0: 3})


@functools.cache
def vertex_cuts(problem):
    """Every (u, v, Z) in which Z separates u from v."""
    graph = nx.empty_graph(problem.n)
    graph.add_edges_from(problem.edges.tolist())
    found = []
    for size in range(problem.n - 1):
        for cut in itertools.combinations(graph, size):
            pieces = nx.connected_components(nx.restricted_view(graph, cut, []))
            found += [(u, v, list(cut)) for a, b in itertools.permutations(pieces, 2) for u in a for v in b]
    return found


def own(problem):
    """Whether vertex v has color c, as a matrix [c, v]."""
    return problem.color == np.arange(problem.k)[:, None]


def value_in_vertex_cut(problem, h, expanding=True):
    """Asserts that h is in the polytope of C, and returns its objective value."""
    assert h.min(initial=0) >= -EPSILON and h.sum(axis=0).max() <= 1 + EPSILON
    for values, mine in zip(h, own(problem), strict=True):
        assert not expanding or values.max() <= values[mine].sum() + EPSILON
        for u, v, cut in vertex_cuts(problem):
            assert (expanding and not mine[u]) or values[u] + values[v] - values[cut].sum() <= 1 + EPSILON
    return (h * own(problem) * problem.weight).sum()


def value_in_representatives(problem, x):
    """Asserts that x is in the polytope of R, and returns its objective value."""
    same = problem.color[:, None] == problem.color
    exists = (problem.color >= 0) & ~np.triu(same, 1)
    assert x.min() >= -EPSILON and not x[~exists].any() and x.sum(axis=1).max() <= 1 + EPSILON
    assert (x <= x.diagonal() + EPSILON).all() and (own(problem) @ x.diagonal() <= 1 + EPSILON).all()
    for u, v, cut in vertex_cuts(problem):
        assert x[u, v] <= x[cut, v].sum() + EPSILON
    return (x * same).sum(axis=1) @ problem.weight


def value_in_flow(problem, point):
    """Asserts that (y, f) is in the polytope of F with its valid inequalities, and returns its objective value."""
    (y, f), n = point, problem.n
    arcs = sorted([*map(tuple, problem.edges.tolist()), *map(tuple, problem.edges[:, ::-1].tolist())])
    tails, heads = np.array(arcs + [(n, v) for v in range(n)]).T
    entering, leaving = heads[:, None] == np.arange(n), tails[:, None] == np.arange(n)
    h, from_source = y @ entering, y[:, len(arcs) :]
    assert f.min(initial=0) >= -EPSILON and (f <= n * y + EPSILON).all() and h.sum(axis=0).max() <= 1 + EPSILON
    assert (from_source.sum(axis=1) <= 1 + EPSILON).all() and not from_source[~own(problem)].any()
    assert np.allclose(f @ entering - f @ leaving, h, atol=10 * EPSILON)
    assert (y[:, : len(arcs)] <= h[:, tails[: len(arcs)]] + EPSILON).all()
    return (h * own(problem) * problem.weight).sum()
