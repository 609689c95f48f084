"""The constants that trade one kind of work for another in branch-and-price. None of them affects correctness."""

from typing import NamedTuple


class Tuning(NamedTuple):
    """Amounts of profit are in units of the mean positive profit."""

    # Local search: columns and starts for each class, and the idle moves of the second, deeper pass.
    columns: int = 3
    starts: int = 6
    patience: int = 4
    deep_starts: int = 6
    # The weight of earlier duals in the prices that guide local search.
    smoothing: float = 0.7
    # A node that cannot be pruned is branched on once pricing promises less than this.
    accuracy: float = 0.03
    # A node that may be pruned goes to exact search once local search finds less than this part of the room left.
    stall: float = 0.3
    # Dual ascent serves a terminal until it has this many times the entering arcs of the next one.
    ascent_patience: float = 1.25

    # Between two looks at the clock: about 20 ms of exact search, 200 ms of local search at worst, the arcs of one
    # ascent (which then ends with a weaker but valid bound), and the entries of the tableau that are updated.
    exact_work: int = 3_000_000
    local_work: int = 400_000_000
    ascent_work: int = 30_000_000
    pivot_work: int = 200_000_000

    # Masters with more rows than this run on SCIP's LP alone.
    tableau_rows: int = 700
    spare_columns: int = 100
    # After this many rounds in which its value does not rise, a tableau is given up for SCIP's LP.
    idle_rounds: int = 1000
    # Of the right-hand sides, against degenerate pivots.
    perturbation: float = 1e-5
    # What a column that breaks the rules costs at first. A mild penalty keeps a child's duals near its parent's.
    penalty: float = 1.5

    # Branching: the weight of a vertex without a dual, and of a class's own vertex against a connector.
    base_dual: float = 0.1
    own_vertex: float = 0.5
    # The branching rule settles a node by itself if its LP value is less than this above what prunes it.
    plunge: float = 0.5

    # Annealing: the effort at the start on 100 vertices, which grows with the time that the root's LP takes; the
    # effort from each LP point; and how often the root's point is tried.
    first_effort: float = 0.03
    node_effort: float = 1.0
    root_tries: int = 3

    # The restricted master is solved as a MIP, if asked for, after this many nodes without a better bound.
    stalled_nodes: int = 20
    mip_columns: int = 2000
    mip_nodes: int = 200


TUNING = Tuning()
