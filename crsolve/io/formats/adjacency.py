"""Tables that are no list of edges: adjacency matrices, and adjacency lists. The evidence for each is here too."""

from collections.abc import Container, Sequence
from functools import lru_cache
from typing import NamedTuple

from crsolve.io import limits
from crsolve.io.network import Network, from_pairs, numbered
from crsolve.io.source import Source
from crsolve.io.spelling import NUMBER, folded, numeric
from crsolve.io.tables.delimited import Row, Sheet
from crsolve.io.tables.table import TITLE_ROWS, sheets
from crsolve.io.tables.values import Missing
from crsolve.messages import counted, quoted

_TRUTH = {"true": 1.0, "false": 0.0, "x": 1.0}
_ABSENT = Missing()


class Square(NamedTuple):
    """The cells of a matrix, the names of its rows, and for each column the row of the same name."""

    rows: Sequence[Row]
    names: Sequence[str] = ()
    order: Sequence[int] = ()


def parse_matrix(source: Source) -> Network:
    sheet = sheets(source)[0]
    if not (square := find_square(sheet, sure=True)):
        raise source.error("expected a square of numbers, with or without names above it and beside it")
    return from_square(sheet, square)


def parse_list(source: Source) -> Network:
    sheet = sheets(source)[0]
    return from_lists(source, [row for row in sheet.rows if not row[0].startswith("#")])


def find_square(sheet: Sheet, sure: bool = False) -> Square | None:
    """The matrix below any titles. Unless the user is ``sure``, its names or its values must show it to be one."""
    widest = max(map(len, sheet.rows[:TITLE_ROWS]))
    top = next(i for i, row in enumerate(sheet.rows) if len(row) >= widest - 1 or not row[0])
    rows = sheet.rows[top:]
    if len(rows) > widest + 1 or len(rows) < 3 - sure:
        return None
    limits.require_at_most(len(rows) * widest, limits.MAX_CELLS, "cells", sheet.source.name)
    if square := _named_twice(rows):
        return square
    for square in _named_once(rows):
        n = len(square.rows)
        if all(len(row) == n and None not in map(_value, row) for row in square.rows) and (sure or _tells(square)):
            return square
    return None


def _named_twice(rows: Sequence[Row]) -> Square | None:
    """The same names stand above and beside it. R leaves out the corner, and makes X1 of 1 and a.b of 'a b'."""
    names, body = [row[0] for row in rows[1:]], [row[1:] for row in rows[1:]]
    n = len(names)
    if len(rows[0]) not in (n, n + 1) or (n < 3 and rows[0][0] and len(rows[0]) > n) or len(set(names)) < n:
        return None
    above = rows[0][-n:]
    if all(folded(a) in (folded(b), "x" + folded(b), "v" + b) for a, b in zip(above, names, strict=True)):
        order = list(range(n))
    elif set(above) == set(names) and not numeric(names):
        order = list(map({name: v for v, name in enumerate(names)}.__getitem__, above))
    else:
        return None
    if any(len(row) > n or None in map(_value, row) for row in body):
        return None
    if len(rows[0]) > n and NUMBER.fullmatch(rows[0][0]) and any(_value(x) not in (0, 1) for row in body for x in row):
        return None  # The first row and column of any symmetric matrix are alike.
    square = Square([row + ("",) * (n - len(row)) for row in body], names, order)
    # pandas numbers the rows and columns of a short edge table alike.
    return square if n > 4 or not numeric(names) or _tells(square) else None


def _named_once(rows: Sequence[Row]) -> list[Square]:
    """No names, names above it, names beside it, or names beside it and other headings above."""
    beside = [row[0] for row in rows]
    squares = [
        Square(rows),
        Square(rows[1:], rows[0]),
        Square([row[1:] for row in rows], beside),
        Square([row[1:] for row in rows[1:]], beside[1:]),
    ]
    squares = [s for s in squares if not s.names or len(set(s.names)) == len(s.names) == len(s.rows)]
    # R's headings V1, V2, ... are no names.
    return [s._replace(names=()) if all(x == f"V{i}" for i, x in enumerate(s.names, 1)) else s for s in squares]


def _tells(square: Square) -> bool:
    """Two signs of three, or from four rows on one: a zero diagonal, symmetry, and nothing but 0 and 1."""
    values = [tuple(map(_value, row)) for row in square.rows]
    signs = [
        not any(row[i] for i, row in enumerate(values)),
        values == list(zip(*values, strict=True)),
        all(value in (0, 1) for row in values for value in row),
    ]
    return len(values) > 2 and sum(signs) >= (1 if len(values) > 3 else 2)


@lru_cache(maxsize=1000)
def _value(cell: str) -> float | None:
    if NUMBER.fullmatch(cell):
        return float(cell.replace(",", "."))
    return 0.0 if _ABSENT(cell) else _TRUTH.get(cell.lower())


def from_square(sheet: Sheet, square: Square) -> Network:
    notes, n = sheet.source.notes, len(square.rows)
    order, filled = square.order or range(n), {cell for cell in set().union(*square.rows) if _value(cell)}
    edges = [(u, order[j]) for u, row in enumerate(square.rows) for j, cell in enumerate(row) if cell in filled]
    notes.append("an adjacency matrix" + ("" if square.names else " without names"))
    if n > 3 and sum(u != v for u, v in edges) == n * (n - 1):
        notes.warn("no entry of the matrix is 0, so all vertices are adjacent; distances or similarities need a cutoff")
    network = Network(list(square.names), edges) if square.names else numbered(n, edges)
    network.both_ways = True
    return network


def find_lists(sheet: Sheet, top: int, names: Container[str]) -> list[Row]:
    """The rows of an adjacency list, or none. A row above ``top`` is one of them if it is a word or has a vertex."""
    rows = sheet.rows[top:]
    cells = set().union(*rows) if top else set()
    rows = [x for x in sheet.rows[:top] if not cells.isdisjoint(x) or (len(x) == 1 and " " not in x[0])] + rows
    return rows if _is_list(sheet, rows, top, names) else []


def _is_list(sheet: Sheet, rows: Sequence[Row], top: int, names: Container[str]) -> bool:
    """Whether rows without a header go on with more vertices. If they could be edges as well, that is an error."""
    if all(row[0].endswith(":") for row in rows):
        return not {row[0][:-1] for row in rows}.isdisjoint(cell for row in rows for cell in row[1:])
    widths = set(map(len, rows))
    if max(widths) < 3:
        return False
    heads = {row[0]: row[1:] for row in rows}
    if len(widths) == 1:
        return len(heads) == len(rows) and _is_symmetric(heads)
    vertices, further = {cell for row in rows for cell in row[:2]}, {cell for row in rows for cell in row[2:] if cell}
    if sum(cell in vertices or (cell in names and not numeric([cell])) for cell in further) <= len(further) / 2:
        return False
    one_more_number = max(widths) == 3 and numeric(further)
    if len(heads) < len(rows) or any(len(set(row)) < len(row) for row in rows):
        if numeric(further) and len(widths - {1}) < 3:
            return False
    elif not one_more_number or min(map(len, sheet.rows[top:])) == 1 or _is_symmetric(heads):
        return True
    row = next(row for row in rows if len(row) > 2)
    cause = f"this looks like an adjacency list, but {quoted(row[2])} could also be a weight or a remark"
    raise sheet.source.error(f"{cause}; give --format adjlist or --format edges", sheet.numbers[sheet.rows.index(row)])


def _is_symmetric(lists: dict[str, Row]) -> bool:
    arcs = {(u, v) for u, row in lists.items() for v in row}
    return all(u != v and (v, u) in arcs for u, v in arcs)


def from_lists(source: Source, rows: Sequence[Row]) -> Network:
    """Each row is a vertex, with or without a colon, and its neighbors."""
    colons = all(row[0].endswith(":") for row in rows)
    owners = [row[0].removesuffix(":") if colons else row[0] for row in rows]
    links = [(u, v) for u, row in zip(owners, rows, strict=True) for v in row[1:] if u and v]
    source.notes.append(f"an adjacency list of {counted(len(rows), 'row')}")
    network = from_pairs([u for u, _ in links], [v for _, v in links], filter(None, owners))
    network.both_ways = True
    return network
