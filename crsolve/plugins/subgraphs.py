"""The pieces of branch-and-price for other problems: on users' graphs, under users' names."""

import math
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np
from pyscipopt import Model

from crsolve.bnp.lp.columns import Rules
from crsolve.bnp.lp.packing import Packing
from crsolve.bnp.master import Master
from crsolve.bnp.pricing.combinatorial import Pricing
from crsolve.bnp.search.explorer import Explorer
from crsolve.checker import decimal_sum
from crsolve.core.bits import pack, unpack
from crsolve.core.problem import scale
from crsolve.errors import InputError
from crsolve.plugins.graphs import induced_graph


class SubgraphMaster(Master):
    """The master problem for: choose disjoint connected vertex sets, at most one per class, of the most profit.

    Build it in an empty model, and include a `SubgraphPricer` and a `VertexBranching` that are made from it. The
    model's objective is minus the profit, in a unit of its own; `profit` and `parts` tell the solution.

    Parameters
    ----------
    graph
        A networkx graph, an igraph graph, or pairs of vertex names.
    profits
        Class → vertex → what the class earns by holding the vertex, of any sign. A vertex that a class leaves out is
        closed to it.
    seed
        Seeds local search.
    """

    def __init__(self, model: Model, graph: Any, profits: Mapping[Any, Mapping[Any, float]], *, seed: int = 0) -> None:
        if not profits:
            raise InputError("the profits name no class")
        self._profits = {name: dict(row) for name, row in profits.items()}
        self._vertices, packing = _packing(graph, list(self._profits.values()), expanding=True)
        random = np.random.default_rng(seed)
        super().__init__(model, Explorer(Pricing(packing, random), random, self._out_of_time))

    def _out_of_time(self) -> bool:
        return self.model.getSolvingTime() >= float(self.model.getParam("limits/time"))

    def parts(self) -> dict[Hashable, list[Hashable]]:
        """Class → its vertices in the best solution so far."""
        labels = self.explorer.labels
        return {name: [self._vertices[v] for v in np.flatnonzero(labels == c)] for c, name in enumerate(self._profits)}

    def profit(self) -> float:
        """The profit of `parts`."""
        return decimal_sum(float(self._profits[name][v]) for name, part in self.parts().items() for v in part)


def max_weight_connected_subgraph(
    graph: Any, weights: Mapping[Any, float], required: Iterable[Hashable] = ()
) -> tuple[list[Hashable], float]:
    """A connected vertex set of the most weight, and that weight, by the exact search that prices columns.

    Parameters
    ----------
    graph
        A networkx graph, an igraph graph, or pairs of vertex names.
    weights
        Vertex → weight, of any sign. A vertex that is left out is never in the set.
    required
        Vertices that the set must hold. Without any, the set is empty if no weight is positive.
    """
    required = list(required)
    for vertex in required:
        if vertex not in weights:
            raise InputError(f"the required vertex {vertex!r} has no weight")
    vertices, packing = _packing(graph, [weights], expanding=False)
    rules = Rules(pack(packing.allowed), pack(np.array([[v in required for v in vertices]], np.bool_)))
    cutoff = np.array([-packing.prohibitive if required else 0.0])
    found = Pricing(packing, np.random.default_rng(0)).exact(rules, np.zeros(packing.n), cutoff, lambda: False)
    assert found is not None
    if required and not len(found.label):
        raise InputError("no connected set holds all the required vertices")
    members = [vertices[v] for v in np.flatnonzero(unpack(found.sets, packing.n).any(axis=0))]
    return members, decimal_sum(float(weights[v]) for v in members)


def _packing(graph: Any, rows: list[Any], expanding: bool) -> tuple[list[Hashable], Packing]:
    vertices = list(dict.fromkeys(v for row in rows for v in row))
    shape = (len(rows), len(vertices))
    allowed = np.array([[v in row for v in vertices] for row in rows], np.bool_).reshape(shape)
    profit, _, integral = scale(np.array([_finite(v, row.get(v, 0)) for row in rows for v in vertices], np.float64))
    return vertices, Packing(induced_graph(graph, vertices), profit.reshape(shape), allowed, integral, expanding)


def _finite(vertex: Hashable, value: Any) -> float:
    try:
        if math.isfinite(value):
            return float(value)
    except (TypeError, OverflowError):
        pass
    raise InputError(f"vertex {vertex!r} has the value {value!r}, which is not a finite number")
