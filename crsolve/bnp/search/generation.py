"""Column generation at one node: which kind of pricing to run, and when to stop.

Let z be the value of the restricted master, and the *target* the least bound that leaves room for a better solution.

- If z is below the target, the node may be pruned. Exact pricing only has to show that the classes' reduced profits
  add up to less than the difference, so each class gets a part of the difference added to its cut-off.
- Otherwise the node cannot be pruned, and column generation ends early. Exact pricing runs only if it could lower the
  node's bound, which with whole profits means by at least 1.

Lübbecke and Desrosiers (2005), "Selected topics in column generation", describe the Lagrangian bound and early ends.

The long computations of branch-and-price are generators. They yield whenever ``stop()`` is true, and lose nothing if
they are resumed later. That is how the native engine pauses.
"""

import math
from collections.abc import Callable, Generator, Iterator
from typing import TypeVar

import numpy as np

from crsolve.bnp.common.smoothing import smoothed
from crsolve.bnp.lp import tableau
from crsolve.bnp.lp.columns import BranchingDecisions, Columns
from crsolve.bnp.pricing.combinatorial import Pricing
from crsolve.bnp.search.subproblem import Subproblem
from crsolve.bnp.tuning import TUNING
from crsolve.core.problem import round_bound
from crsolve.graph import Floats, Longs

Outcome = TypeVar("Outcome")

# Local search counts as failed below this gain, in mean profits, since an LP solver may take less for 0.
_LEAST_GAIN = 1e-5
# The accuracy of an LP value that is wanted for its own sake, in mean profits.
_EXACT = 1e-8


def fits_tableau(n: int, k: int) -> bool:
    return n + k <= TUNING.tableau_rows


def unless_stopped(steps: Generator[None, None, Outcome]) -> Outcome | None:
    """Run a computation for a caller that cannot pause. Returns its outcome, or None if it had to stop."""
    try:
        next(steps)
    except StopIteration as end:
        return end.value
    return None


class ColumnGeneration:
    """Generates columns with a pricing routine. A target of -inf asks for the exact LP value."""

    def __init__(self, pricing: Pricing, stop: Callable[[], bool]) -> None:
        self.pricing = pricing
        self.packing = pricing.packing
        self.stop = stop
        # The stability center of dual smoothing: a guess at first, and then the last smoothed duals.
        guess = TUNING.first_duals * self.packing.profit.max(axis=0, initial=0)
        self._center = np.append(guess, np.zeros(self.packing.k))
        self._suggested = self._none = Columns.empty(0, self.packing.n)
        self._lp_work = 0.0
        self._first_penalty = min(TUNING.penalty * self.packing.unit, self.packing.big_m)
        # Each class's part of the difference in the module's header. The time of exact pricing grows fast with the size
        # of a class, so large classes get most.
        sizes = (self.packing.profit > 0).sum(axis=1) ** 2.0 + 1
        self._parts = 0.999 * sizes / sizes.sum()

    @property
    def work(self) -> float:
        return self._lp_work + self.pricing.work

    def suggest(self, duals: Floats, columns: Columns) -> None:
        """At the root: take vertex duals as the stability center, and columns for the next LP."""
        self._center, self._suggested = np.append(duals, np.zeros(self.packing.k)), columns

    def root(self, random: np.random.Generator) -> Subproblem:
        n, k = self.packing.n, self.packing.k
        lp = tableau.new_tableau(n, k, n + k + TUNING.spare_columns, random) if fits_tableau(n, k) else None
        return Subproblem(self.packing.root_decisions(), self.packing.trivial_bound, lp)

    def solve(self, node: Subproblem, target: float, accurate: bool = False) -> Iterator[None]:
        """Generate columns on a copy of the node's tableau. If that cycles, the node is left without a tableau.

        With ``accurate`` it goes on until ``node.multipliers`` are nearly optimal, as enumeration needs them.
        """
        assert node.lp is not None
        packing = self.packing
        lp = node.lp = node.lp.copy()
        penalty, changed = self._first_penalty, True
        if len(node.duals) and not len(self._suggested.label):
            self._center = node.duals.copy()
        node.duals = lp.duals
        new = self._none
        record, idle = -math.inf, 0
        while True:
            if self.stop():
                yield
            if len(self._suggested.label):
                new, self._suggested = Columns.join([new, self._suggested]), self._none
            value = self._optimize(lp, node.decisions, new, penalty, changed)
            new, changed = self._none, False
            record, idle = (value, 0) if value > record + packing.tolerance else (record, idle + 1)
            if idle > TUNING.idle_rounds:
                node.lp = None
                return
            if math.isnan(value):
                continue
            node.value = value
            new = yield from self.price(node, target, lp.columns, lp.basic_columns(), accurate)
            if len(new.label):
                continue
            node.columns, node.weights = lp.point()
            if node.bound < target or penalty == packing.big_m or self._is_feasible(node):
                node.target = target
                return
            penalty, changed, record = min(10 * penalty, packing.big_m), True, -math.inf

    def estimate(self, node: Subproblem, rounds: int) -> None:
        """Estimate the LP value of a child for strong branching, without exact pricing.

        The first call has 0 rounds, and solves the LP on a copy of the parent's columns. Each later call adds so many
        rounds of heuristic pricing.
        """
        assert node.lp is not None
        lp, value, center = node.lp, node.value, node.duals
        if not rounds:
            lp = node.lp = lp.copy()
            value = self._optimize(lp, node.decisions, self._none, self._first_penalty, changed=True)
        for _ in range(rounds):
            center = smoothed(lp.duals, center)
            found, _ = self.pricing.local(node.decisions, lp.columns, lp.basic_columns(), lp.duals, center)
            value = self._optimize(lp, node.decisions, found, self._first_penalty, changed=False)
        node.duals = center
        if not math.isnan(value):
            node.value = value

    def _optimize(
        self, lp: tableau.Tableau, decisions: BranchingDecisions, new: Columns, penalty: float, changed: bool
    ) -> float:
        before = int(lp.size[tableau.ENTRIES])
        value = tableau.optimize(lp, decisions, new, penalty, self.packing.tolerance, changed)
        self._lp_work += TUNING.round_cost + TUNING.entry_cost * (int(lp.size[tableau.ENTRIES]) - before)
        return value

    def _is_feasible(self, node: Subproblem) -> bool:
        """Whether the node's LP point obeys its decisions, and so pays no penalty."""
        decisions, used = node.decisions, np.bincount(node.columns.label, node.weights, self.packing.k)
        return bool(decisions.admit(node.columns).all() and (used[decisions.forced.any(axis=1)] > 1 - 1e-7).all())

    def price(
        self, node: Subproblem, target: float, starts: Columns, active: Longs, accurate: bool = False
    ) -> Generator[None, None, Columns]:
        """One round of pricing under the node's duals. Returns the columns to add; none ends column generation.

        Local search starts from ``starts[active]``. If exact pricing runs, it updates the node's bound.
        """
        packing, value, decisions = self.packing, node.value, node.decisions
        accuracy = TUNING.enumeration_accuracy if accurate else TUNING.accuracy if target > -math.inf else _EXACT
        # Where profits differ by orders of magnitude, the distance to the target can be far below their mean.
        accuracy = min(accuracy * packing.unit, TUNING.tailing_off * (value - target + packing.integral))
        if self.pricing.heuristic:
            enough = accuracy if value >= target else TUNING.tailing_off * (target - value)
            self._center = smoothed(node.duals, self._center)
            for center in (self._center, None):
                found, gain = self.pricing.local(decisions, starts, active, node.duals, center)
                if gain > max(enough, _LEAST_GAIN * packing.unit) and len(found.label):
                    return found
        # Exact pricing tries to prove a bound below this goal, and is skipped if the node has such a bound already.
        goal = target if value < target else value + accuracy
        if packing.integral and value >= target > -math.inf and not accurate:
            goal = packing.target(math.floor(goal))
        if goal > node.bound and target > -math.inf and not accurate:
            return self._none
        # Each cut-off is above the rounding errors. Those margins come out of the difference, or else the cut-offs
        # could add up to the goal, and a node whose LP solution is the incumbent would never be pruned.
        margin = 2 * packing.tolerance
        best = node.duals[packing.n :] + margin + self._parts * max(goal - value - packing.k * margin, 0)
        while (best_columns := self.pricing.exact(decisions, node.duals, best, self.stop)) is None:
            yield
        node.multipliers = np.concatenate((node.duals[: packing.n], best))
        bound = float(node.multipliers.sum())
        node.bound = min(node.bound, round_bound(bound, packing.integral) if bound >= target else bound)
        return best_columns if bound >= goal else self._none
