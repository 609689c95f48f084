"""Simulated annealing for graphs of up to some hundreds of vertices, on bitsets.

A state gives every vertex a color, and is worth the sum over the classes of the weight that their best piece keeps. A
move gives one vertex its own color or a neighbor's, and values the two classes anew.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from crsolve.bits import ONE, Words, bit, lowest, pack, random_below, random_unit, wide, word
from crsolve.graph import UNCOLORED, Floats, Graph, Ints
from crsolve.jit import kernel, step
from crsolve.problem import Problem


class State(NamedTuple):
    graph: Graph
    color: Ints
    weight: Floats
    around: Words  # vertex → its neighbors
    own: Words  # color → the vertices that had it
    members: Words  # color → the vertices that have it now
    core: Words  # color → its best piece
    worth: Floats  # color → the weight that its best piece keeps
    scratch: Words
    labels: Ints
    best: Ints
    random: NDArray[np.uint64]


def new_state(problem: Problem, seed: int) -> State:
    n, k, graph = problem.n, problem.k, problem.graph
    colored = np.flatnonzero(problem.color != UNCOLORED)
    own = pack(problem.color[colored], colored, k, n)
    return State(
        graph,
        problem.color,
        problem.weight,
        pack(graph.tails(), graph.head, n, n),
        own,
        np.zeros_like(own),
        np.zeros_like(own),
        np.zeros(k),
        np.zeros((5, own.shape[1]), np.uint64),
        problem.color.copy(),
        problem.color.copy(),
        np.array([seed], np.uint64),
    )


_LEFT, _PIECE, _FRONT, _LOSER, _WINNER = range(5)


@step
def _evaluate(state: State, c: int, out: int) -> float:
    """The weight that the best piece of class c keeps. That piece goes to the scratch row ``out``."""
    scratch, width = state.scratch, state.own.shape[1]
    best = 0.0
    for i in range(width):
        scratch[_LEFT, i], scratch[out, i] = state.members[c, i], 0
    for first in range(width):
        while scratch[_LEFT, first] & state.own[c, first]:
            for i in range(width):
                scratch[_PIECE, i] = scratch[_FRONT, i] = 0
            scratch[_FRONT, first] = bit(lowest(scratch[_LEFT, first] & state.own[c, first]))
            scratch[_LEFT, first] ^= scratch[_FRONT, first]
            kept, at, idle = 0.0, first, 0
            while idle < width:
                front = scratch[_FRONT, at]
                scratch[_FRONT, at] = 0
                scratch[_PIECE, at] |= front
                idle = 0 if front else idle + 1
                while front:
                    v = 64 * at + lowest(front)
                    front &= front - ONE
                    kept += state.weight[v] * (state.color[v] == c)
                    for i in range(width):
                        reached = state.around[v, i] & scratch[_LEFT, i]
                        scratch[_LEFT, i] ^= reached
                        scratch[_FRONT, i] |= reached
                at = at + 1 if at + 1 < width else 0
            if kept > best:
                best = kept
                for i in range(width):
                    scratch[out, i] = scratch[_PIECE, i]
    return best


@step
def _adopt(state: State, c: int, worth: float, row: int) -> None:
    state.worth[c] = worth
    for i in range(state.own.shape[1]):
        state.core[c, i] = state.scratch[row, i]


@kernel
def anneal(state: State, moves: int, hot: float, cold: float, enough: float) -> float:
    """Anneal ``state.labels``, cooling geometrically. The best state seen goes to ``state.best``; returns its worth."""
    graph, labels, members = state.graph, state.labels, state.members
    n, k = len(labels), len(state.worth)
    for c in range(k):
        for i in range(members.shape[1]):
            members[c, i] = 0
    for v in range(n):
        state.best[v] = labels[v]
        if labels[v] != UNCOLORED:
            members[labels[v], word(v)] |= bit(v)
    value = 0.0
    loser, winner = wide(_LOSER), wide(_WINNER)
    for c in range(k):
        _adopt(state, c, _evaluate(state, c, loser), loser)
        value += state.worth[c]
    best, temperature, cooling = value, hot, (cold / hot) ** (1 / moves)
    for _ in range(moves):
        temperature *= cooling
        v = random_below(state.random, n)
        degree = graph.start[v + 1] - graph.start[v]
        old, new = wide(labels[v]), wide(state.color[v])
        if degree and random_unit(state.random) < 0.75:
            new = labels[graph.head[graph.start[v] + random_below(state.random, wide(degree))]]
        if new in (old, UNCOLORED):
            continue
        least = temperature * math.log(random_unit(state.random))
        in_core = old != UNCOLORED and state.core[old, word(v)] & bit(v) != 0
        members[new, word(v)] ^= bit(v)
        gain = _evaluate(state, new, winner) - state.worth[new]
        loss = 0.0
        if old != UNCOLORED:
            members[old, word(v)] ^= bit(v)
            if in_core:
                loss = state.worth[old] - _evaluate(state, old, loser)
        if gain - loss < least:
            members[new, word(v)] ^= bit(v)
            if old != UNCOLORED:
                members[old, word(v)] ^= bit(v)
            continue
        labels[v] = new
        _adopt(state, new, state.worth[new] + gain, winner)
        if in_core:
            _adopt(state, old, state.worth[old] - loss, loser)
        value += gain - loss
        if value > best:
            best = value
            for u in range(n):
                state.best[u] = labels[u]
            if best >= enough:
                break
    return best
