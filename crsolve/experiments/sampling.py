"""Random connected graphs and colorings, the same on every platform.

Everything is derived from the raw bits of PCG64, which numpy keeps stable, by arithmetic that IEEE 754 defines
exactly. The generators of networkx and igraph, numpy's distributions and ``log`` give no such promise.
"""

import hashlib

import igraph
import numpy as np

from crsolve.graph import Floats, Graph, Ints, Longs, simple_edges

# Disconnected graphs are drawn again until this many vertices and edges have been spent on them.
_REDRAW_BUDGET = 200_000
_LEAST_DRAW_COST = 100


class Stream:
    """The random numbers that belong to a text."""

    def __init__(self, key: str) -> None:
        self._bits = np.random.PCG64(int.from_bytes(hashlib.sha256(key.encode()).digest()))

    def uniform(self, count: int) -> Floats:
        """Numbers in [0, 1)."""
        return (self._bits.random_raw(count) >> np.uint64(11)) / 2.0**53

    def below(self, limit: int | Longs, count: int) -> Longs:
        """Whole numbers from 0 to ``limit`` − 1."""
        return (self.uniform(count) * limit).astype(np.int64)

    def permutation(self, n: int) -> Longs:
        return np.argsort(self.uniform(n), kind="stable")


def erdos_renyi(n: int, p: float, stream: Stream) -> Ints:
    """G(n, p) given that it is connected. Where that is too rare to wait for, one edge joins each extra component."""
    spent = 0
    while True:
        edges = _independent_edges(n, p, stream)
        component = np.array(igraph.Graph(n, edges.tolist()).connected_components().membership)
        spent += max(_LEAST_DRAW_COST, n + len(edges))
        if not component.any() or spent >= _REDRAW_BUDGET:
            return simple_edges(n, np.vstack((edges, _bridges(component, stream))))


def _independent_edges(n: int, p: float, stream: Stream) -> Longs:
    """Each pair with probability p, in time linear in the edges: the gaps between chosen pairs are geometric."""
    pairs = n * (n - 1) // 2
    chosen = np.array([-1])
    while chosen[-1] < pairs:
        gaps = _failures(p, pairs, stream.uniform(int(1.1 * p * pairs) + 16))
        chosen = np.concatenate((chosen, chosen[-1] + np.cumsum(gaps + 1)))
    chosen = chosen[(chosen >= 0) & (chosen < pairs)]
    first_pair = np.cumsum(np.arange(n)) - np.arange(n)
    high = np.searchsorted(first_pair, chosen, side="right") - 1
    return np.column_stack((chosen - first_pair[high], high))


def _failures(p: float, enough: int, draws: Floats) -> Longs:
    """Per draw, the largest g with (1 − p)^g above it, found bit by bit. The search ends at some g ≥ ``enough``."""
    powers = [1 - p]
    while powers[-1] > 0 and len(powers) < enough.bit_length():
        powers.append(powers[-1] * powers[-1])
    count, chance = np.zeros(len(draws), dtype=np.int64), np.ones(len(draws))
    for power in reversed(powers):
        taken = chance * power > draws
        chance[taken] *= power
        count = 2 * count + taken
    return count


def _bridges(component: Longs, stream: Stream) -> Longs:
    """An edge from a random vertex of each component but the first, to a random vertex of an earlier one."""
    shuffled = stream.permutation(len(component))
    _, first_seen, position = np.unique(component[shuffled], return_index=True, return_inverse=True)
    rank = first_seen[position]
    grouped = shuffled[np.argsort(rank, kind="stable")]
    starts = np.flatnonzero(np.diff(np.sort(rank))) + 1
    return np.column_stack((grouped[starts], grouped[stream.below(starts, len(starts))]))


def barabasi_albert(n: int, d: int, stream: Stream) -> Ints:
    """A star with d leaves, then each new vertex joins d others, chosen in proportion to degree: d(n − d) edges."""
    ends = [end for leaf in range(1, d + 1) for end in (0, leaf)]
    draws: list[float] = []
    for v in range(d + 1, n):
        targets: set[int] = set()
        while len(targets) < d:
            draws = draws or stream.uniform(n).tolist()
            targets.add(ends[int(draws.pop() * len(ends))])
        ends += [end for u in sorted(targets) for end in (u, v)]
    return simple_edges(n, ends)


def proper_coloring(n: int, edges: Ints, stream: Stream) -> list[int]:
    """By decreasing degree, each vertex takes a random color in use that no neighbor has, or else a new one."""
    graph = Graph.from_edges(n, edges)
    order = np.argsort(-np.diff(graph.start), kind="stable")
    colors, k = [0] * n, 0
    for v, draw in zip(order.tolist(), stream.uniform(n).tolist(), strict=True):
        taken = {colors[u] for u in graph.neighbors(v).tolist()}
        free = [c for c in range(1, k + 1) if c not in taken] or [k + 1]
        colors[v] = free[int(draw * len(free))]
        k = max(k, colors[v])
    return colors


def uniform_coloring(n: int, k: int, stream: Stream) -> list[int]:
    """Colors 1..k at random. Each goes first to one random vertex, so that all are in use."""
    colors = np.concatenate((np.arange(k), stream.below(k, n - k))) + 1
    return colors[stream.permutation(n)].tolist()
