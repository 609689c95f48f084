"""``crsolve export``."""

from pathlib import Path
from typing import Annotated

from typer import Option

from crsolve.cli.flags import Input, NoExpanding, Quiet, with_input
from crsolve.cli.terminal import say, silence


@with_input
def export(
    source: Input,
    output: Annotated[Path, Option("--output", "-o", metavar="FILE", help="The model, as .mps or .lp.")],
    no_expanding: NoExpanding = False,
    quiet: Quiet = False,
) -> None:
    """Save the flow formulation for another MIP solver."""
    from crsolve.flow.export import export as save_model
    from crsolve.io.output import require_writable

    if quiet:
        silence()
    source.protect(output)
    require_writable(output)
    save_model(source.read(), output, expanding=not no_expanding)
    if not quiet:
        say(f"Saved {output}.")
