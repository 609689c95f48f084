"""The constants that trade one kind of work for another in the plugins. None of them affects correctness."""

from typing import NamedTuple


class Tuning(NamedTuple):
    """A *slice* is the exact search's work between two looks at the clock, about 20 ms."""

    # The slices of each search: for the first greedy solution, for the later ones, and for the pooled bound.
    first_slices: int = 10
    later_slices: int = 1
    pooled_slices: int = 8
    # If a search for the pooled bound does not end, it is asked to prove less: these parts more than it has found.
    pooled_slack: tuple[float, ...] = (1e-12, 0.002, 0.008, 0.03)
    # The pooled bound is sought if the mean class has this part of the positive profits that the vertices have at best.
    pooled_likeness: float = 0.75
    # The most prices that the pooled bound tries, and the most rounds in which the classes choose again.
    pooled_prices: int = 20
    polish_rounds: int = 3
    # The heuristics let a vertex that earns nothing cost this part of the largest profit, so that it stays free.
    idle_cost: float = 1e-7

    # The open master: the weight of earlier duals in the prices, and the part of the gap at which pricing ends early.
    smoothing: float = 0.8
    root_accuracy: float = 0.05
    accuracy: float = 0.5
    # It looks for solutions after each node's LP, and after this many rounds of pricing within one.
    rounds_per_look: int = 20
    # The nodes in which SCIP has to find values for the user's own variables, given the classes.
    completion_nodes: int = 100

    # Annealing under the user's rows: its moves, its first temperature in mean profits, and the last as a part of that.
    moves_per_vertex: int = 10_000
    most_moves: int = 2_000_000
    hot: float = 0.6
    cooling: float = 0.2
    # What a row's penalty is multiplied by if it is broken and if it holds, and its range, for a mean coefficient.
    stricter: float = 1.05
    milder: float = 0.97
    least_penalty: float = 0.3
    most_penalty: float = 100.0

    # With a time limit, the heaviest subgraph is sought for this part of it. The rest goes to so many tries at a bound.
    search_share: float = 0.75
    bound_tries: int = 8
    # The seconds between two questions to SCIP whether Ctrl-C was pressed.
    interrupt_seconds: float = 0.1


TUNING = Tuning()
