"""Compiling every kernel at the first use of the package, so that no later run has to wait."""

import gc
import subprocess
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from importlib import import_module
from threading import Event

import numpy as np

from crsolve.machine import python_command, python_environment, usable_cores
from crsolve.options import Options
from crsolve.problem import Problem
from crsolve.run import Run

# Each has warm_up(run), which calls all the kernels of its part of the package. The last takes as long as the others.
_MODULES = ("crsolve.bnc.separators", "crsolve.heuristic", "crsolve.bnp.method")


def compile_kernels(compiled: Event) -> None:
    """Load the one kernel that every run needs. If that sets ``compiled``, the cache is cold: fill all of it."""
    _small_run()
    if compiled.is_set():
        with _helper(_MODULES[-1]):
            load_kernels(*_MODULES[:-1])
        load_kernels(_MODULES[-1])


def load_kernels(*modules: str) -> None:
    """Load the kernels of the modules, by default of all, and compile those that are not cached."""
    collecting = gc.isenabled()
    gc.disable()  # The compiler makes millions of objects, and little garbage.
    try:
        for name in modules or _MODULES:
            import_module(name).warm_up(_small_run())
    finally:
        if collecting:
            gc.enable()


def _small_run() -> Run:
    cycle = np.array([(0, 1), (0, 5), (1, 2), (2, 3), (3, 4), (4, 5)], dtype=np.int32)
    return Run(Problem(cycle, np.arange(6, dtype=np.int32) % 3, np.ones(6), integral=True), Options())


@contextmanager
def _helper(module: str) -> Iterator[None]:
    """Meanwhile fill the cache for a module on a second core. If that fails, the caller just has more to compile."""
    with ExitStack() as stack:
        child = None
        if usable_cores() > 1:
            command = python_command("-c", f"from {__name__} import load_kernels; load_kernels({module!r})")
            nowhere = subprocess.DEVNULL
            with suppress(OSError):
                child = stack.enter_context(
                    subprocess.Popen(command, stdin=nowhere, stdout=nowhere, stderr=nowhere, env=python_environment())
                )
                stack.callback(child.kill)
        yield
        if child is not None:
            child.wait()
