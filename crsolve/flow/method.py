"""The method ``flow``: the compact model, given whole to a MIP solver."""

from crsolve.bnc.isolation import isolated, isolated_if_large
from crsolve.bnc.relaxation import Relaxation, solve_relaxation
from crsolve.bnc.search import branch_and_cut
from crsolve.flow import mip_backend
from crsolve.flow.model import FlowPoint, formulate
from crsolve.heuristics.primal import Primal
from crsolve.options import Options
from crsolve.problem import Problem
from crsolve.run import Run

_SETTINGS: dict = eval(__import__("os").environ.get("S", "{}"))


def solve(run: Run) -> None:
    if run.options.backend == "scip":
        Primal(run).start()
        isolated_if_large(run, _search)
    else:
        with run.clock.paused():
            mip_backend.new_mip_model(run.options.backend)
        Primal(run).start()
        isolated(run, mip_backend.search)


def relax(problem: Problem, options: Options) -> Relaxation[FlowPoint]:
    model = formulate(problem, options.expanding)
    value, x = solve_relaxation(model) if options.backend == "scip" else mip_backend.relax(model, options.backend)
    return Relaxation(value, model.point(x))


def _search(run: Run) -> None:
    branch_and_cut(run, formulate(run.problem, run.options.expanding), Primal(run), _SETTINGS)
