"""The constants by which ``auto`` and ``heuristic`` spend their time. None of them affects correctness."""

from typing import NamedTuple


class Tuning(NamedTuple):
    """docs/methods.md has the measurements."""

    # Branch-and-price wins while exact pricing is quick and the master LP is small.
    max_priced_class: int = 45
    max_priced_vertices: int = 500
    max_priced_product: int = 8500
    # On a sparse graph, exact pricing copes with larger classes.
    max_sparse_class: int = 100
    # Beyond this size, branch-and-price takes a while to reach its first bound, so the heuristic runs before it.
    slow_root_vertices: int = 180
    # The annealing that gives all parts a fair coloring before any of them is solved.
    first_effort: float = 0.01

    # The heuristic's turns. The first serves easy problems and low time limits. The last is cut down to a fixed work.
    short_effort: float = 0.1
    full_effort: float = 1.0
    long_effort: float = 10.0
    long_work: float = 5e7


TUNING = Tuning()
