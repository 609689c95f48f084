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
    is_code = isinstance(value, Dispatcher) or type(value).__name__ == "_Intrinsic"
    return is_tuple or is_code or any(value is decorator for decorator in (kernel, step, inline))


class _Watched(threading.local):
    """Per thread, the clocks and events of the `off_the_clock` blocks that it is in."""

    blocks: tuple[tuple[Clock, threading.Event], ...] = ()


_watched = _Watched()


class _Pauser(event.Listener):
    def on_start(self, _: Any) -> None:
        for clock, _compiled in _watched.blocks:
            clock.pause()

    def on_end(self, _: Any) -> None:
        for clock, _compiled in _watched.blocks:
            clock.resume()


class _Announcer(event.Listener):
    def on_start(self, _: Any) -> None:
        if _watched.blocks and not any(compiled.is_set() for _clock, compiled in _watched.blocks):
            logging.getLogger("crsolve").info("Compiling the kernels. This happens once and takes up to a minute.")
        for _clock, compiled in _watched.blocks:
            compiled.set()

    def on_end(self, _: Any) -> None:
        pass


# They stay for good: numba walks its list of listeners without a lock, and skips one if another thread removes one.
event.register("numba:compiler_lock", _Pauser())
event.register("numba:compile", _Announcer())


@contextmanager
def off_the_clock(clock: Clock) -> Iterator[threading.Event]:
    """Pause the clock whenever this thread loads or compiles a kernel. The event is set, with a notice, if it compiles.

    Several threads may do so with one clock.
    """
    compiled, outer = threading.Event(), _watched.blocks
    _watched.blocks = (*outer, (clock, compiled))
    try:
        yield compiled
    finally:
        _watched.blocks = outer
