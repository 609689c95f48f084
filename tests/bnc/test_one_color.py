import itertools
import math
import random

import numpy as np
import pytest

from crsolve.bnc.one_color import best_connected_set
from crsolve.graph import Graph, simple_edges
from tests.oracle import connected_sets, members, random_edges


def pricing_problem(seed):
    """The arguments before the cutoff, and the profit of every set that they admit."""
    rng = random.Random(seed)
    n = rng.randint(1, 11)
    edges = random_edges(rng, n)
    draw = rng.choice(
        [lambda: rng.randint(-3, 3), lambda: rng.uniform(-1, 0.7), lambda: rng.choice([-1e9, -1, 2, 1e9])]
    )
    profit = np.array([draw() for _ in range(n)], dtype=float)
    allowed, forced, anchors = (
        np.array([rng.random() < p for _ in range(n)]) for p in (0.9, rng.choice([0, 0, 0.2]), 0.3)
    )
    anchors = rng.choice([None, anchors])
    admitted = {
        tuple(s): profit[s].sum()
        for s in map(members, connected_sets(n, edges))
        if allowed[s].all() and forced[s].sum() == forced.sum() and (anchors is None or anchors[s].any())
    }
    return (Graph.from_edges(n, simple_edges(n, edges)), profit, allowed, forced, anchors), admitted


@pytest.mark.parametrize("seed", range(200))
def test_agrees_with_enumeration(seed):
    arguments, admitted = pricing_problem(seed)
    best = max(admitted.values(), default=-math.inf)
    cutoff = [-math.inf, 0.0, best - 0.01, best + 0.01][seed % 4]
    found, bound = best_connected_set(*arguments, cutoff, lambda: False)
    if best > cutoff:
        assert admitted[tuple(found)] == pytest.approx(best, abs=1e-6)
    else:
        assert found is None
    assert bound >= max(best, cutoff)
    assert bound == pytest.approx(max(best, cutoff), abs=0.02)


@pytest.mark.parametrize("seed", range(40))
def test_the_bound_holds_after_a_stop(seed):
    arguments, admitted = pricing_problem(seed)
    calls = itertools.count()
    found, bound = best_connected_set(*arguments, -5.0, lambda: next(calls) >= seed % 3)
    assert max([-5, *admitted.values()]) <= bound < math.inf
    assert found is None or admitted[tuple(found)] > -5
