"""The method ``heuristic``: a fixed amount of annealing, with a bound and guidance from the first-order LP."""

from crsolve.arborescence.first_order import Relaxation
from crsolve.arborescence.rooted_cuts import Separator
from crsolve.core.run import Run
from crsolve.heuristics.finish import tidy
from crsolve.heuristics.linking import Linker
from crsolve.heuristics.primal import Primal
from crsolve.portfolio.tuning import TUNING
from crsolve.presolve.reductions import split


def solve(run: Run) -> None:
    linker = Linker(run)
    relaxation = Relaxation(run, Separator(run.problem))
    for effort in TUNING.short_effort, TUNING.full_effort, min(TUNING.long_effort, TUNING.long_work / linker.work(1)):
        relaxation.take_turn(linker, effort)


def warm_up(run: Run) -> None:
    problem, options = run.problem, run.options
    split(problem)
    Primal(Run(problem, options)).start(effort=0.01)
    Linker(Run(problem, options)).start(effort=0.01)
    Relaxation(run, Separator(problem)).improve(1)
    tidy(problem, run.labels)
