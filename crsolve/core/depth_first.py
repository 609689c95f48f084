"""The work space of Hopcroft and Tarjan's depth-first search for cut vertices."""

from typing import NamedTuple

import numpy as np

from crsolve.graph import Ints


class DepthFirst(NamedTuple):
    number: Ints  # vertex → its place in ``order``, or -1 until it is visited
    low: Ints  # vertex → the least number that one edge reaches from its subtree
    parent: Ints
    cursor: Ints  # vertex → its next arc
    order: Ints


def new_depth_first(n: int) -> DepthFirst:
    return DepthFirst(*np.full((len(DepthFirst._fields), n), -1, np.int32))
