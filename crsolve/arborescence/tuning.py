"""The constants that trade one kind of work for another in ``arborescence``. None of them affects correctness."""

from typing import NamedTuple


class Tuning(NamedTuple):
    """Sizes are in pairs of a color and a vertex of its domain."""

    # A forest up to this size goes straight to its compact model.
    max_direct_forest: int = 40_000
    # A larger model is solved in a child process, since building it, or one LP, would delay the time limit and Ctrl-C.
    max_inline_forest: int = 15_000
    max_inline_cut_model: int = 4_000
    first_effort: float = 0.02
    # SCIP takes over after so much annealing per pair: on a forest, and elsewhere per typical weight in the gap.
    forest_work: int = 200
    work_per_gap: int = 5_000
    # The terms of the cuts that SCIP gets in one round, for each color.
    terms_per_round: int = 20_000

    # A round of the first-order LP adds cuts violated by this much, of so many terms in all, and then iterates.
    margin: float = 0.05
    terms: int = 100_000
    terms_per_vertex: int = 10
    iterations: int = 150
    # A cut goes after so many rounds without a multiplier.
    max_age: int = 3
    # The bound has stalled when so many rounds have closed less than this share of the gap.
    patience: int = 6
    stall: float = 0.03
    # The LP's work in a turn, as a multiple of the first annealing's.
    lp_share: int = 2
    # Rounding ignores smaller shares, and scales each by a random factor between 1 and 1 + noise.
    min_share: float = 0.1
    noise: float = 0.3
    # The terms that the iterations read between two looks at the clock, and in one unit of the annealer's work.
    batch_terms: int = 30_000_000
    terms_per_work: int = 6

    # The LP on arcs: the most items that it may have, at 450 bytes each, and the rounds before its first cuts.
    max_arc_items: int = 800_000
    plain_rounds: int = 3
    arc_iterations: int = 100
    arc_margin: float = 0.03
    arc_terms: int = 300_000
    # The size of its multipliers against that of its variables.
    primal_weight: float = 1.5
    # The work of one iteration on one item: while so many fit in the processor's cache, and beyond that.
    item_work: float = 2.5
    cached_items: int = 60_000
    far_item_work: float = 5.0
    # The work of the calls from Python for one color.
    color_work: int = 25_000

    # Separation writes a longer cut for one of the vertices behind it, not for each.
    long_cut: int = 100
    # The arcs that it may scan, per term that it may write.
    work_per_term: int = 300


TUNING = Tuning()
