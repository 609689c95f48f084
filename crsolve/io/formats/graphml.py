"""GraphML. networkx ignores defaults and refuses mixed directions, and igraph respells numbers; this reads the XML."""

import re
from collections.abc import Iterable, Mapping, Sequence
from xml.etree.ElementTree import Element

from crsolve.errors import InputError
from crsolve.instance import Instance
from crsolve.io.formats import markup
from crsolve.io.network import Network, from_records
from crsolve.io.source import Source
from crsolve.messages import quoted

_FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_ESCAPES = {ord(c): f"&#{ord(c)};" for c in '&<>"\t\n\r\ufeff'}
_TYPES = {"recolored": "boolean", "weight": "double"}


def recognize(source: Source) -> bool:
    return markup.has_root(source, "graphml")


def parse(source: Source, rename: bool = True) -> Network:
    root, graph = markup.parse_graph(source, "graphml")
    if graph.find(".//hyperedge") is not None:
        raise source.error("hyperedges are not supported")
    names, defaults = {}, {}
    for key in root.findall("key"):
        if key.get("for", "all") in ("node", "all"):
            name = names[markup.required(source, key, "id")] = key.get("attr.name") or key.attrib["id"]
            if (default := key.findtext("default")) is not None:
                defaults[name] = default
    nodes = [(markup.required(source, node, "id"), defaults | _data(node, names)) for node in graph.iter("node")]
    default = "true" if graph.get("edgedefault") == "directed" else "false"
    directed = any(edge.get("directed", default) == "true" for edge in graph.iter("edge"))
    # igraph numbers the nodes n0, n1, ... and keeps their names in an attribute.
    numbered = rename and all(node == f"n{i}" for i, (node, _) in enumerate(nodes))
    return from_records(source, nodes, markup.links(source, graph), directed, "name" if numbered else None)


def _data(node: Element, names: Mapping[str, str]) -> dict[str, str]:
    values = {}
    for data in node.findall("data"):
        key = data.get("key", "")
        if not len(data):
            values[names.get(key, key)] = data.text or ""
        # yEd keeps the name and the color in its drawing of the node.
        if (label := data.findtext(".//NodeLabel")) is not None:
            values.setdefault("label", label.strip())
        if (fill := data.find(".//Fill")) is not None:
            values.setdefault("graphics.fill", fill.get("color", ""))
    return values


def render(instance: Instance, attributes: Mapping[str, Sequence[str]]) -> str:
    """The graph, with one text per vertex for each attribute. Empty texts are left out."""
    require_representable([*instance.vertices, *instance.colors])
    ids = ['"' + str(v).translate(_ESCAPES) + '"' for v in instance.vertices]
    lines = ['<?xml version="1.0" encoding="UTF-8"?>', '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">']
    lines += [f'  <key id="{k}" for="node" attr.name="{k}" attr.type="{_TYPES.get(k, "string")}"/>' for k in attributes]
    lines.append('  <graph edgedefault="undirected">')
    for v, name in enumerate(ids):
        texts = {key: values[v].translate(_ESCAPES) for key, values in attributes.items() if values[v]}
        data = "".join(f'<data key="{key}">{text}</data>' for key, text in texts.items())
        lines.append(f"    <node id={name}>{data}</node>")
    lines += [f"    <edge source={ids[u]} target={ids[v]}/>" for u, v in instance.edges.tolist()]
    return "\n".join([*lines, "  </graph>", "</graphml>", ""])


def require_representable(names: Iterable[object]) -> None:
    for name in names:
        if _FORBIDDEN.search(str(name)):
            raise InputError(f"the name {quoted(name)} holds a control character, which GraphML cannot; use .json")
