"""The constants of the tree method. None of them affects correctness."""

from typing import NamedTuple


class Tuning(NamedTuple):
    # The dynamic program gives up exactness beyond so many pairs of states: in one step, or in all of a part.
    step_pairs: int = 200_000
    pairs: int = 600_000
    pairs_per_vertex: int = 100
    # It then goes on as a heuristic, with so many states at each vertex.
    beam: int = 16
    # A larger integer program, in nonzeros, is solved in a child process, so that Ctrl-C need not wait for an LP.
    max_inline: int = 30_000


TUNING = Tuning()
