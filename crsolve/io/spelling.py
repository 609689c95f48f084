"""Comparing the words in files, which people and programs spell in more than one way."""

import re
import unicodedata
from collections.abc import Iterable

NUMBER = re.compile(r"[+-]?(?:\d++[.,]?\d*+|[.,]\d++)(?:[eE][+-]?\d+)?")

_TOTALS = ("total", "totals", "grandtotal", "sum", "totale", "totalgénéral", "summe", "gesamt", "gesamtergebnis")
_FLOATED = re.compile(r"-?(?:0|[1-9]\d*)\.0|[1-9]e\+[01]\d")


def numeric(cells: Iterable[str]) -> bool:
    """Whether all cells that are not empty are numbers."""
    return all(NUMBER.fullmatch(cell) for cell in cells if cell)


def folded(heading: str) -> str:
    """A heading without case, spaces and punctuation, so that '#Feature ID' equals 'feature_id'."""
    return re.sub(r"[\W_]+", "", heading.casefold())


def is_total(text: str) -> bool:
    """Whether this is what spreadsheets and R call a row or column of sums."""
    return folded(text) in _TOTALS


def appearance(text: str) -> str:
    """The same for texts that look the same: with accents composed, and without unusual spaces."""
    return text if text.isascii() else unicodedata.normalize("NFC", text).replace("\xa0", " ").replace("\u200b", "")


def unfloated(text: str) -> str:
    """A whole number that pandas wrote as 7.0, or R as 1e+05, in plain digits. Any other text as it is."""
    if not _FLOATED.fullmatch(text):
        return text
    return text[:-2] if text.endswith(".0") else text[0] + "0" * int(text[3:])


def respelled(texts: list[str]) -> list[str]:
    """The texts, with the first spelling for all that look the same."""
    if all(map(str.isascii, texts)):
        return texts
    first: dict[str, str] = {}
    return [first.setdefault(appearance(text), text) for text in texts]


def natural(text: str) -> list[tuple[float, str]]:
    """A sort key under which 2 comes before 2.5 and 10."""
    parts = re.split(r"([0-9]+(?:\.[0-9]+)?)", text.casefold())
    return [(float(part), "") if i % 2 else (0.0, part) for i, part in enumerate(parts)]
