"""Edge tables: a row per edge, with or without a header and further columns."""

import re
from collections import Counter
from collections.abc import Container, Iterator, Sequence

from crsolve.io.network import Network, from_pairs
from crsolve.io.source import Source
from crsolve.io.spelling import NUMBER, folded, unfloated
from crsolve.io.tables.delimited import SPACE, Row, Sheet
from crsolve.io.tables.table import TITLE_ROWS, Table, adopt_remark, as_table, matching, sheets, usual_width
from crsolve.messages import counted, quoted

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
    ("ego", "alter"),
    ("citing", "cited"),
    ("follower", "followee"),
    ("regulator", "target"),
    ("tf", "target"),
    ("ligand", "receptor"),
)
# These are headings alone, not the start of one.
_LETTERS = (("u", "v"), ("i", "j"))
_MEASURES = frozenset({"weight", "score", "value", "time", "length", "distance", "type", "interaction", "id", "count"})
_ABSENT = frozenset({"NA", "NaN", "nan", "NULL", "#N/A", "\\N"})
# From this many rows on, what singles out the first row is no accident.
_ENOUGH_ROWS = 20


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
    if not endpoints and not has_header and _is_adjacency_list(table):
        raise source.error("this looks like an adjacency list; give one edge on each row, or --endpoints 1,2")
    tails, heads = _mended(source, *_ends(table, endpoints, names), names)
    if not has_header and tails[1:] and not _numeric((tails[0], heads[0])) and tails[0] not in names:
        _note_lone_first_edge(table, tails, heads)
    if "" not in tails and "" not in heads:
        return from_pairs(tails, heads)
    whole = [(u, v) for u, v in zip(tails, heads, strict=True) if u and v]
    source.notes.append(f"{counted(len(tails) - len(whole), 'row')} without two endpoints gave no edge")
    return from_pairs([u for u, _ in whole], [v for _, v in whole], filter(None, tails + heads))


def _ends(table: Table, endpoints: Sequence[str], names: Container[str]) -> tuple[list[str], list[str]]:
    notes = table.source.notes
    if not endpoints and not _usual_pair(table.header) and (ends := _cytoscape_ends(table)):
        notes.append("edges from names such as 'a (interaction) b'")
        return ends
    a, b = (table.find(name, "--endpoints") for name in endpoints) if endpoints else _endpoints(table, names)
    if a == b:
        raise table.error("--endpoints names one column twice")
    header = "" if table.has_header else " (no header)"
    notes.append(f"edges from columns {quoted(table.header[a])} and {quoted(table.header[b])}{header}")
    return table.columns[a], table.columns[b]


def _cytoscape_ends(table: Table) -> tuple[list[str], list[str]] | None:
    """Cytoscape exports no endpoints, only each edge's name and interaction."""
    if "name" not in table.header or "interaction" not in table.header:
        return None
    names, kinds = (table.columns[table.header.index(heading)] for heading in ("name", "interaction"))
    ends = [name.split(f" ({kind}) ") for name, kind in zip(names, kinds, strict=True)]
    return ([u for u, _ in ends], [v for _, v in ends]) if all(len(pair) == 2 for pair in ends) else None


def _mended(source: Source, tails: list[str], heads: list[str], names: Container[str]) -> tuple[list[str], list[str]]:
    """Undo what a missing endpoint does to numbered vertices: R writes it as NA, and pandas adds .0 to its column."""
    for column, other in (tails, heads), (heads, tails):
        floated = any(column) and all(cell.endswith(".0") and cell[:-2].isdigit() for cell in column if cell)
        if floated and any(other) and all(cell.isdigit() for cell in other if cell):
            source.notes.append(f"endpoints such as {quoted(next(filter(None, column)))} read as whole numbers")
            column[:] = map(unfloated, column)
    absent = {word for word in _ABSENT.intersection(tails) | _ABSENT.intersection(heads) if word not in names}
    if absent and all(cell.isdigit() or cell in absent for cell in tails + heads if cell):
        return ["" if u in absent else u for u in tails], ["" if v in absent else v for v in heads]
    for word in sorted(absent):
        source.notes.warn(f"{quoted(word)} read as the name of a vertex")
    return tails, heads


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
    headers = [i for i, row in enumerate(rows[: min(first + 3, TITLE_ROWS)]) if _usual_pair(row)]
    if sheet.delimiter != SPACE and headers and marked.issuperset(headers):
        marked.remove(headers[-1])
    elif sheet.delimiter != SPACE and first and not headers and len(rows[first - 1]) == len(rows[first]):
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

    if _counts_the_rest(rows[0], rows[1:]):
        return 1, False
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
    if _is_numbered_by_pandas(row, below):
        return top, True
    if any(NUMBER.fullmatch(cell) for cell in row) or recurs(top, row[:2]) or all(cell in names for cell in row[:2]):
        return top, False
    above_numbers = any(all(NUMBER.fullmatch(r[j]) for r in below if j < len(r)) for j in range(min(width, len(row))))
    strangers = any(cell in names for r in below for cell in r) and not any(cell in names for cell in row[1:2])
    marked = row[0].startswith("#") or (not row[0] and any(r[0] for r in below[:1]))
    odd = not any(cell in names for cell in row[:2]) and _stands_out(row, rows[top + 1 :])
    return top, bool(below) and (above_numbers or strangers or marked or odd)


def _is_numbered_by_pandas(row: Row, below: list[Row]) -> bool:
    """Whether the row is 0, 1, ... after the empty heading of an index, or above vertices that are no numbers."""
    indexed = not row[0] and [r[0].isdigit() for r in below[:1]] == [True]
    if len(row) < 2 + indexed or row[indexed:] != tuple(map(str, range(len(row) - indexed))):
        return False
    return indexed or (bool(below) and not any(NUMBER.fullmatch(cell) for r in below for cell in r[:2]))


def _stands_out(row: Row, below: list[Row]) -> bool:
    """Whether two words that occur nowhere else are spelled unlike all vertices, or would be the only lone edge."""
    if len(below) < 3 or any(c.isdigit() for cell in row[:2] for c in cell):
        return False
    uses = Counter(cell for r in below for cell in r[:2] if cell)
    for trait in str.isupper, str.islower, lambda name: any(map(str.isdigit, name)):
        if all(map(trait, uses)) and not any(map(trait, row[:2])):
            return True
    return len(below) >= _ENOUGH_ROWS and not any(all(uses[cell] == 1 for cell in r[:2]) for r in below)


def _series(heading: str, rows: list[Row]) -> bool:
    """Whether a cell such as 'node1' is a vertex after all, since 'node3' or the like follows."""
    pattern = re.compile(re.escape(heading[:-1]) + r"\d+")
    return heading.endswith("1") and any(pattern.fullmatch(cell) for row in rows[:1] for cell in row)


def _is_title(i: int, rows: list[Row], width: int, names: Container[str]) -> bool:
    """Whether a row at the top has another width than all rows below the titles, and names no vertex."""
    row = rows[i]
    if i >= min(TITLE_ROWS, len(rows) - 1) or len(row) == width or row[0] in names:
        return False
    words = {row[0]} if NUMBER.fullmatch(row[1]) else set(row[:2])
    return len(rows[i + 1]) == width and len(row) != width - 1 and all(map(words.isdisjoint, rows[i + 1 :]))


def _counts_the_rest(row: Row, below: list[Row]) -> bool:
    """Whether a row is 'n m': the number of vertices, from 0 or from 1, and of the edges below it."""
    if len(below) < _ENOUGH_ROWS or row[1:] != (str(len(below)),):
        return False
    ids = {cell for r in below for cell in r[:2]}
    return all(map(str.isdecimal, ids)) and row[0] in (str(last := max(map(int, ids))), str(last + 1))


def _usual_pair(header: Sequence[str]) -> tuple[int, int] | None:
    return next(_usual_pairs(header), None)


def _usual_pairs(header: Sequence[str]) -> Iterator[tuple[int, int]]:
    """Headings such as source and target, FromNodeId and ToNodeId, node1 and node2, or geneA and geneB."""
    words = [folded(heading) for heading in header]
    position = {word: j for j, word in reversed(list(enumerate(words)))}
    for first, second in *_PAIRS, *_LETTERS:
        if first in position and second in position:
            yield position[first], position[second]
    for j, word in enumerate(words):
        partners = [second + word[len(first) :] for first, second in _PAIRS if word.startswith(first)]
        partners += [word[: -len(first)] + second for first, second in _PAIRS if word.endswith(first)]
        if re.fullmatch(r"\D+[1a]", word):
            partners.append(word[:-1] + {"1": "2", "a": "b"}[word[-1]])
        yield from ((j, position[partner]) for partner in partners if partner in position)


def _endpoints(table: Table, names: Container[str]) -> tuple[int, int]:
    """Of several pairs, such as ids and symbols, the first whose names the label table knows."""
    if table.has_header and (pairs := list(_usual_pairs(table.header))):
        return next((pair for pair in pairs if any(cell in names for j in pair for cell in table.columns[j])), pairs[0])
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


def _is_adjacency_list(table: Table) -> bool:
    """Whether rows of unequal length go on with more vertices. One more number can also be an optional weight."""
    further = [column for column in table.columns[2:] if any(column)]
    if not further or (len(further) == 1 and _numeric(further[0])):
        return False
    sizes = {sum(map(bool, column)) for column in table.columns[1:]}
    vertices, cells = {*table.columns[0], *table.columns[1]}, {*further[0]} - {""}
    return len(sizes) > (2 if _numeric(further[0]) else 1) and len(cells & vertices) > len(cells) / 2


def _is_matrix(rows: list[Row]) -> bool:
    """Whether a square of numbers has the same names above it and beside it, or else zeros on its diagonal."""
    n = len(rows[-1])
    if n < 3 or len(rows) != n or not all(len(row) == n and _numeric(row[1:]) for row in rows[1:]):
        return False
    if n > 3 and rows[0][1 - n :] == tuple(row[0] for row in rows[1:]):
        return True
    return len(rows[0]) == n and not any(row[i].strip("0.") for i, row in enumerate(rows))
