"""The state that every method shares: the best coloring, the best bound, and whether to stop."""

import math
from collections.abc import Callable

import numpy as np

from crsolve.core.clock import Clock
from crsolve.core.pieces import best_pieces
from crsolve.core.problem import Problem, next_value, round_bound
from crsolve.graph import Ints
from crsolve.options import Options


class Run:
    """One search on one problem. A method is a function that takes a run, improves it until `done`, and returns.

    At every moment ``labels`` is convex and keeps ``value``, and no convex coloring keeps more than ``bound``, so a
    method may return at any point. Values are in the problem's unit.

    Parameters
    ----------
    listener
        Called with the run when its value or bound changes, and on every `poll`.

    Attributes
    ----------
    deadline
        The reading of the clock at which to stop.
    method
        The method to report, which ``auto`` replaces by its choice.
    """

    def __init__(
        self,
        problem: Problem,
        options: Options,
        clock: Clock | None = None,
        listener: Callable[["Run"], None] = lambda run: None,
    ) -> None:
        self.problem = problem
        self.options = options
        self.clock = clock or Clock()
        self.listener = listener
        self.deadline = math.inf if options.time_limit is None else float(options.time_limit)
        self.method = options.method
        self.random = np.random.default_rng(options.seed)
        self.nodes = 0
        self.labels = best_pieces(problem.graph, problem.color, problem.weight, problem.color)
        self.value = problem.value(self.labels)
        self.bound = float(problem.weight.sum())

    def search(self, method: Callable[["Run"], None]) -> None:
        """Let a method improve the run. A run on very different weights calls it several times."""
        method(self)

    def offer(self, labels: Ints) -> bool:
        """Cut each class of any coloring down to its best piece, and keep the outcome if it is the best so far."""
        problem = self.problem
        convex = best_pieces(problem.graph, problem.color, problem.weight, np.ascontiguousarray(labels, dtype=np.int32))
        value = problem.value(convex)
        if value <= self.value:
            return False
        self.labels, self.value, self.bound = convex, value, max(self.bound, value)
        self.listener(self)
        return True

    def tighten(self, bound: float) -> None:
        """Record a proved upper bound on the colorings that are better than the best one; -inf if there is none."""
        if bound < self.bound:
            self.bound = self.value if bound < self.target else round_bound(bound, self.problem.integral)
            self.listener(self)

    @property
    def target(self) -> float:
        """A subproblem whose upper bound is below this holds no better coloring."""
        return next_value(self.value, self.problem.integral)

    @property
    def proved(self) -> bool:
        return self.bound < self.target

    @property
    def exact(self) -> bool:
        """Whether the coloring is proved optimal with no tolerance at all."""
        return self.proved and self.problem.integral

    @property
    def within_gap(self) -> bool:
        return self.bound - self.value <= self.options.gap * self.value

    @property
    def remaining(self) -> float:
        """The seconds left, possibly infinite."""
        return max(0.0, self.deadline - self.clock.elapsed())

    @property
    def done(self) -> bool:
        return self.proved or self.within_gap or self.clock.interrupted or self.remaining == 0

    def poll(self) -> bool:
        """Let the listener show progress, and tell whether to stop. Methods call this several times a second."""
        self.listener(self)
        return self.done
