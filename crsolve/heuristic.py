"""The method ``heuristic``: a fixed amount of annealing, with a bound and guidance from the first-order LP."""

from crsolve.bnc.arborescence.relaxation import Relaxation
from crsolve.bnc.arborescence.separation import Separator
from crsolve.heuristics.finish import tidy
from crsolve.heuristics.linking import Linker
from crsolve.heuristics.primal import Primal
from crsolve.reductions import split
from crsolve.run import Run

# The effort of each turn. The first serves easy problems and low time limits. The last is cut down to a fixed work.
_SHORT, _FULL, _LONG = 0.1, 1.0, 10.0
_LONG_WORK = 5e7


def solve(run: Run) -> None:
    linker = Linker(run)
    relaxation = Relaxation(run, Separator(run.problem))
    for effort in _SHORT, _FULL, min(_LONG, _LONG_WORK / linker.work(1)):
        relaxation.take_turn(linker, effort)


def warm_up(run: Run) -> None:
    problem, options = run.problem, run.options
    split(problem)
    Primal(Run(problem, options)).start(effort=0.01)
    Linker(Run(problem, options)).start(effort=0.01)
    Relaxation(run, Separator(problem)).improve(1)
    tidy(problem, run.labels)
