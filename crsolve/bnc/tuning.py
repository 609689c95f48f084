"""The constants that trade one kind of work for another in C and R. None of them affects correctness."""

from typing import NamedTuple


class Tuning(NamedTuple):
    """SCIP's own settings are in `crsolve.models.tuning`."""

    # One root finds a violated vertex cut if there is any. A few more save rounds.
    roots: int = 2
    # With reductions, so many representatives of each color have a block to themselves.
    unshared: int = 1
    # The optional families are separated heuristically, so no bound depends on chasing smaller violations.
    least_violation: float = 1e-3
    # Beside the whole stable set of a multiway cut, its prefixes of up to |K| + this many vertices are tried.
    short_prefixes: int = 2


TUNING = Tuning()
