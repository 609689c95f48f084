"""Lineages such as 'k__Bacteria; p__Firmicutes; c__', cut at a rank, and the names that stand in for a taxon."""

import re
from collections import Counter
from collections.abc import Collection, Hashable, Iterable, Sequence

from crsolve.errors import InputError
from crsolve.io.tables.values import Missing
from crsolve.messages import listed, quoted

# The levels of a lineage without prefixes.
RANKS = ("domain", "phylum", "class", "order", "family", "genus", "species", "strain")
BY_LETTER = {"d": "domain", "k": "kingdom"} | {rank[0]: rank for rank in RANKS[1:-1]} | {"t": "strain"}

_GENUS, _SPECIES = RANKS.index("genus"), RANKS.index("species")
_LETTERS = {rank: letter for letter, rank in BY_LETTER.items()} | {
    "domain": "dk",
    "kingdom": "kd",
    "superkingdom": "dk",
}
_PREFIX = re.compile(r"(?:D_(\d+)__|([a-z])(?:__|:)|s(k)__)(.*)", re.DOTALL)
_SEPARATOR = re.compile(r"(\s*;\s*|\s*[|,]\s*(?=[a-z](?:__|:)))")
_CONFIDENCE = re.compile(r"\([\d.]+\)$")
# What a leaf's name has before its lineage, as in 'seq1|k__Bacteria' and 'seq1;tax=d:Bacteria'.
_SEQUENCE_ID = re.compile(
    r"(?!(?i:root|cellular organisms)\b|[a-z]{1,2}__|[a-z]:|D_0__)"
    r"(?:[^;]*?[|\s_](?=[a-z]__|D_0__)|.*?[;|]\s*(?=[dk]__|D_0__)|.*?\btax=)"
)
_PLACEHOLDER = re.compile(
    r"""(?i:(?:unclassified|uncultured|unidentified|unknown|unassigned|undetermined|unnamed|metagenome)(?:[ _].*)?
    | .*[ _](?:unclassified|uncultured|unidentified|metagenome) | ambiguous[ _]taxa | environmental[ _]samples? | _*)
    # 'Clostridiales Family XI. Incertae Sedis' is one numbered family, and so a taxon.
    | (?!.*(?i:family|order|class|sedis)[ _][IVX]+(?![A-Za-z])).*(?i:incertae[ _]sedis).*
    | (?:.*[ _])?(?:spp?|indet)\.? | (?:[A-Za-z]+[ _])?(?:bacterium|archaeon)
    # mothur and PR2 fill a gap with the name above it.
    | .*_(?:ph|cl|or|fa|ge|XX+)""",
    re.VERBOSE,
)


def is_lineage(values: Iterable[str]) -> bool:
    """Whether a good part of a column's texts list several ranks."""
    texts = set(filter(None, values))
    return sum(bool(_SEPARATOR.search(text) or "__" in text[:5]) for text in texts) > len(texts) / 3


def is_unknown(name: str, parent: str, missing: Missing) -> bool:
    """Whether a name is missing, or a placeholder such as 'uncultured', 'Incertae sedis' or 'Bacillus sp.'."""
    if name in missing.literal:
        return False
    return missing(name) or name == f"{parent}_X" or bool(_PLACEHOLDER.fullmatch(name))


def bare(taxon: str) -> str:
    """The name without the prefix of its rank."""
    return prefix[4] if (prefix := _PREFIX.fullmatch(taxon)) else taxon


class Lineage:
    """One text, split into its taxa.

    Attributes
    ----------
    names, marks
        Per level, the taxon without its prefix, and the letter of its rank or nothing.
    top, depth
        The level of the domain, which is 1 below a 'Root', and the number of levels from there to the last name.
    deep
        Whether it comes from a taxonomy with more levels than the usual seven.
    """

    def __init__(self, text: str) -> None:
        start = _SEQUENCE_ID.match(text)
        self._parts = _SEPARATOR.split(text[start.end() :] if start else text)
        self._parts[::2] = self.taxa = [_CONFIDENCE.sub("", taxon) for taxon in self._parts[::2]]
        prefixes = [_PREFIX.fullmatch(taxon) for taxon in self.taxa]
        self.marks = [("d" if prefix[3] else prefix[2] or "") if prefix else "" for prefix in prefixes]
        self.names = [prefix[4] if prefix else taxon for prefix, taxon in zip(prefixes, self.taxa, strict=True)]
        self.top = int(self.names[0].lower() in ("root", "cellular organisms"))
        self.depth = max((i + 1 for i, name in enumerate(self.names) if name.strip("_")), default=0) - self.top
        self.deep = self.depth > _SPECIES + 1

    def level(self, rank: str) -> int | None:
        """Where a rank from `canonical` stands, which may be beyond the end. None if the lineage does not tell."""
        if rank not in _LETTERS:
            return int(rank) - 1 if int(rank) > 0 else self.top + self.depth + int(rank)
        if any(self.marks):
            return next((self.marks.index(x) for x in _LETTERS[rank] if x in self.marks), len(self.names))
        usual = RANKS.index(rank) if rank in RANKS else 0
        if not self.deep or not usual or (genus := self._genus()) == self.top + _GENUS:
            return self.top + usual
        return None if genus is None or usual < _GENUS else genus + usual - _GENUS

    def down_to(self, level: int) -> str:
        return "".join(self._parts[: 2 * level + 1])

    def _genus(self) -> int | None:
        """The last level that is one word, which the next level repeats before an epithet."""
        for i in range(len(self.names) - 2, 0, -1):
            genus, species = self.names[i : i + 2]
            if re.fullmatch(r"[^ _]+(?:_X+)?", genus) and re.match(re.escape(genus) + "[ _][a-z]{2}", species):
                return i
        return None


def split(texts: Iterable[str]) -> dict[str, Lineage]:
    """Text → lineage. In a domain whose lineages are mostly deep, a short one is a deep one that ends early."""
    lineages = {text: Lineage(text) for text in texts}
    balance: Counter[str] = Counter()
    for lineage in lineages.values():
        balance["".join(lineage.names[: lineage.top + 1])] += 1 if lineage.level("phylum") is None else -1
    for lineage in lineages.values():
        lineage.deep |= balance["".join(lineage.names[: lineage.top + 1])] > 0
    return lineages


def canonical(rank: str) -> str:
    """A rank's full name, or a level: from 1, or from -1 for the last."""
    name = rank.strip().lower()
    name = BY_LETTER.get(name.rstrip("_"), name)
    if name not in _LETTERS and not re.fullmatch(r"-?0*[1-9][0-9]{0,5}", name):
        raise InputError(f"unknown rank {quoted(rank)}; choose from: {listed(_LETTERS)}, or a level from 1")
    return name


def ranks_in(lineages: Collection[Lineage]) -> list[str]:
    """The ranks that have a prefix, else those of the usual levels, else the levels' numbers."""
    if marks := {mark for lineage in lineages for mark in lineage.marks if mark}:
        return [rank for letter, rank in BY_LETTER.items() if letter in marks]
    if sum(lineage.level("phylum") is None for lineage in lineages) <= len(lineages) / 2:
        return list(RANKS)
    return [str(level + 1) for level in range(max(lineage.top + lineage.depth for lineage in lineages))]


def cut(lineages: Iterable[Lineage], rank: str, missing: Missing) -> list[str | None]:
    """Each lineage down to the rank: empty where that rank is unknown, and None where its level cannot be told.

    The ranks above stay, because one name can occur under several parents. Equal lineages get the first spelling.
    """
    spellings: dict[tuple[str, ...], str] = {}
    colors: list[str | None] = []
    for lineage in lineages:
        level, names = lineage.level(rank), lineage.names
        if level is None:
            colors.append(None)
        elif not 0 <= level < len(names) or is_unknown(names[level], names[level - 1], missing):
            colors.append("")
        else:
            colors.append(spellings.setdefault(tuple(lineage.taxa[: level + 1]), lineage.down_to(level)))
    return colors


def short_names(colors: Sequence[Hashable]) -> dict[Hashable, str]:
    """Color → its name for people. A lineage goes by its last taxon, or by two where that one is not unique."""
    names = {color: str(color) for color in colors}
    if not is_lineage(names.values()):
        return names
    taxa = {color: _SEPARATOR.split(text)[::2] for color, text in names.items()}
    for levels in 2, 1:
        short = {color: " ".join(map(bare, path[-levels - _is_epithet(path[-1]) :])) for color, path in taxa.items()}
        uses = Counter(short.values())
        names |= {color: text for color, text in short.items() if text.strip() and uses[text] == 1}
    return names


def _is_epithet(taxon: str) -> bool:
    """Whether this is a species without its genus, as in 's__coli'."""
    return taxon.startswith("s__") and taxon[3:4].islower()
