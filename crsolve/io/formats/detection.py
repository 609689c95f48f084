"""The graph formats, and how a file's format is told."""

from collections.abc import Callable
from typing import NamedTuple

from crsolve.errors import InputError
from crsolve.io.formats import edges, gcc, gexf, gml, graphml, newick, nodelink, pajek, refpkg, sif
from crsolve.io.network import Network
from crsolve.io.source import Source
from crsolve.messages import listed, quoted


class Format(NamedTuple):
    suffixes: tuple[str, ...]
    recognize: Callable[[Source], bool]
    parse: Callable[[Source], Network]


# Content is tested in this order.
FORMATS = {
    "refpkg": Format((".refpkg",), refpkg.recognize, refpkg.parse),
    "graphml": Format((".graphml",), graphml.recognize, graphml.parse),
    "gexf": Format((".gexf",), gexf.recognize, gexf.parse),
    "nexus": Format((".nex", ".nexus", ".nxs"), newick.recognize_nexus, newick.parse),
    "json": Format((".json", ".cyjs"), nodelink.recognize, nodelink.parse),
    "pajek": Format((".net", ".paj", ".clu"), pajek.recognize, pajek.parse),
    "newick": Format((".nwk", ".newick", ".nhx", ".tre", ".tree", ".treefile"), newick.recognize, newick.parse),
    "gml": Format((".gml",), gml.recognize, gml.parse),
    "gcc": Format((".gcc",), gcc.recognize, gcc.parse),
    "sif": Format((".sif",), sif.recognize, sif.parse),
    "edges": Format((".csv", ".tsv", ".xlsx", ".edges", ".edgelist"), lambda source: True, edges.parse),
}
# Content that leaves no doubt, whatever the extension says.
_UNMISTAKABLE = ("graphml", "gexf", "nexus", "pajek")
# Formats that are not read, and that could pass for an edge table.
_FOREIGN = (".adjlist", ".col", ".clq", ".dimacs", ".dl", ".dot", ".gdf", ".gv", ".lgl", ".metis", ".tgf", ".vna")


def format_of(source: Source, name: str | None = None) -> str:
    """The format that the user names, or that the extension or else the content shows."""
    if name is not None:
        named = _by_suffix("." + name.lower().lstrip(".")) or name.lower()
        if named not in FORMATS:
            raise InputError(f"unknown format {quoted(name)}; choose from: {listed(sorted(FORMATS))}")
        return named
    if refpkg.recognize(source):
        return "refpkg"
    if source.zipped:
        return "edges"
    if not source.head:
        raise source.error("the file is empty")
    sure = next((key for key in _UNMISTAKABLE if FORMATS[key].recognize(source)), None)
    found = sure or _by_suffix(source.suffix) or next(key for key in FORMATS if FORMATS[key].recognize(source))
    if found in ("edges", "sif") and source.head[:9].lower().startswith(("<?xml", "<!doctype", "<html")):
        raise source.error("this is a web page, or XML that is neither GraphML nor GEXF")
    if found in ("edges", "sif") and source.suffix in _FOREIGN:
        raise source.error(f"{source.suffix} files are not read; save it as GraphML, or name its format with --format")
    return found


def require_table(source: Source) -> None:
    """Refuse a graph or a tree in the place of the label table, as when the two are swapped."""
    kind = _by_suffix(source.suffix)
    if kind not in (None, "edges", "pajek") and not source.zipped and FORMATS[kind].recognize(source):
        raise source.error(f"--colors takes a table with a row for each vertex, and this file is {kind}")


def _by_suffix(suffix: str) -> str | None:
    return next((name for name, entry in FORMATS.items() if suffix in entry.suffixes), None)
