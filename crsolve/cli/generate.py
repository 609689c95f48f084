"""``crsolve generate``."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, TypeVar

import typer

import crsolve
from crsolve.cli.terminal import show
from crsolve.errors import InputError
from crsolve.messages import counted

Value = TypeVar("Value")


def generate(
    family: Annotated[
        str, typer.Argument(metavar="FAMILY", help="random, weighted-random, scale-free or weighted-scale-free.")
    ],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="DIR", help="A folder, or FILE.gcc for a single instance.")
    ],
    seed: Annotated[int, typer.Option(metavar="N", help="The same seed gives the same files on any platform.")] = 0,
    n: Annotated[str, typer.Option("-n", metavar="LIST", help="Numbers of vertices, as in 60,70.")] = "",
    k: Annotated[str, typer.Option("-k", metavar="LIST", help="Numbers of colors, as in 50 or n/10,n/5.")] = "",
    p: Annotated[str, typer.Option("-p", metavar="LIST", help="Edge probabilities (random families).")] = "",
    d: Annotated[str, typer.Option("-d", metavar="LIST", help="Edges per new vertex (scale-free families).")] = "",
    count: Annotated[int | None, typer.Option(metavar="N", help="Instances per combination.")] = None,
) -> None:
    """Write random connected instances.

    The grid is the paper's; each of -n, -k, -p, -d and --count replaces that part of it.
    """
    from crsolve.experiments.families import recipes
    from crsolve.experiments.folders import make_folder

    single = output.suffix.lower() == ".gcc"
    wanted = recipes(
        family,
        seed,
        n=_values("-n", n, int),
        k=_values("-k", k, str),
        p=_values("-p", p, float),
        d=_values("-d", d, int),
        count=1 if single and count is None else count,
    )
    if single and len(wanted) > 1:
        raise InputError(
            f"{output} can hold one instance, and the grid has {len(wanted)}, from {wanted[0].name} to "
            f"{wanted[-1].name}; give one value for each parameter, or a folder"
        )
    make_folder(output.parent if single else output)
    for recipe in wanted:
        crsolve.write(recipe.build(), output if single else output / f"{recipe.name}.gcc")
    show(f"Wrote {counted(len(wanted), 'instance')} to {output}")


def _values(flag: str, text: str, convert: Callable[[str], Value]) -> list[Value]:
    try:
        return [convert(item.strip()) for item in text.split(",") if item.strip()]
    except ValueError:
        kind = "whole numbers" if convert is int else "numbers"
        raise InputError(f"{flag} takes {kind} separated by commas, not {text!r}") from None
