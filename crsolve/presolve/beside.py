"""Searches on runs of their own beside another run, which is not thread-safe."""

from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from dataclasses import replace
from typing import TypeVar

from crsolve.core.problem import Problem
from crsolve.core.run import Run

Outcome = TypeVar("Outcome")

_POLL_SECONDS = 0.05


def run_beside(run: Run, problem: Problem) -> Run:
    """A run on the same graph, with one thread, that starts from a run's coloring, polls it, and ends when it does."""

    def listen(other: Run) -> None:
        if run.poll():
            other.deadline = 0

    other = Run(problem, replace(run.options, gap=0.0, threads=1), run.clock, listen)
    other.deadline = run.deadline
    other.offer(run.labels)
    return other


def absorb(run: Run, other: Run) -> None:
    """Take the coloring and the bound of another run on the same problem, if they are better."""
    if other.value > run.value:
        run.offer(other.labels)
    run.tighten(other.bound)
    run.poll()


def side_by_side(run: Run, jobs: Sequence[Callable[[], Outcome]], stop: Callable[[], None]) -> list[Outcome]:
    """The outcomes of the jobs, on the run's number of threads. The calling thread polls the run meanwhile.

    After an error in any thread, ``stop`` has to end the jobs that are still going.
    """
    if not jobs:
        return []
    with ThreadPoolExecutor(run.options.threads) as pool:
        futures = [pool.submit(job) for job in jobs]
        try:
            pending = set(futures)
            while pending:
                done, pending = wait(pending, _POLL_SECONDS, FIRST_EXCEPTION)
                for future in done:
                    future.result()
                run.poll()
        except BaseException:
            stop()
            raise
    return [future.result() for future in futures]
