"""QIIME 2 artifacts (.qza): a zip archive with one folder, which holds metadata.yaml and the files below data/."""

import re

from crsolve.io.source import Source
from crsolve.messages import quoted

TREE, TABLE = "a tree", "a table of labels"
_CONTENTS = {TREE: ("tree.nwk",), TABLE: ("taxonomy.tsv", "metadata.tsv")}


def recognize(source: Source) -> bool:
    return source.zipped and _folder(source) is not None


def content(source: Source, wanted: str) -> Source:
    """The file in the artifact that is the `TREE`, or the `TABLE`."""
    if not recognize(source):
        raise source.error("expected a QIIME 2 artifact, which is a zip archive with a metadata.yaml")
    folder, names = _folder(source), source.archive().namelist()
    if name := next((path for x in _CONTENTS[wanted] if (path := f"{folder}/data/{x}") in names), None):
        return source.member(name)
    kind = re.search(r"^type: *(.*)", source.member(f"{folder}/metadata.yaml").text, re.MULTILINE)
    raise source.error(f"expected {wanted}, and this QIIME 2 artifact is of type {quoted(kind[1] if kind else '?')}")


def _folder(source: Source) -> str | None:
    paths = (name.partition("/") for name in source.archive().namelist())
    return next((folder for folder, _, rest in paths if rest == "metadata.yaml"), None)
