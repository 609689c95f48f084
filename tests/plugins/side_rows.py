"""Seeded small masters with rows and variables of a user's, and their optima by enumeration."""

import functools
import math
import operator
import random

import networkx as nx
from pyscipopt import Model, quicksum

from crsolve.plugins import SubgraphMaster
from tests.oracle import WIDE_KINDS, as_written, labellings, members, random_edges

DRAWS = (
    lambda rng: rng.randint(-5, 6),
    lambda rng: rng.randint(-20, 20) / 10,
    lambda rng: rng.gauss(0, 1),
    lambda rng: rng.choice([0, 0, 1]),
)


def silent_model(**settings):
    model = Model()
    model.hideOutput()
    model.setParams(settings)
    return model


class Case:
    """Rows are (terms, sense, side), where a term is (coefficient, class, vertex or None for ``uses``).

    A soft row may be exceeded, by a variable of some type that has a price.
    """

    def __init__(self, seed, wide=False, rows=True):
        rng = random.Random(seed)
        self.n, self.k = n, k = rng.choice([(5, 3), (6, 3), (6, 2), (7, 2), (8, 1)])
        self.graph = nx.empty_graph(n)
        self.graph.add_edges_from(random_edges(rng, n))
        size = WIDE_KINDS[seed % len(WIDE_KINDS)]
        draw = (lambda rng: rng.choice([1, -1]) * size(rng)) if wide else DRAWS[seed % len(DRAWS)]
        self.profits = {c: {v: draw(rng) for v in range(n) if rng.random() < 0.9} for c in range(k)}
        self.rows, self.soft = [], []
        self.fixed_costs = [rng.choice([0, 0, 1, 2.5, -1]) * rows for _ in range(k)]
        for _ in range(rng.randint(1, 3) * rows):
            self._add_row(rng)

    def _add_row(self, rng):
        c, kind, everyone = rng.randrange(self.k), rng.randrange(7), range(self.n)
        sense = rng.choice([operator.le, operator.ge, operator.eq])
        population = [(rng.randint(1, 4), c, v) for v in everyone]
        if kind == 0:
            self.rows += [([(1, d, v) for d in range(self.k)], operator.eq, 1) for v in everyone]
        elif kind == 1:
            self.rows.append(([(1, d, None) for d in range(self.k)], sense, rng.randint(1, self.k)))
        elif kind == 2:
            self.rows.append(([(1, c, v) for v in everyone], sense, rng.randint(1, 4)))
        elif kind == 3:
            self.rows.append((population, sense, rng.randint(3, 9)))
        elif kind == 4:
            self.rows.append(([(1, c, rng.choice([None, *everyone]))], operator.eq, 1))
        elif kind == 5:
            terms = [(rng.randint(-3, 3), rng.randrange(self.k), rng.choice([None, *everyone])) for _ in range(5)]
            self.rows.append((terms, sense, rng.randint(-1, 2)))
        else:
            self.soft.append((population, rng.randint(0, 5), rng.choice("CIB"), rng.choice([0.5, 1, 3])))

    def build(self, model, **options):
        master = SubgraphMaster(model, self.graph, self.profits, **options)

        def total(terms):
            return quicksum(a * (master.uses(c) if v is None else master.holds(c, v)) for a, c, v in terms)

        for terms, sense, side in self.rows:
            model.addCons(sense(total(terms), side))
        for terms, side, kind, price in self.soft:
            model.addCons(total(terms) <= side + (40 if kind == "B" else 1) * model.addVar(vtype=kind, obj=price))
        for c, cost in enumerate(self.fixed_costs):
            if cost:
                master.add_profit(-cost * master.uses(c))
        return master

    def value(self, masks):
        """The exact profit of a labelling, or -inf if it breaks a row."""

        def total(terms):
            return sum(a for a, c, v in terms if (masks[c] if v is None else masks[c] >> v & 1))

        entries = [self.profits[c].get(v) for c, mask in enumerate(masks) for v in members(mask)]
        if None in entries or not all(sense(total(terms), side) for terms, sense, side in self.rows):
            return -math.inf
        entries += [-cost for cost, mask in zip(self.fixed_costs, masks, strict=True) if mask]
        for terms, side, kind, price in self.soft:
            entries.append(-price * min(max(0, total(terms) - side), 1 if kind == "B" else math.inf))
        return sum(map(_exact, entries))

    @functools.cached_property
    def values(self):
        return {masks: self.value(masks) for masks in labellings(self.n, self.graph.edges, self.k)}

    @property
    def best(self):
        return max(self.values.values())

    def value_of(self, parts):
        return self.values[tuple(sum(1 << v for v in part) for part in parts.values())] if parts else -math.inf


_exact = functools.cache(as_written)
case = functools.cache(Case)
