"""The other colors that would fit a vertex."""

from collections.abc import Hashable

import numpy as np

from crsolve.core.nearest import nearest_colors
from crsolve.graph import UNCOLORED, Bools, Floats, Graph, Ints
from crsolve.instance import Instance

MOST_SUGGESTED = 10
# Each suggested color costs a pass over the free arcs. Where all passes would scan more than this, there are fewer.
_MOST_ARCS = 3_000_000


def suggestions(
    instance: Instance, graph: Graph, owner: Ints, length: Floats, sources: Ints, wanted: Bools
) -> dict[Hashable, list[Hashable]]:
    """For each wanted vertex, the colors but its own that reach it, by distance and then by name.

    The other parameters are those of `nearest_colors`.
    """
    if not wanted.any():
        return {}
    order = sorted(range(instance.num_colors), key=lambda c: str(instance.colors[c]))
    # An owner of -2, which admits no color, and one of -1 stay as they are.
    rank = np.append(np.argsort(order), (-2, -1)).astype(np.int32)
    most = min(max(_MOST_ARCS // (int(np.count_nonzero(owner == UNCOLORED)) + 1) - 1, 1), MOST_SUGGESTED)
    rows = nearest_colors(graph, rank[owner], length, rank[sources], wanted, most + 1).tolist()
    colors, own = [instance.colors[c] for c in order], rank[instance.labels[wanted]].tolist()
    return {
        instance.vertices[v]: [colors[c] for c in row if 0 <= c != mine][:most]
        for v, mine, row in zip(np.flatnonzero(wanted).tolist(), own, rows, strict=True)
    }
