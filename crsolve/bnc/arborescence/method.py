"""The method ``arborescence``: annealing and a first-order LP in turns, then branch-and-cut on what they leave open.

All effort is counted in work, never in seconds, so that a run repeats.
"""

from collections.abc import Callable, Sequence
from functools import partial

from crsolve.bnc.arborescence.model import CutModel, forest_model
from crsolve.bnc.arborescence.relaxation import Relaxation
from crsolve.bnc.arborescence.separation import Separator
from crsolve.bnc.isolation import isolated
from crsolve.bnc.search import TUNED_SETTINGS, branch_and_cut
from crsolve.choice import BYTES_PER_LINE, is_forest, is_sparse
from crsolve.graph import Ints, Longs
from crsolve.heuristics.linking import Linker
from crsolve.heuristics.primal import Primal
from crsolve.machine import memory_size
from crsolve.run import Run

# Sizes are in pairs of a color and a vertex of its domain.
# A forest up to this size goes straight to its compact model.
MAX_DIRECT_FOREST = 40_000
# A larger model is solved in a child process, since building it, or one LP, would delay the time limit and Ctrl-C.
MAX_INLINE_FOREST = 15_000
MAX_INLINE_CUT_MODEL = 4_000
# The columns and rows per pair, at most.
LINES_PER_PAIR = 10

FIRST_EFFORT = 0.02
# SCIP takes over after so much annealing per pair: on a forest, and elsewhere per typical weight in the gap.
FOREST_WORK = 200
WORK_PER_GAP = 5_000


def solve(run: Run) -> None:
    problem, linker = run.problem, Linker(run)
    pairs = sum(map(len, problem.domains)) if problem.domains else problem.n * problem.k
    forest = is_forest(problem)
    linker.start(FIRST_EFFORT)
    if run.done:
        return
    if forest and pairs <= MAX_DIRECT_FOREST:
        _branch(run, _solve_forest, pairs <= MAX_INLINE_FOREST)
        return
    separator = Separator(problem)
    relaxation = Relaxation(run, separator)
    _take_turns(run, linker, relaxation, pairs, forest)
    if run.done:
        return
    if forest:
        _branch(run, _solve_forest, inline=False)
    else:
        relaxation.narrow_domains()
        search = partial(_solve_with_cuts, separator.domains, separator.roots, relaxation.active_cuts())
        _branch(run, search, sum(map(len, separator.domains)) <= MAX_INLINE_CUT_MODEL)


def _take_turns(run: Run, linker: Linker, relaxation: Relaxation, pairs: int, forest: bool) -> None:
    """Improve the bound and the coloring with doubling effort, until branch-and-cut is both affordable and due."""
    fits = pairs <= MAX_INLINE_CUT_MODEL or pairs * LINES_PER_PAIR * BYTES_PER_LINE <= memory_size()
    effort = FIRST_EFFORT
    while not run.done:
        effort *= 2
        stalled = relaxation.take_turn(linker, effort)
        gap = min(max((run.bound - run.value) / linker.unit, 1), run.problem.n)
        due = linker.work(effort) >= pairs * (FOREST_WORK if forest else WORK_PER_GAP * gap)
        if fits and stalled and (due or not run.options.heuristics):
            return


def _branch(run: Run, search: Callable[[Run], None], inline: bool) -> None:
    if inline:
        search(run)
    else:
        isolated(run, search)


def _solve_forest(run: Run) -> None:
    branch_and_cut(run, forest_model(run.problem), Primal(run, linking=True))


def _solve_with_cuts(domains: list[Ints], roots: list[Ints], cuts: Sequence[Longs], run: Run) -> None:
    separator = Separator(run.problem)
    separator.domains, separator.roots = domains, roots
    model = CutModel(separator, is_sparse(run.problem), cuts)
    branch_and_cut(run, model.formulation(), Primal(run, linking=True), TUNED_SETTINGS)
