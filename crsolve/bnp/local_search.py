"""Tabu search for a connected set of high profit.

A state is a set of connectors, the vertices that cost something. It is worth its best component once all vertices that
cost nothing are added. A move drops at most one connector, and adds at most two: one next to a component that is not
yet attached, and one that joins the first to the best component.
"""

import math
from typing import NamedTuple

import numpy as np

from crsolve.bits import ONE, ZERO, Words, assign, empty_sets, first_common, flip, grow, has, lowest, wide
from crsolve.graph import Floats, Longs
from crsolve.jit import inline, step


class Walk(NamedTuple):
    around: Words
    pi: Floats  # vertex → its profit
    gain: Floats  # vertex → the profit of the components next to it, other than the best; 0 between calls
    sets: Words  # the rows named below
    looks: Longs  # how many more states may be valued


COSTLESS, PROFITABLE, BEST, _MEMBERS, _OPEN, _CURRENT, _LEFT, _PIECE, _REACH, _CORE, _CORE_REACH, _TOUCHED = range(12)


def new_walk(around: Words) -> Walk:
    n = len(around)
    return Walk(around, np.zeros(n), np.zeros(n), empty_sets(12, n), np.zeros(1, np.int64))


@inline
def _credit(walk: Walk, reach: Words, value: float) -> None:
    """Note that each open vertex next to a component could attach it."""
    for i in range(len(reach)):
        rest = reach[i] & walk.sets[_OPEN, i]
        walk.sets[_TOUCHED, i] |= rest
        while rest:
            walk.gain[64 * i + lowest(rest)] += value
            rest &= rest - ONE


@inline
def _components(walk: Walk, dropped: int) -> float:
    """Find the best component of the members without one of them, and credit the others. Returns its profit."""
    sets = walk.sets
    left, piece, reach = sets[_LEFT], sets[_PIECE], sets[_REACH]
    for i in range(len(left)):
        left[i] = sets[_MEMBERS, i]
        sets[_TOUCHED, i] = sets[_CORE, i] = sets[_CORE_REACH, i] = ZERO
    if dropped >= 0:
        flip(left, dropped)
    best = 0.0
    seed = first_common(left, sets[PROFITABLE])
    while seed >= 0:
        value = grow(walk.around, walk.pi, seed, left, piece, reach)
        if value > best:
            value, best = best, value
            for i in range(len(left)):
                sets[_CORE, i], sets[_CORE_REACH, i], reach[i] = piece[i], reach[i], sets[_CORE_REACH, i]
        if value > 0:
            _credit(walk, reach, value)
        seed = first_common(left, sets[PROFITABLE])
    return best


@inline
def _best_addition(walk: Walk, core: float, least: float) -> tuple[float, int, int]:
    """The best profit above ``least`` from adding connectors after `_components`, and those connectors or -1."""
    sets, pi = walk.sets, walk.pi
    best, first, second = least, -1, -1
    for i in range(sets.shape[1]):
        touched = sets[_TOUCHED, i]
        while touched:
            v = 64 * i + lowest(touched)
            touched &= touched - ONE
            value, walk.gain[v] = core + pi[v] + walk.gain[v], 0.0
            if value <= best:
                continue
            if has(sets[_CORE_REACH], v):
                best, first, second = value, v, -1
                continue
            for j in range(sets.shape[1]):
                bridges = walk.around[v, j] & sets[_CORE_REACH, j] & sets[_OPEN, j]
                while bridges:
                    w = 64 * j + lowest(bridges)
                    bridges &= bridges - ONE
                    if value + pi[w] > best:
                        best, first, second = value + pi[w], v, w
    return best, first, second


@step
def improve(walk: Walk, start: Words, allowed: Words, patience: int) -> float:
    """Walk from a set until ``patience`` moves in a row bring nothing. Returns the profit of row BEST.

    A dropped connector never comes back, and an added one stays for the next move.
    """
    sets, width = walk.sets, len(start)
    members, current = sets[_MEMBERS], sets[_CURRENT]
    for i in range(width):
        members[i] = (start[i] & allowed[i]) | sets[COSTLESS, i]
        sets[_OPEN, i], sets[BEST, i] = allowed[i] & ~members[i], ZERO
    best, failures, newest = 0.0, 0, -1
    while True:
        value, out, first, second = -math.inf, -1, -1, -1
        dropped = wide(-1)
        while True:
            core = _components(walk, dropped)
            walk.looks[0] -= 1
            if dropped < 0:
                for i in range(width):
                    members[i] = sets[_CORE, i] | sets[COSTLESS, i]
                    current[i] = sets[_CORE, i] & ~sets[COSTLESS, i]
                if core > best:
                    best, failures = core, 0
                    assign(sets[BEST], sets[_CORE])
                else:
                    failures += 1
                if failures >= patience:
                    value = best * (1 + 1e-12)
                if newest >= 0 and has(current, newest):
                    flip(current, newest)
            elif core > value:
                value, out, first, second = core, dropped, -1, -1
            found, v, w = _best_addition(walk, core, value)
            if v >= 0:
                value, out, first, second = found, dropped, v, w
            dropped = first_common(current, current)
            if dropped < 0 or failures > patience or walk.looks[0] < 0:
                break
            flip(current, dropped)
        if (out < 0 and first < 0) or failures > patience or walk.looks[0] < 0:
            break
        for v in (out, first, second):
            if v >= 0:
                flip(members, v)
                if v != out:
                    flip(sets[_OPEN], v)
        newest = first
    return best
