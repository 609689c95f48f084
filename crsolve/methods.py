"""From a run to the methods that serve it. A method's module is imported on first use, because most load SCIP."""

import logging
from dataclasses import replace
from importlib import import_module

import numpy as np

from crsolve.choice import choose, require_memory
from crsolve.errors import InputError
from crsolve.heuristics.primal import MAX_BITSET_VERTICES, Primal
from crsolve.io.words import counted
from crsolve.options import LETTERS, Options
from crsolve.parts import Ledger
from crsolve.problem import Problem
from crsolve.reductions import Split, color_bounds, split
from crsolve.run import Run

# Each has solve(run). The paper's four also have relax(problem, options), which returns an object with a ``value``.
MODULES = {
    "subgraph": "crsolve.bnp.method",
    "representatives": "crsolve.bnc.representatives",
    "vertex-cut": "crsolve.bnc.vertex_cut",
    "flow": "crsolve.flow.method",
    "arborescence": "crsolve.bnc.arborescence.method",
    "heuristic": "crsolve.heuristic",
}

# The annealing that gives all parts a fair coloring before any of them is solved.
_FIRST_EFFORT = 0.01
# Beyond this size, branch-and-price takes a while to reach its first bound, so auto runs the heuristic before it.
_SLOW_ROOT_VERTICES = 180
# Every method fits in memory on so few vertices.
_FEW_VERTICES = 30


def run_method(run: Run) -> None:
    """Improve the run with the method that its options name, on the parts that the reductions leave."""
    parts = split(run.problem) if run.options.reductions and not run.done else None
    if parts is None:
        _announce(run, run.problem, "the graph")
        if run.options.reductions:
            run.tighten(float(color_bounds(run.problem).sum()))
        _solve(run)
    elif len(parts):
        _solve_parts(run, parts)
    else:
        _announce(run, run.problem, "the graph")
        Ledger(run, parts)


def lp_bound(problem: Problem, options: Options) -> float:
    """The value of the linear relaxation of the formulation that the options name."""
    if options.method not in LETTERS.values():
        raise InputError(f"the method {options.method} has no LP bound; choose from: {', '.join(LETTERS.values())}")
    require_memory(problem, options.method)
    return import_module(MODULES[options.method]).relax(problem, options).value if problem.k else 0.0


def _solve_parts(run: Run, parts: Split) -> None:
    count = len(parts)
    largest = parts.part(count - 1).problem
    _announce(run, largest, "the reduced graph" if count == 1 else f"the largest of {count:,} parts")
    if run.options.method != "auto":
        for index in np.flatnonzero(parts.sizes > _FEW_VERTICES).tolist():
            require_memory(parts.part(index).problem, run.method)
    if count > 1 and run.problem.n > MAX_BITSET_VERTICES:
        Primal(run).start(_FIRST_EFFORT)
    taken = {largest: run.method}

    def solve_part(child: Run) -> None:
        if child.method == "auto":
            child.method = choose(child.problem)[0]
        taken[child.problem] = child.method
        _solve(child)

    Ledger(run, parts).solve(solve_part)
    run.method = max(MODULES, key=lambda name: sum(part.n for part, method in taken.items() if method == name))


def _announce(run: Run, problem: Problem, subject: str) -> None:
    """Replace ``auto`` by its choice for the problem, and say so."""
    if run.method == "auto":
        run.method, reason = choose(problem)
        size = counted(problem.n, "vertex")
        logging.getLogger("crsolve").info(f"Chose the method {run.method} for {subject}: {size}, {reason}.")


def _solve(run: Run) -> None:
    require_memory(run.problem, run.method)
    chosen = run.options.method == "auto"
    if chosen and run.method == "subgraph" and run.problem.n > _SLOW_ROOT_VERTICES:
        _call("heuristic", run)
    if chosen:
        run.options = replace(run.options, method=run.method)
    _call(run.method, run)


def _call(method: str, run: Run) -> None:
    if not run.done:
        with run.clock.paused():
            module = import_module(MODULES[method])
        module.solve(run)
