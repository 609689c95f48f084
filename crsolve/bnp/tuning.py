"""The constants that trade one kind of work for another in branch-and-price. None of them affects correctness."""

from typing import NamedTuple


class Tuning(NamedTuple):
    """Amounts of profit are in units of the mean positive profit."""

    # Local search: columns and starts for each class, and the idle moves of the second, deeper pass.
    columns: int = 2
    starts: int = 6
    patience: int = 4
    deep_starts: int = 10
    # The weight of earlier duals in the prices that guide local search.
    smoothing: float = 0.7
    # A node that cannot be pruned is branched on once pricing promises less than this.
    accuracy: float = 0.06
    # A node that may be pruned goes to exact search once local search finds less than this part of the room left.
    stall: float = 0.3
    # Dual ascent serves a terminal until it has this many times the entering arcs of the next one.
    ascent_patience: float = 1.25

    # Between two looks at the clock: about 20 ms of exact search, 200 ms of local search at worst, the arcs of one
    # ascent (which then ends with a weaker but valid bound), and the entries of the tableau that are updated.
    exact_work: int = 3_000_000
    local_work: int = 400_000_000
    ascent_work: int = 30_000_000
    closing_work: int = 1_000_000
    most_listing_work: int = 20_000_000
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
    own_vertex: float = 0.7
    # The powers of that weight, and of Σ_c h_vc², in the score of a choice.
    dual_power: float = 0.75
    sharing_power: float = 0.5
    # Strong branching: the choices, which grow with the distance from closing, and the rounds of pricing in each stage.
    fewest_choices: int = 4
    choices_per_unit: float = 30.0
    most_choices: int = 32
    race_rounds: tuple[int, ...] = (0, 1, 1, 2, 2)
    # The branching rule settles a node by itself if its LP value is less than this above what prunes it.
    plunge: float = 0.5

    # Closing a node by enumeration: the first distance from its level at which it is tried, the accuracy of the LP
    # for it, and the factor by which that LP's bound may then exceed the distance.
    first_reach: float = 0.35
    sharp_accuracy: float = 0.015
    overreach: float = 1.25
    # It should take the work of so many nodes, and is given up at a multiple of that, or at so many columns. The
    # distance then shrinks by a factor.
    closing_nodes: float = 5.0
    closing_patience: float = 3.0
    listed_columns: int = 500_000
    retreat: float = 0.6
    # It is not tried if more than so many vertices have a price below this share of the distance.
    most_cheap: int = 12
    cheap_price: float = 0.25
    # With so few terminals left, columns are listed without dual ascent.
    few_groups: int = 10
    # The work of a node: a share of the root's at first, then a running mean with this weight on the newest.
    child_share: float = 0.5
    learning: float = 0.25
    least_node_work: float = 2e5
    # Up to this mean of whole profits, the search settles one value after the other.
    coarse_unit: float = 2.0
    # Waiting nodes keep their tableaus within so many bytes.
    queue_bytes: float = 6e7
    idle_seconds: float = 0.01
    # The work between two reports of the bound and the progress.
    report_work: float = 1e6

    # Work is counted in steps of about 10 ns. These are the steps in one unit of each kernel's own count.
    entry_cost: float = 0.017
    look_cost: float = 0.35
    search_cost: float = 0.55
    listing_cost: float = 0.5
    cover_cost: float = 2.0
    column_cost: float = 15.0
    round_cost: float = 8000
    move_cost: float = 4.0

    # Annealing: the effort at the start on 100 vertices, which grows with the time that the root's LP takes; the
    # efforts from the root's point, and from another node's.
    first_effort: float = 0.03
    root_efforts: tuple[float, ...] = (0.05, 0.3, 1.0, 2.0)
    node_effort: float = 2.0
    # Its share of all work below the root, per square of the root's gap, and its limits.
    annealing_share: float = 0.1
    least_annealing: float = 0.06
    most_annealing: float = 0.3

    # The restricted master is solved as a MIP, if asked for, after this many nodes without a better bound.
    stalled_nodes: int = 20
    mip_columns: int = 2000
    mip_nodes: int = 200


TUNING = Tuning()
