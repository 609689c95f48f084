import csv
import dataclasses
import random
from pathlib import Path

import dendropy
import networkx as nx
import pytest

from crsolve import InputError, Instance, Result, check, read, read_solution, save, solve
from crsolve.io import output
from crsolve.io.results.claims import false_claims
from crsolve.io.results.solution import is_published, parse
from crsolve.io.source import Source
from tests.files import put

STORED = Path(__file__).parent / "stored"
PATH = Instance([("=a", "b"), ("b", "007")], {"=a": "-x", "b": "y", "007": "-x"}, {"b": 0.5})
JOINED = {"=a": "-x", "b": "-x", "007": "-x"}


def result_of(instance, coloring):
    verdict = check(instance, coloring)
    return Result("optimal", verdict.kept, verdict.cost, verdict.kept, "flow", 0.5, 1, coloring, verdict.recolored)


def claims(instance, path):
    return list(false_claims(instance, parse(Source(path)), check(instance, read_solution(instance, path))))


@pytest.mark.parametrize("name", ["version1.json", "version1.csv", "version1.graphml", "version1.nwk"])
def test_files_of_version_1_always_open(name):
    assert read_solution(PATH, STORED / name) == JOINED
    assert claims(PATH, STORED / name) == []


@pytest.mark.parametrize("suffix", ["json", "csv", "tsv", "graphml", "nwk"])
def test_round_trip_with_awkward_names(suffix):
    for seed in range(80):
        rng = random.Random(seed)

        def name(end, rng=rng):
            return "".join(rng.choices([*"=+-@'\" ,;\t\n#<&[]():é", "%41"], k=rng.randint(0, 3))) + end

        n = rng.randint(1, 7)
        vertices, colors = [name(f"{v}{rng.choice(['', ' '])}") for v in range(n)], [None, name("c"), "NA", 0]
        edges = [(rng.randrange(v), v) for v in range(1, n)]
        instance = Instance.from_arrays(vertices, edges, rng.choices(colors, k=n), [rng.random() for _ in vertices])
        coloring = {v: rng.choice([None, *instance.colors]) for v in vertices}
        save(instance, result_of(instance, coloring), f"a.{suffix}")
        assert read_solution(instance, f"a.{suffix}") == coloring, seed
        assert claims(instance, f"a.{suffix}") == [], seed


def test_other_programs_read_the_outputs():
    for suffix in "csv", "graphml", "nwk":
        save(PATH, result_of(PATH, JOINED), f"a.{suffix}")
    assert list(csv.reader(Path("a.csv").read_text().splitlines())) == [
        ["vertex", "original", "color", "recolored", "weight"],
        ["'=a", "'-x", "'-x", "false", "1"],
        ["b", "y", "'-x", "true", "0.5"],
        ["007", "'-x", "'-x", "false", "1"],
    ]
    assert nx.read_graphml("a.graphml").nodes["b"] == {"original": "y", "color": "-x", "recolored": True, "weight": 0.5}
    tree = dendropy.Tree.get(path="a.nwk", schema="newick")
    assert tree.seed_node.annotations.get_value("recolored") == "true"


def test_annotated_newick_keeps_the_labels_and_lengths():
    instance = read(put("a.nwk", "((a:0.1,b:2e-07)0.93:1.5,c);"), put("t.csv", "a,x\nc,x"))
    save(instance, result_of(instance, instance.coloring), "b.nwk")
    assert read("b.nwk", color="original").tree == instance.tree


@pytest.mark.parametrize("text", ["=1+1", "+1", "-a", "@x", "\t=1", " =1", "'=1", "''=1"])
def test_formulas_become_text(text):
    assert output.spreadsheet_safe(text) == "'" + text
    assert output.from_spreadsheet_safe("'" + text) == text


@pytest.mark.parametrize("text", ["-1.5", "a=b", "'tis", ""])
def test_other_text_stays(text):
    assert output.spreadsheet_safe(text) == output.from_spreadsheet_safe(text) == text


def test_a_solution_saved_again_by_a_spreadsheet():
    text = "Vertex;Original;Color;Recolored;Weight\r\n=a;-x;-x;FALSE;1\r\nb;y;-x;TRUE;0,5\r\n007;-x;-x;FALSE;1\r\n"
    assert read_solution(PATH, put("a.csv", text.encode("utf-16"))) == JOINED
    assert claims(PATH, "a.csv") == []


def test_published_solutions():
    instance = read(put("a.gcc", "my first small path\n3\n2\n2\n0 1\n1 2\n0 1\n1 2\n2 1\n"))
    solution = put("b.gcc", "a.gcc 0.5 0.0 2\n3\n2\n0 1\n1 2\n2 0")
    assert read_solution(instance, solution) == {"0": "1", "1": "2", "2": None}
    assert claims(instance, solution) == ["The file claims 2 recolored vertices, but has 1."]
    assert [is_published(Source(name)) for name in ("a.gcc", "b.gcc")] == [False, True]


@pytest.mark.parametrize(
    ("name", "old", "new", "claim"),
    [
        ("version1.json", '"cost": 0.5', '"cost": 0', "claims cost 0, but it is 0.5"),
        ("version1.json", '"kept": 2', '"kept": 2.000001', "claims kept 2.000001"),
        ("version1.json", '"bound": 2', '"bound": 1', "claims the bound 1"),
        ("version1.json", '"bound": 2', '"bound": 3', "claims to be optimal"),
        ("version1.csv", "true", "false", "which vertices are recolored: 'b'"),
        ("version1.csv", "b,y", "b,z", "other original colors"),
    ],
)
def test_false_claims(name, old, new, claim):
    assert claim in " ".join(claims(PATH, put(name, (STORED / name).read_text().replace(old, new))))


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.json", '{"format_version": 2, "coloring": {}}', "needs a newer crsolve"),
        ("a.json", '{"coloring": {"z": null}}', "a.json: the graph has no vertex 'z'"),
        ("a.json", '{"coloring": {"b": "z"}}', "the color 'z'"),
        ("a.json", '{"coloring": {"b": "y", "b": "-x"}}', "'b' is given two values"),
        ("a.json", '{"coloring": {}, "cost": NaN}', "finite number"),
        ("a.json", '{"coloring": {', "cut short"),
        ("a.csv", "vertex,color\nb,y\nb,-x", "two colors"),
        ("a.csv", "p,q\nb,y", "needs the columns"),
        ("a.gcc", "a\n1\n0\n1\n0 1", "an instance, not a solution"),
    ],
)
def test_bad_solutions(name, text, message):
    with pytest.raises(InputError, match=message):
        read_solution(PATH, put(name, text))


def test_a_failed_write_leaves_the_old_file():
    put("a.txt", "old")
    with pytest.raises(KeyboardInterrupt), output.atomic("a.txt") as temporary:
        temporary.write_text("half")
        raise KeyboardInterrupt
    assert [(path.name, path.read_text()) for path in Path().iterdir()] == [("a.txt", "old")]


def test_writing_keeps_links_and_permissions():
    Path(put("a.txt", "old")).chmod(0o600)
    Path("link.txt").symlink_to("a.txt")
    output.write_text("link.txt", "new")
    assert (Path("a.txt").read_text(), Path("a.txt").stat().st_mode & 0o777) == ("new", 0o600)


def test_an_optimum_whose_bound_includes_a_tolerance_claims_nothing_false():
    rng, graph = random.Random(1), nx.gnp_random_graph(40, 0.1, seed=1)
    instance = Instance(graph.edges, {v: v % 5 for v in graph}, {v: rng.random() for v in graph})
    result = solve(instance)
    assert result.status == "optimal" and result.bound > result.kept
    save(instance, result, "a.json")
    assert claims(instance, "a.json") == []
    save(instance, dataclasses.replace(result, bound=result.kept + 0.001), "a.json")
    assert "claims to be optimal" in claims(instance, "a.json")[0]
