"""Edge tables: a row per edge, with or without a header and further columns."""

import re
from collections.abc import Container, Sequence

from crsolve.io.network import Network, from_pairs
from crsolve.io.rows import SPACE, Row, Sheet
from crsolve.io.source import Source
from crsolve.io.table import TITLE_ROWS, Table, adopt_remark, as_table, matching, sheets, usual_width
from crsolve.io.words import NUMBER, counted, folded, quoted

_PAIRS = (
    ("source", "target"),
    ("source", "destination"),
    ("from", "to"),
    ("src", "dst"),
    ("src", "dest"),
    ("tail", "head"),
    ("parent", "child"),
    ("sender", "receiver"),
    ("origin", "destination"),
    ("bait", "prey"),
)
# These are headings alone, not the start of one.
_LETTERS = (("u", "v"), ("i", "j"))
_MEASURES = frozenset({"weight", "score", "value", "time", "length", "distance", "type", "interaction", "id", "count"})


def parse(source: Source, endpoints: Sequence[str] = (), names: Container[str] = ()) -> Network:
    """``names`` are the cells of the label table, which help to tell a header from a first edge."""
    sheet = _edge_sheet(sheets(source))
    _drop_comments(sheet)
    adopt_remark(sheet, [*endpoints, *(sheet.remark if _usual_pair(sheet.remark) else ())])
    width = usual_width(sheet.rows)
    if width < 2:
        raise source.error("expected a graph, or a table with two vertices on each line; --format names the format")
    if not endpoints and _is_matrix(sheet.rows):
        raise source.error("this looks like an adjacency matrix; give one edge on each row, or --endpoints 1,2")
    top, has_header = _top(sheet.rows, width, endpoints, names)
    table = as_table(sheet, top, has_header)
    a, b = (table.find(name, "--endpoints") for name in endpoints) if endpoints else _endpoints(table)
    if a == b:
        raise source.error("--endpoints names one column twice")
    header = "" if has_header else " (no header)"
    source.notes.append(f"edges from columns {quoted(table.header[a])} and {quoted(table.header[b])}{header}")
    tails, heads = table.columns[a], table.columns[b]
    if not has_header and tails[1:] and not _numeric((tails[0], heads[0])) and tails[0] not in names:
        _note_lone_first_edge(table, tails, heads)
    if "" not in tails and "" not in heads:
        return from_pairs(tails, heads)
    whole = [(u, v) for u, v in zip(tails, heads, strict=True) if u and v]
    source.notes.append(f"{counted(len(tails) - len(whole), 'row')} without two endpoints gave no edge")
    return from_pairs([u for u, _ in whole], [v for _, v in whole], filter(None, tails + heads))


def _note_lone_first_edge(table: Table, tails: list[str], heads: list[str]) -> None:
    """Two words that occur nowhere else may be headings, but nothing in the file says so."""
    if {tails[0], heads[0]}.isdisjoint(tails[1:] + heads[1:]):
        pair = f"{quoted(tails[0])}, {quoted(heads[0])}"
        table.source.notes.append(f"the first row ({pair}) read as an edge (if it is a header, give it as --endpoints)")


def _edge_sheet(found: list[Sheet]) -> Sheet:
    named = [sheet for sheet in found if folded(sheet.title) in ("edges", "links", "edgelist")]
    sheet = (named or [sheet for sheet in found if _usual_pair(sheet.rows[0])] or found)[0]
    if len(found) > 1:
        sheet.source.notes.append(f"edges from sheet {quoted(sheet.title)}")
    return sheet


def _drop_comments(sheet: Sheet) -> None:
    """A row that starts with # is a comment, unless it is the header or the vertices are hashtags."""
    rows = sheet.rows
    marked = {i for i, row in enumerate(rows) if row[0].startswith(("#", "%"))}
    if not marked or len(marked) > len(rows) / 2 or any(row[1].startswith("#") for row in rows if len(row) > 1):
        return
    first = next(i for i in range(len(rows)) if i not in marked)
    if first and not _usual_pair(rows[first]) and len(rows[first - 1]) == len(rows[first]) and sheet.delimiter != SPACE:
        marked.remove(first - 1)
    elif first:
        sheet.remark = rows[first - 1]
    if marked:
        sheet.source.notes.append(f"{counted(len(marked), 'comment line')} skipped")
        sheet.rows = [row for i, row in enumerate(rows) if i not in marked]
        sheet.numbers = [number for i, number in enumerate(sheet.numbers) if i not in marked]


def _top(rows: list[Row], width: int, endpoints: Sequence[str], names: Container[str]) -> tuple[int, bool]:
    """The row at which the table starts, and whether it is a header. No heading is also a vertex further down."""

    def recurs(i: int, cells: Sequence[str]) -> bool:
        wanted = {cell for cell in cells if cell}
        return any(not wanted.isdisjoint(row) and row != rows[i] for row in rows[i + 1 :])

    leading = list(enumerate(rows[:TITLE_ROWS]))
    for i, row in leading:
        if endpoints and all(matching(row, name) and not name.isdigit() for name in endpoints):
            return i, True
    for i, row in leading:
        pair = [row[j] for j in _usual_pair(row) or ()]
        if (
            pair
            and not all(cell in names for cell in pair)
            and not recurs(i, pair)
            and not _series(pair[0], rows[i + 1 :])
        ):
            return i, True
        if len(row) > 1 and recurs(i, row[:2]):
            break
    top = next(i for i, row in enumerate(rows) if len(row) > 1 and not _is_title(i, rows, width, names))
    row, below = rows[top], rows[top + 1 : top + 1000]
    if any(NUMBER.fullmatch(cell) for cell in row) or recurs(top, row[:2]) or all(cell in names for cell in row[:2]):
        return top, False
    above_numbers = any(all(NUMBER.fullmatch(r[j]) for r in below if j < len(r)) for j in range(min(width, len(row))))
    strangers = any(cell in names for r in below for cell in r) and not any(cell in names for cell in row[1:2])
    return top, bool(below) and (
        above_numbers or strangers or row[0].startswith("#") or (not row[0] and bool(below[0][0]))
    )


def _series(heading: str, rows: list[Row]) -> bool:
    """Whether a cell such as 'node1' is a vertex after all, since 'node3' or the like follows."""
    pattern = re.compile(re.escape(heading[:-1]) + r"\d+")
    return heading.endswith("1") and any(pattern.fullmatch(cell) for row in rows[:1] for cell in row)


def _is_title(i: int, rows: list[Row], width: int, names: Container[str]) -> bool:
    """Whether a row at the top has another width than all rows below the titles, and names no vertex."""
    row = rows[i]
    if i >= min(TITLE_ROWS, len(rows) - 1) or len(row) == width or row[0] in names:
        return False
    return len(rows[i + 1]) == width and len(row) != width - 1 and not any(row[0] in other for other in rows[i + 1 :])


def _usual_pair(header: Sequence[str]) -> tuple[int, int] | None:
    """The first headings such as source and target, FromNodeId and ToNodeId, node1 and node2, or geneA and geneB."""
    words = [folded(heading) for heading in header]
    position = {word: j for j, word in reversed(list(enumerate(words)))}
    for first, second in *_PAIRS, *_LETTERS:
        if first in position and second in position:
            return position[first], position[second]
    for j, word in enumerate(words):
        partners = [second + word[len(first) :] for first, second in _PAIRS if word.startswith(first)]
        partners += [word[: -len(first)] + second for first, second in _PAIRS if word.endswith(first)]
        if re.fullmatch(r"\D+[1a]", word):
            partners.append(word[:-1] + {"1": "2", "a": "b"}[word[-1]])
        for partner in partners:
            if partner in position:
                return j, position[partner]
    return None


def _endpoints(table: Table) -> tuple[int, int]:
    if table.has_header and (pair := _usual_pair(table.header)):
        return pair
    used = [j for j, column in enumerate(table.columns) if any(column)]
    if len(used) > 2 and table.has_header:
        used = [j for j in used if folded(table.header[j]) not in _MEASURES and table.header[j] != str(j + 1)]
        words = [j for j in used if not _numeric(table.columns[j])]
        used = words if len(words) == 2 else used
    elif len(used) > 2:
        first, second, third = used[:3]
        if _numeric(table.columns[third]) or _meet(table, first, second) or not _meet(table, first, third):
            used = [first, second]
    if len(used) != 2:
        raise table.error(f"name the two columns of the edges with --endpoints A,B; {table.describe()}")
    return used[0], used[1]


def _numeric(column: Sequence[str]) -> bool:
    return all(NUMBER.fullmatch(cell) for cell in column if cell)


def _meet(table: Table, a: int, b: int) -> bool:
    return not set(table.columns[a]).isdisjoint(filter(None, table.columns[b]))


def _is_matrix(rows: list[Row]) -> bool:
    """Whether a square of numbers has the same names above it and beside it, or else zeros on its diagonal."""
    n = len(rows[-1])
    if n < 3 or len(rows) != n or not all(len(row) == n and _numeric(row[1:]) for row in rows[1:]):
        return False
    beside = tuple(row[0] for row in rows[1:])
    return rows[0][1 - n :] == beside or (
        len(rows[0]) == n and not any(row[i].strip("0.") for i, row in enumerate(rows))
    )
