"""The method ``heuristic``: a fixed amount of annealing, with a bound and guidance from the first-order LP."""

from crsolve.bnc.arborescence.relaxation import Relaxation
from crsolve.bnc.arborescence.separation import Separator
from crsolve.heuristics.finish import tidy
from crsolve.heuristics.linking import Linker
from crsolve.heuristics.primal import Primal
from crsolve.reductions import split
from crsolve.run import Run

# The LP gets the work of this much annealing effort.
_LP_EFFORT = 2


def solve(run: Run) -> None:
    primal, linker = Primal(run), Linker(run)
    linker.start(0.1)
    if run.done:
        return
    relaxation = Relaxation(run, Separator(run.problem))
    relaxation.improve(linker.work(_LP_EFFORT))
    linker.improve(relaxation.rounded())
    linker.start(1)
    if primal.linker is None:
        primal.start(5)


def warm_up(run: Run) -> None:
    split(run.problem)
    Primal(run).start(effort=0.01)
    run = Run(run.problem, run.options)
    Relaxation(run, Separator(run.problem)).improve(1)
    run = Run(run.problem, run.options)
    Linker(run).improve(run.labels, 0.01)
    tidy(run.problem, run.labels)
