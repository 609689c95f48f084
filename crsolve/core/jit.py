"""How kernels are compiled and cached, and how that time is kept off the clock."""

import functools
import hashlib
import logging
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numba import njit
from numba.core import event
from numba.core.dispatcher import Dispatcher

from crsolve.core.clock import Clock

Function = Callable[..., Any]

_COMMON: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "fastmath": {"reassoc", "contract"},
}
_BARE: dict[str, Any] = {"_nrt": False, "no_cpython_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It may allocate, and its machine code is cached on disk."""
    # numba notices a change to the function's own file alone. The name of its cache file covers the rest.
    function.__qualname__ += "_" + _digest(function.__module__)
    try:
        return njit(cache=True, **_COMMON)(function)
    except RuntimeError:  # No folder is writable.
        return njit(**_COMMON)(function)


def step(function: Function) -> Function:
    """Compile a function that only kernels call. It counts no references, so it cannot allocate or copy slices."""
    _digest(function.__module__)
    return njit(**_COMMON, **_BARE)(function)


def inline(function: Function) -> Function:
    """Compile a small, hot `step` into each of its callers, which saves passing the arrays."""
    _digest(function.__module__)
    return njit(forceinline=True, **_COMMON, **_BARE)(function)


@functools.cache
def _digest(module: str) -> str:
    """A hash of all that a module's kernels can compile in: its file, and the functions, tuples and constants that it
    imports from the package. It is taken at the module's first kernel, when the imports have run.
    """
    namespace = vars(sys.modules[module])
    digest = hashlib.sha256(Path(namespace["__file__"]).read_bytes())
    for name, value in namespace.items():
        home = getattr(value, "__module__", None)
        if isinstance(value, int | float | tuple | np.generic) and not name.startswith("__"):
            digest.update(repr(value).encode())
        elif _is_compiled_in(value) and home != module and str(home).startswith("crsolve."):
            digest.update(_digest(home).encode())
    return digest.hexdigest()[:8]


def _is_compiled_in(value: object) -> bool:
    is_tuple = isinstance(value, type) and issubclass(value, tuple)
    return is_tuple or isinstance(value, Dispatcher) or any(value is decorator for decorator in (kernel, step, inline))


class _Watcher(event.Listener):
    """Calls two functions around each of numba's events in this thread."""

    def __init__(self, start: Callable[[], None], end: Callable[[], None]) -> None:
        self.start, self.end = start, end
        self.thread = threading.current_thread()

    def on_start(self, _: Any) -> None:
        if threading.current_thread() is self.thread:
            self.start()

    def on_end(self, _: Any) -> None:
        if threading.current_thread() is self.thread:
            self.end()


@contextmanager
def off_the_clock(clock: Clock) -> Iterator[threading.Event]:
    """Pause the clock whenever a kernel is loaded or compiled. The event is set, with a notice, if one is compiled."""
    compiled = threading.Event()

    def announce() -> None:
        if not compiled.is_set():
            compiled.set()
            logging.getLogger("crsolve").info("Compiling the kernels. This happens once and takes about half a minute.")

    with (
        event.install_listener("numba:compiler_lock", _Watcher(clock.pause, clock.resume)),
        event.install_listener("numba:compile", _Watcher(announce, lambda: None)),
    ):
        yield compiled
