"""The constants of the tree method. None of them affects correctness."""

from typing import NamedTuple


class Tuning(NamedTuple):
    # The dynamic program gives up exactness beyond so many pairs of states: in one step, or in all of a part.
    step_pairs: int = 20_000
    pairs: int = 100_000
    pairs_per_vertex: int = 50
    # It then goes on as a heuristic, with so many states at each vertex.
    beam: int = 16
    # The pairs between two looks at the clock.
    pairs_per_look: int = 2_000
    # A larger integer program, in nonzeros, is solved in a child process, so that Ctrl-C need not wait for an LP.
    max_inline: int = 30_000


TUNING = Tuning()
