"""The method ``subgraph``: branch-and-price for convex recoloring, and the LP bound of its formulation."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from pyscipopt import Model

from crsolve.bnp.branching import VertexBranching
from crsolve.bnp.lp.packing import Packing
from crsolve.bnp.master import Master
from crsolve.bnp.pricer import SubgraphPricer
from crsolve.bnp.pricing.combinatorial import Pricing
from crsolve.bnp.search.explorer import Explorer, Heuristic
from crsolve.bnp.search.generation import Subproblem
from crsolve.bnp.search.master_mip import MasterMip
from crsolve.bnp.tuning import TUNING
from crsolve.core.bits import unpack
from crsolve.core.problem import Problem
from crsolve.core.run import Run
from crsolve.graph import Ints
from crsolve.heuristics.primal import Primal
from crsolve.models import scip
from crsolve.options import Options


@dataclass(frozen=True)
class Relaxation:
    """An optimum of the LP: its value, and the color, vertices and value of each positive column."""

    value: float
    columns: list[tuple[int, Ints, float]]


def solve(run: Run) -> None:
    explorer = _RunExplorer(run)
    with scip.new_model(run.options.seed) as model:
        _build(model, explorer)
        scip.search(model, run)


def relax(problem: Problem, options: Options) -> Relaxation:
    random = np.random.default_rng(options.seed)
    explorer = _RelaxedExplorer(_pricing(problem, options, random), random, lambda: False)
    with scip.new_model() as model:
        _build(model, explorer, integer=False)
        scip.optimize(model)
    columns, weights = explorer.root.columns, explorer.root.weights
    members = [np.flatnonzero(flags).astype(np.int32) for flags in unpack(columns.sets, problem.n)]
    listed = list(zip(columns.label.tolist(), members, weights.tolist(), strict=True))
    return Relaxation(float(columns.profit @ weights), listed)


def warm_up(run: Run) -> None:
    relax(run.problem, run.options)


def _pricing(problem: Problem, options: Options, random: np.random.Generator) -> Pricing:
    packing = Packing.of(problem, options.expanding)
    if options.pricing == "mip":
        from crsolve.bnp.pricing.mip import MipPricing  # It loads igraph, which takes half a second.

        return MipPricing(packing, random)
    return Pricing(packing, random, options.heuristics)


def _build(model: Model, explorer: Explorer, integer: bool = True) -> None:
    master = Master(model, explorer, integer)
    model.includePricer(SubgraphPricer(master), "subgraphs", "prices connected subgraphs")
    model.includeBranchrule(VertexBranching(master), "vertex", "branches on h_vc", 10**6, -1, 1.0)


class _RelaxedExplorer(Explorer):
    @property
    def target(self) -> float:
        return -math.inf


class _Annealing:
    """Anneals at the start, and from the LP points."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self.primal = Primal(run)

    def propose(self, explorer: Explorer, node: Subproblem | None) -> Iterator[Ints]:
        run = self.run
        if node is None:
            effort = TUNING.first_effort * (run.problem.n / 100) ** 3
            self.primal.start(1.0 if run.options.pricing == "mip" else min(1.0, effort))
        else:
            for _ in range(TUNING.root_tries if node is explorer.root else 1):
                if node.bound >= run.target:
                    self.primal.from_lp(explorer.shares(node), TUNING.node_effort)
        yield run.labels


class _MasterMip(MasterMip):
    def propose(self, explorer: Explorer, node: Subproblem | None) -> Iterator[Ints]:
        if node is not None:
            self.visit(node)
            yield self.run.labels


class _RunExplorer(Explorer):
    """Shares its solutions, node count and root bound with a run."""

    def __init__(self, run: Run) -> None:
        pricing = _pricing(run.problem, run.options, run.random)
        heuristics: list[Heuristic] = [_Annealing(run)]
        if run.options.master_mip:
            heuristics.append(_MasterMip(run, pricing.packing))
        super().__init__(pricing, run.random, self._poll, heuristics)
        self.run = run
        self.root.bound = run.bound
        self.consult(None)

    def _poll(self) -> bool:
        self.run.tighten(self.root.bound)
        return self.run.poll()

    def offer(self, labels: Ints) -> None:
        super().offer(labels)
        self.run.offer(labels)

    def consult(self, node: Subproblem | None) -> None:
        self.run.tighten(self.root.bound)
        super().consult(node)

    def split(self, node: Subproblem) -> list[Subproblem]:
        self.run.nodes += 2
        return super().split(node)
