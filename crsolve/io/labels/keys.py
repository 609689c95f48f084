"""Which column of a label table names the vertices: the one that matches best."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from crsolve.io.labels.directory import Directory
from crsolve.io.network import Network
from crsolve.io.spelling import folded
from crsolve.io.tables.table import ID_HEADINGS, Table, matching
from crsolve.messages import contrasted, quoted


class Key(NamedTuple):
    """A column joined to one kind of name. ``matched`` counts the vertices that it finds, in a tree the leaves."""

    column: int
    directory: Directory
    owners: list[list[int]]
    matched: int


def find_key(
    table: Table, network: Network, own: list[Directory], taxa: list[Directory], asked: str | None, wanted: list[str]
) -> Key:
    """The best column for the vertices' ``own`` names, or else for the ``taxa`` in them.

    ``asked`` is the column of --id, and ``wanted`` are the headings of the color and the weight.
    """
    columns = range(len(table.header)) if asked is None else [table.find(asked, "--id")]
    bearers = set(network.bearers)
    keys = _best(table, columns, own, bearers)
    most = max(key.matched for key in keys)
    if taxa and most < len(bearers) / 2:
        by_taxon = _best(table, [key.column for key in keys if key.matched == most], taxa, bearers)
        keys = by_taxon if any(key.matched > most for key in by_taxon) else keys
    if not any(key.matched for key in keys):
        if asked is not None and any(keys[0].owners):
            return keys[0]
        raise table.error(_no_match(table, network, keys))
    keys = rivals = [key for key in keys if key.matched]
    for rule in _RULES:
        keys = rule(table, keys, wanted) or keys
    if table.has_header and any(key.owners != keys[0].owners for key in keys):
        choices = table.describe([key.column for key in keys])
        raise table.error(f"several columns could name the vertices; choose one with --id: {choices}")
    _warn_of_rival(table, keys[0], _headed_as_names(table, rivals, wanted))
    return keys[0]


def _best(table: Table, columns: Sequence[int], directories: list[Directory], bearers: Collection[int]) -> list[Key]:
    """For each column, its best kind of name, and the first of equals."""

    def key(j: int, directory: Directory) -> Key:
        owners = directory.join(table.columns[j])
        return Key(j, directory, owners, sum(v in bearers for v in {v for found in owners for v in found}))

    return [max((key(j, directory) for directory in directories), key=lambda key: key.matched) for j in columns]


def _not_the_color_or_weight(table: Table, keys: list[Key], wanted: list[str]) -> list[Key]:
    """Numbered classes match numbered vertices by chance. One that matches twice as many as the rest stays."""
    taken = {j for name in wanted for j in matching(table.header, name)}
    rest = [key for key in keys if key.column not in taken]
    most = max(key.matched for key in keys)
    return rest if any(key.matched > most / 2 for key in rest) else []


def _names_before_row_numbers(table: Table, keys: list[Key], wanted: list[str]) -> list[Key]:
    """The row numbers of R and pandas match by chance, so they give way to a heading such as 'id'."""
    if keys[0].column or not table.unnamed_first or not all(map(str.isdigit, table.columns[0])):
        return []
    return [key for key in _headed_as_names(table, keys, wanted) if key.matched > keys[0].matched / 2]


def _most_matches(table: Table, keys: list[Key], wanted: list[str]) -> list[Key]:
    """Row numbers do not outvote a column of distinct names that matches half as many."""
    most = max(key.matched for key in keys)
    best = [key for key in keys if key.matched == most]
    if [key.column for key in best] == [0] and table.numbers_its_rows():
        distinct = (key for key in keys[1:] if len(set(table.columns[key.column])) == len(key.owners))
        best += [key for key in distinct if key.matched > most / 2]
    return best


def _headed_as_names(table: Table, keys: list[Key], wanted: list[str]) -> list[Key]:
    return [key for key in keys if folded(table.header[key.column]) in ID_HEADINGS]


def _names_before_aliases(table: Table, keys: list[Key], wanted: list[str]) -> list[Key]:
    return [key for key in keys if not key.directory.kind]


# Each narrows the candidates, unless it would leave none. Those that are left must join alike.
_RULES = (_not_the_color_or_weight, _names_before_row_numbers, _most_matches, _headed_as_names, _names_before_aliases)


def _warn_of_rival(table: Table, key: Key, rivals: list[Key]) -> None:
    """A column headed as names may be the right one after all, if it ties many rows to other vertices."""
    for rival in rivals if folded(table.header[key.column]) not in ID_HEADINGS else ():
        differing = sum(bool(b) and a != b for a, b in zip(key.owners, rival.owners, strict=True))
        if min(differing, rival.matched) > key.matched / 2:
            ours, theirs = contrasted(table.header[key.column], table.header[rival.column])
            counts = f"column {ours} matches {key.matched:,} vertices and was used, and {theirs} {rival.matched:,}"
            table.source.notes.warn(f"{counts} (--id chooses)")


def _no_match(table: Table, network: Network, keys: list[Key]) -> str:
    j = next(iter(_headed_as_names(table, keys, [])), keys[0]).column
    names = [network.vertices[v] for v in network.bearers[:1]]
    theirs, *ours = contrasted(next(filter(None, table.columns[j]), ""), *names)
    whole, part = ("graph", "vertex") if network.tree is None else ("tree", "leaf")
    inner = next((table.columns[k.column][i] for k in keys for i, found in enumerate(k.owners) if found), None)
    return (
        f"no row matches a {part}"
        + ("" if inner is None else f", only inner labels such as {quoted(inner)}")
        + f": the table has names like {theirs}, the {whole} {ours[0] if ours else 'none'}"
        + "; --id chooses the column, and --pattern a part of each name"
    )
