"""Which method suits a problem. docs/methods.md has the measurements."""

import numpy as np

from crsolve.core.problem import Problem
from crsolve.core.shape import is_forest, is_sparse
from crsolve.portfolio.tuning import TUNING


def choose(problem: Problem) -> tuple[str, str]:
    """The method that ``auto`` takes, and the reason."""
    if is_forest(problem):
        return "arborescence", "no cycle"
    largest = int(np.bincount(problem.color[problem.weight > 0]).max(initial=0))
    sparse = is_sparse(problem)
    limit = TUNING.max_sparse_class if sparse else min(TUNING.max_priced_class, TUNING.max_priced_product / problem.n)
    method = "subgraph" if largest <= limit and problem.n <= TUNING.max_priced_vertices else "arborescence"
    return method, f"{largest:,} in the largest color" + (", few edges" if sparse else "")
