"""The subset of the most weight under whole weights of any size, by several passes of an inexact solver.

A *case* holds some items and closes others. Its first pass is on the free items' weights, shrunk to their tiers. If
the tolerance of that pass leaves room for a better subset, further passes reward every departure from its optimum on
the heavy items by more than the tolerance. The heavy items on which that changes nothing are as the optimum has them,
so they are fixed, and the lighter ones come into view. If all heavy items are in dispute, the case is split on one.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from crsolve.core.precision.passes import Pass, blur
from crsolve.core.precision.tiers import Tiers
from crsolve.core.problem import Wholes, span
from crsolve.graph import Bools

# Solves a pass, and tells whether it proved its optimum, or that there is no solution.
Solver = Callable[[Pass], bool]

# Independent near-ties among heavy items without tiers multiply the cases. After so many, the bound is left as it is.
_MAX_CASES = 1000


@dataclass(eq=False)
class _Case:
    held: Bools
    closed: Bools
    bound: float


class _Stopped(Exception):
    """The solver has not finished a pass."""


class Refinement:
    """The search. Values are Python ints, or infinite.

    Parameters
    ----------
    grain
        A subset counts as optimal if no other is better by this much. With 1 it is optimal.
    forcing, rest
        As for a `Pass`. Other terms need a solver that is forcing.

    Attributes
    ----------
    value
        The weight of the best subset that was offered.
    """

    def __init__(self, weights: Wholes, grain: int = 1, forcing: bool = False, rest: int = 0) -> None:
        self.weights, self.grain, self.forcing, self.rest = weights, grain, forcing, rest
        self.value: float = -math.inf
        nothing = np.zeros(len(weights), np.bool_)
        self._last, self._last_value = nothing, 0
        self._cases: list[_Case] = []
        self._left: float = -math.inf
        self._add(nothing, nothing, math.inf)

    @property
    def bound(self) -> float:
        """No subset weighs more."""
        return max(self.value, self._left, *(case.bound for case in self._cases))

    @property
    def proved(self) -> bool:
        return self._is_settled(self.bound)

    def offer(self, chosen: Bools, other: int = 0) -> bool:
        """Record a subset, and tell whether no earlier one was better."""
        self._last_value += self.weights[chosen & ~self._last].sum() - self.weights[self._last & ~chosen].sum()
        self._last = chosen.copy()
        self.value = max(self.value, self._last_value + other)
        return self.value == self._last_value + other

    def run(self, solver: Solver) -> None:
        """Search until the best subset is proved, or the solver stops. It has to `offer` its subsets here too."""
        for _ in range(_MAX_CASES):
            if not self._cases:
                return
            case = self._cases[-1]
            try:
                fixings = [] if self._is_settled(case.bound) else self._examine(case, solver)
            except _Stopped:
                return
            self._cases.pop()
            for held, closed in fixings:
                self._add(case.held | held, case.closed | closed, case.bound)
            if not fixings:
                self._left = max(self._left, case.bound)

    def _add(self, held: Bools, closed: Bools, bound: float) -> None:
        if not self.rest:
            bound = min(bound, self.weights[held | (~closed & (self.weights > 0))].sum())
        self._cases.append(_Case(held, closed, bound))

    def _is_settled(self, bound: float) -> bool:
        return bound <= self.value or (self.value > -math.inf and bound < self.value + self.grain)

    def _examine(self, case: _Case, solver: Solver) -> list[tuple[Bools, Bools]]:
        """Bound a case. Returns what each of the cases that replace it holds and closes besides."""
        weights, base = np.where(case.held | case.closed, 0, self.weights), self.weights[case.held].sum()
        tiers = None
        if not self.rest and (case.held.any() or not is_sharp(weights, self.grain)):
            tiers = Tiers(weights)
            weights = tiers.weights

        def tighten(bound: int) -> None:
            case.bound = min(case.bound, base + (bound if tiers is None else tiers.expand(bound)))

        first = _solved(solver, Pass(weights, case.held, case.closed, self.forcing, self.rest, tighten))
        if first.chosen is None:
            case.bound = -math.inf
            return []
        tighten(first.value + first.tolerance)
        reward = 3 * first.tolerance + 1
        heavy = np.abs(weights) >= 2 * reward
        if self._is_settled(case.bound) or not heavy.any():
            return []
        if (sure := self._undisputed(first, heavy, reward, solver)).any():
            return [(sure & first.chosen, sure & ~first.chosen)]
        heaviest = np.arange(len(weights)) == np.abs(weights).argmax()
        return [(heaviest & side, heaviest & ~side) for side in (~first.chosen, first.chosen)]

    def _undisputed(self, first: Pass, items: Bools, reward: int, solver: Solver) -> Bools:
        """Those of the items on which no subset differs from the optimum of a pass, if it is better than that."""
        assert first.chosen is not None
        while items.any():
            weights = first.exact.copy()
            weights[items & first.chosen] -= reward
            weights[items & ~first.chosen] += reward
            rival = _solved(solver, Pass(weights, first.held, first.closed, self.forcing, self.rest))
            if rival.chosen is None:
                raise RuntimeError("the solver found no solution where it had found one; please report this")
            if rival.value + rival.tolerance <= first.value - reward * int((items & first.chosen).sum()) + reward:
                break
            agreed = items & (rival.chosen == first.chosen)
            items = agreed if (agreed != items).any() else np.zeros_like(items)
        return items


def _solved(solver: Solver, task: Pass) -> Pass:
    if not solver(task):
        raise _Stopped
    return task


def is_sharp(weights: Wholes, grain: int) -> bool:
    """Whether one pass on the weights as they are tells subsets apart that differ by the grain."""
    return blur(span(weights)) < grain


def grain_of(weights: Wholes, unit: Fraction) -> int:
    """The least difference that has to be told, for users' weights that are these multiples of a unit.

    For whole numbers that is every difference. Others, such as 1/3 to 16 digits, are rounded already: there it is the
    lightest weight, or 1/10,000 of the weight that 19 in 20 reach if that is less.
    """
    sizes = sorted(np.abs(weights[weights != 0]).tolist())
    return 1 if unit.denominator == 1 or not sizes else max(1, min(sizes[0], sizes[len(sizes) // 20] // 10_000))
