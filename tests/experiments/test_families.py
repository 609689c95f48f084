import collections
import hashlib
import itertools
import statistics
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import crsolve
from crsolve import InputError
from crsolve.experiments.families import GRIDS, Recipe, recipes
from crsolve.experiments.sampling import Stream, erdos_renyi
from crsolve.io.formats.gcc import render


def graph_of(instance):
    graph = nx.empty_graph(instance.num_vertices)
    graph.add_edges_from(instance.edges.tolist())
    return graph


@pytest.mark.parametrize(
    ("family", "size"), [("random", 250), ("weighted-random", 54), ("scale-free", 135), ("weighted-scale-free", 135)]
)
def test_the_papers_grids(family, size):
    grid = recipes(family)
    assert len({recipe.name for recipe in grid}) == len(grid) == size
    for recipe in grid[::7]:
        instance = recipe.build()
        graph = graph_of(instance)
        assert len(graph) == recipe.n and nx.is_connected(graph)
        if family == "random":
            assert all(instance.labels[u] != instance.labels[v] for u, v in graph.edges)
        else:
            assert instance.num_colors == recipe.k
        if recipe.d:
            assert instance.num_edges == recipe.d * (recipe.n - recipe.d)
        if family == "weighted-scale-free":
            assert instance.weights.tolist() == [degree for _, degree in graph.degree]
        else:
            assert set(instance.weights) == (set(range(1, 11)) if family == "weighted-random" else {1})


def test_the_scale_free_families_share_graphs_and_colorings():
    plain, weighted = (recipes(family, n=[90], count=1) for family in ("scale-free", "weighted-scale-free"))
    for first, second in zip(map(Recipe.build, plain), map(Recipe.build, weighted), strict=True):
        assert np.array_equal(first.edges, second.edges) and first.coloring == second.coloring


@pytest.mark.parametrize(
    ("n", "p", "edges", "colors"), [(20, 0.1, 25.7, 3.1), (60, 0.3, 541.5, 10.0), (100, 0.5, 2462.0, 21.6)]
)
def test_random_instances_resemble_the_benchmark_of_dantas_de_souza_and_dias(n, p, edges, colors):
    instances = [recipe.build() for recipe in recipes("random", n=[n], p=[p], count=30)]
    assert statistics.fmean(i.num_edges for i in instances) == pytest.approx(edges, rel=0.06)
    assert statistics.fmean(i.num_colors for i in instances) == pytest.approx(colors, rel=0.06)


def test_every_pair_is_equally_likely():
    stream = Stream("pairs")
    counts = collections.Counter(tuple(e) for _ in range(1000) for e in erdos_renyi(9, 0.7, stream).tolist())
    assert set(counts) == set(itertools.combinations(range(9), 2))
    assert 650 < min(counts.values()) <= max(counts.values()) < 750


def test_preferential_attachment_makes_hubs():
    # Uniform attachment would give a largest degree of about 2 ln n = 17.
    assert Recipe("weighted-scale-free", 5000, k=5, d=2).build().weights.max() > 80


@pytest.mark.parametrize(
    ("n", "p", "least", "most"), [(1, 0.5, 0, 0), (7, 0, 6, 6), (7, 1, 21, 21), (30000, 1e-4, 45000, 48000)]
)
def test_extreme_sizes_and_densities_are_connected(n, p, least, most):
    instance = Recipe("random", n, p=p).build()
    assert least <= instance.num_edges <= most and nx.is_connected(graph_of(instance))


def test_a_seed_means_the_same_files_forever():
    chosen = [recipes(family, seed=3)[-1] for family in GRIDS] + [Recipe("random", 3000, p=0.0003)]
    text = "".join(render(recipe.build()) for recipe in chosen)
    assert hashlib.sha256(text.encode()).hexdigest()[:16] == "1748dd26fa3e374a"


def test_seeds_and_indices_give_other_graphs():
    graphs = {r.build().edges.tobytes() for seed in (0, 1) for r in recipes("random", seed, n=[30], p=[0.2])}
    assert len(graphs) == 20


@pytest.mark.parametrize(
    ("family", "grid", "message"),
    [
        ("planar", {}, "unknown family 'planar'"),
        ("random", {"k": ["3"]}, "-k does not apply"),
        ("random", {"p": [10]}, "p must be a probability"),
        ("random", {"p": [float("nan")]}, "p must be a probability"),
        ("random", {"n": [0]}, "n must be from 1"),
        ("random", {"n": [10**6]}, "edges; the limit is"),
        ("random", {"count": 0}, "count must be 1 or more"),
        ("random", {"seed": -1}, "seed must be"),
        ("scale-free", {"k": ["61"]}, "k must be from 1 to n = 60"),
        ("scale-free", {"k": ["n/0"]}, "share of n"),
        ("scale-free", {"n": [4]}, "less than n = 4"),
    ],
)
def test_impossible_grids_are_refused(family, grid, message):
    with pytest.raises(InputError, match=message):
        recipes(family, **grid)


def test_the_command_writes_a_grid_or_one_file(command):
    assert command("generate weighted-random -n 20,30 -k n/5 -p 0.25 --seed 4 -o new/set")[:2] == (
        0,
        "Wrote 6 instances to new/set\n",
    )
    assert command("generate weighted-random -n 30 -k 6 -p 0.25 --seed 4 -o one.gcc")[0] == 0
    assert Path("one.gcc").read_bytes() == Path("new/set/weighted-random_n30_k6_p25_s4_0.gcc").read_bytes()
    instance = crsolve.read("one.gcc")
    assert (instance.num_vertices, instance.num_colors) == (30, 6)


@pytest.mark.parametrize(
    ("options", "message"), [("-n 20 -o one.gcc", "the grid has 5"), ("-n 2.5 -o set", "whole numbers")]
)
def test_the_command_writes_nothing_on_bad_input(command, options, message):
    status, _, err = command(f"generate random {options}")
    assert status == 2 and message in err and not list(Path().iterdir())
