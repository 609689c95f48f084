"""The outcome of an audit: its three tables, and the folder that holds them."""

import os
from collections.abc import Hashable, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

from crsolve.errors import InputError
from crsolve.io.output import require_writable, write_text
from crsolve.io.results.writer import SEPARATOR, delimited
from crsolve.io.source import FilePath
from crsolve.io.spelling import natural
from crsolve.messages import reason
from crsolve.result import Result
from crsolve.taxonomy import itol, page
from crsolve.taxonomy.rank import Rank

FILES = ("summary.csv", "taxa.csv", "leaves.csv", "report.html")

_LEAF_COLUMNS = ("leaf", "rank", "taxon", "verdict", "suggested", "all_ranks", "pinned", "contradicts")


class Audit:
    """What `audit` found. Each table is a list of dictionaries, which ``pandas.DataFrame`` takes as it is.

    Attributes
    ----------
    summary, taxa, leaves
        The rows of summary.csv, taxa.csv and leaves.csv. A cell with several names is a list.
    results
        Rank → its `Result`.
    """

    def __init__(self, ranks: Sequence[Rank], warnings: Sequence[str]) -> None:
        self._ranks, self._warnings = ranks, warnings
        self.results: dict[str, Result] = {rank.name: rank.result for rank in ranks}
        self.summary = [rank.summary for rank in ranks]

    @cached_property
    def taxa(self) -> list[dict[str, Any]]:
        return [row for rank in self._ranks for row in sorted(rank.taxa, key=lambda row: _by_name(row["taxon"]))]

    @cached_property
    def leaves(self) -> list[dict[str, Any]]:
        """The rows of a leaf stand together. The leaves that are surely wrong at the most ranks come first."""
        flagged: dict[Hashable, list[Rank]] = {}
        for rank in self._ranks:
            for leaf in rank.verdicts:
                flagged.setdefault(leaf, []).append(rank)

        def gravity(leaf: Hashable) -> Any:
            verdicts = [rank.verdicts.get(leaf) for rank in self._ranks]
            levels = ([*verdicts, kind].index(kind) for kind in ("always", "sometimes"))
            return -verdicts.count("always"), *levels, _by_name(leaf)

        return [_leaf_row(leaf, rank, flagged[leaf]) for leaf in sorted(flagged, key=gravity) for rank in flagged[leaf]]

    def save(self, folder: FilePath) -> None:
        """Write the three tables, report.html and itol/ into a folder, which is made if need be."""
        texts = [_csv(self.summary), _csv(self.taxa), _csv(self.leaves, _LEAF_COLUMNS)]
        texts.append(page.render(self._ranks, list(dict.fromkeys(row["leaf"] for row in self.leaves)), self._warnings))
        files = dict(zip(FILES, texts, strict=True)) | {f"itol/{name}": text for name, text in itol.files(self._ranks)}
        require_folder(folder)
        try:
            Path(folder, "itol").mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot write {error.filename}: {reason(error)}") from None
        for name, text in files.items():
            write_text(Path(folder, name), text)

    def __repr__(self) -> str:
        return f"<Audit of {', '.join(self.results)}>"


def require_folder(folder: FilePath) -> None:
    """Raise `InputError` if an audit could not be saved there. Nothing is created."""
    for name in (*FILES, "itol/tree.nwk"):
        path = Path(folder, name)
        while not os.path.lexists(path.parent) and path.parent != path:
            path = path.parent
        if not path.parent.is_dir():
            raise InputError(f"cannot write {Path(folder, name)}: {path.parent} is not a folder")
        require_writable(path)


def _by_name(name: Hashable) -> Any:
    return natural(str(name)), str(name)


def _leaf_row(leaf: Hashable, rank: Rank, flagging: list[Rank]) -> dict[str, Any]:
    cells: tuple[Any, ...] = (
        *(leaf, rank.name, rank.names[rank.taxon(leaf)], rank.verdicts[leaf]),
        [rank.names[taxon] for taxon in rank.suggested.get(leaf, ())],
        [f"{other.name}: {other.verdicts[leaf]}" for other in flagging],
        bool(rank.pinned[rank.instance.index[leaf]]),
        rank.contradictions.get(leaf, []),
    )
    return dict(zip(_LEAF_COLUMNS, cells, strict=True))


def _csv(rows: list[dict[str, Any]], header: Sequence[str] = ()) -> str:
    def text(value: Any) -> str:
        if isinstance(value, list):
            return SEPARATOR.join(map(str, value))
        return str(value).lower() if isinstance(value, bool) else str(value)

    return delimited({key: [text(row[key]) for row in rows] for key in header or rows[0]})
