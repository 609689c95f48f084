"""Telling the vertices that every optimum recolors from those that only some do, with any exact method.

Solve again with a bonus for each vertex that ends otherwise than in the first optimum, and has not done so yet. While
the bonuses are small against the weights, the outcome is another optimum. When it changes no more vertices, none can.
"""

from collections.abc import Callable
from itertools import compress
from typing import NamedTuple

import numpy as np

from crsolve.graph import Bools, Ints

# Small whole weights let a method round its bounds down by much.
FIRST_SCALE = 8


class Optimum(NamedTuple):
    """Per vertex, whether it is kept, and whether it could be all that its color keeps, at no other's cost."""

    kept: Bools
    free: Bools
    proved: bool = True


class Verdicts(NamedTuple):
    """Per vertex, whether it is known to be tied, and whether that is still open. Each of ``others`` is an optimum."""

    tied: Bools
    undecided: Bools
    others: list[Bools]


def find_ties(
    color: Ints,
    weights: list[int],
    first: Optimum,
    solve: Callable[[list[int]], Optimum | None],
    groups: Ints | None = None,
    scale: int = FIRST_SCALE,
) -> Verdicts:
    """Which vertices are kept by one optimum and lost by another. A kept vertex of weight 0 is left to the caller.

    Parameters
    ----------
    solve
        Finds an optimum for other weights, or returns None at a limit. It may stop short of a proof once it has
        beaten the first optimum.
    groups
        Per vertex, a number, such that the vertices with different ones do not compete. A group that is finished gets
        the weights 0.
    scale
        What the weights are multiplied by at first, beside bonuses of 1. It grows if the bonuses buy a worse solution.
    """
    groups = np.zeros(len(color), np.int32) if groups is None else groups
    earns = np.array([weight > 0 for weight in weights], bool)
    tied = _swaps(color, weights, first, np.ones_like(earns))
    undecided, others = (color >= 0) & (earns | ~first.kept) & ~tied, list[Bools]()
    while undecided.any():
        active = np.isin(groups, groups[undecided])
        bonus = (undecided * np.where(first.kept, -1, 1)).tolist()
        found = solve([w * scale + b if a else 0 for w, b, a in zip(weights, bonus, active.tolist(), strict=True)])
        if found is None:
            break
        if _weight(weights, found.kept & active) < _weight(weights, first.kept & active):
            scale *= FIRST_SCALE
            continue
        others.append(np.where(active, found.kept, first.kept))
        changed = undecided & (found.kept != first.kept)
        tied |= changed | (_swaps(color, weights, found, active) & ~first.kept)
        undecided &= ~tied & (np.isin(groups, groups[changed]) | (not found.proved))
    return Verdicts(tied, undecided, others)


def _weight(weights: list[int], chosen: Bools) -> int:
    return sum(compress(weights, chosen.tolist()))


def _swaps(color: Ints, weights: list[int], optimum: Optimum, active: Bools) -> Bools:
    """The lost vertices that are free, and weigh as much as all that their color keeps.

    Each is kept by another optimum. A color of scattered vertices would otherwise take a round for each of them.
    """
    colors, held = color.tolist(), dict[int, int]()
    for v in np.flatnonzero(optimum.kept).tolist():
        held[colors[v]] = held.get(colors[v], 0) + weights[v]
    swaps = optimum.free & ~optimum.kept & active & (color >= 0)
    swaps[swaps] = [weights[v] == held.get(colors[v], 0) for v in np.flatnonzero(swaps).tolist()]
    return swaps
