"""The solver's SCIP plugins and its pricing routine, for use on related problems. See docs/extending.md."""

from crsolve.bnp.branching import VertexBranching
from crsolve.bnp.pricer import SubgraphPricer
from crsolve.models.scip import optimize
from crsolve.plugins.connectivity import add_connectivity
from crsolve.plugins.subgraphs import SubgraphMaster, max_weight_connected_subgraph

__all__ = [
    "SubgraphMaster",
    "SubgraphPricer",
    "VertexBranching",
    "add_connectivity",
    "max_weight_connected_subgraph",
    "optimize",
]
