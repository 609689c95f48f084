"""XML: parsed without entities, which can expand without bound, and without namespaces."""

import re
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from crsolve.io.source import Source
from crsolve.messages import counted


def has_root(source: Source, tag: str) -> bool:
    return source.head.startswith("<") and bool(re.search(rf"<(?:\w+:)?{tag}[\s>]", source.head))


def parse(source: Source, tag: str) -> Element:
    """The root element, which must be ``tag``."""
    try:
        root = ElementTree.fromstring(source.text.lstrip())
    except DefusedXmlException:
        raise source.error("XML that declares entities is refused, because they can expand without bound") from None
    except ParseError as error:
        raise source.error(f"the XML is damaged or cut short: {error}") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    if root.tag != tag:
        raise source.error(f"expected <{tag}>, found <{root.tag}>")
    return root


def parse_graph(source: Source, tag: str) -> tuple[Element, Element]:
    """The root element, and its first graph."""
    root = parse(source, tag)
    if not (graphs := root.findall("graph")):
        raise source.error(f"expected a <graph> in <{tag}>")
    if len(graphs) > 1:
        source.notes.append(f"the first of {counted(len(graphs), 'graph')} was read")
    return root, graphs[0]


def required(source: Source, element: Element, attribute: str) -> str:
    value = element.get(attribute)
    if value is None:
        shown = "".join(f' {key}="{text}"' for key, text in element.items())
        raise source.error(f"<{element.tag}{shown}> has no {attribute}")
    return value


def links(source: Source, graph: Element) -> list[tuple[str, str]]:
    return [(required(source, edge, "source"), required(source, edge, "target")) for edge in graph.iter("edge")]
