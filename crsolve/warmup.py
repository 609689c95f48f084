"""Compiling every kernel at the first use of the package, so that no later run has to wait."""

from importlib import import_module
from threading import Event

import numpy as np

from crsolve.options import Options
from crsolve.problem import Problem
from crsolve.run import Run

# Each has warm_up(run), which calls all the kernels of its part of the package.
_MODULES = (
    "crsolve.bnc.separators",
    "crsolve.bnp.method",
    "crsolve.heuristic",
)


def compile_kernels(compiled: Event) -> None:
    """Load the one kernel that every run needs. If that sets ``compiled``, the cache is cold: fill all of it."""
    cycle = np.array([(0, 1), (0, 5), (1, 2), (2, 3), (3, 4), (4, 5)], dtype=np.int32)
    problem = Problem(cycle, np.arange(6, dtype=np.int32) % 3, np.ones(6), integral=True)
    Run(problem, Options())
    if compiled.is_set():
        for name in _MODULES:
            import_module(name).warm_up(Run(problem, Options()))
