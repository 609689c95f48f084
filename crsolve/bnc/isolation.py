"""Running a search in a child process, which can be ended at any moment.

A solver that is building a large model, or is inside one long LP, sees neither the clock nor Ctrl-C. The child sends
each new coloring and bound as it finds them, so the parent keeps showing progress, and loses nothing when it kills it.
"""

import contextlib
import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from queue import Empty, SimpleQueue
from typing import IO, Any

from crsolve.choice import memory_needed
from crsolve.run import Run

Search = Callable[[Run], None]

# Below this many bytes, a model is built in a moment and no LP takes long.
_LARGE_MODEL = 35e6
_POLL_SECONDS = 0.05
# CBC and HiGHS hand over their solution only after they have stopped at the time limit.
_GRACE_SECONDS = 0.3


def isolated_if_large(run: Run, search: Search) -> None:
    """Call ``search(run)``, in a child process if the model of the run's method is large."""
    if memory_needed(run.problem, run.method) > _LARGE_MODEL:
        isolated(run, search)
    elif not run.done:
        search(run)


def isolated(run: Run, search: Search) -> None:
    """Improve the run as ``search(run)`` would, which must be a function at the top level of a module."""
    if run.poll():
        return
    options = replace(run.options, seed=int(run.random.integers(2**30)))
    task = search, run.problem, options, run.labels, run.bound, time.time() + run.remaining
    command = [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"]
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
    messages: SimpleQueue[Any] = SimpleQueue()
    # In a session of its own, the child does not get the terminal's Ctrl-C.
    child = subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment, start_new_session=True
    )
    courier = threading.Thread(target=_exchange, args=(child.stdin, child.stdout, task, messages), daemon=True)
    try:
        courier.start()
        if _follow(run, messages) and (status := child.wait()):
            raise RuntimeError(f"the solver's process ended with status {status}; it may have run out of memory")
    finally:
        child.kill()
        courier.join()
        with contextlib.suppress(OSError):
            child.communicate()


def _exchange(sink: IO[bytes], source: IO[bytes], task: Any, messages: SimpleQueue[Any]) -> None:
    """Send the task, then queue what comes back, and None at its end."""
    try:
        with contextlib.suppress(OSError, EOFError, pickle.UnpicklingError):
            _send(sink, task)
            while True:
                messages.put(pickle.load(source))
    finally:
        messages.put(None)


def _follow(run: Run, messages: SimpleQueue[Any]) -> bool:
    """Pass the child's findings to the run. Returns whether the child ended before the run did."""
    nodes_before = run.nodes
    while not run.poll() or _in_grace(run):
        try:
            message = messages.get(timeout=_POLL_SECONDS)
        except Empty:
            continue
        if message is None:
            return True
        if isinstance(message, BaseException):
            raise message
        labels, bound, nodes = message
        run.nodes = nodes_before + nodes
        if labels is not None:
            run.offer(labels)
        run.tighten(bound)
    return False


def _in_grace(run: Run) -> bool:
    settled = run.proved or run.within_gap or run.clock.interrupted
    return not settled and run.clock.elapsed() < run.deadline + _GRACE_SECONDS


def _send(sink: IO[bytes], message: Any) -> None:
    sink.write(pickle.dumps(message))
    sink.flush()


def serve() -> None:
    """The child's program."""
    sink = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    try:
        search, problem, options, labels, bound, deadline = pickle.load(sys.stdin.buffer)
        threading.Thread(target=_end_with_parent, daemon=True).start()
        run = Run(problem, options)
        run.offer(labels)
        run.tighten(bound)
        run.deadline = run.clock.elapsed() + deadline - time.time()
        run.listener = _Reporter(run, sink)
        search(run)
        run.poll()
    except Exception as error:
        _send(sink, error)
    os._exit(0)


def _end_with_parent() -> None:
    os.read(0, 1)
    os._exit(0)


class _Reporter:
    """The listener of the child's run."""

    def __init__(self, run: Run, sink: IO[bytes]) -> None:
        self.sink = sink
        self.sent = run.value, run.bound, run.nodes

    def __call__(self, run: Run) -> None:
        state = run.value, run.bound, run.nodes
        if state != self.sent:
            _send(self.sink, (run.labels if run.value > self.sent[0] else None, run.bound, run.nodes))
            self.sent = state
