"""The last step of reading: from a network to the graph of an instance."""

from collections.abc import Hashable

import numpy as np
from numpy.typing import ArrayLike

from crsolve.graph import Ints
from crsolve.instance import Instance
from crsolve.io import limits
from crsolve.io.collapse import contracted
from crsolve.io.labels.rows import Labels
from crsolve.io.network import NAMING_ATTRIBUTES, Network
from crsolve.io.source import Source
from crsolve.io.tables.table import matching
from crsolve.io.tree import FileInstance
from crsolve.messages import counted


def assemble(
    source: Source, network: Network, name: str, weak: set[int], largest: bool
) -> tuple[FileInstance, list[int]]:
    """The graph without colors, and the positions of its vertices in the network.

    The ``weak`` vertices of a tree are contracted. Loops, repeats and components are counted in the notes.
    """
    kept, tree = [v for v in range(len(network.vertices)) if v not in weak], network.tree
    pairs = np.asarray(network.edges, dtype=np.int64).reshape(-1, 2)
    if tree and weak:
        pairs = (tree := contracted(tree, kept)).branches()
    limits.require_at_most(len(pairs), limits.MAX_EDGES, "edges", source.name)
    instance = _uncolored([network.vertices[v] for v in kept], pairs, name)
    loops = int((pairs[:, 0] == pairs[:, 1]).sum())
    repeats = 0 if network.both_ways else len(pairs) - loops - instance.num_edges
    ignored = ["directions"] * network.directed + [counted(loops, "loop")] * bool(loops)
    if ignored := ignored + [counted(repeats, "repeated edge")] * bool(repeats):
        source.notes.append("ignored " + ", ".join(ignored))
    if tree is None and np.count_nonzero(sizes := np.bincount(leaders := component_leaders(instance))) > 1:
        rest = f", of which the largest is kept ({counted(sizes.max(), 'vertex')})" if largest else ""
        source.notes.append(counted(int(np.count_nonzero(sizes)), "component") + rest)
        if largest:
            inside = leaders == sizes.argmax()
            kept, edges = np.flatnonzero(inside).tolist(), instance.edges[inside[instance.edges[:, 0]]]
            instance = _uncolored([network.vertices[v] for v in kept], (np.cumsum(inside) - 1)[edges], name)
    instance.tree = tree
    return instance, kept


def _uncolored(names: list[str], pairs: ArrayLike, name: str) -> FileInstance:
    instance = FileInstance.from_arrays(names, pairs, [None] * len(names), name=name)
    assert isinstance(instance, FileInstance)
    return instance


def component_leaders(instance: Instance) -> Ints:
    """Per vertex, the first vertex of its component. Each round joins every group to its least neighbor."""
    leaders, pairs = np.arange(instance.num_vertices, dtype=np.int32), instance.edges
    while len(pairs):
        np.minimum.at(leaders, pairs.max(axis=1), pairs.min(axis=1))
        while not np.array_equal(above := leaders[leaders], leaders):
            leaders = above
        pairs = leaders[pairs]
        pairs = pairs[pairs[:, 0] != pairs[:, 1]]
    return leaders


def captions(network: Network, tables: list[Labels]) -> dict[Hashable, str]:
    """A column such as 'name' or 'label' whose values mostly differ says who a vertex is."""
    for labels in tables:
        for j in (j for heading in NAMING_ATTRIBUTES for j in matching(labels.table.header, heading)):
            texts = labels.table.columns[j]
            if j not in labels.reserved and len(set(texts)) > 0.9 * len(texts):
                pairs = (
                    (network.vertices[v], text)
                    for text, owners in zip(texts, labels.owners, strict=True)
                    for v in owners
                )
                return {name: text for name, text in pairs if text != name}
    return {}
