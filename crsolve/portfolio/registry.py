"""The methods by name. Each is imported on first use, because most load SCIP."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

from crsolve.core.problem import Problem
from crsolve.core.run import Run
from crsolve.options import Options


class LpOptimum(Protocol):
    @property
    def value(self) -> float: ...


class Method(NamedTuple):
    """``solve`` improves a run until it is done. The paper's four formulations also have a linear relaxation."""

    solve: Callable[[Run], None]
    relax: Callable[[Problem, Options], LpOptimum] | None = None


def _subgraph() -> Method:
    from crsolve.bnp.method import relax, solve

    return Method(solve, relax)


def _representatives() -> Method:
    from crsolve.bnc.representatives import relax, solve

    return Method(solve, relax)


def _vertex_cut() -> Method:
    from crsolve.bnc.vertex_cut import relax, solve

    return Method(solve, relax)


def _flow() -> Method:
    from crsolve.flow.method import relax, solve

    return Method(solve, relax)


def _arborescence() -> Method:
    from crsolve.arborescence.method import solve

    return Method(solve)


def _heuristic() -> Method:
    from crsolve.portfolio.heuristic_method import solve

    return Method(solve)


LOADERS = {
    "subgraph": _subgraph,
    "representatives": _representatives,
    "vertex-cut": _vertex_cut,
    "flow": _flow,
    "arborescence": _arborescence,
    "heuristic": _heuristic,
}
