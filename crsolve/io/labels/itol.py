"""iTOL's annotation files: color strips, and colored ranges, clades and labels."""

import re

from crsolve.io.labels.directory import Directory
from crsolve.io.labels.rows import Labels
from crsolve.io.network import Network
from crsolve.io.source import Source
from crsolve.io.tables.table import Table
from crsolve.io.tree import Tree
from crsolve.messages import quoted

_KIND = re.compile(r"(DATASET_[A-Z]+|TREE_COLORS|LABELS|POPUP_INFO|COLLAPSE)[\s,]*")
_SEPARATORS = {"TAB": "\t", "SPACE": " ", "COMMA": ","}


def recognize(source: Source) -> bool:
    if source.zipped or not _KIND.fullmatch(next((line for _, line in source.lines("#")), "")):
        return False
    return any(line.rstrip(",") == "DATA" or line.startswith("SEPARATOR") for _, line in source.lines("#"))


def labels(source: Source, network: Network, directory: Directory) -> Labels:
    """A row's label is its own, else that of its color in the legend, else the color."""
    lines = source.lines("#")
    kind = next(lines)[1].rstrip(",\t ")
    if kind not in ("DATASET_COLORSTRIP", "TREE_COLORS"):
        raise source.error(f"this is iTOL's {kind}; of its files, DATASET_COLORSTRIP and TREE_COLORS are read")
    separator, settings = "", {}
    for _, line in lines:
        if line.rstrip(",") == "DATA":
            break
        if named := re.fullmatch(r"SEPARATOR[\s,]+(TAB|SPACE|COMMA)[\s,]*", line):
            separator = _SEPARATORS[named[1]]
        elif separator:
            key, *values = _cells(line, separator)
            settings[key] = values
    colors = map(str.lower, settings.get("LEGEND_COLORS", ()))
    legend = dict(zip(colors, settings.get("LEGEND_LABELS", ()), strict=False))
    rows, numbers = [], []
    for number, line in lines:
        name, *cells = _cells(line, separator or "\t")
        style = cells.pop(0) if kind == "TREE_COLORS" and cells else "range"
        if not cells or not separator:
            raise source.error(
                f"expected a name and a color with the SEPARATOR between them, not {quoted(line)}", number
            )
        own = separator.join(cells[1:]).strip(separator) if style == "range" else ""
        rows.append((name, own or legend.get(cells[0].lower(), cells[0]), cells[0], style))
        numbers.append(number)
    if not rows:
        raise source.error("the iTOL file has no rows below a line DATA")
    # A leaf may have a range, a branch color and a label color; only one kind can be its class.
    style = next((x for x in ("range", "clade", "label") if any(row[3] == x for row in rows)), rows[0][3])
    numbers = [number for number, row in zip(numbers, rows, strict=True) if row[3] == style]
    columns = [[row[j] for row in rows if row[3] == style] for j in range(3)]
    title = next(iter(settings.get("DATASET_LABEL", ())), "") or "class"
    table = Table(source, ["id", title, "color"], columns, numbers)
    owners = directory.join(columns[0])
    source.notes.append(f"iTOL's {kind} in {source.path.name}")
    return Labels(table, _leaves(network.tree, directory, columns[0], owners) if network.tree else owners, [0], color=1)


def _cells(line: str, separator: str) -> list[str]:
    return line.split() if separator == " " else [cell.strip() for cell in line.split(separator)]


def _leaves(tree: Tree, directory: Directory, names: list[str], owners: list[list[int]]) -> list[list[int]]:
    """A row for an inner vertex, or for the clade 'a|b', is for its leaves that have no row nearer to them."""
    rows: dict[int, list[int]] = {}
    for i, (name, found) in enumerate(zip(names, owners, strict=True)):
        if not found and len(ends := directory.join(name.split("|"))) == 2 and all(ends):
            found = [_ancestor(tree, ends[0][0], ends[1][0])]
        for v in found:
            rows.setdefault(v, []).append(i)
    for v, parent in enumerate(tree.parents):
        rows.setdefault(v, rows.get(parent, []))
    leaves: list[list[int]] = [[] for _ in names]
    for v in tree.leaves():
        for i in rows[v]:
            leaves[i].append(v)
    return leaves


def _ancestor(tree: Tree, u: int, v: int) -> int:
    """In preorder, the later of two vertices is no ancestor of the other."""
    while u != v:
        u, v = min(u, v), tree.parents[max(u, v)]
    return u
