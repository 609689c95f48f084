"""One call of a solver that works in floating point, on a stand-in for exact weights."""

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from crsolve.core.precision.tiers import above
from crsolve.core.problem import BLUR, MAX_INTEGRAL_TOTAL, SCALED_TOTAL, TOLERANCE, Wholes, round_bound, span
from crsolve.graph import Bools

# A solver may take lighter weights for 0, so they are left out, and counted in the tolerance.
_DUST = TOLERANCE / 10


class Pass:
    """The task to find the subset of the most weight. The solver calls `offer` with it, and `tighten` on the way.

    Parameters
    ----------
    forcing
        Whether the solver obeys ``held``. If not, the held items get a weight that outweighs all others.
    rest
        The size of the objective's other terms, which belong to no item.

    Attributes
    ----------
    weights, integral
        What the solver maximizes, and whether it is whole.
    held, closed
        The items that the subset must have, and must lack. The closed ones weigh nothing.
    factor
        What the other terms are to be multiplied by.
    tolerance
        By how much the solver's optimum can be short, under the exact weights.
    chosen, value
        The best subset that was offered and has the held items, or None; and its exact weight.
    """

    def __init__(
        self,
        exact: Wholes,
        held: Bools,
        closed: Bools,
        forcing: bool,
        rest: int,
        listener: Callable[[int], None] = lambda bound: None,
    ) -> None:
        self.exact, self.held, self.closed, self.listener = exact, held, closed, listener
        pin = 0 if forcing else above(span(exact))
        self._pins = pin * int(held.sum())
        pinned = exact.copy()
        pinned[held] = pin
        total = span(pinned) + rest
        self.integral = total <= MAX_INTEGRAL_TOTAL and not rest
        self.factor = Fraction(1) if self.integral else Fraction(SCALED_TOTAL, total)
        self.weights = (pinned * self.factor.numerator / self.factor.denominator).astype(np.float64)
        dust = np.abs(self.weights) < _DUST
        self.weights[dust] = 0
        self.tolerance = 0 if self.integral else blur(total) + span(pinned[dust])
        self.chosen: Bools | None = None
        self.value = 0

    def offer(self, chosen: Bools, other: int = 0) -> None:
        """Record a subset, at which the other terms are worth ``other``."""
        value = self.exact[chosen].sum() + other
        if chosen[self.held].all() and (self.chosen is None or value > self.value):
            self.chosen, self.value = chosen & ~self.closed, value

    def tighten(self, bound: float) -> None:
        """Record the solver's bound under ``weights``."""
        if math.isfinite(bound):
            unscaled = math.floor(Fraction(round_bound(bound, self.integral)) / self.factor)
            self.listener(unscaled + self.tolerance - self._pins)


def blur(total: int) -> int:
    """By how many whole units a solver can be short, if it has to scale weights of this total."""
    return math.floor(Fraction(BLUR) * total / SCALED_TOTAL)
