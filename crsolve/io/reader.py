"""`read`: from the user's files to an instance, with one notice of all that was chosen or ignored."""

import logging
import os
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from crsolve.errors import InputError
from crsolve.graph import simple_edges
from crsolve.instance import Instance
from crsolve.io import limits
from crsolve.io.assembly import assemble, captions
from crsolve.io.formats import edges, refpkg
from crsolve.io.formats.detection import FORMATS, format_of, require_table
from crsolve.io.labels import attributes
from crsolve.io.labels.attributes import Column
from crsolve.io.labels.join import Labels, joined_labels, own_labels
from crsolve.io.network import Network, distinct_names
from crsolve.io.source import FilePath, Source, require_encoding
from crsolve.io.tables.table import matching, sheets
from crsolve.io.tables.values import Missing, missing_test
from crsolve.messages import counted, quoted


def read(
    path: FilePath,
    colors: FilePath | None = None,
    *,
    color: str | int | None = None,
    id: str | int | None = None,
    weight: str | int | None = None,
    rank: str | int | None = None,
    missing: str | Iterable[str] = (),
    literal: str | Iterable[str] = (),
    endpoints: str | Sequence[str | int] | None = None,
    sheet: str | None = None,
    largest_component: bool = False,
    format: str | None = None,
    encoding: str | None = None,
) -> Instance:
    """Read a graph or a tree, and its colors. All names become strings, spelled as in the files.

    What was chosen or ignored is logged to the logger "crsolve" at the level INFO. Bad input raises `InputError`.

    Parameters
    ----------
    colors
        A table of labels or a Pajek partition, for a graph that holds none.
    color, weight
        An attribute, or a column by heading or by number from 1. ``color`` may be left out where only one fits;
        ``weight`` may be "degree".
    id
        The table's column of vertex names, by default the one that matches. Without a table, the attribute to name
        the vertices by.
    rank
        Cut lineages at this taxonomic rank, or take the column of this name.
    missing, literal
        More labels that mean "uncolored", and labels such as "NA" that are colors after all.
    endpoints
        The two columns of an edge table.
    sheet
        The worksheet with the labels.
    largest_component
        Keep only the connected component with the most vertices.
    format, encoding
        For a file that shows neither: gcc, gml, graphml, gexf, pajek, json, sif, edges, newick, nexus or refpkg; and
        the code page of text that is not Unicode.
    """
    color, id, weight, rank = (None if value is None else str(value) for value in (color, id, weight, rank))
    if encoding is not None:
        require_encoding(encoding)
    source = _graph_source(Path(path), encoding)
    kind = format_of(source, format)
    table = _table_source(source, kind, colors, color)
    network = _parse(source, kind, _endpoints(endpoints), table)
    tables = [own_labels(source, network)]
    if table is not None:
        tables.insert(0, joined_labels(table, network, id, sheet, [x for x in (color, weight, rank) if x]))
    elif sheet is not None:
        raise InputError("--sheet chooses the worksheet of --colors, which is not given")
    elif id is not None:
        _rename(network, attributes.named_column(tables, id, "--id"))
    is_missing = missing_test(_texts(missing), _texts(literal))
    by_degree = str(weight).lower() == "degree" and not any(weight in found.table.header for found in tables)
    weighed = None if weight is None or by_degree else attributes.named_column(tables, weight, "--weight")
    labels = _colors(network, tables, color, rank, weighed, is_missing)
    weights = _degrees(network) if by_degree else _weights(network, tables, weighed, labels, is_missing)
    name = Path(path).resolve().name if Path(path).is_dir() else source.stem
    instance = assemble(source, network, labels, weights, name, largest_component)
    instance.captions = captions(network, tables)
    if source.notes:
        logging.getLogger("crsolve").info("Read %s: %s.", Path(path).name or name, "; ".join(source.notes))
    return instance


def _texts(values: str | Iterable[str]) -> list[str]:
    return (
        [str(value) for value in values]
        if isinstance(values, Iterable) and not isinstance(values, str)
        else [str(values)]
    )


def _endpoints(value: str | Sequence[str | int] | None) -> list[str]:
    names = [str(name).strip() for name in (value.split(",") if isinstance(value, str) else value or ())]
    if value is not None and (len(names) != 2 or not all(names)):
        raise InputError(f"--endpoints takes two columns, such as source,target or 1,2, not {quoted(value)}")
    return names


def _graph_source(path: Path, encoding: str | None) -> Source:
    if path.is_dir() and not (path / refpkg.MANIFEST).exists():
        raise InputError(f"{path}: this is a folder, and no reference package, since it has no {refpkg.MANIFEST}")
    return Source(path / refpkg.MANIFEST if path.is_dir() else path, encoding)


def _table_source(source: Source, kind: str, colors: FilePath | None, color: str | None) -> Source | None:
    """The label table. That of NAME.net is NAME.clu, unless the user asks for something else."""
    if colors is None and color is None and kind == "pajek" and source.suffix == ".net":
        beside = source.path.with_name(source.stem + ".clu")
        colors = beside if beside.is_file() else None
    if colors is None:
        return None
    if not Path(colors).suffix and not os.path.exists(colors):
        raise InputError(f"{colors}: there is no such file for --colors; an attribute or column goes in --color")
    require_table(table := Source(colors, source.encoding, source.notes))
    return table


def _parse(source: Source, kind: str, endpoints: list[str], table: Source | None) -> Network:
    try:
        if kind == "edges" or (endpoints and kind == "sif" and source.suffix != ".sif"):
            found = [] if table is None else sheets(Source(table.path, table.encoding, data=table.data))
            rows = (row for sheet in found if len(found) == 1 for row in sheet.rows)
            network = edges.parse(source, endpoints, {cell for row in rows for cell in row})
        elif endpoints:
            raise source.error(f"--endpoints is for edge tables, and this file is {kind}")
        else:
            network = FORMATS[kind].parse(source)
    except RecursionError:
        raise source.error("the content is nested too deeply") from None
    limits.require_at_most(len(network.vertices), limits.MAX_VERTICES, "vertices", source.name)
    return network


def _rename(network: Network, column: Column) -> None:
    labels, j = column
    names = [""] * len(network.vertices)
    for (v,), name in zip(labels.owners, labels.table.columns[j], strict=True):
        names[v] = name
    network.vertices = distinct_names(names, network.vertices, labels.table.source.notes)
    labels.reserved = [*labels.reserved, j]
    labels.table.source.notes.append(f"vertex names from {_title(column)}")


def _title(column: Column) -> str:
    labels, j = column
    return f"{'attribute' if labels.from_file else 'column'} {quoted(labels.table.header[j])}"


def _colors(
    network: Network, tables: list[Labels], color: str | None, rank: str | None, taken: Column | None, missing: Missing
) -> list[str | None]:
    """``tables`` are the label table, if there is one, and the graph's own attributes."""
    notes = tables[0].table.source.notes
    if color is not None:
        column = attributes.named_column(tables, color, "--color")
    elif network.color is not None and len(tables) == 1 and rank is None:
        return [None if missing(text) else text for text in network.attributes[network.color]]
    elif (j := attributes.color_column(tables[0], rank, taken, missing)) is not None:
        column = tables[0], j
    elif len(tables) > 1:
        raise tables[0].table.error("the table has no column besides the vertex names")
    else:
        notes.append("no colors found (--colors names a table of labels, --color an attribute)")
        return [None] * len(network.vertices)
    cut = rank is not None and not matching([column[0].table.header[column[1]]], rank)
    notes.append(f"colors from {_title(column)}" + (f" at rank {rank}" if cut else ""))
    _note_inner_annotations(network, column)
    return attributes.read_colors(column, network.vertices, rank, missing)


def _weights(
    network: Network, tables: list[Labels], column: Column | None, colors: list[str | None], missing: Missing
) -> list[float] | None:
    notes = tables[0].table.source.notes
    if column is not None:
        notes.append(f"weights from {_title(column)}")
        return attributes.read_weights(column, network.vertices, colors, missing)
    if network.weight is not None:
        return [float(text) for text in network.attributes[network.weight]]
    if any(matching(labels.table.header, "weight") for labels in tables):
        notes.append("every vertex weighs 1 (--weight weight uses the weights)")
    return None


def _degrees(network: Network) -> list[float]:
    n = len(network.vertices)
    return np.bincount(simple_edges(n, network.edges).ravel(), minlength=n).tolist()


def _note_inner_annotations(network: Network, column: Column) -> None:
    labels, j = column
    if labels.from_file and network.tree is not None:
        values = network.attributes.get(labels.table.header[j], [])
        if count := sum(bool(values[v]) for v in set(network.tree.parents) if values and v >= 0):
            labels.table.source.notes.append(f"{counted(count, 'annotated inner vertex')} left uncolored")
