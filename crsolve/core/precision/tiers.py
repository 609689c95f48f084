"""Smaller whole weights that rank all subsets of the items as the given ones do.

Suppose that q · w = top · a + r, with whole a and Σ|r| < top. Then a alone ranks two subsets unless it ties them, so
any factor above Σ|r| can stand in for ``top``. The remainders r are shrunk in the same way. This is the decomposition
of Frank and Tardos, with a scan over q in place of lattice reduction. It turns two pins of 1e12 among 38 weights of 1
into two of 39.
"""

import math

import numpy as np

from crsolve.core.problem import MAX_INTEGRAL_TOTAL, Wholes, span

_MULTIPLIERS = 2**14


class Tiers:
    """Shrinks the weights until their `span` is at most ``room``, or as far as they have tiers.

    Attributes
    ----------
    weights
        The smaller weights.
    """

    def __init__(self, weights: Wholes, room: float = MAX_INTEGRAL_TOTAL) -> None:
        self._divisor = math.gcd(*weights.tolist()) or 1
        self.weights = weights = weights // self._divisor
        self._lower: Tiers | None = None
        if span(weights) > room >= 1 and (found := _decompose(weights)):
            self._multiplier, self._top, counts, remainders = found
            self._lower = Tiers(remainders, room / span(counts))
            self._step = above(span(self._lower.weights))
            self.weights = self._step * counts + self._lower.weights
        self._least, self._most = self.weights[self.weights < 0].sum(), self.weights[self.weights > 0].sum()

    def expand(self, bound: int) -> int:
        """A bound under the given weights, on the subsets that have at most ``bound`` under the smaller ones."""
        bound = min(bound, self._most)
        if (lower := self._lower) is not None:
            count = (bound - lower._least) // self._step
            bound = (self._top * count + lower.expand(bound - self._step * count)) // self._multiplier
        return bound * self._divisor


def above(total: int) -> int:
    """A weight that outweighs a total, by a margin that no solver's tolerance bridges."""
    return total + total // 64 + 1


def _decompose(weights: Wholes) -> tuple[int, int, Wholes, Wholes] | None:
    """The least q that makes a top tier, the heaviest weight, and a and r."""
    top = np.abs(weights).max()
    ratios, repeats = np.unique((np.abs(weights) / top).astype(np.float64), return_counts=True)
    multipliers, errors = np.arange(1.0, _MULTIPLIERS + 1), np.zeros(_MULTIPLIERS)
    visible = ratios > 0.5 / _MULTIPLIERS
    errors += multipliers * (ratios[~visible] @ repeats[~visible])
    for ratio, repeat in zip(ratios[visible], repeats[visible], strict=True):
        errors += repeat * np.abs(multipliers * ratio - np.rint(multipliers * ratio))
        multipliers, errors = multipliers[errors < 0.98], errors[errors < 0.98]
        if not len(multipliers):
            return None
    q = int(multipliers[0])
    counts = (2 * q * weights + top) // (2 * top)
    remainders = q * weights - top * counts
    return (q, top, counts, remainders) if span(remainders) < top else None
