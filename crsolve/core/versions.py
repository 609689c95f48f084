"""The versions that a result or a bug report depends on."""

import platform
from collections.abc import Iterable
from contextlib import suppress
from importlib import metadata

import crsolve

SOLVERS = ("pyscipopt", "numba", "numpy", "igraph", "mip", "highspy")
OTHERS = ("networkx", "openpyxl", "defusedxml", "matplotlib", "typer", "distributed")


def versions(packages: Iterable[str] = SOLVERS) -> dict[str, str]:
    """Of crsolve, Python, SCIP and the packages. What is not installed, or does not load, is left out."""
    found = {"crsolve": crsolve.__version__, "python": platform.python_version()}
    with suppress(ImportError):
        from pyscipopt import Model

        scip = Model()
        found["scip"] = f"{scip.getMajorVersion()}.{scip.getMinorVersion()}.{scip.getTechVersion()}"
    for package in packages:
        with suppress(metadata.PackageNotFoundError):
            found[package] = metadata.version(package)
    return found
