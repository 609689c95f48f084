import math
import random

import igraph
import networkx as nx
import pytest
from pyscipopt import Model, quicksum

from crsolve import InputError
from crsolve.plugins.connectivity import add_connectivity
from tests.oracle import best_packing, connected_sets, members, random_edges


def silent_model():
    model = Model()
    model.hideOutput()
    return model


def in_every_form(n, edges):
    """The same graph as networkx, igraph and pairs take it, each with its vertex names."""
    named = [(f"v{u}", f"v{v}") for u, v in edges]
    names = [f"v{v}" for v in range(n)]
    directed = nx.MultiDiGraph(named + named[:2] + [("v0", "v0")])
    directed.add_nodes_from(names)
    return [
        (directed, names),
        (igraph.Graph(n, edges), range(n)),
        (igraph.Graph(n, edges, vertex_attrs={"name": names}), names),
        (iter([((u,), (v,)) for u, v in edges]), [(v,) for v in range(n)]),
    ]


@pytest.mark.parametrize("seed", range(60))
def test_one_set_of_limited_size_agrees_with_enumeration(seed):
    rng = random.Random(seed)
    n = rng.randint(4, 12)
    edges, size, sign = random_edges(rng, n), rng.randint(2, 6), rng.choice([1, -1])
    profit = [rng.choice([-2, -1, 0, 1, 1, 2.5]) for _ in range(n)]
    graph, names = in_every_form(n, edges)[seed % 4]
    model = silent_model()
    x = [model.addVar(vtype="B") for _ in range(n)]
    model.addCons(quicksum(x) <= size)
    model.setObjective(
        sign * quicksum(p * y for p, y in zip(profit, x, strict=True)), ["", "maximize", "minimize"][sign]
    )
    add_connectivity(model, graph, dict(zip(names, x, strict=True)))
    model.optimize()
    sets = [[], *(s for s in map(members, connected_sets(n, edges)) if len(s) <= size)]
    assert [v for v in range(n) if model.getVal(x[v]) > 0.5] in sets
    assert sign * model.getObjVal() == pytest.approx(max(sum(profit[v] for v in s) for s in sets))


@pytest.mark.parametrize("seed", range(30))
def test_several_sets_in_a_symmetric_model_agree_with_enumeration(seed):
    rng = random.Random(seed)
    n = rng.randint(6, 10)
    edges, profit = random_edges(rng, n), [rng.choice([-1, 1, 1]) for _ in range(n)]
    model = silent_model()
    sets = [{v: model.addVar(vtype="B", obj=profit[v]) for v in range(n)} for _ in range(2)]
    for v in range(n):
        model.addCons(sets[0][v] + sets[1][v] <= 1)
    for variables in sets:
        add_connectivity(model, edges, variables)
    model.setMaximize()
    model.optimize()
    assert model.getObjVal() == pytest.approx(best_packing(n, edges, [profit, profit]))


@pytest.mark.parametrize("seed", range(40))
def test_a_rooted_set_agrees_with_enumeration(seed):
    rng = random.Random(seed)
    n = rng.randint(4, 11)
    edges, root, profit = random_edges(rng, n), rng.randrange(n), [rng.choice([-2, -1, 0, 1, 2.5]) for _ in range(n)]
    graph, names = in_every_form(n, edges)[seed % 3]
    model, x = path_model(profit)
    model.addCons(quicksum(x.values()) <= 5)
    add_connectivity(model, graph, dict(zip(names, x.values(), strict=True)), root=names[root])
    model.optimize()
    sets = [[], *(s for s in map(members, connected_sets(n, edges)) if len(s) <= 5 and root in s)]
    assert [v for v in range(n) if model.getVal(x[v]) > 0.5] in sets
    assert model.getObjVal() == pytest.approx(max(sum(profit[v] for v in s) for s in sets))


def path_model(profit):
    model = silent_model()
    model.setMaximize()
    return model, {v: model.addVar(vtype="B", obj=p) for v, p in enumerate(profit)}


def test_a_vertex_without_a_variable_connects_nothing():
    model, x = path_model([2, 0, 3])
    add_connectivity(model, nx.path_graph(3), {0: x[0], 2: x[2]})
    model.optimize()
    assert model.getObjVal() == 3


def test_one_variable_may_stand_for_several_vertices():
    model, x = path_model([4, -1, 1])
    add_connectivity(model, nx.path_graph(5), {0: x[0], 1: x[1], 2: x[0], 3: x[1], 4: x[2]})
    model.optimize()
    assert model.getObjVal() == 4


def test_fixed_vertices_that_cannot_meet_are_infeasible():
    model, x = path_model([1, 1, 1])
    model.addCons(x[0] + x[2] == 2)
    add_connectivity(model, [(0, 1)], x)
    model.optimize()
    assert model.getStatus() == "infeasible"


def test_a_model_can_be_changed_and_solved_again():
    model, x = path_model([3, -1, 3, -9, 4])
    add_connectivity(model, nx.path_graph(5), x)
    for vertex, expected in (1, 5), (4, 4), (0, 3), (2, 3):
        model.optimize()
        assert model.getObjVal() == expected
        model.freeTransform()
        model.chgVarUb(x[vertex], 0)


def test_it_works_without_an_lp():
    model, x = path_model([3, -1, 3, -9, 4])
    model.setParam("lp/solvefreq", -1)
    add_connectivity(model, nx.path_graph(5), x)
    model.optimize()
    assert model.getObjVal() == 5


def test_no_vertices_are_no_constraint():
    model, _ = path_model([1])
    add_connectivity(model, [], {})
    model.optimize()
    assert model.getObjVal() == 1


@pytest.mark.parametrize(
    ("graph", "variables", "message"),
    [
        (nx.path_graph(2), lambda m: {5: m.addVar(vtype="B")}, "5 is not a vertex"),
        (nx.path_graph(2), lambda m: {0: m.addVar(ub=1)}, "not a binary variable"),
        (nx.path_graph(2), lambda m: {0: m.addVar(vtype="I", ub=2)}, "not a binary variable"),
        (nx.path_graph(2), lambda m: {0: math.pi}, "not a binary variable"),
        (nx.path_graph(2), lambda m: [m.addVar(vtype="B")], "must be a mapping"),
        (iter([]), lambda m: {v: m.addVar(vtype="B") for v in "ab"}, "used up"),
        ([(0, 1)], lambda m: {v: m.addVar(vtype="B") for v in "ab"}, "no edge has any of the vertices"),
        ([(0, "1")], lambda m: {v: m.addVar(vtype="B") for v in (0, 1)}, "1 is not a vertex .* has '1'"),
        ([(0, 1, 2)], lambda m: {}, "pairs of vertex names"),
        (igraph.Graph(2, vertex_attrs={"name": ["a", "a"]}), lambda m: {}, "the same name"),
    ],
)
def test_bad_input_is_named(graph, variables, message):
    model = silent_model()
    with pytest.raises(InputError, match=message):
        add_connectivity(model, graph, variables(model))
