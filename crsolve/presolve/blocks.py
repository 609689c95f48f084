"""The blocks of a graph, and those that lie between given vertices."""

import numpy as np

from crsolve.core.depth_first import DepthFirst, new_depth_first
from crsolve.core.jit import kernel
from crsolve.graph import UNCOLORED, Graph, Ints

# The rows of a block tree. Node v is a vertex; node n + v is the block that the search entered at v. The vertices of
# a block are its top, which is _UP, and those that follow from the block by _NEXT.
_UP, _DEPTH, _ROOT, _NEXT, _MARK, _TOP = range(6)


def spans(graph: Graph, color: Ints, limit: int) -> tuple[Ints, Ints] | None:
    """The pairs (c, v), sorted by c, in which v has color c or lies on a simple path between two vertices of color c.

    Returns None if there may be more than ``limit`` pairs. The time is linear in the graph and the output.
    """
    n = graph.n
    tree = np.full((6, 2 * n), -1, np.int32)
    _grow_block_tree(graph, tree, new_depth_first(n))
    order = np.argsort(color, kind="stable").astype(np.int32)
    colors, vertices = np.empty((2, min(limit, n * (int(color.max(initial=0)) + 1)) + 2 * n), np.int32)
    count = _span(tree, order[color[order] != UNCOLORED], color, colors, vertices)
    return None if count < 0 else (colors[:count], vertices[:count])


@kernel
def _grow_block_tree(graph: Graph, tree: Ints, search: DepthFirst) -> None:
    """Hopcroft and Tarjan's depth-first search. A vertex hangs below a block, and a block below its top vertex."""
    number, low, parent, cursor, order = search
    n, size = len(number), 0
    for root in range(n):
        v = root if number[root] < 0 else -1
        while v >= 0:
            if number[v] < 0:
                number[v] = low[v] = size
                order[size], cursor[v], tree[_ROOT, v] = v, graph.start[v], root
                size += 1
            if cursor[v] == graph.start[v + 1]:
                reach, v = low[v], parent[v]
            else:
                u = graph.head[cursor[v]]
                cursor[v] += 1
                reach = number[u]
                if reach < 0:
                    parent[u], v = v, u
            if v >= 0 and 0 <= reach < low[v]:
                low[v] = reach
    for i in range(n):
        v = order[i]
        above = parent[v]
        if above < 0:
            tree[_DEPTH, v] = 0
            continue
        block = n + v if low[v] >= number[above] else tree[_UP, above]
        if block == n + v:
            tree[_UP, block], tree[_DEPTH, block] = above, tree[_DEPTH, above] + 1
        tree[_UP, v], tree[_DEPTH, v] = block, tree[_DEPTH, block] + 1
        tree[_NEXT, v], tree[_NEXT, block] = tree[_NEXT, block], v


@kernel
def _span(tree: Ints, terminals: Ints, color: Ints, colors: Ints, vertices: Ints) -> int:
    """Join each terminal to the subtree of its color and component, and list the vertices of the blocks on the way.

    For a root r, ``tree[_TOP, r]`` is the highest node of that subtree and ``tree[_TOP, n + r]`` its color. A vertex
    has been listed for the color in ``tree[_ROOT, n + v]``.
    """
    n, count = len(color), 0
    for t in terminals:
        c, root = color[t], tree[_ROOT, t]
        if tree[_TOP, n + root] != c:
            tree[_TOP, root], tree[_TOP, n + root] = t, c
        if count + n > len(vertices):
            return -1
        climber, node = t, t
        while True:
            fresh = tree[_MARK, node] != c
            tree[_MARK, node] = c
            member = node if node < n else tree[_UP, node]
            link = -1 if node < n else tree[_NEXT, node]
            while fresh and member >= 0:
                if tree[_ROOT, n + member] != c:
                    tree[_ROOT, n + member], colors[count], vertices[count] = c, c, member
                    count += 1
                member, link = link, tree[_NEXT, link]
            top = tree[_TOP, root]
            if not fresh or climber == top:
                break
            if tree[_DEPTH, climber] >= tree[_DEPTH, top]:
                node = climber = tree[_UP, climber]
            else:
                node = tree[_TOP, root] = tree[_UP, top]
    return count
