"""Which two columns of an edge table hold the endpoints."""

import re
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass, field

from crsolve.io.spelling import folded, numeric
from crsolve.io.tables.table import Table
from crsolve.messages import contrasted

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


@dataclass
class Ends:
    """The endpoints in each row, the columns that they come from, and further vertices without an edge."""

    tails: list[str]
    heads: list[str]
    columns: Sequence[int] = ()
    alone: list[str] = field(default_factory=list)


def find_ends(table: Table, asked: Sequence[str], names: Container[str]) -> Ends:
    """The columns that the user has ``asked`` for, or the first two that one of `_RULES` finds."""
    notes = table.source.notes
    if not asked and not usual_pair(table.header) and (ends := _cytoscape_ends(table)):
        notes.append("edges from names such as 'a (interaction) b'")
        return ends
    filled = [j for j, column in enumerate(table.columns) if any(column)]
    found = (list(pair) for rule in _RULES if len(pair := rule(table, filled, names)) == 2)
    columns = [table.find(name, "--endpoints") for name in asked] or next(found, [])
    if not columns:
        raise table.error(f"name the two columns of the edges with --endpoints A,B; {table.describe()}")
    a, b = columns
    if a == b:
        raise table.error("--endpoints names one column twice")
    headings = " and ".join(contrasted(table.header[a], table.header[b]))
    notes.append(f"edges from columns {headings}" + ("" if table.has_header else " (no header)"))
    return Ends(table.columns[a], table.columns[b], columns)


def _by_usual_headings(table: Table, filled: list[int], names: Container[str]) -> Sequence[int]:
    """Of several pairs, such as ids and symbols, the first whose names the label table knows."""
    pairs = list(_usual_pairs(table.header)) if table.has_header else []
    known = (pair for pair in pairs if any(cell in names for j in pair for cell in table.columns[j]))
    return next(known, pairs[0]) if len(pairs) > 1 else next(iter(pairs), ())


def _the_only_two(table: Table, filled: list[int], names: Container[str]) -> Sequence[int]:
    return filled


def _beside_a_constant(table: Table, filled: list[int], names: Container[str]) -> Sequence[int]:
    """One word in every row, as in 'e 1 2' or 'a -> b', is no vertex if the two columns beside it share vertices."""
    rest = [j for j in filled if len(set(table.columns[j])) > 1 or numeric(table.columns[j][:1])][:2]
    if len(rest) < 2 or rest == filled[:2] or any(len(set(table.columns[j])) == 1 for j in rest):
        return ()
    constants = {table.columns[j][0] for j in filled[: filled.index(rest[1])] if j not in rest}
    is_vertex = any(word in names or word in table.columns[j] for word in constants for j in rest)
    return rest if _meet(table, *rest) and not is_vertex and (not table.has_header or len(filled) == 3) else ()


def _headed_as_no_measure(table: Table, filled: list[int], names: Container[str]) -> Sequence[int]:
    """Two columns are left without weights, times and row numbers, or two of those left hold words."""
    if not table.has_header:
        return ()
    rest = [j for j in filled if folded(table.header[j]) not in _MEASURES and table.header[j] != str(j + 1)]
    words = [j for j in rest if not numeric(table.columns[j])]
    return words if len(words) == 2 else rest


def _the_first_two(table: Table, filled: list[int], names: Container[str]) -> Sequence[int]:
    """Without a header, unless a third column of words shares vertices with the first and the second does not."""
    if table.has_header or len(filled) < 3:
        return ()
    first, second, third = filled[:3]
    fits = numeric(table.columns[third]) or _meet(table, first, second) or not _meet(table, first, third)
    return (first, second) if fits else ()


_RULES = (_by_usual_headings, _the_only_two, _beside_a_constant, _headed_as_no_measure, _the_first_two)


def _meet(table: Table, a: int, b: int) -> bool:
    return not set(table.columns[a]).isdisjoint(filter(None, table.columns[b]))


def _cytoscape_ends(table: Table) -> Ends | None:
    """Cytoscape exports no endpoints, only each edge's name and interaction."""
    if "name" not in table.header or "interaction" not in table.header:
        return None
    names, kinds = (table.columns[table.header.index(heading)] for heading in ("name", "interaction"))
    ends = [name.split(f" ({kind}) ") for name, kind in zip(names, kinds, strict=True)]
    return Ends([u for u, _ in ends], [v for _, v in ends]) if all(len(pair) == 2 for pair in ends) else None


def usual_pair(header: Sequence[str]) -> tuple[int, int] | None:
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
