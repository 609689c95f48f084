"""Users' graphs, under any vertex names, as the graphs that the plugins work on."""

from collections.abc import Hashable, Sequence
from typing import Any

from crsolve.errors import InputError
from crsolve.graph import Graph, simple_edges


def induced_graph(graph: Any, vertices: Sequence[Hashable]) -> Graph:
    """The subgraph on the named vertices, numbered in their order. Directions, loops and repeats are ignored.

    ``graph`` is a networkx graph, an igraph graph (whose vertices go by their "name", or else by their index), or
    pairs of names. Pairs do not list the isolated vertices, so with them any name is a vertex.
    """
    index = {vertex: i for i, vertex in enumerate(vertices)}
    pairs = [(index[u], index[v]) for u, v in _named_edges(graph, vertices) if u in index and v in index]
    return Graph.from_edges(len(index), simple_edges(len(index), pairs))


def _named_edges(graph: Any, required: Sequence[Hashable]) -> list[tuple[Hashable, Hashable]]:
    if hasattr(graph, "get_edgelist"):
        names = graph.vs["name"] if "name" in graph.vs.attributes() else range(graph.vcount())
        known, edges = set(names), [(names[u], names[v]) for u, v in graph.get_edgelist()]
        if len(known) < len(names):
            raise InputError("two vertices of the graph have the same name")
    elif hasattr(graph, "adjacency"):
        known, edges = set(graph), list(graph.edges())
    else:
        try:
            return [(u, v) for u, v in graph]
        except (TypeError, ValueError):
            raise InputError("the graph must be from networkx or igraph, or pairs of vertex names") from None
    for vertex in required:
        if vertex not in known:
            raise InputError(f"{vertex!r} is not a vertex of the graph")
    return edges
