"""The SCIP branching rule on h_vc = Σ_{H ∋ v} l_Hc, the share of vertex v that class c has.

Down, class c may not use v. Up, every column of c holds v, and no other class's does. Branching on single columns
would not survive pricing, which finds a forbidden column again.
"""

from typing import Any

from pyscipopt import SCIP_RESULT, Branchrule

from crsolve.bnp.master import Master
from crsolve.bnp.tuning import TUNING
from crsolve.models.scip import guarded


class VertexBranching(Branchrule):
    """Branches on a fractional h_vc. Give it a priority above SCIP's own rules."""

    def __init__(self, master: Master) -> None:
        self.master = master

    @guarded(SCIP_RESULT.DIDNOTRUN)
    def branchexeclp(self, allowaddcons: bool) -> dict[str, Any]:
        """Split the node. A child that is nearly pruned has a small subtree, which is searched here, depth first."""
        master, explorer = self.master, self.master.explorer
        stack = [master.node] if explorer.stop() else explorer.split(master.node)
        left = []
        while stack:
            node = stack.pop()
            near = node.lp is not None and node.value < explorer.target + TUNING.plunge * explorer.packing.unit
            if not near or explorer.stop() or not explorer.settle(node):
                left.append(node)
            elif node.bound >= explorer.target:
                stack += explorer.split(node)
        master.submit(pricing=False)
        left = [node for node in left if node.bound >= explorer.target]
        for node in left:
            master.hand_over(node)
        return {"result": SCIP_RESULT.BRANCHED if left else SCIP_RESULT.CUTOFF}

    def branchexecps(self, allowaddcons: bool) -> dict[str, Any]:
        """SCIP's own LP is integral or unsolved. The decision does not depend on it."""
        return self.branchexeclp(allowaddcons)
