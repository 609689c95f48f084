"""``crsolve check``."""

from collections.abc import Hashable
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit

import crsolve
from crsolve.cli.flags import Input, Quiet, with_input
from crsolve.cli.terminal import REJECTED, say, show, silence
from crsolve.messages import counted, listed, quoted

_LISTED_PIECES = 20
_LISTED_VERTICES = 12


@with_input
def check(
    source: Input,
    solution: Annotated[Path, Argument(metavar="SOLUTION", help="A file from 'solve -o', or a published solution.")],
    quiet: Quiet = False,
) -> None:
    """Verify a solution, and recompute its cost.

    The exit status is 1 if a color is not connected, or if the file claims a value that is false.
    """
    from crsolve.cli.summary import outcome
    from crsolve.io.results.claims import false_claims
    from crsolve.io.results.solution import own_names, parse
    from crsolve.io.source import Source

    if quiet:
        silence()
    instance = source.read()
    claimed = parse(Source(solution, source.encoding))
    coloring = own_names(instance, claimed.coloring, solution)
    if not quiet and (absent := instance.num_vertices - len(coloring)):
        say(f"The solution leaves out {counted(absent, 'vertex')}, taken as uncolored.")
    verdict = crsolve.check(instance, coloring)
    faults = [_pieces(color, pieces) for color, pieces in verdict.disconnected.items()]
    faults += false_claims(instance, claimed, verdict)
    values = outcome(instance, verdict.kept, verdict.cost, len(verdict.recolored))
    if faults:
        show("\n".join([f"Rejected. The coloring {values}.", *faults]))
        raise Exit(REJECTED)
    show(f"Valid: every color is connected. The coloring {values}.")


def _pieces(color: Hashable, pieces: list[list[Hashable]]) -> str:
    lines = [f"Color {quoted(color, 300)} is not connected. It has {len(pieces):,} pieces:"]
    lines += ["  {" + listed(map(str, piece), _LISTED_VERTICES) + "}" for piece in pieces[:_LISTED_PIECES]]
    return "\n".join(lines + [f"  and {len(pieces) - _LISTED_PIECES:,} more"] * (len(pieces) > _LISTED_PIECES))
