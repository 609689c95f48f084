"""Joining a label table to a graph: which column names the vertices, and which rows belong to which."""

from collections import Counter
from collections.abc import Collection, Container
from dataclasses import dataclass

from crsolve.io.formats import pajek
from crsolve.io.network import NAMING_ATTRIBUTES, Network
from crsolve.io.source import Source
from crsolve.io.spelling import NUMBER, appearance, folded, unfloated
from crsolve.io.tables.delimited import SPACE, Sheet
from crsolve.io.tables.table import (
    ID_HEADINGS,
    TITLE_ROWS,
    Table,
    adopt_remark,
    as_table,
    likely_header,
    sheets,
    usual_width,
)
from crsolve.messages import counted, listed, quoted


@dataclass
class Labels:
    """A table whose rows each belong to some vertices.

    Attributes
    ----------
    owners
        Per row, the positions of its vertices: none, one, or several that share a name.
    reserved
        The columns that name the vertices, which are neither color nor weight unless the user says so.
    from_file
        Whether the columns are the attributes in the graph's own file.
    origin
        For a table that was derived from names, what to call it.
    vetted
        As in `Network`.
    """

    table: Table
    owners: list[list[int]]
    reserved: Collection[int] = ()
    from_file: bool = False
    origin: str = ""
    vetted: bool = False

    def title(self, j: int) -> str:
        return self.origin or f"{'attribute' if self.from_file else 'column'} {quoted(self.table.header[j])}"

    def used(self, cells: list[str]) -> list[str]:
        """A column, emptied in the rows that belong to no vertex."""
        return [cell if owners else "" for cell, owners in zip(cells, self.owners, strict=True)]


class _Directory:
    """Finds vertices by one kind of name: as spelled, or else the one vertex whose name is loosely the same."""

    def __init__(self, kind: str, names: list[str]) -> None:
        self.kind = kind
        self.exact: dict[str, list[int]] = {}
        for v, name in enumerate(names):
            if name.strip():
                self.exact.setdefault(name.strip(), []).append(v)
        self.respelled: dict[str, list[str]] = {}
        for name in self.exact:
            if (form := _loose(name)) != name:
                self.respelled.setdefault(form, []).append(name)

    def find(self, name: str) -> list[int]:
        if name in self.exact:
            return self.exact[name]
        form = _loose(name)
        similar = self.respelled.get(form, []) + [form] * (form in self.exact)
        return self.exact[similar[0]] if len(similar) == 1 else []

    def join(self, names: list[str]) -> list[list[int]]:
        """Each name's vertices. A vertex that is named exactly is not also found loosely."""
        taken = {self.exact[name][0] for name in names if name in self.exact}
        found = zip(names, map(self.find, names), strict=True)
        return [vertices if name in self.exact or taken.isdisjoint(vertices) else [] for name, vertices in found]

    def count(self, names: Collection[str]) -> int:
        return len({v for name in set(names) for v in self.find(name)})


class _AnyName:
    def __init__(self, directories: list[_Directory]) -> None:
        self.directories = directories

    def __contains__(self, name: object) -> bool:
        return any(directory.find(str(name)) for directory in self.directories)


def own_labels(source: Source, network: Network) -> Labels:
    """The attributes in the graph's file, and after them its ids and labels."""
    labels = vertex_labels(source, network, network.attributes | network.aliases | network.attributes)
    labels.reserved, labels.vetted = range(len(network.attributes), len(labels.table.header)), network.vetted
    return labels


def vertex_labels(source: Source, network: Network, columns: dict[str, list[str]], origin: str = "") -> Labels:
    """Texts per vertex, as a table. A tree is colored by its leaves alone."""
    rows = network.bearers()
    table = Table(source, list(columns), [[column[v].strip() for v in rows] for column in columns.values()], ())
    return Labels(table, [[v] for v in rows], from_file=True, origin=origin)


def joined_labels(
    source: Source, network: Network, key: str | None, sheet: str | None, wanted: list[str], parts: list[str] | None
) -> Labels:
    """The table in a file of its own. ``key`` names its column of vertices; ``wanted`` are other headings in it."""
    if not source.zipped and (pajek.recognize(source) or (source.suffix in (".clu", ".vec") and _one_column(source))):
        return _partitions(source, network)
    others = network.aliases | {k: names for k, names in network.attributes.items() if folded(k) in NAMING_ATTRIBUTES}
    directories = [_Directory("", network.vertices)]
    directories += [_Directory(kind, names) for kind, names in others.items() if names != network.vertices]
    directories = directories if parts is None else [_Directory("", parts)]
    known = _AnyName(directories)
    table = _table(_label_sheet(sheets(source, known), sheet, known), known, [*wanted, *filter(None, [key])])
    _require_aligned(table)
    j, directory = _key_column(table, directories, network, key)
    owners = directory.join(table.columns[j])
    by = f", matched to the attribute {quoted(directory.kind)}" if directory.kind else ""
    header = "" if table.has_header else " (no header)"
    source.notes.append(f"vertex names from column {quoted(table.header[j])} of {source.path.name}{header}{by}")
    _count_unmatched(source, network, table.columns[j], owners)
    rows = zip(table.columns[j], owners, strict=True)
    if loose := [(name, found[0]) for name, found in rows if found and name not in directory.exact]:
        example = f"{quoted(loose[0][0])} for {quoted(network.vertices[loose[0][1]])}"
        source.notes.append(f"{counted(len(loose), 'name')} matched only in another spelling, such as {example}")
    return Labels(table, owners, [j])


def _loose(name: str) -> str:
    return unfloated(appearance(name)).replace("_", " ")


def _one_column(source: Source) -> bool:
    return all(len(line.split()) == 1 for _, line in source.lines(("%", "#")))


def _partitions(source: Source, network: Network) -> Labels:
    """Pajek lists one value per vertex, in the order of the network's file."""
    columns, n = pajek.partitions(source), len(network.vertices)
    if not columns:
        raise source.error("this Pajek file holds no partition")
    fitting = {name: values for name, values in columns.items() if len(values) == n}
    if not fitting:
        raise source.error(f"the partition has {len(next(iter(columns.values())))} values, the graph {n} vertices")
    if "id" not in network.aliases:
        raise source.error("a partition goes by the order of the vertices, which needs a graph file such as .net")
    return Labels(Table(source, list(fitting), list(fitting.values()), ()), [[v] for v in range(n)])


def _label_sheet(found: list[Sheet], title: str | None, known: Container[str]) -> Sheet:
    titles = listed(quoted(sheet.title) for sheet in found)
    source = found[0].source
    if title is not None:
        chosen = [sheet for sheet in found if folded(sheet.title) == folded(title)]
        if not chosen:
            raise source.error(f"there is no sheet {quoted(title)}" + (f"; found {titles}" if source.zipped else ""))
    elif len(found) == 1:
        return found[0]
    else:
        chosen = [sheet for sheet in found if any(cell in known for row in sheet.rows for cell in row)] or found[:1]
        chosen = [sheet for sheet in chosen if folded(sheet.title) in ("nodes", "vertices")] or chosen
        if len(chosen) > 1:
            raise source.error(f"several sheets could hold the labels; choose one with --sheet: {titles}")
    source.notes.append(f"labels from sheet {quoted(chosen[0].title)}")
    return chosen[0]


def _table(sheet: Sheet, known: Container[str], wanted: list[str]) -> Table:
    """The header is above the first row that names a vertex. A row that resembles those below it is no header."""
    adopt_remark(sheet, [*wanted, *ID_HEADINGS])
    rows, width = sheet.rows, usual_width(sheet.rows)
    hits = Counter(j for j, cell in {item for row in rows[:5000] for item in enumerate(row)} if cell in known)
    j = max(sorted(hits), key=hits.__getitem__, default=0)
    asked = {folded(name) for name in wanted if not name.isdigit()}
    leading = rows[:TITLE_ROWS]
    first = next((i for i, row in enumerate(leading) if row[j:] and row[j] in known), len(leading))
    if not first and not asked.isdisjoint(map(folded, rows[0])):
        first = 1
    top = likely_header(leading[:first], width, wanted)
    if first and width == 2 and len(rows[first - 1]) == 1 and folded(rows[first - 1][0]) in asked:
        top = first - 1  # R writes a single column under one heading.
    if top is None:
        return as_table(sheet, first if first < len(leading) else 0, False)
    named = not (asked | ID_HEADINGS).isdisjoint(map(folded, rows[top]))
    if not named and sheet.delimiter == SPACE and len(rows[top]) > width and rows[top + 1 :]:
        return as_table(sheet, top + 1, top + 1 < first)
    repeats = any(cell and row[k : k + 1] == (cell,) for row in rows[top + 1 :] for k, cell in enumerate(rows[top]))
    return as_table(sheet, top, named or not (repeats or all(map(NUMBER.fullmatch, rows[top]))))


def _require_aligned(table: Table) -> None:
    """Where spaces separate the cells, 'a New York' among rows such as 'b Paris' would lose a word."""
    if not table.numbers:
        raise table.error("the table has a header and no rows")
    if table.delimiter == SPACE and not table.has_header and len(table.columns) > 2:
        filled = [i for i, cell in enumerate(table.columns[-1]) if cell]
        if len(filled) < sum(map(bool, table.columns[1])):
            raise table.error("this row has more words than others; put quotes around text with a space", filled[0])


def _key_column(
    table: Table, directories: list[_Directory], network: Network, key: str | None
) -> tuple[int, _Directory]:
    """The column that matches the most vertices. A heading such as 'id' outranks a column of row numbers."""
    columns = range(len(table.header)) if key is None else [table.find(key, "--id")]
    best: dict[int, tuple[int, _Directory]] = {}
    for j in columns:
        best[j] = max(((d.count(table.columns[j]), d) for d in directories), key=lambda pair: pair[0])
    most = max(count for count, _ in best.values())
    if not most:
        j = next((j for j in columns if folded(table.header[j]) in ID_HEADINGS), columns[0])
        names = network.vertices if network.tree is None else [network.vertices[v] for v in network.tree.leaves()]
        theirs, ours = next(filter(None, table.columns[j]), ""), next(iter(names), "")
        examples = f"the table has names like {quoted(theirs)}, the graph {quoted(ours) if names else 'none'}"
        raise table.error(f"no row matches a vertex: {examples}")
    named = [j for j in columns if folded(table.header[j]) in ID_HEADINGS and best[j][0] > most / 2]
    most = max(best[j][0] for j in named or columns)
    tied = [j for j in named or columns if best[j][0] == most]
    tied = [j for j in tied if not best[j][1].kind] or tied
    if key is None and tied == [0] and table.numbers_its_rows():
        tied += [j for j in columns[1:] if best[j][0] > most / 2 and len(set(table.columns[j])) == len(table.numbers)]
    joins = [best[j][1].join(table.columns[j]) for j in tied] if table.has_header and len(tied) > 1 else []
    if any(join != joins[0] for join in joins):
        raise table.error(f"several columns could name the vertices; choose one with --id: {table.describe(tied)}")
    return tied[0], best[tied[0]][1]


def _count_unmatched(source: Source, network: Network, names: list[str], owners: list[list[int]]) -> None:
    if strays := [name for name, found in zip(names, owners, strict=True) if not found]:
        source.notes.append(f"{counted(len(strays), 'table row')} without a vertex, such as {quoted(strays[0])}")
    matched = {v for found in owners for v in found}
    expected = range(len(network.vertices)) if network.tree is None else network.tree.leaves()
    if absent := [network.vertices[v] for v in expected if v not in matched]:
        noun = "vertex" if network.tree is None else "leaf"
        source.notes.append(f"{counted(len(absent), noun)} without a row, such as {quoted(absent[0])}")
