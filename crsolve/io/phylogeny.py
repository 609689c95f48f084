"""The first tree of a Newick or NEXUS text, parsed by DendroPy, at any depth and with polytomies of any size."""

import io
import re
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import dendropy
from dendropy.utility.error import DataParseError

from crsolve.io.source import Source
from crsolve.io.tree import Tree

_LEXEME = re.compile(
    r"""'(?:[^']|'')*'|\[[^\]]*\]|"(?P<double>[^"]*)"(?=\s*[,:;)\[])|(?P<gap>,(?=\s*\)))|:\s*[^\s(),:;\[]*"""
    r"""|(?P<bare>[^\s(),:;\[\]'](?:[^\n(),:;\[\]]*[^\s(),:;\[\]])?)|;"""
)
_NEEDS_QUOTES = re.compile(r"""[\s{}=\\"']""")
_recursion_lock = threading.Lock()


class _Node(dendropy.Node):
    def add_child(self, node: Any) -> Any:
        """DendroPy's own method searches the children first, which is quadratic in the size of a polytomy."""
        self._child_nodes.append(node)
        return node


class _Tree(dendropy.Tree):
    @classmethod
    def node_factory(cls, **options: Any) -> _Node:
        return _Node(**options)


def first_tree(source: Source, schema: str) -> tuple[Tree, list[list[str]]]:
    """The tree in preorder, and each vertex's comments."""
    text = source.text.lstrip(" \t") if schema == "nexus" else _strict_newick(source)
    trees = _Tree.yield_from_files(
        [io.StringIO(text)],
        schema,
        taxon_namespace=dendropy.TaxonNamespace(is_case_sensitive=True),
        case_sensitive_taxon_labels=True,
        preserve_underscores=True,
        extract_comment_metadata=False,
        suppress_leaf_node_taxa=schema == "newick",
    )
    try:
        with _deeper_recursion(text.count("(")):
            parsed = next(iter(trees), None)
    except DataParseError as error:
        cause = re.split(r"\. |\n", str(error.message))[0][:200]
        place = f" at column {error.col_num}" if error.col_num else ""
        raise source.error(f"the tree is malformed{place}: {cause}", error.line_num) from None
    except (AttributeError, TypeError, ValueError, dendropy.utility.error.ImmutableTaxonNamespaceError):
        raise source.error("the tree is malformed or cut short") from None
    if parsed is None:
        raise source.error("the file holds no tree")
    return _flattened(parsed.seed_node)


def _strict_newick(source: Source) -> str:
    """The first statement, with the quotes and the last semicolon that many programs leave out."""
    text, parts, done = source.text, [], 0
    for match in _LEXEME.finditer(text):
        if match[0] == ";":
            text = text[: match.start()]
            break
        label = match["double"] or match["bare"]
        if match["gap"] or (label and _NEEDS_QUOTES.search(match[0])):
            parts += [text[done : match.start()], ",:nan" if match["gap"] else "'" + label.replace("'", "''") + "'"]
            done = match.end()
    statement = "".join([*parts, text[done:]])
    structure = _LEXEME.sub("", statement)
    if (unclosed := structure.count("(") - structure.count(")")) > 0:
        raise source.error(f"the tree is cut short or malformed: {unclosed} of its '(' are never closed")
    return statement + ";"


@contextmanager
def _deeper_recursion(levels: int) -> Iterator[None]:
    """DendroPy recurses once per level. Calls between Python functions take no C stack, so any depth is safe."""
    with _recursion_lock:
        limit = sys.getrecursionlimit()
        sys.setrecursionlimit(limit + levels)
        try:
            yield
        finally:
            sys.setrecursionlimit(limit)


def _flattened(root: Any) -> tuple[Tree, list[list[str]]]:
    tree, comments = Tree([], [], []), []
    stack = [(root, -1)]
    while stack:
        node, parent = stack.pop()
        stack += [(child, len(tree.parents)) for child in reversed(node.child_nodes())]
        taxon, length = node.taxon, node.edge.length
        tree.parents.append(parent)
        tree.lengths.append(length if length is not None and abs(length) < float("inf") else None)
        tree.labels.append((node.label if taxon is None else taxon.label) or "")
        comments.append(node.comments if taxon is None else taxon.comments + node.comments)
    return tree, comments
