import random

import numpy as np
import pytest

from crsolve.bnp.lp.columns import Columns, Rules
from crsolve.bnp.lp.packing import Packing
from crsolve.bnp.pricing import combinatorial
from crsolve.bnp.pricing.mip import MipPricing
from crsolve.core.bits import pack, unpack
from crsolve.graph import Graph, simple_edges
from tests.oracle import connected_sets, members, random_edges


class Case:
    """Two classes with forced and forbidden vertices. Odd seeds scatter the graph over bitsets of four words."""

    def __init__(self, seed):
        rng = random.Random(seed)
        size = rng.randint(4, 12)
        edges = random_edges(rng, size)
        self.n = n = 200 if seed % 2 else size
        place = rng.sample(range(n), size)
        self.sets = [frozenset(place[v] for v in members(mask)) for mask in connected_sets(size, edges)]
        profit, self.allowed, self.forced = np.zeros((2, n)), np.zeros((2, n), bool), np.zeros((2, n), bool)
        self.alpha = np.zeros(n)
        for v in place:
            self.alpha[v] = rng.choice([0, 0.5, 1, rng.random(), rng.random(), 2 * rng.random()])
            for c in range(2):
                profit[c, v] = rng.choice([0, 0, 0, 0, 1, 1, 1.7, 3, -0.4])
                self.allowed[c, v] = rng.random() < 0.9
                self.forced[c, v] = self.allowed[c, v] and rng.random() < 0.12 * (seed % 3)
        graph = Graph.from_edges(n, simple_edges(n, [(place[u], place[v]) for u, v in edges]))
        self.packing = Packing(graph, profit, self.allowed, integral=False, expanding=seed % 5 > 0)
        self.rules = Rules(pack(self.allowed), pack(self.forced))
        self.cutoffs = np.array([-99.0 if self.forced[c].any() else rng.choice([0.0, 0.0, 1.3]) for c in range(2)])

    def columns(self, c):
        """Every column of the class, and what it earns under the duals."""
        forced = set(np.flatnonzero(self.forced[c]))
        return {
            chosen: sum(self.packing.profit[c, v] - self.alpha[v] for v in chosen)
            for chosen in self.sets
            if forced <= chosen and self.allowed[c, list(chosen)].all() and self.packing.anchors[c, list(chosen)].any()
        }

    def values(self, found):
        """The class and the earnings of each column found, which must be a column with the right profit."""
        for c, flags, profit in zip(found.label, unpack(found.sets, self.n), found.profit, strict=True):
            assert profit == pytest.approx(self.packing.profit[c, flags].sum())
            yield c, self.columns(c)[frozenset(np.flatnonzero(flags).tolist())]

    def assert_exact(self, kind):
        best = self.cutoffs.copy()
        found = dict(
            self.values(kind(self.packing, np.random.default_rng(0)).exact(self.rules, self.alpha, best, bool))
        )
        for c, cutoff in enumerate(self.cutoffs):
            expected = max([cutoff, *self.columns(c).values()])
            assert best[c] == pytest.approx(expected)
            assert found.get(c, cutoff) == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(600))
def test_exact_search_agrees_with_enumeration(seed):
    Case(seed).assert_exact(combinatorial.Pricing)


@pytest.mark.parametrize("seed", range(60))
def test_exact_search_can_be_resumed_after_every_step(seed, monkeypatch):
    monkeypatch.setattr(combinatorial, "TUNING", combinatorial.TUNING._replace(exact_work=1))
    Case(seed).assert_exact(combinatorial.Pricing)


@pytest.mark.parametrize("seed", range(40))
def test_mip_pricing_agrees_with_enumeration(seed):
    Case(seed).assert_exact(MipPricing)


def test_local_search_finds_real_columns_and_mostly_the_best():
    possible = reached = 0
    for seed in range(300):
        case = Case(seed)
        duals, nothing = np.concatenate((case.alpha, case.cutoffs)), Columns.empty(0, case.n)
        search = combinatorial.Pricing(case.packing, np.random.default_rng(seed))
        found = dict(case.values(search.local(case.rules, nothing, np.arange(0), duals, None)[0]))
        for c, cutoff in enumerate(case.cutoffs):
            best = max(case.columns(c).values(), default=cutoff)
            assert c not in found or cutoff < found[c] <= best + 1e-9
            possible += best > cutoff + 1e-6
            reached += found.get(c) == pytest.approx(best)
    assert reached > 0.8 * possible > 100
