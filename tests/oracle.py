"""Seeded small instances, and their optima by enumeration. Nothing here uses the solvers' code."""

import functools
import itertools
import random

from crsolve import Instance

WEIGHT_KINDS = (
    lambda rng: 1,
    lambda rng: rng.randint(0, 5),
    lambda rng: rng.choice([0, 0.1, 0.25, 0.7, 1.5, 2.35]),
    lambda rng: rng.random(),
    lambda rng: 1,
    lambda rng: rng.choice([1, 2, 3, 10**6, 10**6 + 1]),
)


def random_edges(rng, n):
    """A tree, or a sparse or dense random graph, which is often disconnected."""
    if rng.random() < 0.2:
        return [(rng.randrange(v), v) for v in range(1, n)]
    density = rng.choice([0.2, 0.3, 0.3, 0.4, 0.6])
    return [pair for pair in itertools.combinations(range(n), 2) if rng.random() < density]


@functools.cache
def small_instance(seed, smallest=5, largest=10):
    """Vertices 0..n-1; some uncolored; unit, zero, decimal, arbitrary or widely spread weights."""
    rng = random.Random(seed)
    n, k = rng.randint(smallest, largest), rng.randint(2, 4)
    blank = rng.choice([0, 0, 0.25])
    colors = [None if rng.random() < blank else f"c{rng.randrange(k)}" for _ in range(n)]
    weights = [WEIGHT_KINDS[seed % len(WEIGHT_KINDS)](rng) for _ in range(n)]
    return Instance.from_arrays(range(n), random_edges(rng, n), colors, weights, name=f"small-{seed}")


def connected_sets(n, edges):
    """Every non-empty connected vertex set, as a bit mask."""
    around = [0] * n
    for u, v in edges:
        around[u] |= 1 << int(v)
        around[v] |= 1 << int(u)
    found = {1 << v for v in range(n)}
    queue = list(found)
    for mask in queue:
        for v in range(n):
            if around[v] & mask and (larger := mask | 1 << v) not in found:
                found.add(larger)
                queue.append(larger)
    return sorted(found)


def members(mask):
    return [v for v in range(mask.bit_length()) if mask >> v & 1]


def best_packing(n, edges, profits):
    """The most profit from disjoint connected sets, at most one for each row of ``profits``."""
    sets = connected_sets(n, edges)
    best = {0: 0.0}
    for row in profits:
        gains = [(mask, gain) for mask in sets if (gain := sum(row[v] for v in members(mask))) > 0]
        for used, value in list(best.items()):
            for mask, gain in gains:
                if not used & mask and value + gain > best.get(used | mask, 0):
                    best[used | mask] = value + gain
    return max(best.values())


@functools.cache
def optimum(instance):
    """The most weight that a convex coloring keeps."""
    profits = [(instance.weights * (instance.labels == c)).tolist() for c in range(instance.num_colors)]
    return best_packing(instance.num_vertices, instance.edges.tolist(), profits)
