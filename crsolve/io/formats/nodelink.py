"""Node-link JSON, as networkx, D3, graphology and Cytoscape write it."""

import re
from typing import Any

from crsolve.io.network import Network, from_records
from crsolve.io.source import Source

_ID_KEYS = ("id", "key", "name", "label")


def recognize(source: Source) -> bool:
    return bool(re.match(r'\{\s*"|\[\s*[\[{]', source.head))


def parse(source: Source) -> Network:
    document = source.document
    graph = document.get("elements", document) if isinstance(document, dict) else None
    if isinstance(graph, dict) and "coloring" in graph and not isinstance(graph.get("nodes"), list):
        raise source.error("this is a solution, which comes after the graph")
    if not isinstance(graph, dict) or "nodes" not in graph:
        raise source.error('expected a JSON object with "nodes", and "links" or "edges"')
    if "adjacency" in graph:
        graph = graph | {"links": _adjacent(source, graph["nodes"], graph["adjacency"])}
    lists = [key for key in ("links", "edges") if key in graph]
    if not lists or not all(isinstance(graph[key], list) for key in ("nodes", *lists)):
        raise source.error('expected a list of "nodes", and a list of "links" or "edges"')
    records = [_record(node) for node in graph["nodes"]]
    links = [_ends(source, link, number) for key in lists for number, link in enumerate(graph[key], 1)]
    directed = document.get("directed") is True
    keys = [key for key in _ID_KEYS if all(key in record for record in records)]
    ends = {end for link in links for end in link}
    key = next((key for key in keys if ends <= {record[key] for record in records}), None)
    # D3 up to version 3 refers to a node by its position. Where ids are numbers, a stray end is an error instead.
    numeric = bool(keys) and all(record[keys[0]].isdigit() for record in records)
    if key is None and not numeric and (not keys or all(end.isdigit() for end in ends)):
        nodes = [(str(i), record) for i, record in enumerate(records)]
        return from_records(source, nodes, links, directed, keys[0] if keys else None)
    key = key or keys[0]
    return from_records(source, [(record.pop(key), record) for record in records], links, directed)


def _adjacent(source: Source, nodes: Any, lists: Any) -> list[list[Any]]:
    """The links in networkx's adjacency data, which has a list of neighbors for each node."""
    if not all(isinstance(x, list) for x in (nodes, lists)) or [type(x) for x in lists] != [list] * len(nodes):
        raise source.error('expected a list in "adjacency" for each of the "nodes"')
    return [[node, neighbor] for node, neighbors in zip(nodes, lists, strict=True) for neighbor in neighbors]


def _record(item: Any) -> dict[str, str]:
    if not isinstance(item, dict):
        return {"id": _text(item)}
    flat = dict(item)
    for key in "data", "attributes":
        if isinstance(flat.get(key), dict):
            flat = flat.pop(key) | flat
    return {key: _text(value) for key, value in flat.items()}


def _ends(source: Source, link: Any, number: int) -> tuple[str, str]:
    if isinstance(link, list) and len(link) >= 2:
        return _text(link[0]), _text(link[1])
    record = _record(link)
    for tail, head in ("source", "target"), ("from", "to"):
        if tail in record and head in record:
            return record[tail], record[head]
    raise source.error(f'link {number} lacks a "source" or a "target"')


def _text(value: Any) -> str:
    """A value as text. A list was a tuple in networkx, and D3 puts whole nodes at the ends of its links."""
    if isinstance(value, list):
        return f"({', '.join(map(_text, value))})"
    if isinstance(value, dict):
        return next((_text(value[key]) for key in _ID_KEYS if key in value), "")
    return "" if value is None else str(value).lower() if isinstance(value, bool) else value
