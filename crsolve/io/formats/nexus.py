"""The commands of a NEXUS file that lead to its first tree: TAXLABELS, TRANSLATE and TREE."""

import re

from crsolve.io.formats.newick_syntax import COMMENT, QUOTED, Comments, comments_in, parse_tree, unquoted
from crsolve.io.source import Source
from crsolve.io.tree import Tree
from crsolve.messages import counted, quoted

_MARK = re.compile(r"#nexus[ \t]*(?:[\n\[]|begin\s|\Z)", re.IGNORECASE)
_BLOCK = re.compile(r"(?:^|\]|#nexus)[ \t]*+begin\s++(?:trees|taxa|data|characters)\s*+;", re.IGNORECASE | re.MULTILINE)
_KEYWORD = re.compile(rf"(?:\s++|{COMMENT}|#nexus)*+([a-z]*)", re.IGNORECASE)
_REST = re.compile(rf"(?:[^;'\[]++|{COMMENT}|(?<!\w){QUOTED}|')*+")
_TREE_NAME = re.compile(rf"(?:[^=;'\[]++|{COMMENT}|(?<!\w){QUOTED}|')*+=")
_WORD = re.compile(rf"""({QUOTED}|"[^"]*+"|[^\s,\[]++|,)((?:\s*+{COMMENT})*+)|{COMMENT}""")
_TREE = re.compile(r"^[ \t]*+u?tree\s", re.IGNORECASE | re.MULTILINE)


def recognize(source: Source) -> bool:
    """Whether '#NEXUS' comes first, or a block begins: files edited by hand have the mark late, or not at all."""
    return bool(_MARK.match(source.head) or _BLOCK.search(source.head))


def first_tree(source: Source) -> tuple[Tree, Comments]:
    """The tree with its leaves translated. FigTree annotates them in the list of taxa."""
    text, position = source.text, 0
    taxa: dict[str, list[str]] = {}
    translation: dict[str, str] = {}
    while (keyword := _KEYWORD.match(text, position)) and (command := keyword[1].lower()) not in ("tree", "utree"):
        rest = _REST.match(text, keyword.end())
        if rest is None or (position := rest.end() + 1) > len(text):
            raise source.error("this NEXUS file holds no tree, or is cut short")
        if command == "taxlabels":
            taxa = {unquoted(word): comments_in(notes) for word, notes in _WORD.findall(rest[0]) if word.strip(",")}
        elif command == "translate":
            translation = _translation(source, rest)
    assert keyword is not None
    if not (name := _TREE_NAME.match(text, keyword.end())):
        raise source.error_at("expected 'TREE name = (...);'", keyword.start(1))
    tree, comments = parse_tree(source, text, name.end())
    if (count := len(_TREE.findall(text))) > 1:
        source.notes.append(f"the first of {counted(count, 'tree')} was read")
    numbered = {str(i): taxon for i, taxon in enumerate(taxa, 1) if str(i) not in taxa} | translation
    for v in tree.leaves():
        label = tree.labels[v]
        if translation and label.isdigit() and label not in numbered and label not in (*taxa, *translation.values()):
            raise source.error(f"the leaf {quoted(label)} is missing from the TRANSLATE table")
        tree.labels[v] = label = numbered.get(label, label)
        if found := taxa.get(label):
            comments[v] = found + comments.get(v, [])
    return tree, comments


def _translation(source: Source, command: re.Match[str]) -> dict[str, str]:
    entries: list[list[str]] = [[]]
    for word, _ in _WORD.findall(command[0]):
        if word == ",":
            entries.append([])
        elif word:
            entries[-1].append(unquoted(word))
    if odd := next((words for words in entries if len(words) not in (0, 2)), None):
        cause = f"expected a key and one name between commas in the TRANSLATE table, found {quoted(' '.join(odd))}"
        raise source.error_at(cause, command.start())
    return {words[0]: words[1] for words in entries if words}
