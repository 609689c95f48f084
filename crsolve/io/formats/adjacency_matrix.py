"""Adjacency matrices in text files and workbooks, and the evidence that a table is one."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from crsolve.io import limits
from crsolve.io.network import Network, numbered
from crsolve.io.source import Source
from crsolve.io.spelling import NUMBER, appearance, folded, is_total, numeric
from crsolve.io.tables.delimited import Row, Sheet
from crsolve.io.tables.table import TITLE_ROWS, sheets
from crsolve.io.tables.values import Missing
from crsolve.messages import counted, quoted

_TRUTH = {"true": 1.0, "false": 0.0, "x": 1.0}
_ABSENT = Missing()
# How many rows or columns of totals and remarks may surround a matrix.
_MARGIN = 2


class Square(NamedTuple):
    """The cells of a matrix, and the names of its rows and columns if it has any."""

    rows: Sequence[Row]
    names: Sequence[str] = ()


def parse(source: Source) -> Network:
    if not (network := find(sheets(source)[0], sure=True)):
        raise source.error("expected a square of numbers, with or without names above it and beside it")
    return network


def find(sheet: Sheet, sure: bool = False) -> Network | None:
    """The matrix below any titles. Unless the user is ``sure``, its names or its values must show it to be one."""
    widest = max(map(len, sheet.rows[:TITLE_ROWS]))
    top = next(i for i, row in enumerate(sheet.rows) if len(row) >= widest - 1 or not row[0])
    if not 3 - sure <= len(sheet.rows) - top <= widest + 1 + _MARGIN:
        return None
    limits.require_at_most((len(sheet.rows) - top) * widest, limits.MAX_CELLS, "cells", sheet.source.name)
    plain = (s for s in _named_once(sheet.rows[top:]) if _is_full(s) and (sure or _tells(s)))
    square = _named_twice(sheet, top) or next(plain, None)
    return square and _network(sheet.source, square)


def _named_twice(sheet: Sheet, top: int) -> Square | None:
    """The same names stand above it and beside it, in any order. R leaves out the corner."""
    first, body = sheet.rows[top], sheet.rows[top + 1 :]
    width = max(len(first) + 1, *map(len, body))
    grid = [row + ("",) * (width - len(row)) for row in body]
    layouts = [(first, 0), (("", *first), 0), (first, max(map(len, body)) - 1)]
    found = ((header, k, _places(header, k, [row[k] for row in grid])) for header, k in layouts)
    header, k, places = max(found, key=lambda layout: len(layout[2]))
    corner = header[k] if k < len(header) else ""
    if len(places) < max(3 if corner else 2, len(body) - _MARGIN, len(header) - 1 - _MARGIN):
        return None
    square = Square([tuple(grid[i][j] for j in places.values()) for i in places], [grid[i][k] for i in places])
    cells = [cell for row in square.rows for cell in row if cell]
    if sum(_value(cell) is not None for cell in cells) <= 0.8 * len(cells):
        return None
    if numeric(square.names) and not _numbers_are_names(square, corner):
        return None
    for i, row in zip(places, square.rows, strict=True):
        if (odd := next((cell for cell in row if _value(cell) is None), None)) is not None:
            raise sheet.source.error(f"{quoted(odd)} in the adjacency matrix is no number", sheet.numbers[top + 1 + i])
    columns = {k, *places.values()}
    spare = [(row[k], [row[j] for j in places.values()]) for i, row in enumerate(grid) if i not in places]
    spare += [(name, [grid[i][j] for i in places]) for j, name in enumerate(header) if j not in columns]
    for name, values in spare:
        if name and not is_total(name) and any(map(_value, values)):
            cause = f"the adjacency matrix has {quoted(name)} as a row or as a column, but not as both"
            raise sheet.source.error(f"{cause}; if this is a table of edges, give --endpoints")
    if spare:
        sheet.source.notes.append(f"{counted(len(spare), 'line')} of totals or remarks beside the matrix skipped")
    return square


def _places(header: Row, k: int, names: list[str]) -> dict[int, int]:
    """Row → the column of the same name, other than column ``k``. R makes X1 of 1, and a.b of 'a b'."""
    exact = {appearance(heading): j for j, heading in enumerate(header) if j != k and heading}
    loose = {folded(heading): j for heading, j in exact.items() if folded(heading)}
    places = {}
    for i, name in enumerate(map(appearance, names)):
        j = exact.get(name, next((loose[x + folded(name)] for x in ("", "x", "v") if x + folded(name) in loose), None))
        if name and j is not None and not is_total(name):
            places[i] = j
    return places if len(set(places.values())) == len(places) else {}


def _numbers_are_names(square: Square, corner: str) -> bool:
    """Numbers above and beside agree in other tables too: in any symmetric matrix, and in those of pandas."""
    if NUMBER.fullmatch(corner):
        return all(cell and _value(cell) in (0, 1) for row in square.rows for cell in row)
    return len(square.rows) > 4 or (_is_full(square) and _tells(square))


def _named_once(rows: Sequence[Row]) -> list[Square]:
    """No names, names above it, or names beside it. Headings such as R's V1, V2, ... are no names."""
    body = rows[1:] if all(re.fullmatch(r"(?:[VX]\d+)?", heading) for heading in rows[0]) else rows
    squares = [Square(body), Square(rows[1:], rows[0]), Square([row[1:] for row in body], [row[0] for row in body])]
    return [s for s in squares if not s.names or (all(s.names) and len(set(s.names)) == len(s.names) == len(s.rows))]


def _is_full(square: Square) -> bool:
    return all(len(row) == len(square.rows) and None not in map(_value, row) for row in square.rows)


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


def _network(source: Source, square: Square) -> Network:
    n, filled = len(square.rows), {cell for cell in set().union(*square.rows) if _value(cell)}
    edges = [(u, v) for u, row in enumerate(square.rows) for v, cell in enumerate(row) if cell in filled]
    source.notes.append("an adjacency matrix" + ("" if square.names else " without names"))
    if n > 3 and sum(u != v for u, v in edges) == n * (n - 1):
        source.notes.warn("no entry of the matrix is 0, so all vertices are adjacent; distances need a cutoff first")
    network = Network(list(square.names), edges) if square.names else numbered(n, edges)
    network.both_ways = True
    return network
