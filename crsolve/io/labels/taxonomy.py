"""The taxon of each row at a rank, from a column of lineages or from a column for each rank."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property

from crsolve.io.labels import lineage
from crsolve.io.labels.lineage import Lineage
from crsolve.io.labels.rows import Labels
from crsolve.io.spelling import folded
from crsolve.io.tables.table import matching
from crsolve.io.tables.values import Missing
from crsolve.messages import counted, listed, quoted

# The headings of ranks, from the highest. 'division' and 'strain' are left out: metadata has them for places and ids.
_ORDER = (
    *("realm", "domain", "superkingdom", "kingdom", "subkingdom", "superphylum", "phylum", "subphylum", "superclass"),
    *("class", "subclass", "infraclass", "superorder", "order", "suborder", "infraorder", "superfamily", "family"),
    *("subfamily", "tribe", "subtribe", "genus", "subgenus", "speciesgroup", "species", "subspecies"),
)
# A table with one of these is a taxonomy, while 'class', 'order' and 'family' have other meanings too.
_TELLING = ("phylum", "genus", "species")


class LineageColumn:
    """A column of texts such as 'k__Bacteria; p__Firmicutes'. Each distinct text is split once."""

    def __init__(self, labels: Labels, j: int, missing: Missing) -> None:
        self.labels, self.j, self.missing = labels, j, missing
        self.texts = labels.cells(j)
        self._cuts: dict[str, dict[str, str | None]] = {}

    @cached_property
    def lineages(self) -> dict[str, Lineage]:
        return lineage.split(text for text in dict.fromkeys(self.texts) if not self.missing(text))

    @cached_property
    def ranks(self) -> list[str]:
        return [r for r in lineage.ranks_in(self.lineages.values()) if any(self._cut(r).values())]

    def title(self, rank: str | None) -> str:
        return self.labels.title(self.j) + (f" at rank {rank}" if rank else "")

    def at(self, rank: str) -> list[str]:
        table, name = self.labels.table, lineage.canonical(rank)
        taxa = self._cut(name)
        if deep := [text for text, taxon in taxa.items() if taxon is None]:
            levels = listed(f"{i} {quoted(x, 20)}" for i, x in enumerate(self.lineages[deep[0]].names, 1) if x)
            cause = f"more than 7 levels and no prefixes, so the {name} cannot be told"
            if len(deep) > len(taxa) / 2:
                raise table.error(f"the lineages have {cause}; give --rank the number of a level: {levels}")
            rows = counted(sum(taxa.get(text, "") is None for text in self.texts), "lineage")
            table.source.notes.warn(f"{rows} left uncolored, with {cause} (--rank N takes a level)")
        if not any(taxa.values()):
            raise table.error(f"no lineage in {table.example(self.j)} reaches the rank {quoted(rank)}")
        plain = (found for text, found in self.lineages.items() if taxa[text] and not any(found.marks))
        if name.isalpha() and (first := next((found for found in plain if found.depth > 1), None)):
            level = (first.level(name) or 0) + 1
            table.source.notes.append(f"lineages have no prefixes, so the {name} is taken to be level {level}")
        return [taxa.get(text) or "" for text in self.texts]

    def _cut(self, rank: str) -> dict[str, str | None]:
        if rank not in self._cuts:
            taxa = lineage.cut(self.lineages.values(), rank, self.missing)
            self._cuts[rank] = dict(zip(self.lineages, taxa, strict=True))
        return self._cuts[rank]


class RankColumns:
    """A column for each rank. A name belongs to the ranks above it, as it does in a lineage."""

    def __init__(self, labels: Labels, missing: Missing) -> None:
        self.labels, self.missing = labels, missing
        words = {folded(heading): j for j, heading in reversed(list(enumerate(labels.table.header)))}
        self.columns = {rank: words[rank] for rank in _ORDER if rank in words}

    @property
    def is_taxonomy(self) -> bool:
        return any(rank in self.columns for rank in _TELLING)

    @cached_property
    def ranks(self) -> list[str]:
        """The column that names the vertices is a rank only where its rows stand for several."""
        shared = any(len(owners) > 1 for owners in self.labels.owners)
        columns = [j for j in self.columns.values() if shared or j not in self.labels.reserved]
        return [self.labels.table.header[j].lower() for j in columns if any(self._names(j))]

    def title(self, rank: str | None) -> str:
        return self.labels.title(self.labels.table.find(rank, "--rank")) if rank else "a column for each rank"

    def at(self, rank: str) -> list[str]:
        table = self.labels.table
        j = table.find(rank, "--rank")
        names, ordered = self._names(j), list(self.columns.values())
        if self.labels.vetted or j not in ordered:
            return names
        above = [self._names(k) for k in ordered[: ordered.index(j)]]
        parents = _telling_parents(names, above)
        if not parents:
            return names
        table.source.notes.append(f"names such as {quoted(next(iter(parents)))} told apart by their higher ranks")
        if "genus" in self.columns and j == self.columns.get("species") and all(map(str.islower, parents)):
            genera = self._names(self.columns["genus"])
            names = [f"{g} {name}" if g and name[:1].islower() else name for g, name in zip(genera, names, strict=True)]
            parents = _telling_parents(names, above)
        return [
            "; ".join([*(column[i] or "?" for column in parents[name]), name]) if name in parents else name
            for i, name in enumerate(names)
        ]

    def _names(self, j: int) -> list[str]:
        texts = self.labels.cells(j)
        if self.labels.vetted:
            return ["" if self.missing(text) else text for text in texts]
        ordered = list(self.columns.values())
        parents = self.labels.table.columns[ordered[ordered.index(j) - 1] if j in ordered else j]
        pairs = list(zip(texts, parents, strict=True))
        unknown = {(a, b) for a, b in set(pairs) if lineage.is_unknown(lineage.bare(a), lineage.bare(b), self.missing)}
        return ["" if pair in unknown or self.missing(pair[0]) else pair[0] for pair in pairs]


Taxonomy = LineageColumn | RankColumns


def find_taxonomy(labels: Labels, j: int | None, rank: str | None, missing: Missing) -> Taxonomy | None:
    """The taxonomy in a table, or in its column ``j``. Without a rank, the one that has all ranks."""
    table, by_rank = labels.table, RankColumns(labels, missing)
    free = [k for k in range(len(table.header)) if k not in labels.reserved] if j is None else [j]
    named = matching(table.header, rank) if rank and not rank.lstrip("-").isdigit() else []
    named = [k for k in named if j in (None, k)]
    lineages = [k for k in named or free if lineage.is_lineage(x for x in set(table.columns[k]) if not missing(x))]
    single = [k for k in lineages if k in by_rank.columns.values() and not any(";" in x for x in table.columns[k])]
    if rank is None and j is None and by_rank.is_taxonomy and (len(by_rank.columns) > 1 or lineages == single):
        return by_rank if by_rank.ranks else None
    if named and lineages == single:
        return by_rank
    if len(lineages) > 1:
        raise table.error(f"several columns hold lineages; choose one with --color: {table.describe(lineages)}")
    return LineageColumn(labels, lineages[0], missing) if lineages else None


def _telling_parents(names: list[str], above: Sequence[list[str]]) -> dict[str, list[list[str]]]:
    """For each name with several parents, the higher ranks in which they differ. A gap differs from nothing."""
    found = defaultdict(list)
    for column in above:
        first: dict[str, str] = {}
        pairs = dict.fromkeys(zip(names, column, strict=True))
        for name in dict.fromkeys(a for a, b in pairs if a and b and first.setdefault(a, b) != b):
            found[name].append(column)
    return dict(found)
