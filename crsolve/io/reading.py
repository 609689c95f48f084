"""One reading of the user's files, from which an instance is made for any rank."""

import copy
import os
from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from crsolve.errors import InputError
from crsolve.instance import paint
from crsolve.io import limits
from crsolve.io.assembly import assemble, captions
from crsolve.io.collapse import weak_vertices
from crsolve.io.formats import edges, refpkg
from crsolve.io.formats.detection import FORMATS, format_of, require_table
from crsolve.io.labels import attributes, names
from crsolve.io.labels.attributes import Column
from crsolve.io.labels.colors import Colors
from crsolve.io.labels.join import Labels, joined_labels, own_labels, vertex_labels
from crsolve.io.network import Network, distinct_names
from crsolve.io.source import FilePath, Source, require_encoding
from crsolve.io.tables.table import matching, sheets
from crsolve.io.tables.values import Missing
from crsolve.io.tree import FileInstance
from crsolve.messages import quoted


@dataclass
class Reading:
    """The graph and its labels. The parameters are those of `read`, and every list has one entry per vertex.

    Attributes
    ----------
    name, vertices, tree
        Those of each instance. ``tree`` is None unless the file is a tree file.
    notes
        What was chosen or ignored so far.
    """

    path: FilePath
    colors: FilePath | None = None
    _: KW_ONLY
    color: str | int | None = None
    id: str | int | None = None
    weight: str | int | None = None
    rank: str | int | None = None
    pattern: str | None = None
    collapse: float | None = None
    collapse_length: float | None = None
    missing: str | Iterable[str] = ()
    literal: str | Iterable[str] = ()
    endpoints: str | Sequence[str | int] | None = None
    sheet: str | None = None
    largest_component: bool = False
    format: str | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        if self.encoding is not None:
            require_encoding(self.encoding)
        path = Path(self.path)
        source = _graph_source(path, self.encoding)
        self.notes, self.name = source.notes, path.resolve().name if path.is_dir() else source.stem
        self._title = path.name or self.name
        kind = format_of(source, self.format)
        table = _table_source(source, kind, self.colors, _text(self.color) or self.pattern)
        self._network = network = _parse(source, kind, _endpoints(self.endpoints), table)
        self.notes.topic = "labels"
        self._labels = self._join(source, table)
        self._taxa: dict[str | None, list[str | None]] = {}
        self.notes.topic = "graph"
        first = self._labels.tables[0]
        labelled = {v for owners in first.owners for v in owners}
        weak = weak_vertices(source, network, self.collapse, self.collapse_length, labelled)
        self._graph, self._kept = assemble(source, network, self.name, weak, self.largest_component)
        self._graph.captions = captions(network, self._labels.tables)
        self.vertices, self.tree = self._graph.vertices, self._graph.tree
        self.notes.topic = "colors"

    @cached_property
    def ranks(self) -> list[str]:
        """The ranks that the labels have, from the highest; or the one that was asked for; or the color's heading."""
        if self.rank is not None:
            return [str(self.rank)]
        if self._labels.taxonomy is not None:
            return self._labels.taxonomy.ranks
        if self._heading is None:
            raise InputError(f"{self._title}: no labels found; give them with --colors, --color or --pattern")
        return [self._heading]

    def taxa(self, rank: str | None) -> list[str | None]:
        """Each vertex's taxon at a rank, or without a rank its color."""
        colors = self._colors(rank)
        return [colors[v] for v in self._kept]

    def instance(self, rank: str | None) -> FileInstance:
        instance = copy.copy(self._graph)
        paint(instance, self.taxa(rank), self._weights(rank))
        return instance

    def column(self, name: str, option: str) -> list[str]:
        """A further column or attribute, which the user has named with ``option``."""
        labels, j = attributes.named_column(self._labels.tables, name, option)
        texts = attributes.per_vertex(labels, self._network.vertices, labels.table.columns[j], f"values for {option}")
        return [texts[v] for v in self._kept]

    def report(self) -> None:
        """Log the notice and the warnings."""
        self.notes.log(self._title)

    @property
    def _heading(self) -> str | None:
        column = self._labels.column
        return None if column is None else column[0].table.header[column[1]]

    def _join(self, source: Source, table: Source | None) -> Colors:
        color, key, weight, rank = map(_text, (self.color, self.id, self.weight, self.rank))
        network, chosen = self._network, None
        tables = [own_labels(source, network)]
        if table is None and self.sheet is not None:
            raise InputError("--sheet chooses the worksheet of --colors, which is not given")
        if table is None and key is not None:
            _rename(network, attributes.named_column(tables, key, "--id"))
        parts = None if self.pattern is None else names.matches(source, network, self.pattern)
        if table is not None:
            wanted = [name for name in (color, weight, rank) if name]
            tables.insert(0, joined_labels(table, network, key, self.sheet, wanted, parts))
        elif parts is not None and color is not None:
            raise InputError("without --colors, --pattern gives the color itself; leave out --color")
        elif parts is not None:
            chosen = vertex_labels(source, network, {rank or "pattern": parts}, "--pattern"), 0
        if color is not None:
            chosen = attributes.named_column(tables, color, "--color")
        weighed = (
            None
            if weight is None or _by_degree(weight, tables)
            else attributes.named_column(tables, weight, "--weight")
        )
        return Colors(network, tables, chosen, weighed, Missing(_texts(self.missing), _texts(self.literal)))

    def _colors(self, rank: str | None) -> list[str | None]:
        if rank not in self._taxa:
            if rank is None or (self.rank is None and self._labels.taxonomy is None and rank == self._heading):
                self._taxa[rank] = self._labels.plain()
            else:
                self._taxa[rank] = self._labels.at(rank, alone=self.rank is not None)
        return self._taxa[rank]

    def _weights(self, rank: str | None) -> list[float] | None:
        network, column, tables = self._network, self._labels.weighed, self._labels.tables
        if column is not None:
            self.notes.append(f"weights from {column[0].title(column[1])}")
            weights = attributes.read_weights(column, network.vertices, self._colors(rank), self._labels.missing)
            return [weights[v] for v in self._kept]
        if self.weight is not None:
            return np.bincount(self._graph.edges.ravel(), minlength=len(self._kept)).tolist()
        if network.weight is not None:
            return [float(network.attributes[network.weight][v]) for v in self._kept]
        if any(matching(labels.table.header, "weight") for labels in tables):
            self.notes.append("every vertex weighs 1 (--weight weight uses the weights)")
        return None


def _by_degree(weight: str, tables: list[Labels]) -> bool:
    return weight.lower() == "degree" and not any(weight in labels.table.header for labels in tables)


def _text(value: str | int | None) -> str | None:
    return None if value is None else str(value)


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
    labels.table.source.notes.append(f"vertex names from {labels.title(j)}")
