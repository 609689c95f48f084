"""GEXF 1.0 to 1.3. The versions differ in their namespaces, of which networkx accepts only some."""

from crsolve.io.formats import markup
from crsolve.io.network import Network, from_records
from crsolve.io.source import Source
from crsolve.messages import quoted


def recognize(source: Source) -> bool:
    return markup.has_root(source, "gexf")


def parse(source: Source) -> Network:
    _, graph = markup.parse_graph(source, "gexf")
    titles, defaults = {}, {}
    for group in graph.findall("attributes"):
        for attribute in group.findall("attribute") if group.get("class", "node") == "node" else ():
            title = titles[markup.required(source, attribute, "id")] = attribute.get("title") or attribute.attrib["id"]
            if (default := attribute.findtext("default")) is not None:
                defaults[title] = default
    nodes, changing = [], set()
    for node in graph.iter("node"):
        values: dict[str, str] = {}
        for value in node.findall("attvalues/attvalue"):
            key, text = value.get("for") or value.get("id", ""), value.get("value", "")
            title = titles.get(key, key)
            if values.get(title, text) != text:
                changing.add(title)
            values[title] = text
        nodes.append((markup.required(source, node, "id"), {"label": node.get("label", "")} | defaults | values))
    for title in sorted(changing):
        source.notes.warn(f"{quoted(title)} changes over time; its last values were read")
    directed = any(edge.get("type", graph.get("defaultedgetype")) == "directed" for edge in graph.iter("edge"))
    return from_records(source, nodes, markup.links(source, graph), directed)
