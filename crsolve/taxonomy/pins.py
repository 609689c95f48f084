"""The trusted leaves, from a list of names or from a column of the labels."""

import csv
import logging
import os
from collections.abc import Hashable, Iterable, Sequence

import numpy as np

from crsolve.errors import InputError
from crsolve.graph import Bools
from crsolve.io.reading import Reading
from crsolve.io.results.solution import by_text
from crsolve.io.source import FilePath, Source
from crsolve.messages import counted, listed, quoted

_YES = {"true", "t", "yes", "y", "1", "1.0", "x", "wahr", "vrai"}
_NO = {"false", "f", "no", "n", "0", "0.0", "", "-", "na", "n/a", "nan", "none", "null", "falsch", "faux"}


def named(pin: FilePath | Iterable[Hashable], vertices: Sequence[Hashable], leaf: Bools, encoding: str | None) -> Bools:
    """The leaves with these names, or those that start the lines of this file."""
    known, place = by_text([v for v, is_leaf in zip(vertices, leaf.tolist(), strict=True) if is_leaf]), "pin"
    if isinstance(pin, str | os.PathLike):
        place, lines = str(pin), [line.strip() for line in Source(pin, encoding).text.splitlines()]
        names = [_first_cell(line, known) for line in lines if line in known or line[:1] not in ("", "#")]
        if not names:
            raise InputError(f"{pin}: the file names no leaf")
    else:
        names = [str(name) for name in pin]
    if absent := [name for name in dict.fromkeys(names) if name not in known]:
        examples = listed(map(quoted, absent), 5)
        if len(absent) == len(set(names)):
            raise InputError(f"{place}: none of the names is a leaf of the tree: {examples}")
        logging.getLogger("crsolve").warning(
            f"Warning: {place}: no leaf for {counted(len(absent), 'name')}: {examples}."
        )
    chosen = {known[name] for name in names if name in known}
    return np.array([v in chosen for v in vertices], bool)


def _first_cell(line: str, known: dict[str, Hashable]) -> str:
    cells = (next(csv.reader([line[:10_000]], delimiter=delimiter))[0].strip() for delimiter in "\t,;")
    return line if line in known else next((cell for cell in cells if cell in known), line)


def marked(reading: Reading, column: str) -> Bools:
    """The vertices with a true value in the column NAME, or with just that text for NAME=VALUE."""
    name, equals, value = column.partition("=")
    texts = reading.column(name, "--pin-column")
    if not equals and (odd := {text for text in set(texts) if text.casefold() not in _YES | _NO}):
        raise InputError(
            f"--pin-column {name} holds {quoted(min(odd))}, which is neither true nor false; "
            f"name the value of the trusted leaves, as in {quoted(f'{name}={min(odd)}')}"
        )
    pinned = np.array([text == value if equals else text.casefold() in _YES for text in texts], bool)
    if not pinned.any():
        raise InputError(f"--pin-column {column} marks no leaf; it holds {listed(map(quoted, sorted(set(texts))), 5)}")
    return pinned
