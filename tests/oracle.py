"""Seeded small instances, and their optima by enumeration. Nothing here uses the solvers' code."""

import functools
import itertools
import random
from fractions import Fraction

from crsolve import Instance

WEIGHT_KINDS = (
    lambda rng: 1,
    lambda rng: rng.randint(0, 5),
    lambda rng: rng.choice([0, 0.1, 0.25, 0.7, 1.5, 2.35]),
    lambda rng: rng.random(),
    lambda rng: 1,
    lambda rng: rng.choice([1, 2, 3, 10**6, 10**6 + 1]),
)

# Weights from 1 to 1e15: pins of one size, of several and of no common measure, near-ties, and no tiers at all.
WIDE_KINDS = (
    lambda rng: rng.choice([1, 1, 2, 10**12]),
    lambda rng: rng.choice([0, 1, 3, 10**6, 10**9, 10**12, 10**15]),
    lambda rng: round(10 ** rng.uniform(0, 15)),
    lambda rng: 10 ** rng.uniform(0, 15),
    lambda rng: rng.choice([0, 10**15]) + rng.randint(0, 9),
    lambda rng: rng.choice([0.1, 0.25, rng.random(), 314159265358979, 271828182845904, 141421356237309]),
    lambda rng: rng.choice([1, 2, 10**15 - 7, 618033988749895, 381966011250105, 577215664901532, 422784335098460]),
)


def as_written(number):
    return Fraction(repr(float(number)))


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
    best = {0: 0}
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


def wide_instance(seed, smallest=6, largest=10):
    """A `small_instance` with weights of very different sizes."""
    small, rng = small_instance(seed, smallest, largest), random.Random(seed)
    colors = [None if c < 0 else c for c in small.labels.tolist()]
    weights = [WIDE_KINDS[seed % len(WIDE_KINDS)](rng) for _ in colors]
    return Instance.from_arrays(range(len(colors)), small.edges.tolist(), colors, weights)


def exact_optimum(instance):
    """`optimum`, as a fraction."""
    pairs = list(zip(instance.labels.tolist(), map(as_written, instance.weights), strict=True))
    profits = [[weight * (label == c) for label, weight in pairs] for c in range(instance.num_colors)]
    return best_packing(instance.num_vertices, instance.edges.tolist(), profits)


def labellings(n, edges, k):
    """Every choice of k disjoint connected sets, some of them empty, as tuples of bit masks."""
    sets, found = [0, *connected_sets(n, edges)], [()]
    for _ in range(k):
        found = [(*masks, mask) for masks in found for used in [sum(masks)] for mask in sets if not used & mask]
    return found
