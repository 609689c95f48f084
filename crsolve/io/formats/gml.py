"""GML. networkx refuses repeated edges and labels, and igraph respells numbers, so the tokens are read here."""

import html
import re
from typing import Any

from crsolve.io.network import Network, from_records
from crsolve.io.source import Source
from crsolve.messages import counted, quoted

Items = list[tuple[str, Any]]

# Gephi writes keys of two words, such as Modularity Class.
_TOKEN = re.compile(r'#[^\n]*|"[^"]*"|[\[\]"]|^[ \t]*[A-Z]\w* [A-Za-z]\w*(?= ["\d-])|[^\s\[\]"]+', re.MULTILINE)
_ENTITY = re.compile(r"&#?\w{1,8};")
_START = re.compile(r"(?:^|\s)graph\s*\[", re.IGNORECASE)


def recognize(source: Source) -> bool:
    return bool(_START.search(source.head))


def parse(source: Source) -> Network:
    graphs = _lists(_items(source), "graph")
    if not graphs:
        raise source.error("there is no 'graph [ ... ]' in this GML file")
    if len(graphs) > 1:
        source.notes.append(f"the first of {counted(len(graphs), 'graph')} was read")
    nodes = []
    for number, node in enumerate(map(_scalars, _lists(graphs[0], "node")), 1):
        if "id" not in node:
            raise source.error(f"node {number} has no id")
        nodes.append((node.pop("id"), node))
    links = []
    for number, edge in enumerate(map(_scalars, _lists(graphs[0], "edge")), 1):
        if "source" not in edge or "target" not in edge:
            raise source.error(f"edge {number} lacks a source or a target")
        links.append((edge["source"], edge["target"]))
    named_by = _naming_attribute([node for _, node in nodes])
    return from_records(source, nodes, links, _scalars(graphs[0]).get("directed") == "1", named_by)


def _naming_attribute(nodes: list[dict[str, str]]) -> str | None:
    """igraph writes names as ``name``, others as ``label``. Labels that mostly repeat are classes, not names."""
    for key in "label", "name":
        values = [node[key] for node in nodes if node.get(key)]
        if len(set(values)) > len(values) / 2:
            return key
    return None


def _items(source: Source) -> Items:
    """The keys and values at the top level. A value is a text, or a list of the same kind."""
    stack: list[Items] = [[]]
    key = None
    for match in _TOKEN.finditer(source.text):
        token = match[0]
        if token[0] == "#":
            continue
        if token == '"':
            raise source.error_at("this quotation mark is never closed", match.start())
        if key is None and token == "]" and len(stack) > 1:
            stack.pop()
        elif key is None:
            if token[0] in '[]"':
                raise source.error_at(f"expected a key, found {quoted(token)}", match.start())
            key = token.lstrip()
        elif token == "]":
            raise source.error_at(f"the key {quoted(key)} has no value", match.start())
        else:
            value: Any = [] if token == "[" else _unquoted(token)
            stack[-1].append((key, value))
            stack += [value] if token == "[" else []
            key = None
    if len(stack) > 1 or key is not None:
        raise source.error("the file is cut short: a '[' is never closed or a key has no value")
    return stack[0]


def _unquoted(token: str) -> str:
    return _ENTITY.sub(lambda entity: html.unescape(entity[0]), token[1:-1]) if token[0] == '"' else token


def _lists(items: Items, key: str) -> list[Items]:
    return [value for name, value in items if isinstance(value, list) and name.lower() == key]


def _scalars(items: Items) -> dict[str, str]:
    """The texts, and under names such as graphics.fill those one level down."""
    found = {}
    for key, value in items:
        if isinstance(value, str):
            found[key] = value
        elif key not in ("node", "edge"):
            found.update({f"{key}.{inner}": text for inner, text in value if isinstance(text, str)})
    return found
