"""Simulated annealing for graphs of up to some hundreds of vertices, on bitsets.

A state gives every vertex a color, and is worth the sum over the classes of the weight that their best piece keeps. A
move gives one vertex its own color or a neighbor's, and values the two classes anew.
"""

import math
from typing import NamedTuple

import numpy as np

from crsolve.bits import (
    Words,
    assign,
    empty_sets,
    first_common,
    flip,
    grow,
    has,
    neighborhoods,
    pack,
    random_below,
    random_unit,
    wide,
)
from crsolve.graph import UNCOLORED, Floats, Graph, Ints
from crsolve.jit import inline, kernel
from crsolve.problem import Problem

_OWN_COLOR_SHARE = 0.25


class State(NamedTuple):
    graph: Graph
    color: Ints
    earns: Floats  # color, vertex → its weight if that is its color
    around: Words  # vertex → its neighbors
    own: Words  # color → the vertices that had it
    members: Words  # color → the vertices that have it now
    core: Words  # color → its best piece
    worth: Floats  # color → the weight that its best piece keeps
    scratch: Words
    labels: Ints
    best: Ints
    random: Words


def new_state(problem: Problem, seed: int) -> State:
    n, k = problem.n, problem.k
    own = problem.color == np.arange(k)[:, None]
    return State(
        graph=problem.graph,
        color=problem.color,
        earns=own * problem.weight,
        around=neighborhoods(problem.graph),
        own=pack(own),
        members=empty_sets(k, n),
        core=empty_sets(k, n),
        worth=np.zeros(k),
        scratch=empty_sets(5, n),
        labels=problem.color.copy(),
        best=problem.color.copy(),
        random=np.array([seed], np.uint64),
    )


@inline
def _evaluate(state: State, c: int, best_piece: Words) -> float:
    """The weight that the best piece of class c keeps."""
    left, piece, reach = state.scratch[0], state.scratch[1], state.scratch[2]
    assign(left, state.members[c])
    best = 0.0
    for i in range(len(best_piece)):
        best_piece[i] = 0
    seed = first_common(left, state.own[c])
    while seed >= 0:
        kept = grow(state.around, state.earns[c], seed, left, piece, reach)
        if kept > best:
            best = kept
            assign(best_piece, piece)
        seed = first_common(left, state.own[c])
    return best


@inline
def _try_move(state: State, v: int, old: int, new: int, least: float) -> float:
    """Recolor v if that gains at least ``least``. Returns the change in value."""
    winner, loser = state.scratch[3], state.scratch[4]
    in_core = old != UNCOLORED and has(state.core[old], v)
    flip(state.members[new], v)
    gain, loss = _evaluate(state, new, winner) - state.worth[new], 0.0
    if old != UNCOLORED:
        flip(state.members[old], v)
        if in_core:
            loss = state.worth[old] - _evaluate(state, old, loser)
    if gain - loss < least:
        flip(state.members[new], v)
        if old != UNCOLORED:
            flip(state.members[old], v)
        return 0.0
    state.labels[v] = new
    state.worth[new] += gain
    assign(state.core[new], winner)
    if in_core:
        state.worth[old] -= loss
        assign(state.core[old], loser)
    return gain - loss


@kernel
def anneal(state: State, moves: int, hot: float, cold: float, enough: float) -> float:
    """Anneal ``state.labels``, cooling geometrically. The best state seen goes to ``state.best``; returns its worth."""
    graph, labels = state.graph, state.labels
    n, value = len(labels), 0.0
    for c in range(len(state.worth)):
        for v in range(n):
            if has(state.members[c], v) != (labels[v] == c):
                flip(state.members[c], v)
        state.worth[c] = _evaluate(state, c, state.core[c])
        value += state.worth[c]
    best, temperature, cooling = -1.0, hot, (cold / hot) ** (1 / moves)
    for _ in range(moves + 1):
        if value > best:
            best = value
            for v in range(n):
                state.best[v] = labels[v]
            if best >= enough:
                break
        temperature *= cooling
        v = random_below(state.random, n)
        degree = wide(graph.start[v + 1] - graph.start[v])
        old, new = wide(labels[v]), wide(state.color[v])
        if degree and random_unit(state.random) > _OWN_COLOR_SHARE:
            new = labels[graph.head[graph.start[v] + random_below(state.random, degree)]]
        if new != old and new != UNCOLORED:
            value += _try_move(state, v, old, new, temperature * math.log(random_unit(state.random)))
    return best
