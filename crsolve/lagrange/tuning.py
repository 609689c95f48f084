"""The constants of the Lagrangian bounds. None of them affects correctness."""

from typing import NamedTuple


class Tuning(NamedTuple):
    """Prices are in typical weights. Work is counted in arcs scanned, of which 1e8 take about a second."""

    # An ascent serves a group until it has this many times the entering arcs of the next, taken to be so many at first.
    patience: float = 1.5
    first_arcs: int = 6
    # The work of a heap operation, of a call from Python, and of the bookkeeping in a round of the bundle method.
    heap_work: int = 8
    call_work: int = 3_000
    round_work: int = 50_000
    # A search returns so many sets, which beat the floor by so many steps of its grid.
    sets: int = 3
    least_gain: int = 64
    # The work for one color, at first and at most. The clock is not read in between.
    first_color_work: int = 1_500_000
    max_color_work: int = 20_000_000

    # The first prices fall by this factor at a time.
    discount: float = 0.94
    # A use of 2 raises a price by the stride times the sum of that price and the least one.
    stride: float = 0.3
    min_stride: float = 0.01
    least_price: float = 0.2
    # The center moves if this share of the promised fall is real. The stride then grows, and otherwise shrinks.
    serious: float = 0.1
    shrink: float = 0.8
    # The slack tightens by a factor once a round promises less than a share of what its searches left open. The search
    # of a color that was cut short gets relief.
    first_slack: float = 0.6
    tightening: float = 0.75
    sloppiness: float = 0.15
    relief: float = 0.25
    # The sweeps over the bundle in a round, the most members that they read, and how many of those make a unit of work.
    sweeps: int = 60
    balance_terms: int = 50_000_000
    terms_per_work: int = 8
    max_idle: int = 20

    # A node is settled once its bound is known to about this much, or to this share of its distance from being pruned,
    # or after so many rounds. The open nodes may take so much memory.
    settled: float = 0.02
    ripe: float = 0.2
    node_rounds: int = 40
    tree_bytes: float = 2e8
    # That accuracy is never coarser than this: at the root, and below it.
    coarsest_root: float = 0.1
    coarsest: float = 0.25
    # What a vertex earns on top in the color that branching gives it.
    bonus: float = 3.0
    # The vertices that are tried for a split, and the least slack at which a child starts.
    candidates: int = 8
    child_slack: float = 0.15

    # Negotiation: the surcharge and the drift of a price, as shares of the sum of that price and the least bid. The
    # surcharge rises slowly to the high one, and then within the closing sweeps to the last.
    first_pressure: float = 0.15
    second_pressure: float = 0.25  # The first one where the classes start as those of a coloring.
    high_pressure: float = 0.6
    last_pressure: float = 4.0
    closing_sweeps: int = 8
    drift: float = 0.07
    least_bid: float = 0.4
    bid_slack: float = 0.5
    bid_work: int = 300_000
    # Its classes are offered once they overlap on this share of the vertices. It ends after so many sweeps with none.
    few_overlaps: float = 0.01
    calm_sweeps: int = 5

    # Forests: a descent changes a fee by strides between these shares of it. The next is finer and has twice the
    # strides, so many times over; after so many descents they start again.
    first_stride: float = 0.15
    last_stride: float = 0.01
    strides: int = 30
    finer: float = 0.5
    doublings: int = 6
    descents: int = 10
    momentum: float = 0.5
    max_excess: float = 4.0
    tie: float = 1e-7
    # The pairs that a descent reads between two looks at the clock.
    batch_pairs: int = 10_000_000
    # A core takes in all possible pairs if they are at most so many times, plus so many, more. Its work per pair.
    widening: float = 1.5
    small_core: int = 2_000
    core_work: int = 12_000


TUNING = Tuning()
