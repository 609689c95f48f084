"""Whether a text is an edge table at all. Almost any text can be split into two columns, so that is no evidence."""

import re
from collections import Counter
from collections.abc import Container, Sequence
from itertools import islice

from crsolve.io.formats.edge_table.endpoints import usual_pair
from crsolve.io.spelling import NUMBER
from crsolve.io.tables.delimited import SPACE, Row, Sheet

_SAMPLE = 300
_CODE = re.compile(
    r"""(?:import|package|using)\s+[\w.]+(?:\s+as\s+\w+|;)?$
    | from\s+[\w.]+\s+import\s | \#\s*(?:include|define)\b
    | (?:def|class|function|func|fn|for|if|while|with)\b.*[:{]$ | return\b\s*[^,\t]*$ | [{}][;,)]*$ | .*\)\s*\{$
    | (?:(?:var|let|const|int|export)\s+)?[\w.$\[\]]+\s*(?:=|<-|:=|\+=)\s*[^\s=,;] | [A-Za-z_][\w.]*\(.*\);?$""",
    re.VERBOSE,
)
_LOG = re.compile(
    r"""[\[(]?(?:\d{2,4}[-/.]\d\d[-/.]\d{2,4}[ T_]|[A-Z][a-z]{2}\ +\d+\ )?\d\d:\d\d:\d\d(?:[.,]\d+)?\S{0,6}\ .*[A-Za-z]
    | \[?(?:TRACE|DEBUG|INFO|NOTICE|WARN|WARNING|ERROR|FATAL|CRITICAL)[\]:\s] | \S+\ \S+\ \S+\ \[\d+/\w+/\d+:
    | \[\ *\d+\.\d+\]\  | .{0,40}\b\d\d:\d\d:\d\d\b.*\b(?:DEBUG|INFO|WARN|WARNING|ERROR)\b""",
    re.VERBOSE,
)
_WAY_OUT = "if it is a table of edges, give --format edges or --endpoints"


def refuse_other_texts(sheet: Sheet, top: int, has_header: bool, names: Container[str]) -> None:
    """Name what the text is instead, unless the first row or the label table vouches for it."""
    source = sheet.source
    if _is_metis(sheet.rows):
        raise source.error("this looks like a METIS graph, which is not read; save it as a table of edges")
    if source.zipped or (not top and _has_headings(sheet, top, has_header)) or _known(sheet.rows[top:], names):
        return
    lines = [line[:300] for _, line in islice(source.lines(("# ", "//", "%")), _SAMPLE)]
    for pattern, share, kind in (_LOG, 1 / 2, "a log"), (_CODE, 1 / 4, "source code"):
        if sum(bool(pattern.match(line)) for line in lines) > share * len(lines) and not _is_linked(sheet.rows[top:]):
            raise source.error(f"this looks like {kind}, and not like a graph; {_WAY_OUT}")


def require_table(sheet: Sheet, top: int, has_header: bool, names: Container[str]) -> None:
    """A table has the usual headings, or vertices that the label table knows, or none of the `_DOUBTS`."""
    rows = sheet.rows[top : top + _SAMPLE]
    if _has_headings(sheet, top, has_header) or _known(rows, names):
        return
    for doubt, cause in _DOUBTS:
        if doubt(rows, sheet.delimiter == SPACE):
            hint = f"{_WAY_OUT}, and if it lists each vertex's neighbors, --format adjlist"
            raise sheet.source.error(f"this is in no format that crsolve reads: {cause}; {hint}")


def _has_headings(sheet: Sheet, top: int, has_header: bool) -> bool:
    """A sentence may hold 'from' and 'to' as well, but the lines below it are not all as long."""
    rows = sheet.rows[top : top + _SAMPLE]
    widths = set(map(len, rows))
    even = sheet.delimiter != SPACE or (len(widths) <= 2 and not any(map(NUMBER.fullmatch, rows[0])))
    return has_header and even and bool(usual_pair(rows[0]))


def _known(rows: Sequence[Row], names: Container[str]) -> bool:
    sample = rows[:_SAMPLE]
    return sum(len(row) > 1 and row[0] in names and row[1] in names for row in sample) > len(sample) / 2


def _is_linked(rows: Sequence[Row]) -> bool:
    """Whether rows of one width lead from name to name, as in a graph of calls such as 'f(x),g(y)'."""
    sample = rows[:_SAMPLE]
    if len(set(map(len, sample))) > 1 or len(sample[0]) < 2:
        return False
    return not {row[0] for row in sample}.isdisjoint(row[1] for row in sample)


def _is_metis(rows: Sequence[Row]) -> bool:
    """'n m' stands above n lines of neighbors, which name each of the m edges twice. With m = n, that may be edges."""
    if len(rows[0]) not in (2, 3) or rows[0][0] != str(len(rows) - 1) or {len(row) for row in rows[1:]} == {2}:
        return False
    return rows[0][1] == f"{sum(map(len, rows[1:])) / 2:.1f}".removesuffix(".0")


def _sentences(rows: Sequence[Row], spaced: bool) -> bool:
    return sum(len(row) == 1 and row[0].count(" ") > 3 for row in rows) > len(rows) / 4


def _uneven_words(rows: Sequence[Row], spaced: bool) -> bool:
    widths = Counter(len(row) for row in rows if len(row) > 1)
    uneven = len(widths) > 2 and max(widths.values()) < 0.9 * widths.total()
    return spaced and uneven and _words_follow(rows, 1)


def _unrelated_words(rows: Sequence[Row], spaced: bool) -> bool:
    firsts, seconds = ({row[j] for row in rows if len(row) > 1} for j in (0, 1))
    return spaced and _words_follow(rows, 2) and firsts.isdisjoint(seconds) and '"' not in "".join(rows[0])


def _settings(rows: Sequence[Row], spaced: bool) -> bool:
    return spaced and sum(row[0].endswith(":") for row in rows) > len(rows) / 2


def _words_follow(rows: Sequence[Row], count: int) -> bool:
    """Whether a third of the rows have so many cells with letters after the first two."""
    return sum(sum(bool(re.search(r"[^\W\deE]", cell)) for cell in row[2:]) >= count for row in rows) > len(rows) / 3


_DOUBTS = (
    (_sentences, "many lines are sentences"),
    (_uneven_words, "its lines are words, and of many lengths"),
    (_unrelated_words, "its lines are several words, of which the first two share no vertex"),
    (_settings, "its lines are of the form 'key: value'"),
)
