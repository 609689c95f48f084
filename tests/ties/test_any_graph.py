import itertools
import signal
from fractions import Fraction

import pytest

import crsolve
from crsolve import Instance, Ties
from crsolve.options import EXACT_METHODS
from crsolve.portfolio import dispatch
from tests.oracle import connected_sets, members, small_instance
from tests.tree_oracle import scattered_tree, ties_of

RING = Instance([(v, (v + 1) % 8) for v in range(8)], dict(enumerate("abababab")))


def enumerated(instance):
    """The ties, from all ways to give disjoint connected sets to the colors."""
    sets = connected_sets(instance.num_vertices, instance.edges.tolist())
    reached = {(0, 0)}  # the vertices that are used, and those that are kept
    for c in range(instance.num_colors):
        own = sum(1 << v for v, color in enumerate(instance.labels.tolist()) if color == c)
        pairs = itertools.product(list(reached), (mask for mask in sets if mask & own))
        reached |= {(used | mask, kept | mask & own) for (used, kept), mask in pairs if not used & mask}
    weights = [Fraction(repr(w)) for w in instance.weights.tolist()]
    values = {kept: sum(weights[v] for v in members(kept)) for kept in {kept for _, kept in reached}}
    most = max(values.values())
    return Ties(*ties_of(instance, [set(members(kept)) for kept, value in values.items() if value == most]), [])


def test_ties_agree_with_enumeration():
    for seed in range(150):
        instance = small_instance(seed, 5, 8)
        assert crsolve.solve(instance, ties=True).ties == enumerated(instance), seed


@pytest.mark.parametrize("method", EXACT_METHODS)
def test_every_exact_method_finds_them(method):
    for seed in range(200, 206):
        instance = small_instance(seed, 5, 8)
        assert crsolve.solve(instance, method, ties=True, reductions=False).ties == enumerated(instance), seed


@pytest.mark.parametrize(("rival", "tied"), [(1, False), (2, True)])
def test_a_weightless_connector_is_tied_only_if_an_optimum_does_without_it(rival, tied):
    """Vertex 1 joins two of its color. Its rivals 3 and 4 want it too."""
    edges = [(0, 1), (1, 2), (1, 3), (1, 4)]
    instance = Instance(edges, dict(enumerate("aaabb")), {0: 2, 1: 0, 2: 2, 3: rival, 4: rival})
    ties = crsolve.solve(instance, ties=True).ties
    assert ties == enumerated(instance) and (1 in ties.sometimes) == tied


def test_the_tree_method_agrees_with_the_general_one():
    instance = scattered_tree(0, 40, 5)
    assert crsolve.solve(instance, ties=True).ties == crsolve.solve(instance, "arborescence", ties=True).ties


def test_a_limit_leaves_all_undecided():
    result = crsolve.solve(RING, ties=True, time_limit=0)
    assert result.ties == Ties([], [], list(range(8)))
    assert result.to_dict()["ties"] == {"always": [], "sometimes": [], "undecided": list("01234567")}


def test_ctrl_c_among_the_ties_keeps_the_optimum(monkeypatch, caplog):
    run_method, calls = dispatch.run_method, itertools.count()

    def interrupting(run):
        run_method(run)
        if next(calls) == 1:
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(dispatch, "run_method", interrupting)
    with caplog.at_level("INFO", "crsolve"):
        result = crsolve.solve(RING, ties=True)
    assert (result.status, result.kept, result.bound, result.ties.always) == ("interrupted", 5, 5, [])
    assert sorted(result.ties.sometimes + result.ties.undecided) == list(range(8))
    assert len(caplog.records) <= 1
