"""The time limit and Ctrl-C."""

import math
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import perf_counter


class Clock:
    """Solve time, which stands still while kernels compile and libraries load. Any thread may read and pause it.

    Attributes
    ----------
    interrupted
        Set by Ctrl-C. Searches poll it, and end with what they have.
    on_resume
        Called after each pause, in the thread that ends it, for solvers that keep a clock of their own.
    """

    def __init__(self) -> None:
        self.interrupted = False
        self.on_resume: list[Callable[[], None]] = []
        self._start = perf_counter()
        self._paused_at = math.inf
        self._pauses = 0
        self._lock = threading.RLock()

    def elapsed(self) -> float:
        with self._lock:
            return min(perf_counter(), self._paused_at) - self._start

    def pause(self) -> None:
        with self._lock:
            if not self._pauses:
                self._paused_at = perf_counter()
            self._pauses += 1

    def resume(self) -> None:
        with self._lock:
            self._pauses -= 1
            if self._pauses:
                return
            self._start += perf_counter() - self._paused_at
            self._paused_at = math.inf
        for hook in tuple(self.on_resume):
            hook()

    @contextmanager
    def paused(self) -> Iterator[None]:
        self.pause()
        try:
            yield
        finally:
            self.resume()

    @contextmanager
    def catching_interrupts(self) -> Iterator[None]:
        """Let Ctrl-C set ``interrupted``; a second one raises KeyboardInterrupt. A program's own handler stays."""
        in_main_thread = threading.current_thread() is threading.main_thread()
        if not in_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
            yield
            return
        first = math.inf

        def handle(*_: object) -> None:
            nonlocal first
            # A wrapper such as timeout(1) can deliver one key press twice.
            if perf_counter() > first + 0.5:
                raise KeyboardInterrupt
            first = min(first, perf_counter())
            self.interrupted = True

        signal.signal(signal.SIGINT, handle)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)
