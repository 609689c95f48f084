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

_QUOTED = r"'(?:[^']|'')*+'"
_COMMENT = r"\[(?:[^\[\]]|\[[^\]]*+\]?)*+\]?"
_TAXON_LIST = re.compile(rf"\btaxlabels\s((?:{_QUOTED}|{_COMMENT}|[^;])*+);", re.IGNORECASE)
_TAXON = re.compile(rf"({_QUOTED}|[^\s\[]+)((?:\s*{_COMMENT})*)|{_COMMENT}")
_LEXEME = re.compile(
    rf"""{_QUOTED}|{_COMMENT}|"(?P<double>[^"]*)"(?=\s*[,:;)\[])|(?P<gap>,(?=\s*\)))|:\s*(?P<length>[^\s(),:;\[]*)"""
    r"""|(?P<bare>[^\s(),:;\[\]'](?:[^\n(),:;\[\]]*[^\s(),:;\[\]])?)|;"""
)
# DendroPy skips the older command UTREE.
_UNROOTED = re.compile(r"(?im)^([ \t]*)utree\s")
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


class _EndingStream(io.StringIO):
    """DendroPy loops forever on NEXUS that ends inside a block. A whole tree comes before the end, so stop there."""

    def read(self, size: int | None = -1) -> str:
        if text := super().read(size):
            return text
        raise EOFError


def first_tree(source: Source, text: str, schema: str) -> tuple[Tree, list[list[str]]]:
    """The tree in preorder, and each vertex's comments."""
    text = _UNROOTED.sub(r"\1 tree ", text) if schema == "nexus" else _strict_newick(source, text)
    trees = _Tree.yield_from_files(
        [_EndingStream(text + "\n;\nend;\n") if schema == "nexus" else io.StringIO(text)],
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
    except EOFError:
        raise source.error("the file holds no tree, or is cut short") from None
    except DataParseError as error:
        if (error.line_num or 0) > text.count("\n") + 1:
            raise source.error("the tree is cut short") from None
        cause = re.split(r"\. |\n", str(error.message))[0][:200]
        place = f" at column {error.col_num}" if error.col_num else ""
        raise source.error(f"the tree is malformed{place}: {cause}", error.line_num) from None
    except (AttributeError, TypeError, ValueError, dendropy.utility.error.ImmutableTaxonNamespaceError):
        raise source.error("the tree is malformed or cut short") from None
    if parsed is None:
        raise source.error("the file holds no tree")
    if parsed.seed_node.is_leaf():
        parsed.seed_node.comments += parsed.comments
    return _flattened(parsed.seed_node, _taxon_comments(text) if schema == "nexus" else {})


def _taxon_comments(text: str) -> dict[str, list[str]]:
    """FigTree annotates leaves in the list of taxa. DendroPy gives each of those comments to the taxon before."""
    found = _TAXON_LIST.search(text)
    return {
        name[1:-1].replace("''", "'") if name.startswith("'") else name: [
            c[1:-1] for c in re.findall(_COMMENT, comments)
        ]
        for name, comments in _TAXON.findall(found[1] if found else "")
    }


def _strict_newick(source: Source, text: str) -> str:
    """The first statement, with the quotes and the last semicolon that many programs leave out.

    Lengths that are NA (R) and edge numbers in braces (pplacer) are dropped.
    """
    parts, done = [], 0
    for match in _LEXEME.finditer(text):
        if match[0] == ";":
            text = text[: match.start()]
            break
        label = match["double"] or match["bare"]
        if match["gap"] or (label and _NEEDS_QUOTES.search(match[0])):
            parts += [text[done : match.start()], ",:nan" if match["gap"] else "'" + label.replace("'", "''") + "'"]
            done = match.end()
        elif match["length"] and (match["length"] == "NA" or "{" in match["length"]):
            parts += [text[done : match.start("length")], match["length"].partition("{")[0].replace("NA", "nan")]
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


def _flattened(root: Any, by_taxon: dict[str, list[str]]) -> tuple[Tree, list[list[str]]]:
    tree, comments = Tree([], [], []), []
    stack = [(root, -1)]
    while stack:
        node, parent = stack.pop()
        stack += [(child, len(tree.parents)) for child in reversed(node.child_nodes())]
        taxon, length = node.taxon, node.edge.length
        tree.parents.append(parent)
        tree.lengths.append(length if length is not None and abs(length) < float("inf") else None)
        tree.labels.append((node.label if taxon is None else taxon.label) or "")
        comments.append(node.comments if taxon is None else by_taxon.get(taxon.label, []) + node.comments)
    return tree, comments
