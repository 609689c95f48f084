"""The best of two colorings, place by place.

On a large graph, two good colorings differ in many small places, and each is the better one in some of them.
"""

from collections.abc import Iterator

import numpy as np

from crsolve.core.pieces import pieces
from crsolve.core.run import Run
from crsolve.graph import Ints
from crsolve.heuristics.tuning import TUNING


def cross(run: Run, other: Ints) -> Iterator[float]:
    """Offer the run's coloring with each connected difference from the other that gains. Yields the work of each."""
    problem, mine = run.problem, run.labels
    differs = np.flatnonzero(mine != other)
    place = pieces(problem.graph, (mine != other).astype(np.int32))[differs]
    color = problem.color[differs]
    gain = np.bincount(place, problem.weight[differs] * ((other[differs] == color) * 1 - (mine[differs] == color)))
    for best in np.argsort(-gain, kind="stable")[: min(np.count_nonzero(gain > 0), TUNING.crossings)]:
        labels, changed = run.labels.copy(), differs[place == best]
        labels[changed] = other[changed]
        run.offer(labels)
        yield problem.n + len(problem.edges)
