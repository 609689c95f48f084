"""The SCIP pricer of the connected subgraph formulation.

A column is a connected set H and a class c. Its reduced profit is Σ_{v∈H} (profit[c, v] − α_v) − β_c, so pricing is a
maximum-weight connected subgraph problem for each class. Branching on h_vc only forbids or forces vertices in it. (The
empty column goes once a vertex is forced, which merges the dual γ of Lin, Moura and Leus into β.)

The pricer runs column generation on a tableau of its own, and gives SCIP the columns of the optimum. Where the master
is too large for a tableau, it prices under SCIP's duals, a round at each call. Either way it ends by stopping early
with a Lagrangian bound, so that SCIP never prunes on the value of a restricted LP.
"""

import math
from typing import Any

import numpy as np
from pyscipopt import SCIP_RESULT, Pricer

from crsolve.bnp.master import Master
from crsolve.models.scip import give_up, guarded


class SubgraphPricer(Pricer):
    """Prices the columns of a master, and tells SCIP the bound of each node."""

    def __init__(self, master: Master) -> None:
        self.master = master

    @guarded()
    def pricerinit(self) -> None:
        self.master.transform()

    @guarded(SCIP_RESULT.DIDNOTRUN)
    def pricerredcost(self) -> dict[str, Any]:
        master, explorer, node = self.master, self.master.explorer, self.master.node
        added = self._price()
        if added is None:
            if explorer.target > -math.inf:
                master.submit(pricing=True)
            return give_up(self.model)
        if explorer.target == -math.inf:
            return {"result": SCIP_RESULT.SUCCESS}
        master.submit(pricing=True)
        # A pruned node gets a bound clearly beyond the best solution, so that no tolerance keeps it open.
        bound = node.bound if node.bound >= explorer.target else explorer.value - 1
        return {"result": SCIP_RESULT.SUCCESS, "lowerbound": -bound, "stopearly": not added}

    def _price(self) -> int | None:
        """Add columns for the node in focus. Returns how many, or None if the search has to stop."""
        master, explorer, node = self.master, self.master.explorer, self.master.node
        while explorer.settle(node) and not explorer.stop():
            target = explorer.target
            if node.bound < target:
                return 0
            if node.lp is not None:
                added = master.add(node.columns.take(node.rules.admit(node.columns)))
                if target == -math.inf:
                    node.lp = None  # The last digits of an LP value are left to SCIP's LP, which is not perturbed.
                if added or node.lp is not None:
                    return added
            master.read_lp()
            found = explorer.generation.round(node, target, node.columns, np.arange(len(node.weights)))
            if found is None:
                break
            if added := master.add(found):
                return added
            explorer.inspect(node)
            if explorer.target == target:
                return 0
        return None

    @guarded(SCIP_RESULT.DIDNOTRUN)
    def pricerfarkas(self) -> dict[str, Any]:
        raise RuntimeError("SCIP found the master infeasible, although its costly columns are a solution")
