"""Trees in Newick and NEXUS, with the annotations [&key=value] of BEAST and FigTree, and [&&NHX:key=value]."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from urllib.parse import quote

from crsolve.io.network import Network, as_columns, distinct_names
from crsolve.io.source import Source
from crsolve.io.tree import Tree
from crsolve.messages import counted

# The line of counts that PHYLIP and PAML write above a tree.
_COUNTS = re.compile(r"\A\s*\d+(?:[ \t]+\d+)?[ \t]*\n\s*(?=\()")
_SUPPORT = re.compile(r"[\d.eE+\-/%]*")
_ANNOTATION = re.compile(r"""(?:^&|,)\s*([^=,]+)=\s*(?:"([^"]*)"|'([^']*)'|(\{(?:[^{}]|\{[^{}]*\})*\}|[^,]*))""")
_PLAIN_LABEL = re.compile(r"""[^\s(),:;\[\]{}=\\"']*""")
# Other programs end an annotation at a bracket or a quote, whatever surrounds it.
_UNSAFE = re.compile(r'[\[\]"\r\n]|%(?=[0-9A-Fa-f]{2})')


def recognize(source: Source) -> bool:
    """Whether a parenthesis comes first. Edge lists of tuples start so too, but close it on every line."""
    start = re.sub(r"^(?:\[[^\]]*\]\s*)+", "", _COUNTS.sub("", source.head))
    return start.startswith("(") and (";" in source.text or len(start.split()) == 1 or ":" in start)


def recognize_nexus(source: Source) -> bool:
    return source.head[:6].upper() == "#NEXUS"


def parse(source: Source) -> Network:
    from crsolve.io.formats.newick_syntax import first_tree

    nexus = recognize_nexus(source)
    if not nexus and not re.match(r"[(\[]|[^\n]*;\s*$", _COUNTS.sub("", source.head)):
        raise source.error("expected a tree, which starts with '(' or '#NEXUS'")
    text = _COUNTS.sub(lambda found: re.sub(r"\d", " ", found[0]), source.text, count=1)
    tree, comments = first_tree(source, text, "nexus" if nexus else "newick")
    count = len(re.findall(r"(?im)^[ \t]*u?tree\s" if nexus else r";\s*(?:\[[^\]]*\]\s*)*\(", source.text))
    if (count := count + (not nexus)) > 1:
        source.notes.append(f"the first of {counted(count, 'tree')} was read")
    leaves = set(tree.leaves())
    uses = Counter(tree.labels)
    labels = [
        label if v in leaves or (uses[label] == 1 and not _SUPPORT.fullmatch(label)) else ""
        for v, label in enumerate(tree.labels)
    ]
    ids = [str(v) if label else f"node_{v}" for v, label in enumerate(labels)]
    edges = [(parent, v) for v, parent in enumerate(tree.parents) if parent >= 0]
    attributes = as_columns(source, [_annotations(texts) for texts in comments])
    return Network(distinct_names(labels, ids, source.notes), edges, attributes, {"label": labels}, tree=tree)


def _annotations(comments: list[str]) -> dict[str, str]:
    values = {}
    for comment in comments:
        if comment.startswith("&&NHX"):
            values.update({key: text for key, _, text in (part.partition("=") for part in comment.split(":")[1:])})
        elif comment.startswith("&"):
            values.update({key.strip(): "".join(texts) for key, *texts in _ANNOTATION.findall(comment)})
    return values


def render(tree: Tree, attributes: Mapping[str, Sequence[str]]) -> str:
    """The tree with its own labels and lengths, and an annotation for each text that is not empty."""
    children = tree.children()
    parts, stack = [], list[int | str]([tree.root])
    while stack:
        v = stack.pop()
        if isinstance(v, str):
            parts.append(v)
            continue
        stack.append(_suffix(tree, v, attributes))
        if children[v]:
            stack.append(")")
            stack += [item for child in reversed(children[v]) for item in (child, ",")][:-1]
            stack.append("(")
    return "".join(parts) + ";\n"


def _suffix(tree: Tree, v: int, attributes: Mapping[str, Sequence[str]]) -> str:
    label, length = tree.labels[v], tree.lengths[v]
    text = label if _PLAIN_LABEL.fullmatch(label) else "'" + label.replace("'", "''") + "'"
    pairs = [
        f'{key}="{_UNSAFE.sub(lambda x: quote(x[0]), values[v])}"' for key, values in attributes.items() if values[v]
    ]
    return text + (f"[&{','.join(pairs)}]" if pairs else "") + ("" if length is None else f":{length!r}")
