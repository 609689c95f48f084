"""Which method suits a problem, and whether a method fits in memory. docs/methods.md has the measurements."""

import numpy as np

from crsolve.blocks import components
from crsolve.errors import InputError
from crsolve.machine import memory_size
from crsolve.problem import Problem

# Branch-and-price wins while exact pricing is quick and the master LP is small.
MAX_PRICED_CLASS = 45
MAX_PRICED_VERTICES = 500
MAX_PRICED_PRODUCT = 8500
# Up to this mean degree, exact pricing copes with larger classes, and arc variables pay in ``arborescence``.
MAX_SPARSE_DEGREE = 3
MAX_SPARSE_CLASS = 100

# What SCIP, its LP solver and Python hold together.
BYTES_PER_LINE = 3000  # a column or a row
BYTES_PER_NONZERO = 200
ALWAYS_FITS = 1e8


def is_forest(problem: Problem) -> bool:
    n, m = problem.n, len(problem.edges)
    return m < max(n, 1) and m == n - np.count_nonzero(components(problem.graph) == np.arange(n))


def is_sparse(problem: Problem) -> bool:
    return 2 * len(problem.edges) <= MAX_SPARSE_DEGREE * problem.n


def choose(problem: Problem) -> tuple[str, str]:
    """The method that ``auto`` takes, and the reason."""
    if is_forest(problem):
        return "arborescence", "no cycle"
    largest = int(np.bincount(problem.color[problem.weight > 0]).max(initial=0))
    sparse = is_sparse(problem)
    limit = MAX_SPARSE_CLASS if sparse else min(MAX_PRICED_CLASS, MAX_PRICED_PRODUCT / problem.n)
    method = "subgraph" if largest <= limit and problem.n <= MAX_PRICED_VERTICES else "arborescence"
    return method, f"{largest:,} in the largest color" + (", few edges" if sparse else "")


def memory_needed(problem: Problem, method: str) -> float:
    """An estimate of the bytes that a method takes before its search begins."""
    n, k, degree = problem.n, problem.k, np.diff(problem.graph.start).astype(np.float64)
    if method == "subgraph":
        return n * n + 40.0 * k * n + BYTES_PER_LINE * (n + k)
    if method not in ("vertex-cut", "representatives", "flow"):
        return 0.0  # The others grow with what they find.
    own = np.bincount(problem.color[problem.color >= 0], minlength=k)
    domains = problem.domains or (slice(None),)
    size, arcs = np.array([(len(d), d.sum()) for d in map(degree.__getitem__, domains)]).T * np.ones(k)
    lines, nonzeros = {
        "vertex-cut": (2 * size, size * (own + 1)),
        "representatives": (size * own, size * own),
        "flow": (4 * (arcs + size), 8 * arcs),
    }[method]
    return float(BYTES_PER_LINE * lines.sum() + BYTES_PER_NONZERO * nonzeros.sum())


def require_memory(problem: Problem, method: str) -> None:
    """Refuse a method whose model would not fit."""
    needed = memory_needed(problem, method)
    if needed > ALWAYS_FITS and needed > (size := memory_size()):
        raise InputError(
            f"the method {method} needs about {needed / 1e9:,.1f} GB for {problem.n:,} vertices and {problem.k:,} "
            f"colors, and there are {size / 1e9:,.1f} GB; the methods auto and heuristic need far less"
        )
