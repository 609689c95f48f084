"""The last step of reading: from a network with its colors and weights to an instance."""

from collections.abc import Hashable

import numpy as np

from crsolve.graph import Ints
from crsolve.instance import Instance
from crsolve.io import limits
from crsolve.io.labels.join import Labels
from crsolve.io.network import NAMING_ATTRIBUTES, Network
from crsolve.io.source import Source
from crsolve.io.tables.table import matching
from crsolve.io.tree import FileInstance
from crsolve.messages import counted


def assemble(
    source: Source, network: Network, labels: list[str | None], weights: list[float] | None, name: str, largest: bool
) -> FileInstance:
    """The instance, or its largest component. Loops, repeats and components are counted in the notes."""
    pairs = np.asarray(network.edges, dtype=np.int64).reshape(-1, 2)
    limits.require_at_most(len(pairs), limits.MAX_EDGES, "edges", source.name)
    instance = FileInstance.from_arrays(network.vertices, pairs, labels, weights, name=name)
    loops = int((pairs[:, 0] == pairs[:, 1]).sum())
    repeats = len(pairs) - loops - instance.num_edges
    ignored = ["directions"] * network.directed + [counted(loops, "loop")] * bool(loops)
    if ignored := ignored + [counted(repeats, "repeated edge")] * bool(repeats):
        source.notes.append("ignored " + ", ".join(ignored))
    leaders = component_leaders(instance)
    if np.count_nonzero(sizes := np.bincount(leaders)) > 1:
        kept = f", of which the largest is kept ({counted(sizes.max(), 'vertex')})" if largest else ""
        source.notes.append(counted(int(np.count_nonzero(sizes)), "component") + kept)
        instance = _restricted(instance, np.flatnonzero(leaders == sizes.argmax()).tolist()) if largest else instance
    assert isinstance(instance, FileInstance)
    instance.tree = network.tree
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


def _restricted(instance: Instance, kept: list[int]) -> Instance:
    position = np.full(instance.num_vertices, -1)
    position[kept] = range(len(kept))
    pairs = position[instance.edges]
    names, coloring = [instance.vertices[v] for v in kept], instance.coloring
    colors = [coloring[name] for name in names]
    return FileInstance.from_arrays(names, pairs[pairs[:, 0] >= 0], colors, instance.weights[kept], name=instance.name)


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
