"""A table of text, set for the terminal, Markdown or LaTeX. Every cell is taken literally."""

import re
from dataclasses import dataclass

_MARKDOWN = re.compile(r"[\\`*_\[\]<>|&#~$!]|^[-+]")
_LATEX = str.maketrans(
    {character: "\\" + character for character in "&%$#_{}"}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        # At the start of a row, these two would become arguments of the line break before it.
        "[": "{[}",
        "*": "{*}",
        "≥": r"$\geq$",
    }
)
BLANK = "–"


@dataclass(frozen=True)
class TextTable:
    """The first ``names`` columns are set flush left, and the others, which hold numbers, flush right."""

    header: list[str]
    body: list[list[str]]
    names: int = 1

    def plain(self) -> str:
        rows = [self.header, *self.body]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        aligned = (
            (cell.ljust(widths[i]) if i < self.names else cell.rjust(widths[i]) for i, cell in enumerate(row))
            for row in rows
        )
        return "\n".join(map("  ".join, aligned))

    def markdown(self) -> str:
        rule = [":--"] * self.names + ["--:"] * (len(self.header) - self.names)
        rows = [map(markdown_text, self.header), rule, *(map(markdown_text, row) for row in self.body)]
        return "\n".join(f"| {' | '.join(row)} |" for row in rows)

    def latex(self, caption: str, label: str) -> str:
        """A floating table, which needs the package booktabs."""
        header, *body = (" & ".join(map(latex_text, row)) + r" \\" for row in (self.header, *self.body))
        columns = "l" * self.names + "r" * (len(self.header) - self.names)
        lines = [r"\begin{table}", r"\centering\small", rf"\caption{{{latex_text(caption)}}}\label{{tab:{label}}}"]
        lines += [rf"\begin{{tabular}}{{{columns}}}", r"\toprule", header, r"\midrule", *body, r"\bottomrule"]
        return "\n".join([*lines, r"\end{tabular}", r"\end{table}", ""])


def markdown_text(text: str) -> str:
    return _MARKDOWN.sub(r"\\\g<0>", " ".join(text.split()))


def latex_text(text: str) -> str:
    return re.sub("-(?=-)", "-{}", " ".join(text.split()).translate(_LATEX)).replace(BLANK, "--")


def percent(share: float | None, digits: int = 2) -> str:
    return BLANK if share is None else f"{100 * share:.{digits}f}%"
