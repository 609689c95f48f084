"""Which module holds each method. A module is imported on first use, because most of them load SCIP."""

from importlib import import_module

from crsolve.errors import InputError
from crsolve.options import LETTERS, Options
from crsolve.problem import Problem
from crsolve.run import Run

# Each has solve(run). The paper's four also have relax(problem, options), which returns an object with a ``value``.
MODULES = {
    "subgraph": "crsolve.bnp.method",
    "representatives": "crsolve.bnc.representatives",
    "vertex-cut": "crsolve.bnc.vertex_cut",
    "flow": "crsolve.flow.method",
    "arborescence": "crsolve.bnc.arborescence",
    "heuristic": "crsolve.heuristics.method",
}


def run_method(run: Run) -> None:
    """Improve the run with the method that its options name."""
    if run.method == "auto":
        run.method = "subgraph"
    with run.clock.paused():
        module = import_module(MODULES[run.method])
    if not run.done:
        module.solve(run)


def lp_bound(problem: Problem, options: Options) -> float:
    """The value of the linear relaxation of the formulation that the options name."""
    if options.method not in LETTERS.values():
        raise InputError(f"the method {options.method} has no LP bound; choose from: {', '.join(LETTERS.values())}")
    return import_module(MODULES[options.method]).relax(problem, options).value if problem.k else 0.0
