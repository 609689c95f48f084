"""pplacer reference packages: a folder or zip archive whose CONTENTS.json names a tree, its leaves and a taxonomy."""

from collections import Counter
from pathlib import PurePosixPath

from crsolve.io.formats import newick
from crsolve.io.network import Network
from crsolve.io.source import Source
from crsolve.io.spelling import unfloated
from crsolve.io.tables.table import matching, read_table
from crsolve.messages import counted, quoted

MANIFEST = "CONTENTS.json"


def recognize(source: Source) -> bool:
    return _manifest_in_archive(source) is not None if source.zipped else source.path.name == MANIFEST


def parse(source: Source) -> Network:
    """The tree, with an attribute for each rank and for each column of the leaves' table."""
    manifest = (_member(source, MANIFEST) if source.zipped else source).json()
    files = manifest.get("files") if isinstance(manifest, dict) else None
    for key in "tree", "seq_info", "taxonomy":
        if not isinstance(files, dict) or not isinstance(files.get(key), str):
            raise source.error(f"the reference package names no {key!r} file")
    assert files is not None
    network = newick.parse(_member(source, files["tree"]))
    leaves = _columns(_member(source, files["seq_info"]), "seqname", "tax_id")
    taxa = _columns(_member(source, files["taxonomy"]), "tax_id", "rank", "tax_name")
    leaf_rows = _rows(source, network.aliases["label"], leaves["seqname"], "leaf", files["seq_info"])
    network.attributes = {key: _picked(column, leaf_rows) for key, column in leaves.items() if key != "seqname"}
    taxon_rows = _rows(source, network.attributes["tax_id"], taxa["tax_id"], "tax_id", files["taxonomy"])
    if strays := len(set(leaves["seqname"]) - set(network.aliases["label"])):
        source.notes.append(f"{counted(strays, 'table row')} without a vertex")
    uses = Counter(zip(taxa["rank"], taxa["tax_name"], strict=True))
    names = {
        taxon: name if name and uses[rank, name] == 1 else f"{name} ({taxon})"
        for taxon, rank, name in zip(taxa["tax_id"], taxa["rank"], taxa["tax_name"], strict=True)
        if taxon
    }
    ranks = [key for key in taxa if key not in ("tax_id", "parent_id", "rank", "tax_name")]
    by_rank = {rank: [names.get(taxon, taxon) for taxon in _picked(taxa[rank], taxon_rows)] for rank in ranks}
    network.attributes = by_rank | {key: column for key, column in network.attributes.items() if key not in by_rank}
    network.vetted = True
    return network


def _manifest_in_archive(source: Source) -> PurePosixPath | None:
    paths = map(PurePosixPath, source.archive().namelist())
    return next((path for path in paths if path.name == MANIFEST), None)


def _member(source: Source, name: str) -> Source:
    if not name or "\0" in name or PurePosixPath(name.replace("\\", "/")).name != name:
        raise source.error(f"{quoted(name)} is not a file inside the reference package")
    if not source.zipped:
        return Source(source.path.parent / name, source.encoding, source.notes)
    return source.member(str((_manifest_in_archive(source) or PurePosixPath(MANIFEST)).with_name(name)))


def _columns(source: Source, *required: str) -> dict[str, list[str]]:
    """The columns by heading. pandas turns the ids in a column with gaps into numbers such as 1578.0."""
    table = read_table(source, required)
    for j in set(range(len(table.header))).difference(matching(table.header, "seqname")):
        table.columns[j] = list(map(unfloated, table.columns[j]))
    found = {name: table.columns[table.find(name, "a reference package")] for name in required}
    return dict(zip(table.header, table.columns, strict=True)) | found


def _rows(source: Source, keys: list[str], column: list[str], noun: str, name: str) -> list[int | None]:
    """For each key, its row in a table."""
    index = {key: i for i, key in enumerate(column) if key}
    if len(index) < sum(map(bool, column)):
        raise source.error(
            f"{name} lists {quoted(next(k for i, k in enumerate(column) if index.get(k, i) != i))} twice"
        )
    if absent := [key for key in keys if key and key not in index]:
        if len(absent) == sum(map(bool, keys)):
            theirs = f"names like {quoted(next(iter(index)))}" if index else "no rows"
            raise source.error(f"no {noun} has a row in {name}: it has {theirs}, and none for {quoted(absent[0])}")
        source.notes.append(f"{counted(len(absent), noun)} without a row in {name}, such as {quoted(absent[0])}")
    return [index.get(key) for key in keys]


def _picked(column: list[str], rows: list[int | None]) -> list[str]:
    return ["" if i is None else column[i] for i in rows]
