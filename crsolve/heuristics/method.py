"""The method ``heuristic``: annealing alone."""

from crsolve.heuristics.finish import tidy
from crsolve.heuristics.primal import Primal
from crsolve.run import Run


def solve(run: Run) -> None:
    Primal(run).start(effort=5)


def warm_up(run: Run) -> None:
    Primal(run).start(effort=0.01)
    tidy(run.problem, run.labels)
