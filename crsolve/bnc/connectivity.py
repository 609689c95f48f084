"""Connectivity of the vertices that binary variables select, by the vertex cut inequalities

    x_u + x_v − x(Z) ≤ 1        for u and v not adjacent, and Z a minimal set that separates them.

If one is violated, so is one in which u has the largest value of all: that vertex is not in Z, and Z separates it from
u or from v. Separation therefore needs one root, not all pairs. Where u has to be an anchor it needs two: the best
anchor against all vertices, and the best vertex against the anchors.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from pyscipopt import Model, Variable

from crsolve.adapters import induced_graph
from crsolve.bnc.handler import CutHandler
from crsolve.bnc.rows import Row, at_most
from crsolve.bnc.separators import ABSENT, from_both_ends
from crsolve.errors import InputError
from crsolve.graph import Floats, Graph, Ints

# One root finds a violated row if there is any. A few more save rounds.
_ROOTS = 2


@dataclass(frozen=True, eq=False)
class ConnectedSet:
    """The separator for one set of vertices.

    Attributes
    ----------
    column
        Per vertex, the position of its variable, or -1 if the set cannot hold it.
    anchors, others
        The rows tie each anchor to every anchor and to every one of the others. The remaining vertices may stray.
    """

    graph: Graph
    column: Ints
    anchors: Ints
    others: Ints

    def __call__(self, x: Floats, tolerance: float) -> Iterator[Row]:
        if not len(self.anchors):
            return
        value = np.where(self.column < 0, ABSENT, np.maximum(x[self.column], 0))
        anchors = self.anchors[np.argsort(-value[self.anchors], kind="stable")]
        for i, root in enumerate(anchors[:_ROOTS].tolist()):
            yield from self._rows(value, root, np.concatenate((anchors[i + 1 :], self.others)), tolerance)
        if len(self.others) and value[best := self.others[value[self.others].argmax()]] > value[anchors[0]]:
            yield from self._rows(value, best, anchors[_ROOTS:], tolerance)

    def _rows(self, value: Floats, root: int, targets: Ints, tolerance: float) -> Iterator[Row]:
        demands = value[targets] + (value[root] - 1 - tolerance)
        wanted = demands > 0
        if wanted.any():
            for target, separator in from_both_ends(self.graph, value, root, targets[wanted], demands[wanted]):
                yield at_most(self.column[[root, target]].tolist(), self.column[separator].tolist(), 1)


def add_connectivity(model: Model, graph: Any, variables: Mapping[Any, Variable]) -> None:
    """Require that the vertices whose variable is 1 induce a connected subgraph, or that there are none.

    Call it before ``model.optimize()``, once for each set that has to be connected. It changes no setting.

    Parameters
    ----------
    graph
        A networkx graph, an igraph graph (whose vertices go by their "name", or else by their index), or pairs of
        vertex names. Directions, loops and repeats are ignored.
    variables
        Vertex name → a binary variable of the model. A vertex that is left out is never in the set.
    """
    if not isinstance(variables, Mapping):
        raise InputError(f"the variables must be a mapping from vertex names; this is a {type(variables).__name__}")
    for vertex, variable in variables.items():
        if not _is_binary(variable):
            raise InputError(f"vertex {vertex!r} has {variable!r}, which is not a binary variable")
    everyone = np.arange(len(variables), dtype=np.int32)
    separator = ConnectedSet(induced_graph(graph, list(variables)), everyone, everyone, everyone[:0])
    CutHandler(list(variables.values()), separator).include(model, "connectivity")


def _is_binary(variable: Any) -> bool:
    if not isinstance(variable, Variable) or variable.vtype() not in ("BINARY", "INTEGER"):
        return False
    return variable.getLbOriginal() >= 0 and variable.getUbOriginal() <= 1
