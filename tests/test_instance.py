import igraph
import networkx as nx
import numpy as np
import pytest

from crsolve import InputError, Instance


def test_names_are_any_hashables_and_edges_are_simplified():
    instance = Instance([((0, 1), "b"), ("b", (0, 1)), (7, 7)], {(0, 1): 0, "b": frozenset(), 7: None}, {"b": 2.5})
    assert instance.vertices == ((0, 1), "b", 7)
    assert instance.edges.tolist() == [[0, 1]]
    assert instance.coloring == {(0, 1): 0, "b": frozenset(), 7: None}
    assert instance.weights.tolist() == [1, 2.5, 1]


def test_from_networkx_and_igraph_agree():
    graph = nx.MultiDiGraph([("a", "b"), ("b", "a"), ("b", "c"), ("c", "c")])
    nx.set_node_attributes(graph, {"a": "x", "b": np.nan}, "club")
    other = igraph.Graph([(0, 1), (1, 2)], vertex_attrs={"name": list("abc"), "club": ["x", None, None]})
    for instance in Instance.from_networkx(graph, "club", "degree"), Instance.from_igraph(other, "club", "degree"):
        assert instance.coloring == {"a": "x", "b": None, "c": None}
        assert (instance.num_edges, instance.weights.tolist()) == (2, [1, 2, 1])


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Instance([], {"a": 1}, {"a": -1}), "vertex 'a' has the weight -1"),
        (lambda: Instance([], {"a": 1}, {"a": float("nan")}), "vertex 'a' has the weight nan"),
        (lambda: Instance([], {"a": 1}, {"a": "heavy"}), "vertex 'a' has the weight heavy"),
        (lambda: Instance([], {"a": 1}, {"b": 1}), "a weight is given for 'b', which is not a vertex"),
        (lambda: Instance(["ab"], {}, vertices="a"), "an edge is given for 'b'"),
        (lambda: Instance([(1, 2, 3)], {}), "not a pair"),
        (lambda: Instance([], {"a": []}), "not hashable"),
        (lambda: Instance([], {"a": 1, "b": 1}, {"a": 1e308, "b": 1e308}), "add up"),
        (lambda: Instance.from_arrays("aa", [], [1, 1]), "two vertices are named 'a'"),
        (lambda: Instance.from_arrays("ab", [(0, 2)], [1, 1]), "positions from 0 to 1"),
        (lambda: Instance.from_networkx(nx.karate_club_graph(), "team"), "the attributes are: 'club'"),
    ],
)
def test_bad_input_is_named(build, message):
    with pytest.raises(InputError, match=message):
        build()
