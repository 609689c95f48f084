"""The constants that trade one kind of work for another in branch-and-cut. None of them affects correctness."""

from typing import NamedTuple

# For R, C and F: sparse rows with coefficients ±1, and LPs so degenerate that long strong branching does not pay.
TUNED_SETTINGS = {
    "cutselection/hybrid/minortho": 0.0,
    "cutselection/hybrid/minorthoroot": 0.0,
    "separating/poolfreq": 1,
    "separating/zerohalf/freq": 1,
    "branching/relpscost/maxreliable": 1.0,
    "branching/relpscost/inititer": 20,
    "lp/scaling": 0,
    "lp/presolving": False,
}


class Tuning(NamedTuple):
    """For every model that SCIP solves by branch-and-cut."""

    # A fractional point is cut off only by rows that it violates by more than this.
    min_violation: float = 0.02
    # The simplex iterations between two annealing runs, per vertex.
    iterations_per_vertex: int = 20
    # Below this many bytes, a model is built in a moment and no LP takes long, so it needs no child process.
    large_model: float = 35e6


TUNING = Tuning()
