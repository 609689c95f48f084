"""The constants by which ``auto`` and ``heuristic`` spend their time. None of them affects correctness."""

from typing import NamedTuple


class Tuning(NamedTuple):
    """Work is in the annealer's unit, of which 1e8 take about a second. Gaps are in typical weights."""

    # Branch-and-price takes part while exact pricing is quick and the master LP is small.
    max_priced_class: int = 45
    max_priced_vertices: int = 500
    max_priced_product: int = 8500
    # On a sparse graph, exact pricing copes with larger classes.
    max_sparse_class: int = 100
    # Up to this size it has so much work to itself before any other member starts.
    max_opening_vertices: int = 300
    opening_work: float = 1.5e8
    # The pairs of a color and a vertex that the Lagrangian bound on a forest may list.
    max_forest_pairs: int = 5_000_000

    # A turn is a share of all work so far: at least so much plus so many passes over the graph, and at most so much.
    turn_share: float = 0.05
    least_turn: float = 2e5
    turn_sweeps: int = 50
    max_turn: float = 5e7
    # A member's pace adds so many times itself to its claim, up to a limit.
    reward: float = 3.0
    max_reward: float = 0.7
    # The member that found the best coloring gets so much more.
    record_reward: float = 0.3
    # A bound that lags gains nothing unless this many times its last fall would take it to the front.
    optimism: float = 1.2

    # The claims. That of a search that branches is 1 at the near gap, and goes with the inverse square of the gap.
    annealing_claim: float = 0.15
    negotiation_claim: float = 0.2
    lp_claim: float = 0.02
    # A gap of this share of the value adds 1 to the claim of a member with prices until its first result, and to that
    # of negotiation while it ends within this share of the gap from the best coloring.
    wide_gap: float = 0.1
    keeping_up: float = 0.25
    # The LP on arcs needs some rounds to show what it can do.
    trial_claim: float = 0.25
    trial_rounds: int = 10
    # It is slow but the strongest, so it claims this once the other bounds are stuck at a gap too far for branching.
    last_resort_claim: float = 0.8
    far_gap: float = 18.0
    price_claim: float = 0.1
    leading_claim: float = 0.6
    root_claim: float = 0.1
    core_claim: float = 1.0
    near_gap: float = 8.0
    # Branch-and-price claims at most 1, unless it is past its root on so few vertices that its own annealing is best.
    max_claim: float = 3.0
    max_priced_claim: float = 20.0
    max_priced_favorite: int = 250
    # It then counts the gap so many times, and the Lagrangian bound so many.
    quick_nodes: float = 0.5
    slow_nodes: float = 1.6
    # Branch-and-cut counts the gap of a graph of so many vertices as it is.
    small_graph: int = 1600

    # The first annealing, which also gives all parts a fair coloring before any of them is solved; the first
    # negotiation and the longest; and the factor by which each annealing is longer than the last.
    first_effort: float = 0.01
    first_sweeps: int = 25
    max_sweeps: int = 200
    growth: float = 1.5
    # So many negotiations follow a fresh one, with at most so many sweeps.
    renegotiations: int = 3
    max_second_sweeps: int = 50
    # The annealing after a negotiation, in passes over the graph for each of its sweeps.
    polish_per_sweep: int = 10
    # Branch-and-cut: its rounds of cuts at first, and their growth. The work of one is so much, plus so much per pair,
    # plus the square of the LP's terms in this unit.
    first_rounds: int = 100
    more_rounds: int = 4
    round_work: int = 3_000_000
    pair_work: int = 100
    terms: int = 25
    # The first core of a forest, and the growth of its width.
    first_width: float = 0.05
    first_nodes: int = 50
    widening: float = 4.0

    # The first bound of a named method takes so much work per pair. On so few vertices every method is quick, and
    # fits in memory. Branch-and-price has a quick root on some more.
    first_bound_work: int = 3000
    few_vertices: int = 30
    max_quick_root: int = 180

    # The heuristic's turns. The first serves easy problems and low time limits. The last is cut down to a fixed work.
    short_effort: float = 0.1
    full_effort: float = 1.0
    long_effort: float = 10.0
    long_work: float = 5e7


TUNING = Tuning()
