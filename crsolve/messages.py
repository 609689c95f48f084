"""Small helpers for the wording of messages."""

from collections.abc import Iterable

_PLURALS = {"vertex": "vertices", "leaf": "leaves"}


def counted(count: int, noun: str) -> str:
    """1 vertex, 2 vertices, 1,000 loops."""
    *front, last = noun.split()
    return " ".join([f"{count:,}", *front, last if count == 1 else _PLURALS.get(last, last + "s")])


def percent(fraction: float) -> str:
    """Two decimals, but never 0 for a gap that is still open."""
    return "<0.01%" if 0 < fraction < 1e-4 else f"{fraction:.2%}"


def quoted(text: object, width: int = 70) -> str:
    return repr(shortened(str(text), width))


def reason(error: OSError) -> str:
    """Why a file could not be used, without its name."""
    return (error.strerror or str(error)).lower()


def shortened(text: str, width: int) -> str:
    return text if len(text) <= width else text[: width - 3] + "..."


def listed(items: Iterable[str], most: int = 30) -> str:
    texts = list(items)
    return ", ".join(texts[:most]) + (f" and {len(texts) - most:,} more" if len(texts) > most else "")
