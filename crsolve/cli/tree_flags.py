"""The options that choose the kind of convexity on a tree."""

from typing import Annotated

from typer import Option

from crsolve.cli.help import TREES

SOFT_HELP = "'hard': a polytomy takes one color. 'soft': its order of branching is unknown."
ROOTED_HELP = "Each color must be a clade, not only connected."

Polytomies = Annotated[str, Option(metavar="KIND", help=SOFT_HELP, rich_help_panel=TREES)]
Rooted = Annotated[bool, Option("--rooted", help=ROOTED_HELP, rich_help_panel=TREES)]
