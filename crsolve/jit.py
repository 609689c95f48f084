"""How kernels are compiled and cached, and how that time is kept off the clock."""

import hashlib
import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from numba import njit
from numba.core import event
from numba.core.dispatcher import Dispatcher

from crsolve.clock import Clock

Function = Callable[..., Any]

_COMMON: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "fastmath": {"reassoc", "contract"},
}
_BARE: dict[str, Any] = {"_nrt": False, "no_cpython_wrapper": True}
_digests: dict[str, str] = {}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It may allocate, and its machine code is cached on disk."""
    # numba notices a change to the function's own file alone. The name of its cache file covers the callees too.
    function.__qualname__ += "_" + _digest(function)
    try:
        return njit(cache=True, **_COMMON)(function)
    except RuntimeError:  # No folder is writable.
        return njit(**_COMMON)(function)


def step(function: Function) -> Function:
    """Compile a function that only kernels call. It counts no references, so it cannot allocate or copy slices."""
    _digest(function)
    return njit(**_COMMON, **_BARE)(function)


def inline(function: Function) -> Function:
    """Compile a small, hot `step` into each of its callers, which saves passing the arrays."""
    _digest(function)
    return njit(forceinline=True, **_COMMON, **_BARE)(function)


def _digest(function: Callable[..., Any]) -> str:
    """A hash of the function's file and of the files whose compiled functions that file imports."""
    module = function.__module__
    if module not in _digests:
        imported = {x.__module__ for x in function.__globals__.values() if isinstance(x, Dispatcher)}
        callees = "".join(_digests.get(name, "") for name in sorted(imported))
        source = Path(function.__code__.co_filename).read_bytes()
        _digests[module] = hashlib.sha256(source + callees.encode()).hexdigest()[:8]
    return _digests[module]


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
