import random
import runpy
from pathlib import Path

import igraph
import networkx as nx
import pytest
from pyscipopt import Model

from crsolve import InputError
from crsolve.plugins import SubgraphMaster, SubgraphPricer, VertexBranching, max_weight_connected_subgraph
from tests.oracle import best_packing, connected_sets, members, random_edges

subpartition = runpy.run_path(str(Path(__file__).parents[2] / "examples" / "subpartition.py"))["subpartition"]


def random_case(seed, classes):
    rng = random.Random(seed)
    n = rng.randint(5, 10)
    graph = nx.empty_graph(n)
    graph.add_edges_from(random_edges(rng, n))
    draw = [lambda: rng.randint(-5, 6), lambda: rng.randint(-20, 20) / 10, lambda: rng.gauss(0, 1)][seed % 3]
    return graph, [[draw() for _ in graph] for _ in range(classes)]


@pytest.mark.parametrize("seed", range(90))
def test_the_subpartition_example_agrees_with_enumeration(seed):
    graph, rows = random_case(seed, 3)
    total, parts = subpartition(graph, {f"class {c}": dict(enumerate(row)) for c, row in enumerate(rows)})
    assert total == pytest.approx(best_packing(len(graph), graph.edges, rows))
    assert all(nx.is_connected(graph.subgraph(part)) for part in parts.values() if part)
    assert sum(map(len, parts.values())) == len(set().union(*parts.values()))


@pytest.mark.parametrize(("limit", "status"), [(1e20, "optimal"), (0.0, "timelimit")])
def test_scip_knows_the_outcome(limit, status):
    model = Model()
    model.hideOutput()
    model.setParam("limits/time", limit)
    master = SubgraphMaster(model, ["ab", "bc"], {"ends": {"a": 3, "b": -1, "c": 3}, "middle": {"b": 1}})
    model.includePricer(SubgraphPricer(master), "pricer", "")
    model.includeBranchrule(VertexBranching(master), "rule", "", 10**6, -1, 1.0)
    model.optimize()
    assert model.getStatus() == status
    if status == "optimal":
        assert (model.getObjVal(), master.profit(), master.parts()) == (-5, 5, {"ends": list("abc"), "middle": []})


@pytest.mark.parametrize("seed", range(90))
def test_the_heaviest_connected_subgraph_agrees_with_enumeration(seed):
    graph, (row,) = random_case(seed, 1)
    required = list(range(seed // 3 % 3))
    sets = [members(mask) for mask in [0, *connected_sets(len(graph), graph.edges)]]
    weights = {tuple(chosen): sum(row[v] for v in chosen) for chosen in sets if set(required) <= set(chosen)}
    if not weights:
        with pytest.raises(InputError, match="no connected set"):
            max_weight_connected_subgraph(graph, dict(enumerate(row)), required)
        return
    chosen, weight = max_weight_connected_subgraph(igraph.Graph.from_networkx(graph), dict(enumerate(row)), required)
    assert weight == pytest.approx(max(weights.values())) == weights[tuple(chosen)]


def test_degenerate_and_bad_weights():
    assert max_weight_connected_subgraph([], {}) == ([], 0)
    assert max_weight_connected_subgraph(["ab"], {"a": -1, "b": -2}) == ([], 0)
    with pytest.raises(InputError, match="vertex 'a' has the value nan"):
        max_weight_connected_subgraph(["ab"], {"a": float("nan")})
