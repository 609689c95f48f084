import pytest

from crsolve import Instance, relax
from crsolve.bnc import representatives, vertex_cut
from crsolve.bnp import method as subgraph
from crsolve.core.problem import Problem
from crsolve.flow import method as flow
from crsolve.flow import projections
from crsolve.options import Options
from tests.oracle import optimum, small_instance
from tests.polytopes import STAR, value_in_flow, value_in_representatives, value_in_vertex_cut

SEEDS = range(40)


def problem_of(seed):
    return Problem.from_instance(small_instance(seed, 6, 8))


@pytest.mark.parametrize("seed", SEEDS)
def test_an_optimum_of_subgraph_maps_into_representatives_and_flow(seed):
    problem = problem_of(seed)
    lp = subgraph.relax(problem, Options("S"))
    x = projections.subgraph_to_representatives(problem, lp.columns)
    assert value_in_representatives(problem, x) == pytest.approx(lp.value)
    assert value_in_flow(problem, projections.subgraph_to_flow(problem, lp.columns)) == pytest.approx(lp.value)


@pytest.mark.parametrize("seed", SEEDS)
def test_an_optimum_of_representatives_maps_into_vertex_cut_and_flow(seed):
    problem = problem_of(seed)
    value, x = representatives.relax(problem, Options("R"))
    assert value_in_representatives(problem, x) == pytest.approx(value)
    assert value_in_vertex_cut(problem, projections.representatives_to_vertex_cut(problem, x)) == pytest.approx(value)
    assert value_in_flow(problem, projections.representatives_to_flow(problem, x)) == pytest.approx(value)


@pytest.mark.parametrize("seed", range(10))
def test_fractional_optima_of_larger_graphs_map_into_flow(seed):
    """Most small optima are integral. These graphs have a proper coloring, so every class needs connectors."""
    edges = [(u, v) for u in range(24) for v in range(u) if (u - v) % 3 and (u * v * 7 + u * u + v + seed) % 11 < 3]
    problem = Problem.from_instance(Instance(edges, {v: v % 3 for v in range(24)}))
    value, x = representatives.relax(problem, Options("R"))
    assert ((x > 0.01) & (x < 0.99)).any()
    assert value_in_flow(problem, projections.representatives_to_flow(problem, x)) == pytest.approx(value)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_optima_of_vertex_cut_and_flow_satisfy_every_row(seed):
    problem = problem_of(seed)
    for expanding in True, False:
        value, h = vertex_cut.relax(problem, Options("C", expanding=expanding))
        assert value_in_vertex_cut(problem, h, expanding) == pytest.approx(value)
    value, point = flow.relax(problem, Options("F"))
    assert value_in_flow(problem, point) == pytest.approx(value)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_bounds_follow_the_hierarchy(seed):
    instance = small_instance(seed)
    s, r, c, f = (relax(instance, method) for method in "SRCF")
    for low, high in (optimum(instance), s), (s, r), (r, c), (r, f):
        assert low <= high * (1 + 1e-7)


@pytest.mark.parametrize(("method", "bound"), [("F", 4), ("C", 4.5), ("R", 4), ("S", 4)])
def test_the_star_of_the_paper(method, bound):
    assert relax(STAR, method) == pytest.approx(bound)
