"""Files as R, pandas, Cytoscape, Gephi, yEd and tree programs write them."""

import json
import random
from pathlib import Path

import pytest

from crsolve import Instance, read, read_solution, save, solve
from crsolve.io.source import Source
from crsolve.io.tables.delimited import split_text
from tests.files import edge_names, pairs, put, refusal

COLORS = {"a": "x", "b": "x", "c": "y"}


@pytest.mark.parametrize(
    ("text", "edges"),
    [
        (",0,1\n0,a,b\n1,b,c", "a-b b-c"),
        (",0,1\n0,5,6\n1,6,7", "5-6 6-7"),
        ("0,1\na,b\nb,c", "a-b b-c"),
        ("0,1\n2,3", "0-1 2-3"),
        (",source,target\n0,1,2.0\n1,2,3.0\n2,3,", "1-2 2-3"),
        ("1,1.0\n1.0,2", "1-1.0 1.0-2"),
        ('"from","to"\n1,2\n2,NA\n3,NA', "1-2"),
        ("from,to\nZA,NA\nNA,AO", "ZA-NA NA-AO"),
        ('"V1" "V2"\n"2" 1 2\n"7" 2 3', "1-2 2-3"),
        ("Title, revised\n#source,target,w\na,b,1\nb,c,1", "a-b b-c"),
        ("Boss,Worker\na,b\nb,c\nc,d", "a-b b-c c-d"),
        ("upstream,regulated gene\nTP53,MDM2\nMDM2,AKT\nAKT,EGFR", "TP53-MDM2 MDM2-AKT AKT-EGFR"),
        ("p,q\na,b\nb,c\nc,d", "p-q a-b b-c c-d"),
        ('"SUID","interaction","name"\n"7","pp","a (pp) b(1)"\n"8","binds to","b(1) (binds to) c"', "a-b(1) b(1)-c"),
        ("1 2 3\n2 3 5\n3 1 4", "1-2 2-3 1-3"),
        ("a,b,the first\nb,c\nc,d", "a-b b-c c-d"),
        ("1 2 1\n2 3\n3 1 2", "1-2 2-3 1-3"),
    ],
)
def test_edge_tables(text, edges):
    assert edge_names(read(put("e.txt", text))) == pairs(edges)


def test_the_only_lone_edge_of_a_long_table_is_its_header():
    star = "".join(f"hub,{letter}\n" for letter in "abcdefghijklmnopqrstuvwxyz")
    assert read(put("e.csv", "boss,worker\n" + star)).num_edges == 26
    assert read(put("e.csv", "ann,bob\ncy,di\n" + star)).num_edges == 28
    assert read(put("e.csv", "ann,bob\n" + star), put("n.csv", "bob,x\nhub,y")).num_edges == 27


def test_a_line_of_counts_is_no_edge():
    path = "".join(f"{v} {v + 1}\n" for v in range(1, 30))
    assert read(put("e.txt", "30 29\n" + path)).vertices[:2] == ("1", "2")
    assert read(put("e.txt", "30 28\n" + path)).num_edges == 30


def test_the_label_table_chooses_between_ids_and_symbols():
    edges = put("e.tsv", "Entrez A\tEntrez B\tSymbol A\tSymbol B\n11\t12\ta\tb\n12\t13\tb\tc\n")
    assert read(edges, put("n.csv", "a,x\nb,x\nc,y")).coloring == COLORS
    assert read(edges, put("n.csv", "12,x")).coloring == {"11": None, "12": "x", "13": None}


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("g.tgf", "1 a\n2 b\n#\n1 2", ".tgf files are not read"),
        ("g.json", '{"nodes": 1, "coloring": {}}', "this is a solution"),
    ],
)
def test_other_files_do_not_pass_for_edge_tables(name, text, message):
    assert message in refusal(put(name, text))


def test_arguments_in_the_wrong_place():
    table, tree = put("n.csv", "a,x\nb,y"), put("t.nwk", "(a,b);")
    assert "t.nwk: --colors takes a table" in refusal(table, tree)
    assert "goes in --color" in refusal(tree, "genus")


@pytest.mark.parametrize(
    ("table", "options"),
    [
        ('"group"\n"a" "x"\n"b" "x"\n"c" "y"', {"color": "group"}),
        ('"name" "group"\n"3" "a" "x"\n"9" "b" "x"\n"4" "c" "y"', {}),
        ('"name" "g" "note"\n"a" "x" "a \\"b\\" c"\n"b" "x" "d"\n"c" "y" "e"', {"color": "g"}),
        (",Unnamed: 0,id,group\n0,0,a,x\n1,1,b,x\n2,2,c,y", {}),
        ("a\u200b,x\nb,x\nc,y", {}),
    ],
)
def test_label_tables(table, options):
    assert read(put("e.txt", "a b\nb c"), put("n.txt", table), **options).coloring == COLORS


def test_whole_numbers_written_as_floats(caplog):
    edges = put("e.csv", "from,to\n1,2\n2,1e+05\n")
    table = put("n.csv", ",id,g\n0,1.0,1.0\n1,2.0,-1.0\n2,100000.0,2.0\n3,,2.0\n")
    assert read(edges, table, missing="-1").coloring == {"1": "1.0", "2": None, "1e+05": "2.0"}
    assert "3 names matched only in another spelling, such as '1.0' for '1'" in caplog.text
    assert read(edges, put("n.csv", "1.0,x\n1,y")).coloring["1"] == "y"


def test_row_numbers_do_not_outvote_a_column_of_ids():
    edges, table = put("e.txt", "0 1\n1 2\n2 3"), put("n.csv", ",person,g\n0,3,x\n1,2,x\n2,9,y\n")
    assert "choose one with --id: '1' (as in '0'), 'person'" in refusal(edges, table)


def test_stray_quotation_marks_are_pointed_out(caplog):
    read(put("e.txt", "a b\nb c"), put("n.tsv", 'id\tg\tnote\na\tx\t"big\nb\tx\t5"\nc\ty\tk'), color="g")
    assert "quotation marks on line 2 of n.tsv join several lines" in caplog.text


def test_degree_in_any_case():
    assert read(put("e.txt", "a b\nb c"), weight="Degree").weights.tolist() == [1, 2, 1]


def test_long_files_keep_every_row_and_its_line():
    rng = random.Random(0)
    for delimiter in ", \t":
        rows = [(f"v{i}", *["w"] * (1 if rng.random() < 0.998 else rng.choice([0, 2]))) for i in range(1500)]
        lines = ["" if i == 700 else "# note" if i == 300 else delimiter.join(row) for i, row in enumerate(rows)]
        sheet = split_text(Source(put("e", "\n".join(lines))))
        expected = [(i + 1, row) for i, row in enumerate(rows) if i not in (300, 700)]
        assert list(zip(sheet.numbers, sheet.rows, strict=True)) == expected


@pytest.mark.parametrize(
    "text",
    [
        "((a:NA,b:1):NA,c:1);",
        "((a:1{0},b:1{1}):1{2},c:1{3}){4};",
        " 3 1\n((a,b) #1,c);",
        "#NEXUS\nbegin trees;\n  utree t = ((a,b),c);\nend;",
    ],
)
def test_trees(text):
    instance = read(put("t.txt", text), put("n.csv", "a,x\nb,x\nc,y"))
    assert (instance.num_vertices, instance.labels.tolist()) == (5, [-1, -1, 0, 0, 1])


def test_the_summaries_of_beast_are_no_colors():
    notes = '[&host="{0}",host.set={{"{0}"}},host.prob=1.0,height_95%_HPD={{1,2}}]'
    tree = "(" + ",".join(leaf + notes.format(color) for leaf, color in COLORS.items()) + ");"
    assert read(put("t.tree", tree)).colors == ("x", "y")


def test_unknown_taxa_in_a_column_for_each_rank():
    tree = put("t.nwk", "(a,b,c);")
    assert read(tree, put("n.csv", ",Family,Genus\na,F,G\nb,F,uncultured\nc,F,NA"), rank="genus").colors == ("G",)
    assert read(tree, put("n.csv", ",Genus\na,g__G\nb,g__\nc,g__"), color="genus").colors == ("g__G",)


def test_gephi_and_yed():
    node = '  node\n  [\n    id {0}\n    label "v{0}"\n    Modularity Class {0}\n  ]\n'
    assert read(put("g.gml", f"graph\n[\n{node.format(0)}{node.format(1)}]")).coloring == {"v0": "0", "v1": "1"}
    drawing = '<y:ShapeNode><y:Fill color="#FFCC00"/><y:NodeLabel>a</y:NodeLabel></y:ShapeNode>'
    text = f'<graphml xmlns:y="y"><graph><node id="n0"><data key="d6">{drawing}</data></node></graph></graphml>'
    assert read(put("g.graphml", text), color="graphics.fill", id="label").coloring == {"a": "#FFCC00"}


def test_a_reference_package_that_went_through_pandas():
    Path("p").mkdir()
    put("p/CONTENTS.json", json.dumps({"files": {"tree": "t", "seq_info": "s", "taxonomy": "x"}}))
    put("p/t", "(a,b);")
    put("p/s", "seqname,tax_id\na,2.0\nb,1.0\n")
    put("p/x", "tax_id,rank,tax_name,family,genus\n1,family,F,1,\n2,genus,G,1,2.0\n")
    assert read("p", rank="genus").coloring == {"node_0": None, "a": "G", "b": None}
    put("p/s", "seqname,tax_id\nA1,2\n")
    assert "no leaf has a row in s: it has names like 'A1', and none for 'a'" in refusal("p", rank="genus")


@pytest.mark.parametrize("name", ["a.csv", "a.tsv"])
def test_carriage_returns_in_names_come_back(name):
    instance = Instance([("a\rb", "c\r\nd")], {"a\rb": "x\ry", "c\r\nd": "z"})
    save(instance, solve(instance, method="heuristic"), name)
    assert read_solution(instance, name) == instance.coloring
