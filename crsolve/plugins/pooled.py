"""A bound that forgets which class is which, and is tight where the classes are alike.

Let each vertex earn its best profit in any class. A solution is then a set with at most k pieces, so for any price
λ ≥ 0 it earns at most k·λ plus the most that a set earns if it pays λ for each piece. That is one heaviest connected
subgraph: a new root reaches each profitable vertex through a connector that costs λ.
"""

from typing import NamedTuple

import numpy as np

from crsolve.core.pieces import pieces
from crsolve.graph import Bools, Floats, Graph, simple_edges
from crsolve.plugins.one_set import SetSearch, Stop, within
from crsolve.plugins.tuning import TUNING


class _Forest(NamedTuple):
    members: Bools
    value: float
    pieces: int


def pooled_bound(graph: Graph, profit: Floats, allowed: Bools, stop: Stop) -> tuple[float, list[Bools]]:
    """The bound; and for the sets with about k pieces that were met, their best pieces as a region for each class."""
    k, n = profit.shape
    usable = allowed.any(axis=0)
    weight = np.where(usable, np.where(allowed, profit, -np.inf).max(axis=0), 0)

    def forest(members: Bools) -> _Forest:
        count = len(np.unique(pieces(graph, members.astype(np.int32))[members]))
        return _Forest(members, float(weight[members].sum()), count)

    def regions(members: Bools) -> Bools:
        piece = np.where(members, pieces(graph, members.astype(np.int32)), -1)
        return piece == np.argsort(-np.bincount(piece[members], weight[members], n + k))[:k, None]

    few, many = forest(np.zeros(n, np.bool_)), forest(everything := weight > 0)
    bound = many.value
    if profit[allowed].clip(0).sum() < TUNING.pooled_likeness * k * bound:
        return bound, []
    doors = np.flatnonzero(weight > 0)
    search = SetSearch(_rooted(graph, doors))
    root = np.arange(search.graph.n) == search.graph.n - 1
    anywhere = np.concatenate((usable, np.ones(len(doors) + 1, np.bool_)))
    price = bound / k
    for _ in range(TUNING.pooled_prices):
        if not few.pieces < k < many.pieces or stop():
            break
        # Where the two sets tie and no third one beats them, no price gives a better bound. A low price makes the
        # search hard, so it is approached from above.
        tie = max(0.0, many.value - few.value) / (many.pieces - few.pieces)
        price = max(tie, price / 2) if many.members is everything else tie
        weights = np.concatenate((weight, np.full(len(doors), -price), [0]))
        best, found = max(each.value - price * each.pieces for each in (few, many)), None
        for slack in TUNING.pooled_slack:
            cutoff = best + slack * (best + k * price)
            members, ended = search.best(weights, anywhere, cutoff, within(TUNING.pooled_slices, stop), root)
            if members is not None:
                best = cutoff = float(weights[members].sum())
                found = forest(members[:n])
            if ended:
                bound = min(bound, k * price + cutoff)
                break
        if found is not None:
            few, many = (found, many) if found.pieces <= k else (few, found)
        elif price == tie:
            break
    return bound, [regions(each.members) for each in (few, many) if each.pieces]


def _rooted(graph: Graph, doors: np.ndarray) -> Graph:
    """The graph with a connector next to each of the doors, and last a root next to all connectors."""
    connectors, n = graph.n + np.arange(len(doors)), graph.n + len(doors) + 1
    tails = np.concatenate((graph.tails(), doors, connectors))
    heads = np.concatenate((graph.head, connectors, np.full(len(doors), n - 1)))
    return Graph.from_edges(n, simple_edges(n, np.column_stack((tails, heads))))
