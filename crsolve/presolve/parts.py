"""Solving the parts of a split problem in turn, while the run on the whole stays current."""

from collections.abc import Callable

import numpy as np

from crsolve.core.run import Run
from crsolve.graph import UNCOLORED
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
        self._publish()

    def solve(self, method: Callable[[Run], None]) -> None:
        """Run a method on each open part, the smallest first, with an equal share of the time that is left.

        A part that outlasts its share waits for the time that the others leave. It then starts afresh, so that what
        it proves does not depend on the clock.
        """
        waiting = np.flatnonzero(self.gaps > 0).tolist()
        while waiting:
            turn, waiting = waiting, []
            for served, index in enumerate(turn):
                if self.run.done:
                    return
                child = self._child(index, self.run.remaining / (len(turn) - served))
                method(child)
                child.poll()
                if child.remaining == 0 and not (child.proved or child.within_gap):
                    waiting.append(index)

    def _child(self, index: int, seconds: float) -> Run:
        run, part, nodes = self.run, self.split.part(index), self.run.nodes
        problem, factor = part.problem.magnified()
        child = Run(problem, run.options, run.clock)
        child.offer(part.restrict(self.start))
        child.tighten(float(color_bounds(problem).sum()))
        child.deadline = min(run.deadline, run.clock.elapsed() + seconds)

        def listen(_: Run) -> None:
            run.nodes = nodes + child.nodes
            self._record(index, part, child, factor)
            if run.within_gap:
                child.deadline = 0

        child.listener = listen
        return child

    def _record(self, index: int, part: Part, child: Run, factor: float) -> None:
        value, found = self.values[index], child.value / factor
        if found > value or (child.proved and found == value):
            self.run.labels[part.vertices], self.values[index] = part.lift(child.labels), found
        bound = min(value + self.gaps[index], child.bound / factor)
        self.gaps[index] = 0 if child.proved else max(bound - self.values[index], 0)
        self._publish()

    def _publish(self) -> None:
        run = self.run
        run.value = float(self.values.sum())
        run.bound = run.value + float(self.gaps.sum())
        run.listener(run)
