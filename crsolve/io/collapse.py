"""Contracting the inner branches of a tree that are weakly supported, or short."""

import math
import re
from collections.abc import Container
from numbers import Real

from crsolve.errors import InputError
from crsolve.io.network import Network
from crsolve.io.source import Source
from crsolve.io.tree import Tree
from crsolve.messages import counted, quoted

_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?"
# '95', '80.5/95' from IQ-TREE, '95:g__Bacillus' from GTDB, and 'Node7/95'.
_SUPPORT = re.compile(rf"(?P<others>[^:]*/)?(?P<value>{_NUMBER})%?(?::.*)?")
# Where BEAST, MrBayes, NHX, ASTRAL and FigTree put the support.
_ANNOTATIONS = ("support", "posterior", "prob", "bootstrap", "B", "pp1", "confidence", "label")


def weak_vertices(
    source: Source, network: Network, support: float | None, length: float | None, labelled: Container[int]
) -> set[int]:
    """The inner vertices below a branch with less support, or at most that length. A labelled vertex stays."""
    limits = {"--collapse": support, "--collapse-length": length}
    for option, limit in limits.items():
        if limit is not None and not (isinstance(limit, Real) and 0 <= float(limit) < math.inf):
            raise InputError(f"{option} takes a finite number, 0 or more, not {quoted(limit)}")
        if limit is not None and network.tree is None:
            raise source.error(f"{option} is for a tree file, such as Newick, and this is a graph")
    if network.tree is None or (support is None and length is None):
        return set()
    tree, weak = network.tree, set()
    inner = sorted(set(tree.parents) - {-1, tree.root})
    if support is not None and inner:
        weak |= _unsupported(source, _supports(source, network, tree, inner), support, len(inner))
    if length is not None and inner:
        lengths = {v: value for v in inner if (value := tree.lengths[v]) is not None}
        if not lengths:
            raise source.error("--collapse-length needs branch lengths, and no inner branch has one")
        weak |= {v for v, value in lengths.items() if value <= length}
    if staying := {v for v in weak if v in labelled}:
        source.notes.append(f"{counted(len(staying), 'inner vertex')} with a row in the table not collapsed")
    source.notes.append(f"{len(weak - staying):,} of {counted(len(inner), 'inner branch')} collapsed")
    return weak - staying


def _supports(source: Source, network: Network, tree: Tree, inner: list[int]) -> dict[int, float]:
    for texts in tree.labels, *(network.attributes[key] for key in _ANNOTATIONS if key in network.attributes):
        if found := {v: match for v in inner if (match := _SUPPORT.fullmatch(texts[v]))}:
            if several := next((match[0] for match in found.values() if match["others"]), None):
                source.notes.append(f"the support is the last value in labels such as {quoted(several)}")
            return {v: float(match["value"]) for v, match in found.items()}
    raise source.error("--collapse needs support values, and no inner branch has one; --collapse-length goes by length")


def _unsupported(source: Source, supports: dict[int, float], limit: float, branches: int) -> set[int]:
    low, high = min(supports.values()), max(supports.values())
    scale = f"the supports run from {low:g} to {high:g}, and --collapse {limit:g} is taken in that scale"
    if high <= 1 and limit > 2:
        raise source.error(f"{scale}; for {limit:g}% give {limit / 100:g}")
    if 0 < limit < 1 and high > 2:
        source.notes.warn(scale)
    if len(supports) < branches:
        source.notes.append(f"{counted(branches - len(supports), 'inner branch')} without a support")
    return {v for v, value in supports.items() if value < limit}


def contracted(tree: Tree, kept: list[int]) -> Tree:
    """The tree on these vertices, whose distances from the root stay. Parents come before their children."""
    position = {-1: -1} | {v: i for i, v in enumerate(kept)}
    parents, lengths = list(tree.parents), list(tree.lengths)
    for v, parent in enumerate(parents):
        if parent not in position:
            parents[v] = parents[parent]
            if (length := lengths[v]) is not None:
                lengths[v] = length + (lengths[parent] or 0.0)
    return Tree([position[parents[v]] for v in kept], [lengths[v] for v in kept], [tree.labels[v] for v in kept])
