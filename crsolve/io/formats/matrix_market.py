"""Matrix Market: a square matrix, by coordinates or as a whole. An entry that is not 0 is an edge."""

import re
from collections.abc import Iterator

from crsolve.io import limits
from crsolve.io.formats.gcc import whole_number
from crsolve.io.formats.pajek import vertex_from_one
from crsolve.io.network import Network, numbered
from crsolve.io.source import Source
from crsolve.messages import counted, quoted

_BANNER = re.compile(r"%+[ \t]*MatrixMarket\b(.*)", re.IGNORECASE)


def recognize(source: Source) -> bool:
    """Some collections leave out the banner, and some call a plain list of edges .mtx."""
    sizes = next(source.lines(("%", "#")), (0, ""))[1].split() if source.suffix == ".mtx" else []
    return bool(_BANNER.match(source.head)) or (len(sizes) == 3 and sizes[0] == sizes[1])


def parse(source: Source) -> Network:
    banner = _BANNER.match(source.head)
    words = banner[1].lower().split() if banner else []
    dense, lines = "array" in words, source.lines(("%", "#"))
    number, line = next(lines, (1, ""))
    if len(fields := line.split()) != 3 - dense:
        raise source.error(f"expected the numbers of rows, columns and entries, found {quoted(line)}", number)
    n, columns, *rest = (whole_number(source, text, "a size", number) for text in fields)
    if n != columns:
        raise source.error(f"an adjacency matrix is square, and this one has {n} rows and {columns} columns", number)
    limits.require_at_most(n, limits.MAX_VERTICES, "vertices", source.place(number))
    # A symmetric matrix lists its lower triangle, and a skew one leaves out the diagonal too.
    below = 1 if "skew-symmetric" in words else 0 if "symmetric" in words or "hermitian" in words else None
    size = rest[0] if rest else n * n if below is None else n * (n + 1 - 2 * below) // 2
    limits.require_at_most(size, limits.MAX_CELLS if dense else limits.MAX_EDGES, "entries", source.place(number))
    places, edges, count = _places(n, below), [], 0
    for count, (number, line) in enumerate(lines, 1):
        fields = line.split()
        if count > size or len(fields) < 2 - dense:
            raise source.error(f"{quoted(line)} is not one of the {size} entries that the header gives", number)
        ends = next(places) if dense else [vertex_from_one(source, text, n, number) for text in fields[:2]]
        if not _is_zero(source, fields if dense else fields[2:], number):
            edges.append(ends)
    if count < size:
        raise source.error(f"the file is cut short: it ends after {count} of its {size} entries")
    if not dense and len(edges) < size:
        source.notes.append(f"{counted(size - len(edges), 'zero')} gave no edge")
    return numbered(n, edges)


def _places(n: int, below: int | None) -> Iterator[list[int]]:
    return ([row, column] for column in range(n) for row in range(0 if below is None else column + below, n))


def _is_zero(source: Source, values: list[str], line: int) -> bool:
    try:
        return bool(values) and not any(map(float, values))
    except ValueError:
        raise source.error(f"the entry {quoted(' '.join(values))} is no number", line) from None
