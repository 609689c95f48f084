"""The constants of the two annealers. None of them affects correctness."""

from typing import NamedTuple


class Schedule(NamedTuple):
    """Moves per vertex, and temperatures in mean weights."""

    moves: int
    hot: float
    cold: float
    cold_if_weighted: float


class Tuning(NamedTuple):
    """Costs and temperatures are in typical weights. Work is counted in arcs scanned."""

    # Beyond this size, a move on bitsets costs too much.
    max_bitset_vertices: int = 400

    # Annealing on bitsets: from the original colors, and from an LP point.
    fresh: Schedule = Schedule(3000, 0.4, 0.12, 0.03)
    guided: Schedule = Schedule(1000, 0.2, 0.14, 0.05)
    own_color_share: float = 0.25
    # Moves between two looks at the clock.
    batch_moves: int = 20_000
    # The odds of color c at vertex v are multiplied by (h_vc + lean_floor) ** lean_power.
    lean_power: float = 0.3
    lean_floor: float = 0.005

    # Linking: the links in a move, and the loss at which a chain of them ends.
    chain: int = 5
    hopeless: float = 4.0
    drop_rate: float = 0.2
    jump_rate: float = 0.02
    # A search or repair meets at most reach / u vertices, for a uniform u, and never more than max_reach.
    reach: int = 15
    max_reach: int = 3000
    # A path pays for a connector, for each of the first tree children of a vertex, and for the weight that it recolors.
    connector_cost: float = 0.15
    child_cost: float = 1.2
    counted_children: int = 4
    max_cost: float = 100.0
    hot: float = 1.0
    warm: float = 0.3
    cool: float = 0.17
    cold: float = 0.15
    # The work at effort 1, and of planting the trees, in passes over the graph.
    sweeps: int = 3000
    gentle_sweeps: int = 1000
    planting_sweeps: int = 6
    # A batch has one temperature, new trees, and no look at the clock.
    min_batches: int = 8
    batch_work: int = 5_000_000
    # The differences between two colorings that crossing tries one by one.
    crossings: int = 100


TUNING = Tuning()
