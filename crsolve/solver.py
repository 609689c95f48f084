"""`solve` and `relax`: from an instance to a method, and from its outcome to a checked result."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from crsolve.checker import check, resolve
from crsolve.core.clock import Clock
from crsolve.core.jit import off_the_clock
from crsolve.core.problem import Problem
from crsolve.core.run import Run
from crsolve.errors import InputError, RejectedColoring
from crsolve.graph import Ints
from crsolve.heuristics.finish import fill, tidy
from crsolve.instance import Coloring, Instance, named_coloring
from crsolve.options import Options
from crsolve.portfolio import dispatch
from crsolve.portfolio.warmup import compile_kernels
from crsolve.result import Progress, Result, Status

_HEARTBEAT_SECONDS = 0.1


def solve(
    instance: Instance,
    method: str = "auto",
    time_limit: float | None = None,
    seed: int = 0,
    initial: Coloring | Result | None = None,
    *,
    gap: float = 0.0,
    total: bool = False,
    progress: Callable[[Progress], object] | None = None,
    reductions: bool = True,
    heuristics: bool = True,
    expanding: bool = True,
    pricing: str = "combinatorial",
    master_mip: bool = False,
    cuts: Sequence[str] = (),
    backend: str = "scip",
    threads: int = 1,
) -> Result:
    """Find a convex coloring that keeps the most weight.

    A limit or Ctrl-C ends the search with the best coloring so far and a valid bound.

    Parameters
    ----------
    method
        "auto", "subgraph" (S), "representatives" (R), "vertex-cut" (C), "flow" (F), "arborescence" or "heuristic".
    time_limit
        Seconds, not counting the compilation of the kernels.
    seed
        The same seed gives the same result, unless the time limit ends the run.
    initial
        A convex coloring, or an earlier result, to start from.
    gap
        Stop once (bound − kept) / kept is at most this.
    total
        Also give a neighbor's color to the vertices that need none.
    progress
        Called whenever the best value or the bound changes, and up to ten times a second in between.
    reductions, heuristics
        False runs the method without the exact reductions, or without annealing and local search.
    expanding
        False drops the restriction that a color in use keeps one of its own vertices (S, C and F).
    pricing, master_mip
        "mip" prices by branch-and-cut; True also solves the restricted master as a MIP (S).
    cuts
        Extra cut families, "generalized" and "multiway" (C and R).
    backend
        "scip", "cbc" or "highs" (F).
    threads
        The most processor cores to use.
    """
    options = Options(
        method=method,
        time_limit=time_limit,
        gap=gap,
        seed=seed,
        reductions=reductions,
        heuristics=heuristics,
        expanding=expanding,
        pricing=pricing,
        master_mip=master_mip,
        cuts=cuts,
        backend=backend,
        threads=threads,
    )
    start = None if initial is None else _initial_labels(instance, initial)
    clock = Clock()
    recorder = _Recorder(progress)
    with off_the_clock(clock) as compiled:
        with clock.paused():
            compile_kernels(compiled)
        with clock.catching_interrupts():
            run = Run(Problem.from_instance(instance), options, clock, recorder)
            if start is not None:
                run.offer(start)
            run.poll()
            dispatch.run_method(run)
            run.offer(labels := tidy(run.problem, run.labels))
            return _result(instance, run, fill(run.problem.graph, labels) if total else labels, recorder)


def relax(
    instance: Instance,
    method: str = "subgraph",
    *,
    expanding: bool = True,
    pricing: str = "combinatorial",
    cuts: Sequence[str] = (),
    backend: str = "scip",
) -> float:
    """The value of a formulation's linear relaxation, with no reductions, solver cuts, rounding or early stop.

    ``method`` is one of the paper's four; the other parameters are those of `solve`.
    """
    options = Options(method, expanding=expanding, pricing=pricing, cuts=cuts, backend=backend)
    problem = Problem.from_instance(instance)
    with off_the_clock(Clock()) as compiled:
        compile_kernels(compiled)
        return problem.unscaled(dispatch.lp_bound(problem, options))


def _initial_labels(instance: Instance, initial: Coloring | Result) -> Ints:
    coloring = initial.coloring if isinstance(initial, Result) else initial
    for color, found in check(instance, coloring).disconnected.items():
        raise InputError(f"the initial coloring is not convex: color {color!r} is in {len(found)} pieces")
    return np.array(resolve(instance, coloring), dtype=np.int32)


class _Recorder:
    """A run's listener: keeps the trace, and passes progress to the user's callback."""

    def __init__(self, callback: Callable[[Progress], object] | None) -> None:
        self.callback = callback
        self.trace: list[Progress] = []
        self.values = (math.nan, math.nan)
        self.next_call = 0.0

    def __call__(self, run: Run) -> None:
        now = run.clock.elapsed()
        changed = (run.value, run.bound) != self.values
        if not changed and (self.callback is None or now < self.next_call):
            return
        self.values, self.next_call = (run.value, run.bound), now + _HEARTBEAT_SECONDS
        state = Progress(now, run.nodes, run.problem.unscaled(run.value), run.problem.unscaled(run.bound))
        if changed:
            self.trace.append(state)
        if self.callback is not None:
            self.callback(state)


def _result(instance: Instance, run: Run, labels: Ints, recorder: _Recorder) -> Result:
    coloring = named_coloring(instance, labels)
    verdict = check(instance, coloring)
    if not verdict or verdict.kept < run.problem.unscaled(run.value) * (1 - 1e-12):
        raise RejectedColoring(f"the checker rejected the coloring from the method {run.method}; please report this")
    bound = verdict.kept if run.proved else max(verdict.kept, run.problem.unscaled(run.bound))
    last = Progress(run.clock.elapsed(), run.nodes, verdict.kept, bound)
    trace = (*recorder.trace, last)
    return Result(
        _status(run),
        last.kept,
        verdict.cost,
        bound,
        run.method,
        last.seconds,
        run.nodes,
        coloring,
        verdict.recolored,
        trace,
    )


def _status(run: Run) -> Status:
    if run.proved:
        return "optimal"
    if run.clock.interrupted:
        return "interrupted"
    if run.within_gap:
        return "gap_limit"
    return "feasible" if run.method == "heuristic" or run.deadline == math.inf else "time_limit"
