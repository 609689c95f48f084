"""The graphs of the DIMACS and PACE challenges: a line 'p kind n m', then a line 'e u v', 'a u v w' or 'u v' each."""

import re
from collections.abc import Iterator

from crsolve.io import limits
from crsolve.io.formats.gcc import whole_number
from crsolve.io.formats.pajek import vertex_from_one
from crsolve.io.network import Network, numbered
from crsolve.io.source import Source
from crsolve.messages import quoted

_PROBLEM = re.compile(r"p\s+([A-Za-z]\S*)\s+(\d+)\s+(\d+)(?:\s+\d+)?")
# Coordinates and parameters.
_IGNORED = ("d", "v", "x")
_NO_GRAPHS = ("cnf", "wcnf", "hs")


def recognize(source: Source) -> bool:
    """An edge table may start with 'p q 3 4' too, so the line below must fit as well."""
    lines = _lines(source)
    first, second = next(lines, (0, ""))[1], next(lines, (0, "e 0"))[1]
    return bool(_PROBLEM.fullmatch(first) and re.match(r"(?:[a-z]\s+)?-?\d+(?:\s+(?:-?\d|[st]$)|$)", second))


def parse(source: Source) -> Network:
    lines = _lines(source)
    number, line = next(lines, (1, ""))
    if not (problem := _PROBLEM.fullmatch(line)) or problem[1] in _NO_GRAPHS:
        raise source.error(f"expected the line 'p edge n m' of a DIMACS graph, found {quoted(line)}", number)
    n, m = (whole_number(source, text, "a size", number) for text in problem.groups()[1:])
    limits.require_at_most(n, limits.MAX_VERTICES, "vertices", source.place(number))
    limits.require_at_most(m, limits.MAX_EDGES, "edges", source.place(number))
    edges, weights, directed = [], {}, False
    for number, line in lines:
        kind, *fields = ["e"] * line[0].isdigit() + line.split()
        if kind in _IGNORED:
            continue
        if kind not in ("e", "a", "n") or len(fields) < 2:
            raise source.error(f"expected an edge such as 'e 1 2', found {quoted(line)}", number)
        if kind == "n":
            weights[vertex_from_one(source, fields[0], n, number)] = fields[1]
        else:
            edges.append([vertex_from_one(source, text, n, number) for text in fields[:2]])
            directed |= kind == "a"
    # Some of the challenges' own files count each edge twice.
    if len(edges) < m != 2 * len(edges):
        raise source.error(f"the file is cut short: it ends after {len(edges)} of its {m} edges")
    if len(edges) not in (m, 2 * m):
        source.notes.warn(f"{source.path.name} has {len(edges):,} edges, and its header gives {m:,}")
    network = numbered(n, edges)
    network.directed = directed
    if weights and not directed:
        network.attributes["weight"] = [weights.get(v, "") for v in range(n)]
    return network


def _lines(source: Source) -> Iterator[tuple[int, str]]:
    return source.lines(("c", "#", "%"))
