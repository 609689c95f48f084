"""``crsolve relax``."""

from json import dumps
from typing import Annotated, Any

from typer import Option

import crsolve
from crsolve.cli.flags import Backend, Cuts, Input, Json, NoExpanding, Pricing, Quiet, with_input
from crsolve.cli.terminal import show, silence
from crsolve.options import LETTERS, Options

_METHOD_HELP = f"One of {', '.join(LETTERS.values())}; or the paper's {', '.join(LETTERS)}."


@with_input
def relax(
    source: Input,
    method: Annotated[str, Option("--method", "-m", metavar="NAME", help=_METHOD_HELP)] = "subgraph",
    json: Json = False,
    quiet: Quiet = False,
    no_expanding: NoExpanding = False,
    pricing: Pricing = Options.pricing,
    cuts: Cuts = "",
    backend: Backend = Options.backend,
) -> None:
    """Compute the LP bound of one of the paper's formulations."""
    from crsolve.result import FORMAT_VERSION

    if quiet:
        silence()
    variant: dict[str, Any] = {"expanding": not no_expanding, "pricing": pricing, "cuts": cuts, "backend": backend}
    name = Options(method, **variant).method
    bound = crsolve.relax(source.read(), name, **variant)
    facts = {"format_version": FORMAT_VERSION, "method": name, "bound": bound}
    show(dumps(facts) if json else f"LP bound of {name}: {bound:.9g}")
