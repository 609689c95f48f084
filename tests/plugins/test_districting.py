import itertools
import random
import runpy
from pathlib import Path

import networkx as nx
import pytest

from tests.oracle import connected_sets, members, random_edges

EXAMPLE = Path(__file__).parents[2] / "examples" / "districting.py"


@pytest.mark.parametrize("seed", range(15))
def test_agrees_with_enumeration(seed):
    rng = random.Random(seed)
    n, count = rng.randint(5, 8), rng.randint(2, 3)
    edges, people = random_edges(rng, n), {v: rng.randint(0, 20) for v in range(n)}
    graph = nx.empty_graph(n)
    graph.add_edges_from(edges)
    sets, spreads = set(connected_sets(n, edges)), {}
    for first in itertools.combinations(sets, count - 1):
        plan = [members(mask) for mask in (*first, 2**n - 1 - sum(first)) if mask in sets]
        if len(plan) == count and sorted(itertools.chain(*plan)) == list(range(n)):
            sizes = [sum(people[v] for v in district) for district in plan]
            spreads[frozenset(map(tuple, plan))] = max(sizes) - min(sizes)
    found = runpy.run_path(str(EXAMPLE))["districts"](graph, people, count)
    assert (found and spreads[frozenset(map(tuple, found))]) == min(spreads.values(), default=None)


def test_the_program_prints_a_balanced_plan(capsys):
    runpy.run_path(str(EXAMPLE), run_name="__main__")
    assert capsys.readouterr().out.splitlines()[4:] == ["A: 27 people", "B: 27 people", "C: 27 people"]
