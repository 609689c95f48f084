"""All ranks from one reading, --collapse, --pattern, and labels that are already in Python."""

import random

import pytest

from crsolve import InputError, read
from crsolve.io.reading import Reading
from tests.files import DATA, content, leaf_colors, put, refusal, star, warnings_in

TREE = "(((a:1,b:1)0.5:2,c:1)0.7:0,(d:1,e:1)0.9:3,(f:1,g:1):1)0.1;"


def test_each_rank_is_as_if_read_alone():
    paths = DATA / "tree.nwk", DATA / "taxonomy.tsv"
    reading = Reading(*paths)
    assert "genus" in reading.ranks
    instances = {rank: reading.instance(rank) for rank in reading.ranks}
    for rank, instance in instances.items():
        assert content(instance) == content(read(*paths, rank=rank))
        assert reading.taxa(rank) == list(instance.coloring.values())


def test_labels_without_ranks_and_further_columns():
    reading = Reading(star(2), put("n.csv", "id,host,sure\nt0,pig,yes\nt1,cow,\n"), color="host")
    assert (reading.ranks, reading.taxa("host")) == (["host"], [None, "pig", "cow"])
    assert reading.column("sure", "--trusted") == ["", "yes", ""]
    assert Reading("t.nwk", "n.csv").taxa("sure") == [None, "yes", None]
    with pytest.raises(InputError, match="no labels found"):
        _ = Reading("t.nwk").ranks


def test_collapse_keeps_names_and_distances():
    instance = read(put("t.nwk", TREE), collapse=0.9)
    assert instance.vertices == ("node_0", "a", "b", "c", "node_6", "d", "e", "node_9", "f", "g")
    assert instance.tree.parents == [-1, 0, 0, 0, 0, 4, 4, 0, 7, 7]
    assert (instance.collapsed, read("t.nwk").collapsed) == ({"collapse": 0.9}, {})
    assert instance.tree.lengths[1:5] == [3, 3, 1, 3]
    assert read("t.nwk", collapse=0.9, weight="degree").weights[0] == 5
    assert set(read("t.nwk").vertices) - set(read("t.nwk", collapse_length=1).vertices) == {"node_1", "node_9"}


def test_collapse_leaves_exactly_the_supported_clades():
    def clades(instance):
        below = [set() for _ in instance.vertices]
        for v in reversed(range(1, len(below))):
            below[instance.tree.parents[v]] |= below[v] or {instance.vertices[v]}
        return {frozenset(leaves) for leaves in below[1:] if leaves}

    for seed in range(30):
        rng, supported = random.Random(seed), set()
        parts = [(leaf, {leaf}) for leaf in "abcdefghi"]
        while len(parts) > 2:
            (x, left), (y, right) = (parts.pop(rng.randrange(len(parts))) for _ in range(2))
            parts.append((f"({x},{y}){(support := rng.randrange(101))}", left | right))
            supported |= {frozenset(left | right)} if support >= 50 else set()
        assert clades(read(put("t.nwk", f"({parts[0][0]},{parts[1][0]});"), collapse=50)) == supported


@pytest.mark.parametrize("label", ["60", "99.5/60", "'60:g__G'", "[&posterior=60]", "[&&NHX:B=60]"])
def test_where_supports_stand(label):
    tree = put("t.nwk", f"((a,b){label},c);")
    assert [read(tree, collapse=limit).num_vertices for limit in (60, 70)] == [5, 4]


def test_collapse_that_does_not_fit(caplog):
    assert "for 70% give 0.7" in refusal(put("t.nwk", TREE), collapse=70)
    assert "takes a finite number" in refusal("t.nwk", collapse_length=-1)
    assert "is for a tree file" in refusal(put("e.txt", "a b"), collapse=1)
    assert "needs support values" in refusal(put("t.nwk", "((a,b),c);"), collapse=1)
    assert "needs branch lengths" in refusal("t.nwk", collapse_length=1)
    read(put("t.nwk", "((a,b)60,c);"), collapse=0.7)
    assert "the supports run from 60 to 60" in warnings_in(caplog)
    labelled = read(put("t.nwk", "((a,b)ab:0,c);"), put("n.csv", "a,x\nab,y\nc,x"), collapse_length=0)
    assert labelled.coloring["ab"] == "y"


def test_a_pattern_gives_the_color_or_the_key(cli):
    tree = put("t.nwk", "((s1_pig,s2_cow)n_1,s3_pig,root);")
    instance = read(tree, pattern="_(.*)")
    assert (leaf_colors(instance), instance.num_colors) == (["pig", "cow", "pig", None], 2)
    table = put("n.csv", "animal,feet\npig,trotters\ncow,hooves\n")
    assert leaf_colors(read(tree, table, pattern="[a-z]+$")) == ["trotters", "hooves", "trotters", None]
    assert '"colors": 2' in cli("info", tree, "--pattern", "_(.*)", "--json")[1]
    assert "is no regular expression" in refusal(tree, pattern="(")
    assert "matches no name, such as 's1_pig'" in refusal(tree, pattern="@")
    assert "leave out --color" in refusal(tree, pattern="_(.*)", color="label")


def test_a_pattern_or_a_column_at_a_rank():
    tree = put("t.nwk", "(x1|Salix_alba,x2|Salix_nigra,x3|Acer_sp);")
    for pattern in r"\|(.*)", r"\|([^_]+)":
        assert leaf_colors(read(tree, pattern=pattern, rank="genus")) == ["Salix", "Salix", "Acer"]
    table = put("n.csv", "id,who\nx1,Salix alba\nx2,Acer rubrum\n")
    assert leaf_colors(read(tree, table, pattern="x.", color="who", rank="genus")) == ["Salix", "Acer", None]
    assert Reading(put("t.nwk", "('1 f__F;g__G','2 f__F;g__H');"), pattern=" (.*)").ranks == ["family", "genus"]


def test_labels_from_pandas():
    pd = pytest.importorskip("pandas")
    frame = pd.DataFrame({"id": ["t2", "t0", "t1"], "g": [1, None, 2], "w": [0.5, 1, 2]})
    indexed = frame.set_index("id")
    for labels in frame, indexed, indexed["g"], indexed["g"].astype("Int64"), indexed["g"].to_dict():
        assert leaf_colors(read(star(3), labels)) == [None, "2", "1"]
    assert read("t.nwk", frame, weight="w").weights.tolist() == [1, 1, 2, 0.5]
    assert read(put("e.txt", "0 1\n1 2"), pd.Series(list("xxy"))).coloring == {"0": "x", "1": "x", "2": "y"}
    assert "the DataFrame: there is no column 'h'" in refusal("t.nwk", frame, color="h")
    assert "colors takes a path" in refusal("t.nwk", [1, 2, 3])
