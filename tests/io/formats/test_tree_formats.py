"""One tree in each format, and as each library holds it."""

import gzip
import io
import json
import textwrap
import zipfile

import dendropy
import pytest

from crsolve import read
from crsolve.io import limits
from tests.files import leaf_colors, put, refusal

NEWICK = "((ash_1:1,elm_2:2)90:0.5,oak_3:3);"
LABELS = "id\tTaxon\nash_1\tf__F; g__U\nelm_2\tf__F; g__V\noak_3\tf__F; g__U\n"
PHYLOXML = """<phyloxml xmlns="http://www.phyloxml.org"><phylogeny rooted="true"><name>wood</name><clade>
<clade branch_length="0.5"><confidence type="bootstrap">90</confidence>
<clade><name>ash_1</name><branch_length>1</branch_length>
<property ref="my:soil" datatype="xsd:string" applies_to="clade">wet</property></clade>
<clade><branch_length>2</branch_length><taxonomy><scientific_name>elm_2</scientific_name></taxonomy></clade></clade>
<clade><name>oak_3</name><branch_length>3</branch_length></clade></clade></phylogeny></phyloxml>"""
NEXML = """<?xml version="1.0"?><nex:nexml xmlns:nex="http://www.nexml.org/2009" xmlns="http://www.nexml.org/2009">
<otus id="o"><otu id="o1" label="ash_1"><meta property="my:soil" content="wet"/></otu><otu id="o2" label="elm_2"/>
<otu id="oak_3"/></otus><trees otus="o"><tree id="t"><node id="a" otu="o1"/><node id="e" otu="o2"/>
<node id="k" otu="oak_3"/><node id="i" label="90"/><node id="r" root="true"/><edge source="r" target="i" length=".5"/>
<edge source="i" target="a" length="1"/><edge source="i" target="e" length="2"/><edge source="r" target="k" length="3"/>
</tree></trees></nex:nexml>"""


def node(name, div, *children, **values):
    attributes = {"div": div} | {key: {"value": value} for key, value in values.items()}
    return {"name": name, "node_attrs": attributes} | ({"children": children} if children else {})


INNER = node("", 0.5, node("ash_1", 1.5, soil="wet"), node("elm_2", 2.5), support=90, soil="dry")
AUSPICE = json.dumps({"version": "v2", "meta": {}, "tree": node("", 0, INNER, node("oak_3", 3))})
JPLACE = json.dumps({"tree": "((ash_1:1{0},elm_2:2{1})90:0.5{2},oak_3:3{3}){4};", "placements": [], "version": 3})


def artifact(kind, name, content):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("0a1b/provenance/metadata.yaml", "type: Other\n")
        archive.writestr("0a1b/metadata.yaml", f"uuid: 0a1b\ntype: {kind}\n")
        archive.writestr(f"0a1b/data/{name}", content)
    return buffer.getvalue()


SAMPLES = {
    "t.xml": PHYLOXML,
    "t.nexml": NEXML,
    "t.json": AUSPICE,
    "t.jplace": JPLACE,
    "t.qza": artifact("Phylogeny[Rooted]", "tree.nwk", NEWICK),
    "late.nex": f"[edited]\n#NEXUS\nBEGIN TREES;\n TREE * 'a = b' [&lnP=-3] = [&R] {NEWICK}\nEND;",
    "bare.nex": f"begin trees;\ntree t={NEWICK}\nend;",
    "taxa.nex": "#nexus\nbegin taxa; taxlabels ash_1 elm_2 oak_3; end; begin trees; tree t=((1:1,2:2)90:.5,3:3); end;",
    "wrapped.nwk": "\n".join(textwrap.wrap(NEWICK, 4)),
    "raxml.nwk": "((ash_1:1,elm_2:2):0.5[90],oak_3:3);",
}


def require_the_tree(graph, underscore="_"):
    labels = put("x.qza", artifact("FeatureData[Taxonomy]", "taxonomy.tsv", LABELS))
    instance = read(graph, labels, rank="genus")
    assert instance.vertices == (
        "node_0",
        "node_1",
        *(f"{x}{underscore}{i}" for i, x in enumerate(["ash", "elm", "oak"], 1)),
    )
    assert (instance.tree.parents, instance.tree.lengths[1:]) == ([-1, 0, 1, 1, 0], [0.5, 1, 2, 3])
    assert leaf_colors(instance, short=True) == ["U", "V", "U"]
    assert [read(graph, collapse=limit).num_vertices for limit in (90, 91)] == [5, 4]


@pytest.mark.parametrize("name", SAMPLES)
def test_by_extension_and_by_content(name):
    require_the_tree(put(name, SAMPLES[name]))
    require_the_tree(put("best.fasta", SAMPLES[name]))


@pytest.mark.parametrize("name", ["t.xml", "t.nexml", "t.json"])
def test_the_leaves_own_attributes(name):
    assert list(read(put(name, SAMPLES[name])).coloring.values()) == [None, None, "wet", None, None]


@pytest.mark.parametrize("schema", ["nexus", "nexml"])
def test_what_dendropy_writes(schema):
    tree = dendropy.Tree.get(data=NEWICK, schema="newick", preserve_underscores=True)
    require_the_tree(
        put("tree", tree.as_string(schema, **({"translate_tree_taxa": True} if schema == "nexus" else {})))
    )


def test_a_tree_of_dendropy():
    require_the_tree(dendropy.Tree.get(data=NEWICK, schema="newick"), underscore=" ")
    assert read(dendropy.Tree.get(data="(a[&k=x],b[&k=y]);", schema="newick")).colors == ("x", "y")


def test_a_tree_of_biopython():
    phylo = pytest.importorskip("Bio.Phylo")
    require_the_tree(tree := phylo.read(io.StringIO(NEWICK), "newick"))
    phylo.write(tree, "t.xml", "phyloxml")
    require_the_tree("t.xml")
    require_the_tree(phylo.read("t.xml", "phyloxml"))
    assert read(phylo.read(io.StringIO(PHYLOXML), "phyloxml")).colors == ("wet",)


def test_a_tree_shaped_like_those_of_scikit_bio():
    class TreeNode:
        def __init__(self, name, length, *children):
            self.name, self.length, self.children = name, length, children

    inner = TreeNode("90", 0.5, TreeNode("ash_1", 1), TreeNode("elm_2", 2))
    require_the_tree(TreeNode(None, None, inner, TreeNode("oak_3", 3)))
    assert "expected a path, or a tree" in refusal([("a", "b")])


def test_lines_wrapped_inside_quotes_and_comments():
    names = [f"a rather long name {i}" for i in range(9)]
    text = "(" + ",".join(f"'{name}'[&soil=very wet]" for name in names) + ");"
    instance = read(put("t.nwk", "\n".join(text[i : i + 50] for i in range(0, len(text), 50))))
    assert (instance.vertices[1:], instance.colors) == (tuple(names), ("very wet",))


def test_deep_trees_in_xml_and_json():
    xml = "<phyloxml><phylogeny>" + "<clade>" * 5000 + "</clade>" * 5000 + "</phylogeny></phyloxml>"
    assert read(put("t.xml", xml)).num_vertices == 5000
    assert read(put("t.json", '{"tree": ' + '{"children": [' * 700 + "{}" + "]}" * 700 + "}")).num_vertices == 701


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (artifact("FeatureTable[Frequency]", "table.biom", ""), "is of type 'FeatureTable[Frequency]'"),
        (NEXML.replace('target="k"', 'target="a"'), "closes a cycle"),
        (NEXML.replace('<node id="r"', '<node id="x"/><node id="r"'), "do not form one tree"),
        (PHYLOXML.replace(">3<", ">long<"), "the branch length 'long' is no number"),
        ('<!DOCTYPE phyloxml [<!ENTITY e "x">]><phyloxml>&e;</phyloxml>', "declares entities"),
        ('{"tree": {"children": [7]}}', "expected a node of an Auspice tree"),
        ("#NEXUS\nbegin trees; translate 1 a; tree t = (1,2); end;", "'2' is missing from the TRANSLATE table"),
        ("(a,b)\n(c,d);", "line 2, column 1: the tree is malformed: a comma or semicolon is missing"),
    ],
)
def test_damage_is_named(content, message):
    assert message in refusal(put("tree", content))


@pytest.mark.parametrize("name", SAMPLES)
def test_the_limit_on_vertices(name, monkeypatch):
    monkeypatch.setattr(limits, "MAX_VERTICES", 4)
    assert "vertices are more than the limit" in refusal(put(name, SAMPLES[name]))


def test_an_artifact_expands_no_further_than_any_file(monkeypatch):
    monkeypatch.setattr(limits, "FREE_BYTES", 2**18)
    assert "after unpacking" in refusal(put("t.qza", artifact("Phylogeny", "tree.nwk", " " * 2**20)))
    assert "expands beyond" in refusal(put("t.qza", artifact("Phylogeny", "tree.nwk", gzip.compress(b" " * 2**20))))
