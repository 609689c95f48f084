"""Lineages such as 'k__Bacteria; p__Firmicutes; c__', cut at a rank."""

import re
from collections.abc import Callable, Iterable

from crsolve.errors import InputError
from crsolve.io.words import listed, quoted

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


def cut(values: list[str], rank: str, is_missing: Callable[[str], bool], notes: list[str]) -> list[str]:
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
        marks = [prefix and (prefix[2] or prefix[3] and "d") for prefix in prefixes]
        if letters and any(marks):
            end = next((marks.index(letter) for letter in letters if letter in marks), len(taxa))
        else:
            end = depth + (bool(letters) and taxa[0].lower() in ("root", "cellular organisms"))
            by_position |= bool(letters) and len(taxa) > 1 and not any(prefixes)
        name = "" if end >= len(taxa) else prefix[4] if (prefix := prefixes[end]) else taxa[end]
        known = not (_UNKNOWN.fullmatch(name) or is_missing(name))
        colors[value] = spellings.setdefault(tuple(taxa[: end + 1]), "".join(parts[: 2 * end + 1])) if known else ""
    if by_position:
        notes.append(f"lineages have no prefixes, so the {rank} is taken to be level {depth + 1}")
    return [colors[value] for value in values]


def last_taxon(color: str) -> str:
    """A lineage's last name, without its prefix. Any other color stays as it is."""
    taxa = _SEPARATOR.split(color)[::2]
    prefix = _PREFIX.fullmatch(taxa[-1]) if "__" in color or len(taxa) > 1 else None
    name = prefix[4] if prefix else taxa[-1]
    if prefix and prefix[2] == "s" and len(taxa) > 1 and name[:1].islower():
        return f"{last_taxon(taxa[-2])} {name}"
    return name or color


def _place(rank: str) -> tuple[str, int]:
    """The prefix letters of a rank, best first, and its level from 0 in a lineage without prefixes."""
    name = rank.strip().lower()
    if name.isascii() and name.isdigit() and int(name) > 0:
        return "", int(name) - 1
    name = next((full for full in _LETTERS if name.rstrip("_") == _LETTERS[full][0]), name)
    if name not in _LETTERS:
        raise InputError(f"unknown rank {quoted(rank)}; choose from: {listed(_LETTERS)}, or a level from 1")
    return _LETTERS[name], RANKS.index(name) if name in RANKS else 0
