"""The solver's SCIP plugins and its pricing routine, for use on related problems. See docs/extending.md."""

from crsolve.bnc.connectivity import add_connectivity
from crsolve.bnp.adapted import SubgraphMaster, max_weight_connected_subgraph
from crsolve.bnp.branching import VertexBranching
from crsolve.bnp.pricer import SubgraphPricer
from crsolve.scip import optimize

__all__ = [
    "SubgraphMaster",
    "SubgraphPricer",
    "VertexBranching",
    "add_connectivity",
    "max_weight_connected_subgraph",
    "optimize",
]
