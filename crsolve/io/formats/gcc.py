"""The ``.gcc`` format of the Unicamp benchmark, with color 0 for "uncolored" and an optional weight per vertex."""

import re
from collections.abc import Iterator
from itertools import islice

from crsolve.instance import Instance
from crsolve.io import limits
from crsolve.io.network import Network
from crsolve.io.source import Source
from crsolve.result import plain_number

Lines = Iterator[tuple[int, str]]

_SIZES = re.compile(r"(?:[^\n]*\n)?\d+\n\d+\n\d+(?:\n|$)")


def recognize(source: Source) -> bool:
    """Whether n, m and k stand on lines of their own at the top."""
    return bool(_SIZES.match("\n".join(line for _, line in islice(source.lines("#"), 4))))


def parse(source: Source) -> Network:
    lines = source.lines("#")
    n, m, k = _sizes(source, lines)
    edges = []
    for number, line in _take(source, lines, m, "edges"):
        ends = line.split()
        if len(ends) != 2:
            raise source.error(f"expected an edge 'u v', found {line[:40]!r}", number)
        edges.append([vertex_number(source, end, n, number) for end in ends])
    colors, weights = vertex_lines(source, lines, n, k)
    attributes = {"color": colors, "weight": weights}
    return Network([str(v) for v in range(n)], edges, attributes, color="color", weight="weight")


def vertex_lines(source: Source, lines: Lines, n: int, k: int) -> tuple[list[str], list[str]]:
    """The colors and weights on the n lines that end an instance or a published solution."""
    found: dict[int, tuple[str, str]] = {}
    for number, line in _take(source, lines, n, "vertices"):
        fields = line.split()
        if len(fields) not in (2, 3):
            raise source.error(f"expected 'vertex color' or 'vertex color weight', found {line[:40]!r}", number)
        v = vertex_number(source, fields[0], n, number)
        color = whole_number(source, fields[1], "a color", number)
        if color > k:
            raise source.error(f"vertex {v} has color {color}, but the header gives {k} colors", number)
        if v in found:
            raise source.error(f"vertex {v} is listed twice; is the number of edges in the header right?", number)
        found[v] = str(color) if color else "", _weight(source, fields[2], number) if fields[2:] else "1"
    for number, line in lines:
        raise source.error(f"{line[:40]!r} follows the last of the {n} vertices; is the header right?", number)
    return [found[v][0] for v in range(n)], [found[v][1] for v in range(n)]


def whole_number(source: Source, text: str, what: str, line: int) -> int:
    if not (text.isascii() and text.isdigit() and len(text) < 30):
        raise source.error(f"expected {what} (a whole number, 0 or more), found {text[:40]!r}", line)
    return int(text)


def vertex_number(source: Source, text: str, n: int, line: int) -> int:
    v = whole_number(source, text, "a vertex", line)
    if v >= n:
        raise source.error(f"there is no vertex {v}: the header gives {n} vertices, numbered from 0", line)
    return v


def render(instance: Instance) -> str:
    """The instance's text. Vertices become their positions; colors keep their names if those are numbers from 1."""
    names = [str(c) for c in instance.colors]
    numeric = all(re.fullmatch("[1-9][0-9]{0,8}", c) for c in names) and len(set(names)) == len(names)
    numbers = [*(map(int, names) if numeric else range(1, len(names) + 1)), 0]
    weighted = bool((instance.weights != 1).any())
    title = " ".join(instance.name.split()).lstrip("# ") or "instance"
    lines = [title, str(instance.num_vertices), str(instance.num_edges), str(max(numbers))]
    lines += [f"{u} {v}" for u, v in instance.edges.tolist()]
    for v, (c, w) in enumerate(zip(instance.labels.tolist(), instance.weights.tolist(), strict=True)):
        lines.append(f"{v} {numbers[c]} {plain_number(w)}" if weighted else f"{v} {numbers[c]}")
    return "\n".join(lines) + "\n"


def _sizes(source: Source, lines: Lines) -> tuple[int, int, int]:
    if next(lines, None) is None:
        raise source.error("the file is empty")
    fields: list[tuple[int, str]] = []
    for number, line in lines:
        fields += [(number, text) for text in line.split()]
        if len(fields) >= 3:
            break
    if len(fields) != 3:
        raise source.error("expected a name line and then the numbers of vertices, edges and colors")
    n, m, k = (
        whole_number(source, text, f"the number of {what}", number)
        for (number, text), what in zip(fields, ("vertices", "edges", "colors"), strict=True)
    )
    limits.require_at_most(n, limits.MAX_VERTICES, "vertices", source.place(fields[0][0]))
    limits.require_at_most(m, limits.MAX_EDGES, "edges", source.place(fields[1][0]))
    return n, m, k


def _take(source: Source, lines: Lines, count: int, what: str) -> Lines:
    for taken in range(count):
        line = next(lines, None)
        if line is None:
            raise source.error(f"the file is cut short: it ends after {taken} of its {count} {what}")
        yield line


def _weight(source: Source, text: str, line: int) -> str:
    try:
        if 0 <= float(text) < float("inf"):
            return text
    except ValueError:
        pass
    raise source.error(f"the weight {text[:40]!r} is not a finite number, 0 or more", line)
