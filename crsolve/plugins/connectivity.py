"""Connectivity as a constraint in a user's own model."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from pyscipopt import Model, Variable

from crsolve.bnc.cuts.connectivity import ConnectedSet
from crsolve.errors import InputError
from crsolve.models.handler import CutHandler
from crsolve.plugins.graphs import induced_graph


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
