"""Choosing the columns of the color and the weight, and reading one value per vertex from them."""

import math
import re
from collections import Counter
from collections.abc import Hashable, Sequence
from typing import TypeVar

from crsolve.errors import InputError
from crsolve.io.labels import lineage
from crsolve.io.labels.join import Labels
from crsolve.io.network import NAMING_ATTRIBUTES
from crsolve.io.spelling import NUMBER, folded, respelled
from crsolve.io.tables.table import Table, matching
from crsolve.io.tables.values import Missing, decimal_mark, number
from crsolve.messages import counted, listed, quoted

Value = TypeVar("Value", bound=Hashable)
Column = tuple[Labels, int]

_TECHNICAL = frozenset({"size", "weight", "index", "selected", "suid"})
# Added by drawing programs, by pandas, and by BEAST and MrBayes.
_GENERATED = re.compile(
    r"(?:graphics|LabelGraphics|vertex)\..*|Unnamed: \d+|.*\.(?:set|prob)|.*_(?:95%_?HPD|median|range)|prob[(+_].*"
)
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


def color_column(labels: Labels, rank: str | None, taken: Column | None, missing: Missing) -> int | None:
    """The one column that can be the color. None if there is no candidate, and an error if there are several."""
    table = labels.table
    reserved = {*labels.reserved, *([taken[1]] if taken and taken[0] is labels else [])}
    free = [j for j in range(len(table.header)) if j not in reserved]
    values = {j: [text for text in table.columns[j] if not missing(text)] for j in free}
    if rank is not None:
        found = matching(table.header, rank) if not rank.isdigit() else []
        found = found or [j for j in free if lineage.is_lineage(values[j])]
        if not found:
            hint = table.describe() if free else "give a table with --colors"
            raise table.error(f"no column holds lineages or is named {quoted(rank)}; {hint}")
    else:
        filled = [j for j in free if values[j]]
        possible = [j for j in filled if not _has_other_role(table, j, values[j])]
        found = [j for j in possible if _looks_like_classes(table.header[j], values[j])]
        if not found:
            found = possible if len(possible) == 1 else [] if labels.from_file else filled or free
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


def read_colors(column: Column, vertices: list[str], rank: str | None, missing: Missing) -> list[str | None]:
    labels, j = column
    table, notes = labels.table, labels.table.source.notes
    cells = respelled(table.columns[j])
    signs = "+" in cells
    texts = ["" if missing(text) and not (signs and text == "-") else text for text in cells]
    used = [i for i, owners in enumerate(labels.owners) if owners]
    if blanks := Counter(cells[i] for i in used if not texts[i]):
        kinds = listed(f"{count:,} {quoted(text) if text else 'empty'}" for text, count in blanks.most_common())
        notes.append(f"{counted(blanks.total(), 'cell')} read as missing ({kinds})")
    if rank is not None:
        whole, texts = texts, _at_rank(column, texts, rank, missing)
        if unknown := sum(bool(whole[i]) and not texts[i] for i in used):
            notes.append(f"{counted(unknown, 'lineage')} unknown at that rank")
    elif any(texts) and lineage.is_lineage(texts):
        notes.append("whole lineages are the colors (--rank cuts them)")
    _note_near_twins({texts[i] for i in used}, notes)
    return _per_vertex(labels, vertices, [text or None for text in texts], "colors")


def _at_rank(column: Column, texts: list[str], rank: str, missing: Missing) -> list[str]:
    """Lineages cut at the rank, or the taxa in a column that is named after it."""
    labels, j = column
    table = labels.table
    if lineage.is_lineage(texts):
        if not any(taxa := lineage.cut(texts, rank, missing, table.source.notes)):
            raise table.error(f"no lineage in {table.example(j)} reaches the rank {quoted(rank)}")
        return taxa
    if not matching([table.header[j]], rank):
        raise table.error(f"--rank needs lineages such as 'k__Bacteria; p__Firmicutes', not {table.example(j)}")
    # In a reference package every name is a taxon with an id of its own.
    return texts if labels.from_file else ["" if lineage.is_unknown(text) else text for text in texts]


def _note_near_twins(colors: set[str], notes: list[str]) -> None:
    seen: dict[Hashable, str] = {}
    for color in sorted(colors):
        value = number(color, ".")
        if (other := seen.setdefault(color.casefold() if math.isnan(value) else value, color)) != color:
            notes.append(f"{quoted(other)} and {quoted(color)} count as different colors")
            return


def read_weights(column: Column, vertices: list[str], colors: list[str | None], missing: Missing) -> list[float]:
    """A vertex without a weight weighs 1. A word such as NA or NaN is an error, unless the vertex is uncolored."""
    labels, j = column
    table = labels.table
    matters = [any(colors[v] is not None for v in owners) for owners in labels.owners]
    cells = [
        text if owners and (needed or not missing(text)) else ""
        for text, owners, needed in zip(table.columns[j], labels.owners, matters, strict=True)
    ]
    mark = decimal_mark(set(cells), table.delimiter)
    values: list[float | None] = []
    for i, text in enumerate(cells):
        if mark is None and "," in text:
            raise _row_error(labels, i, f"the weight {quoted(text)} can be read in two ways; write it without a comma")
        values.append(value := number(text, mark or ".") if text else None)
        if value is not None and not 0 <= value < math.inf:
            name = quoted(vertices[labels.owners[i][0]])
            raise _row_error(
                labels, i, f"vertex {name} has the weight {quoted(text)}; a weight is a finite number, 0 or more"
            )
    weights = _per_vertex(labels, vertices, values, "weights")
    if absent := sum(w is None and c is not None for w, c in zip(weights, colors, strict=True)):
        table.source.notes.append(f"weight 1 for {counted(absent, 'colored vertex')} without one")
    return [1.0 if w is None else w for w in weights]


def _per_vertex(labels: Labels, vertices: list[str], values: Sequence[Value | None], what: str) -> list[Value | None]:
    """Rows may repeat a vertex, if they agree."""
    found: list[Value | None] = [None] * len(vertices)
    for i, (owners, value) in enumerate(zip(labels.owners, values, strict=True)):
        for v in owners if value is not None else ():
            if found[v] is not None and found[v] != value:
                first = next(k for k in range(i) if v in labels.owners[k] and values[k] is not None)
                pair = f"{quoted(value)} here and {quoted(found[v])} on line {labels.table.numbers[first]}"
                raise _row_error(labels, i, f"vertex {quoted(vertices[v])} has two {what}: {pair}")
            found[v] = value
    return found


def _row_error(labels: Labels, row: int, cause: str) -> InputError:
    return labels.table.error(cause, row if labels.table.numbers else None)
