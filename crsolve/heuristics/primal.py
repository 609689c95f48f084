"""The heuristic as the exact methods use it: once at the start, and then from the points of their LP."""

import numpy as np

from crsolve.graph import UNCOLORED, Floats, Ints
from crsolve.heuristics.annealing import anneal, new_state
from crsolve.heuristics.linking import Linker
from crsolve.run import Run

# Moves between two looks at the clock.
_BATCH = 20_000
# Beyond this size, a move on bitsets costs too much.
MAX_BITSET_VERTICES = 400


class Primal:
    """Offers annealed colorings to a run. With heuristics switched off it does nothing.

    Small graphs go to the annealer on bitsets; large ones, and all if ``linking`` is set, to a `Linker`.
    """

    def __init__(self, run: Run, linking: bool = False) -> None:
        self.run = run
        self.linker = Linker(run) if linking or run.problem.n > MAX_BITSET_VERTICES else None
        if self.linker is not None:
            return
        self.state = new_state(run.problem, int(run.random.integers(2**63)))
        positive = run.problem.weight[run.problem.weight > 0]
        self.unit = float(positive.mean()) if len(positive) else 1.0
        self.uniform = bool((positive == self.unit).all())

    def start(self, effort: float = 1.0) -> None:
        """Anneal from the original colors. The number of moves is proportional to ``effort``."""
        if self.linker is not None:
            self.linker.start(effort)
        else:
            self._anneal(self.run.problem.color, 3000 * effort, 0.4, 0.12)

    def from_lp(self, share: Floats, effort: float = 1.0) -> None:
        """Anneal from an LP point, in which vertex v has ``share[c, v]`` of color c."""
        labels = np.where(share.max(axis=0) > 1e-6, share.argmax(axis=0), self.run.problem.color)
        self.improve(labels, effort)

    def improve(self, labels: Ints, effort: float = 1.0) -> None:
        """Anneal gently from any coloring, convex or not."""
        if self.linker is not None:
            self.linker.improve(labels, effort)
        else:
            self._anneal(np.where(labels == UNCOLORED, self.run.problem.color, labels), 600 * effort, 0.15, 0.10)

    def _anneal(self, labels: Ints, moves_per_vertex: float, hot: float, cold: float) -> None:
        run, state = self.run, self.state
        if not run.options.heuristics:
            return
        state.labels[:] = labels
        moves = max(1, int(moves_per_vertex * run.problem.n))
        batches = -(-moves // _BATCH)
        temperatures = self.unit * hot * ((cold if self.uniform else 0.03) / hot) ** (np.arange(batches + 1) / batches)
        for i in range(batches):
            if run.poll():
                return
            if anneal(state, moves // batches, temperatures[i], temperatures[i + 1], run.bound) > run.value:
                run.offer(state.best)
