"""The search of an open master: what its pricer does at each call, and where its solutions come from."""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
from pyscipopt import SCIP_RESULT, Variable

from crsolve.core.pieces import best_pieces
from crsolve.graph import UNCOLORED, Floats, Ints
from crsolve.models import scip
from crsolve.plugins.greedy import Greedy
from crsolve.plugins.hooks import UserHeuristic, UserPricing
from crsolve.plugins.one_set import SetSearch, Stop
from crsolve.plugins.open.column_generation import ColumnGeneration, Stopped
from crsolve.plugins.open.objective import Objective
from crsolve.plugins.open.row_annealing import RowAnnealer, warm_up
from crsolve.plugins.open.solutions import Classes, Completion
from crsolve.plugins.open.variables import Variables, is_integer
from crsolve.plugins.pooled import pooled_bound
from crsolve.plugins.tuning import TUNING

_SPARE = "crsolve_spare"


class OpenSearch:
    """Follows the solves of an open master.

    Parameters
    ----------
    starts
        The labels that each solve tries first. The list may grow at any time.

    Attributes
    ----------
    halts
        Whether the next solve is only there to end as interrupted.
    """

    def __init__(
        self,
        variables: Variables,
        seed: int,
        stop: Stop,
        routine: UserPricing | None,
        heuristic: UserHeuristic | None,
        starts: list[Ints],
    ) -> None:
        self.variables, self.model, self.profits = variables, variables.model, variables.profits
        self.seed, self.stop, self.routine, self.heuristic = seed, stop, routine, heuristic
        self.starts, self.halts = starts, False
        self.classes = Classes(variables, self._offer_starts)
        self.classes.attach(self.model, "connectivity_is_missing_from_written_files", priority=-1_000_000)
        self._search = SetSearch(self.profits.graph)
        warm_up()

    def begin(self) -> Objective:
        """Set out on a solve, as the model is transformed."""
        model, variables = self.model, self.variables
        self.classes.objective = self._objective = objective = Objective(variables)
        model.setParams({"lp/solvefreq": 1, "lp/solvedepth": -1})  # With a pricer and no LP, SCIP reports "unbounded".
        # With a pricer of the user's, the columns of this one alone prove no bound.
        self._is_alone = (
            sum(name.startswith("pricers/") and name.endswith("/priority") for name in model.getParams()) < 2
        )
        self._profit = variables.spread(objective.sign * x.getObj() for x in variables.listed)
        random = np.random.default_rng(self.seed)
        self._greedy = Greedy(self._search, self._profit[:, :-1], self.profits.allowed, random, self.stop)
        self._annealer = RowAnnealer(variables, self._profit, random)
        self._completion = Completion(variables)
        self._tried, self._rounds, self._ceiling, self._is_priced = 0, 0, math.inf, False
        return objective

    def link(self) -> None:
        """Add the linking rows, once presolving is over."""
        self._columns = ColumnGeneration(self.variables, self._search, self.routine, self.stop)

    def price(self, feasible: bool) -> dict[str, Any]:
        """One call of the pricer, on an LP that is feasible or not."""
        columns, model = self._columns, self.model
        self._rounds += 1
        self._is_priced = False
        if not model.getPseudoBranchCands()[1]:
            # SCIP fails where it has to branch and finds no variable: if a limit ends the pricing of an infeasible LP,
            # and where a constraint refuses the only point that is left. With a spare one, it asks `is_exhausted`.
            model.chgVarBranchPriority(model.addVar(_SPARE, "B", pricedVar=True), -(10**9))
        try:
            added = self._offer(self._first_solutions()) if self._rounds == 1 else False
            added |= self._offer(self.starts[self._tried :])
            self._tried = len(self.starts)
            if not feasible:
                if not added:
                    columns.repair()
                return {"result": SCIP_RESULT.SUCCESS}
            improved = added or columns.improve()
        except Stopped:
            return scip.give_up(model)
        bound = self._rounded(min(math.inf if added else columns.bound, self._ceiling + self._shift()))
        self._is_priced = not improved
        early = improved and not added and self._is_alone and self._is_accurate(bound)
        if not added and (early or not improved or not self._rounds % TUNING.rounds_per_look) and not model.inProbing():
            self._offer(self._near(columns.point()), as_columns=improved and not early)
        if not self._is_alone or bound == math.inf:
            return {"result": SCIP_RESULT.SUCCESS}
        return {"result": SCIP_RESULT.SUCCESS, "lowerbound": -bound, "stopearly": early}

    def is_exhausted(self) -> bool:
        """Whether the node holds no point but that of its LP, since only the spare variable is free."""
        if not self._is_priced or any(x.name != _SPARE for x in self.model.getPseudoBranchCands()[0]):
            return False
        return all(map(is_integer, self.variables.users_variables()))

    def _is_accurate(self, bound: float) -> bool:
        """Whether to branch already: the LP is fractional, and more columns would hardly change the node's fate."""
        point, value, best = self._columns.point(), -self.model.getLPObjVal(), -self.model.getCutoffbound()
        if np.abs(point - np.rint(point)).max() < 1e-4 or value <= best:
            return False
        accuracy = TUNING.accuracy if self.model.getDepth() else TUNING.root_accuracy
        return bound - value <= accuracy * min(value - best, 0.1 * self._objective.total)

    def _shift(self) -> float:
        """What SCIP's transformed objective has more than the user's profit, since it leaves out the constants."""
        return float(self.model.getObjoffset(original=False) - self._objective.offset)

    def _rounded(self, bound: float) -> float:
        """A bound rounded down to just below what a solution can earn, so that a solution of that value prunes."""
        objective, shift = self._objective, self._shift()
        return objective.bound(bound - shift) + shift - objective.tolerance / 2

    def _offer_starts(self) -> None:
        if self.halts:
            self.model.interruptSolve()
        for labels in self.starts:
            self._completion.offer(labels)

    def _offer(self, solutions: Iterable[Ints], as_columns: bool = True) -> bool:
        """Try solutions, and tell whether that has added a column."""
        added = False
        for labels in solutions:
            self._completion.offer(labels)
            for c in range(self.profits.k if as_columns else 0):
                added |= not ((labels == c) & ~self.profits.allowed[c]).any() and self._columns.add(c, labels == c)
        return added

    def _first_solutions(self) -> Iterator[Ints]:
        """The user's, and those that are good if the rows do not matter."""
        graph, greedy = self.profits.graph, self._greedy
        if self.heuristic is not None:
            yield from self.heuristic.near(None)
        yield from self._and_annealed(greedy.first(), None)
        bound, choices = pooled_bound(graph, greedy.profit, greedy.allowed, self.stop)
        if set(map(Variable.ptr, self._objective.variables)) <= set(map(Variable.ptr, self.variables.listed)):
            self._ceiling = bound + float(self._profit[:, -1].clip(0).sum() + self._objective.offset)
        for solutions in (*map(greedy.inside, choices), greedy.others()):
            yield from self._and_annealed(solutions, None)

    def _near(self, point: Floats) -> Iterator[Ints]:
        shares, greedy = point[:, :-1], self._greedy
        if self.heuristic is not None:
            yield from self.heuristic.near(shares)
        if greedy.is_due():
            likely = np.where(shares.max(axis=0) > 1e-6, shares.argmax(axis=0), UNCOLORED).astype(np.int32)
            rounded = best_pieces(self.profits.graph, likely, shares.max(axis=0), likely)
            for solutions in [rounded], greedy.priced(self._columns.prices.earns[:, :-1]):
                yield from self._and_annealed(solutions, lambda x: self.model.getSolVal(None, x))

    def _and_annealed(self, solutions: Iterable[Ints], value_of: Callable[[Variable], float] | None) -> Iterator[Ints]:
        """The solutions, and what annealing under the user's rows makes of the last one."""
        labels = None
        for labels in solutions:
            yield labels
        if labels is not None and not self.stop():
            yield self._annealer.improve(labels, value_of)
