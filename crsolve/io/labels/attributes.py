"""Choosing the columns of the color and the weight, and reading one value per vertex from them."""

import math
import re
from collections.abc import Hashable, Sequence

from crsolve.errors import InputError
from crsolve.io.labels import lineage
from crsolve.io.labels.join import Labels
from crsolve.io.network import NAMING_ATTRIBUTES
from crsolve.io.notice import Notice
from crsolve.io.spelling import NUMBER, folded
from crsolve.io.tables.table import Table, matching
from crsolve.io.tables.values import Missing, decimal_mark, number
from crsolve.messages import contrasted, counted, quoted

Column = tuple[Labels, int]

_TECHNICAL = frozenset({"size", "weight", "index", "selected", "suid"})
# Added by drawing programs, by pandas, and by BEAST and MrBayes.
_GENERATED = re.compile(
    r"(?:graphics|LabelGraphics|vertex)\..*|Unnamed: \d+|.*\.(?:set|prob)|.*_(?:95%_?HPD|median|range)|prob[(+_].*"
)
_FAILED = re.compile(r"nan|#(?!n/?a$).*", re.IGNORECASE)
_COORDINATES = (("x", "y", "z"), ("r", "g", "b"))
# From this many values on, a column in which none repeats holds names and not classes.
_ENOUGH_VALUES = 8


def named_column(tables: Sequence[Labels], name: str, option: str) -> Column:
    """The column in the first table that has one of this name."""
    labels = next((labels for labels in tables if matching(labels.table.header, name)), tables[0])
    if labels.from_file and not matching(labels.table.header, name):
        shown = [j for j in range(len(labels.table.header)) if j not in labels.reserved]
        found = f"the attributes are {labels.table.describe(shown)}" if shown else "give a table with --colors"
        raise labels.table.error(f"no vertex has the attribute {quoted(name)} for {option}; {found}")
    return labels, labels.table.find(name, option)


def color_column(labels: Labels, taken: Column | None, missing: Missing) -> int | None:
    """The one column that can be the color. None if there is no candidate, and an error if there are several."""
    table = labels.table
    reserved = {*labels.reserved, *([taken[1]] if taken and taken[0] is labels else [])}
    free = [j for j in range(len(table.header)) if j not in reserved]
    values = {j: [text for text in table.columns[j] if not missing(text)] for j in free}
    filled = [j for j in free if values[j]]
    possible = [j for j in filled if not _has_other_role(table, j, values[j])]
    found = [j for j in possible if _looks_like_classes(table.header[j], values[j])]
    if not found:
        found = possible if len(possible) == 1 else [] if labels.from_file else filled or free
    if not found and not labels.from_file:
        raise table.error("the table has no column besides the vertex names")
    if len(found) > 1:
        kind = "attributes" if labels.from_file else "columns"
        option = "--color" if set(lineage.RANKS).isdisjoint(map(folded, table.header)) else "--rank or --color"
        raise table.error(f"several {kind} could be the color; choose one with {option}: {table.describe(found)}")
    return found[0] if found else None


def _has_other_role(table: Table, j: int, values: list[str]) -> bool:
    """Whether a column holds names, row numbers, weights, or what a program has added."""
    heading, word, words = table.header[j], folded(table.header[j]), set(map(folded, table.header))
    if _GENERATED.fullmatch(heading) or word in _TECHNICAL:
        return True
    if any(word in group and words.issuperset(group[:2]) for group in _COORDINATES):
        return True
    unnamed_first = table.has_header and heading == "1"
    return len(set(values)) == len(values) and (unnamed_first or word in (*NAMING_ATTRIBUTES, "id", "sharedname"))


def _looks_like_classes(heading: str, values: list[str]) -> bool:
    """False for measurements, and for many values of which none repeats."""
    distinct = set(values)
    if folded(heading) in ("color", "colour") or lineage.is_lineage(distinct):
        return True
    measured = all(map(NUMBER.fullmatch, distinct)) and any("." in text or "," in text for text in distinct)
    return not (len(distinct) == len(values) >= _ENOUGH_VALUES or (measured and len(distinct) > len(values) / 2))


def warn_of_twins(colors: set[str], notes: Notice) -> None:
    seen: dict[Hashable, str] = {}
    for color in sorted(colors):
        value = number(color, ".")
        if (other := seen.setdefault(color.casefold() if math.isnan(value) else value, color)) != color:
            notes.warn(f"{quoted(other)} and {quoted(color)} count as different colors")
            return


def read_weights(column: Column, vertices: list[str], colors: list[str | None], missing: Missing) -> list[float]:
    """A vertex without a weight weighs 1. A failed computation, such as NaN, is an error for a colored vertex."""
    labels, j = column
    table = labels.table
    matters = [any(colors[v] is not None for v in owners) for owners in labels.owners]
    cells = [
        "" if missing(text) and not (needed and _FAILED.fullmatch(text)) else text
        for text, needed in zip(labels.used(table.columns[j]), matters, strict=True)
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
