"""The method ``arborescence``: annealing and a first-order LP in turns, then branch-and-cut on what they leave open.

All effort is counted in work, never in seconds, so that a run repeats.
"""

from collections.abc import Callable, Sequence
from functools import partial

from crsolve.arborescence.first_order import Relaxation
from crsolve.arborescence.model import CutModel, forest_model
from crsolve.arborescence.rooted_cuts import Separator
from crsolve.arborescence.tuning import TUNING
from crsolve.core.machine import memory_size
from crsolve.core.run import Run
from crsolve.core.shape import is_forest, is_sparse
from crsolve.graph import Ints, Longs
from crsolve.heuristics.linking import Linker
from crsolve.heuristics.primal import Primal
from crsolve.models.branch_and_cut import branch_and_cut
from crsolve.models.child_process import isolated
from crsolve.models.memory import BYTES_PER_LINE
from crsolve.models.tuning import TUNED_SETTINGS

# The columns and rows per pair of a color and a vertex of its domain, at most.
LINES_PER_PAIR = 10


def solve(run: Run) -> None:
    problem, linker = run.problem, Linker(run)
    pairs = sum(map(len, problem.domains)) if problem.domains else problem.n * problem.k
    forest = is_forest(problem)
    linker.start(TUNING.first_effort)
    if run.done:
        return
    if forest and pairs <= TUNING.max_direct_forest:
        _branch(run, _solve_forest, pairs <= TUNING.max_inline_forest)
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
        _branch(run, search, sum(map(len, separator.domains)) <= TUNING.max_inline_cut_model)


def _take_turns(run: Run, linker: Linker, relaxation: Relaxation, pairs: int, forest: bool) -> None:
    """Improve the bound and the coloring with doubling effort, until branch-and-cut is both affordable and due."""
    fits = pairs <= TUNING.max_inline_cut_model or pairs * LINES_PER_PAIR * BYTES_PER_LINE <= memory_size()
    effort = TUNING.first_effort
    while not run.done:
        effort *= 2
        stalled = relaxation.take_turn(linker, effort)
        gap = min(max((run.bound - run.value) / linker.unit, 1), run.problem.n)
        due = linker.work(effort) >= pairs * (TUNING.forest_work if forest else TUNING.work_per_gap * gap)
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
