"""Lineages such as 'k__Bacteria; p__Firmicutes; c__', cut at a rank."""

import re
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence

from crsolve.errors import InputError
from crsolve.io.tables.values import Missing
from crsolve.messages import listed, quoted

RANKS = ("domain", "phylum", "class", "order", "family", "genus", "species", "strain")

_LETTERS = {"domain": "dk", "superkingdom": "dk", "kingdom": "kd", "strain": "t"} | {r: r[0] for r in RANKS[1:-1]}
_PREFIX = re.compile(r"(?:D_(\d+)__|([a-z])(?:__|:)|s(k)__)(.*)", re.DOTALL)
_SEPARATOR = re.compile(r"(\s*;\s*|\s*[|,]\s*(?=[a-z](?:__|:)))")
_CONFIDENCE = re.compile(r"\([\d.]+\)$")
_UNKNOWN = re.compile(
    r"(?:unclassified|uncultured|unidentified|unknown|unassigned|metagenome)(?:[ _].*)?|.*[ _]unclassified|_*",
    re.IGNORECASE,
)


def is_lineage(values: Iterable[str]) -> bool:
    """Whether a good part of a column's texts list several ranks."""
    texts = set(filter(None, values))
    return sum(bool(_SEPARATOR.search(text) or "__" in text[:5]) for text in texts) > len(texts) / 3


def is_unknown(taxon: str) -> bool:
    return bool(_UNKNOWN.fullmatch(taxon))


def cut(values: list[str], rank: str, is_missing: Missing, notes: list[str]) -> list[str]:
    """Each lineage down to the rank, or nothing where that rank is unknown.

    The ranks above stay, because one name can occur under several parents. Equal lineages get the first spelling.
    """
    letters, depth = _place(rank)
    spellings: dict[tuple[str, ...], str] = {}
    colors, by_position = {}, False
    for value in dict.fromkeys(values):
        parts = _SEPARATOR.split(value)
        parts[::2] = [_CONFIDENCE.sub("", taxon) for taxon in parts[::2]]
        taxa = parts[::2]
        prefixes = [_PREFIX.fullmatch(taxon) for taxon in taxa]
        marks = [prefix and ("d" if prefix[3] else prefix[2]) for prefix in prefixes]
        if letters and any(marks):
            end = next((marks.index(letter) for letter in letters if letter in marks), len(taxa))
        else:
            end = depth + (bool(letters) and taxa[0].lower() in ("root", "cellular organisms"))
            by_position |= bool(letters) and len(taxa) > 1 and not any(prefixes)
        name = _bare(taxa[end]) if end < len(taxa) else ""
        known = not (is_unknown(name) or is_missing(name))
        colors[value] = spellings.setdefault(tuple(taxa[: end + 1]), "".join(parts[: 2 * end + 1])) if known else ""
    if by_position:
        notes.append(f"lineages have no prefixes, so the {rank} is taken to be level {depth + 1}")
    return [colors[value] for value in values]


def _place(rank: str) -> tuple[str, int]:
    """The prefix letters of a rank, best first, and its level from 0 in a lineage without prefixes."""
    name = rank.strip().lower()
    if name.isascii() and name.isdigit() and int(name) > 0:
        return "", int(name) - 1
    name = next((full for full in _LETTERS if name.rstrip("_") == _LETTERS[full][0]), name)
    if name not in _LETTERS:
        raise InputError(f"unknown rank {quoted(rank)}; choose from: {listed(_LETTERS)}, or a level from 1")
    return _LETTERS[name], RANKS.index(name) if name in RANKS else 0


def short_names(colors: Sequence[Hashable]) -> dict[Hashable, str]:
    """Color → its name for people. A lineage goes by its last taxon, or by two where that one is not unique."""
    names = {color: str(color) for color in colors}
    if not is_lineage(names.values()):
        return names
    taxa = {color: _SEPARATOR.split(text)[::2] for color, text in names.items()}
    for levels in 2, 1:
        short = {color: " ".join(map(_bare, path[-levels - _is_epithet(path[-1]) :])) for color, path in taxa.items()}
        uses = Counter(short.values())
        names |= {color: text for color, text in short.items() if text.strip() and uses[text] == 1}
    return names


def _bare(taxon: str) -> str:
    return prefix[4] if (prefix := _PREFIX.fullmatch(taxon)) else taxon


def _is_epithet(taxon: str) -> bool:
    """Whether this is a species without its genus, as in 's__coli'."""
    return taxon.startswith("s__") and taxon[3:4].islower()
