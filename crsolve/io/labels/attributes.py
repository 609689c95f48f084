"""The columns that the user names, and one value per vertex from them."""

import math
import re
from collections.abc import Sequence

from crsolve.errors import InputError
from crsolve.io.labels.rows import Labels
from crsolve.io.tables.table import matching
from crsolve.io.tables.values import Missing, decimal_mark, number
from crsolve.messages import contrasted, counted, quoted

Column = tuple[Labels, int]

_FAILED = re.compile(r"nan|#(?!n/?a$).*", re.IGNORECASE)


def named_column(tables: Sequence[Labels], name: str, option: str) -> Column:
    """The column in the first table that has one of this name."""
    labels = next((labels for labels in tables if matching(labels.table.header, name)), tables[0])
    if labels.from_file and not matching(labels.table.header, name):
        shown = [j for j in range(len(labels.table.header)) if j not in labels.reserved]
        found = f"the attributes are {labels.table.describe(shown)}" if shown else "give a table with --colors"
        raise labels.table.error(f"no vertex has the attribute {quoted(name)} for {option}; {found}")
    return labels, labels.table.find(name, option)


def read_weights(column: Column, vertices: list[str], colors: list[str | None], missing: Missing) -> list[float]:
    """A vertex without a weight weighs 1. A failed computation, such as NaN, is an error for a colored vertex."""
    labels, j = column
    table = labels.table
    matters = [any(colors[v] is not None for v in owners) for owners in labels.owners]
    cells = [
        "" if missing(text) and not (needed and _FAILED.fullmatch(text)) else text
        for text, needed in zip(labels.cells(j), matters, strict=True)
    ]
    mark = decimal_mark(set(cells), table.delimiter)
    values = []
    for i, text in enumerate(cells):
        if mark is None and "," in text:
            raise _row_error(labels, i, f"the weight {quoted(text)} can be read in two ways; write it without a comma")
        if text and not 0 <= (value := number(text, mark or ".")) < math.inf:
            name = quoted(vertices[labels.owners[i][0]])
            raise _row_error(
                labels, i, f"vertex {name} has the weight {quoted(text)}; a weight is a finite number, 0 or more"
            )
        values.append(repr(value) if text else "")
    weights = per_vertex(labels, vertices, values, "weights")
    if absent := sum(not w and c is not None for w, c in zip(weights, colors, strict=True)):
        table.source.notes.append(f"weight 1 for {counted(absent, 'colored vertex')} without one")
    return [float(w or 1) for w in weights]


def per_vertex(labels: Labels, vertices: list[str], values: Sequence[str], what: str) -> list[str]:
    """The rows' texts, by vertex. Rows may repeat a vertex, if they agree."""
    found = [""] * len(vertices)
    for i, (owners, value) in enumerate(zip(labels.owners, values, strict=True)):
        for v in owners if value else ():
            if found[v] and found[v] != value:
                first = next(k for k in range(i) if v in labels.owners[k] and values[k])
                here, there = contrasted(value, found[v])
                pair = f"{here} here and {there} on line {labels.table.numbers[first]}"
                raise _row_error(labels, i, f"vertex {quoted(vertices[v])} has two {what}: {pair}")
            found[v] = value
    return found


def _row_error(labels: Labels, row: int, cause: str) -> InputError:
    return labels.table.error(cause, row if labels.table.numbers else None)
