"""Labels that are already in Python: a pandas DataFrame or Series, or a mapping. pandas is not imported."""

from collections.abc import Iterable, Mapping
from typing import Any

from crsolve.io import limits
from crsolve.io.source import Source
from crsolve.io.tables.table import INDEX, Table


def from_object(source: Source, labels: Any) -> Table:
    """The index, or the keys, come first. Rows are numbered from 1 in messages."""
    if isinstance(labels, Mapping):
        return Table(source, ["vertex", "color"], [_texts(labels), _texts(labels.values())], range(1, len(labels) + 1))
    frame = labels.to_frame("color" if labels.name is None else labels.name) if hasattr(labels, "to_frame") else labels
    if not hasattr(frame, "iloc"):
        raise source.error("colors takes a path, a pandas table, or a mapping of vertex names to colors")
    limits.require_at_most(frame.size, limits.MAX_CELLS, "cells", source.name)
    levels = [(name, frame.index.get_level_values(k)) for k, name in enumerate(frame.index.names)]
    pairs = [(name, values) for name, values in levels if name is None or name not in frame.columns] + [*frame.items()]
    header = [INDEX if name is None else str(name) for name, _ in pairs]
    return Table(source, header, [_texts(values) for _, values in pairs], range(1, len(frame) + 1))


def _texts(values: Iterable[Any]) -> list[str]:
    return [_text(value) for value in values]


def _text(value: Any) -> str:
    """pandas makes floats of whole numbers in a column with gaps."""
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return ""
    if isinstance(value, float):
        return "" if value != value else str(int(value)) if value.is_integer() else str(value)
    return str(value).strip()
