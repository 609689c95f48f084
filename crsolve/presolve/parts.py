"""Solving the parts of a split problem, while the run on the whole stays current."""

import math
import threading
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import compress

import numpy as np

from crsolve.core.run import Run
from crsolve.graph import UNCOLORED
from crsolve.presolve.beside import side_by_side
from crsolve.presolve.reductions import Part, Split, color_bounds


class PartTotals:
    """The value and the gap of each part, and last of the settled colors. The run on the whole gets their sums."""

    def __init__(self, run: Run, split: Split) -> None:
        self.run, self.split = run, split
        problem = run.problem
        self.start = split.confine(run.labels)
        kept = np.flatnonzero((self.start == problem.color) & (self.start != UNCOLORED))
        self.values = split.totals(problem.color[kept], problem.weight[kept])
        self.gaps = np.maximum(split.totals(np.arange(problem.k), color_bounds(problem)) - self.values, 0)
        self.gaps[-1] = 0
        run.labels = self.start.copy()
        self._lock, self._stopped = threading.Lock(), False
        self._add_up()
        run.listener(run)

    def solve(self, method: Callable[[Run], None]) -> None:
        """Run a method on each open part, the smallest first, with an equal share of the time that is left.

        A part that outlasts its share waits for the time that the others leave. It then starts afresh, so that what
        it proves does not depend on the clock. With several threads the parts run side by side, one thread each, but
        a part that is larger than all the others together runs last, on all threads.
        """
        run, sizes, threads = self.run, self.split.sizes, self.run.options.threads
        waiting = np.flatnonzero(self.gaps > 0).tolist()
        dominant = {index for index in waiting[-1:] if 2 * sizes[index] > sizes[waiting].sum()}
        while waiting and not (run.done or self._stopped):
            shared = [index for index in waiting if threads > 1 and index not in dominant]
            jobs = [
                partial(self._serve, method, index, math.ceil((len(waiting) - served) / threads), served < len(shared))
                for served, index in enumerate(waiting)
            ]
            again = side_by_side(run, jobs[: len(shared)], self._stop) + [job() for job in jobs[len(shared) :]]
            waiting = list(compress(waiting, again))

    def _stop(self) -> None:
        self._stopped = True

    def _serve(self, method: Callable[[Run], None], index: int, shares: int, beside: bool) -> bool:
        """Give a part one of so many shares of the time, ``beside`` others or alone. Returns whether it needs more."""
        run = self.run
        if run.done or self._stopped:
            return False
        part, counted = self.split.part(index), 0
        problem, factor = part.problem.magnified()
        child = Run(problem, replace(run.options, threads=1) if beside else run.options, run.clock)
        child.offer(part.restrict(self.start))
        child.tighten(float(color_bounds(problem).sum()))
        child.deadline = min(run.deadline, run.clock.elapsed() + run.remaining / shares)

        def listen(_: Run) -> None:
            nonlocal counted
            with self._lock:
                run.nodes, counted = run.nodes + child.nodes - counted, child.nodes
                self._record(index, part, child, factor)
            if not beside:
                run.listener(run)
            if run.within_gap or self._stopped or run.remaining == 0:
                child.deadline = 0

        child.listener = listen
        method(child)
        child.poll()
        return child.remaining == 0 and not (child.proved or child.within_gap)

    def _record(self, index: int, part: Part, child: Run, factor: float) -> None:
        value, found = self.values[index], child.value / factor
        if found > value or (child.proved and found == value):
            self.run.labels[part.vertices], self.values[index] = part.lift(child.labels), found
        bound = min(value + self.gaps[index], child.bound / factor)
        self.gaps[index] = 0 if child.proved else max(bound - self.values[index], 0)
        self._add_up()

    def _add_up(self) -> None:
        value = float(self.values.sum())
        self.run.value, self.run.bound = value, value + float(self.gaps.sum())
