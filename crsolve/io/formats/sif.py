"""Cytoscape's simple interaction format: a vertex, a kind of interaction, and any number of partners on each line."""

from itertools import islice

from crsolve.io.formats.edge_table.endpoints import usual_pair
from crsolve.io.network import Network, from_pairs
from crsolve.io.source import Source
from crsolve.messages import quoted


def recognize(source: Source) -> bool:
    """Whether the second field is a word that repeats and names no vertex, and the third one is no weight."""
    rows = [_fields(line, "\t" in source.head) for _, line in islice(source.lines("# "), 1000)]
    links = [row for row in rows if len(row) > 1]
    if not links or usual_pair(links[0]) or any(len(row) == 2 or "," in row[0] or ";" in row[0] for row in links):
        return False
    kinds, tails, heads = {row[1] for row in links}, {row[0] for row in links}, {v for row in links for v in row[2:]}
    if kinds <= {"pp", "pd", "pr", "rc", "cr", "gl", "pm", "mp", "interacts with"}:
        return True
    words = all(kind[0].isalpha() for kind in kinds)
    return words and bool(tails & heads) and len(kinds) <= len(links) / 2 and not kinds & (tails | heads)


def parse(source: Source) -> Network:
    tails, heads, alone = [], [], []
    tabs = "\t" in source.text
    if source.suffix != ".sif":
        source.notes.append("as SIF, with the kind of interaction in the second column")
    for number, line in source.lines("# "):
        vertex, *rest = _fields(line, tabs)
        if len(rest) == 1:
            raise source.error(f"expected 'vertex interaction partner ...', found {quoted(line)}", number)
        tails += [vertex] * len(rest[1:])
        heads += rest[1:]
        alone += [] if rest else [vertex]
    return from_pairs(tails, heads, alone)


def _fields(line: str, tabs: bool) -> list[str]:
    """In a file with tabs, names may hold spaces."""
    return [field.strip() for field in line.split("\t") if field.strip()] if tabs else line.split()
