import bz2
import gzip
import json
import lzma
import random
import warnings

import igraph
import networkx as nx
import pytest

from crsolve import InputError, read
from tests.files import content, edge_names, pairs, put, refusal

GEXF = """<gexf xmlns="{}"><graph defaultedgetype="directed">
<attributes class="edge"><attribute id="0" title="kind" type="string"/></attributes>
<attributes class="node"><attribute id="0" title="zone" type="float"><default>2.50</default></attribute></attributes>
<nodes><node id="007" label="Bond"/><node id="b"><attvalues><attvalue for="0" value="0"/></attvalues></node>
<node id="é"/></nodes><edges><edge source="007" target="b"/><edge source="b" target="é"/></edges></graph></gexf>"""
# The same path in every format.
SAMPLES = {
    "gml": 'Creator "x"\n# note\ngraph [ directed 1 node [ id 5 label "007" zone 2.50 graphics [ x 1e-3 ] ]\n'
    'node [ id 6 label "b" zone 0 ] node [ id -7 label "&#233;" zone "2.50" ]\n'
    "edge [ source 5 target 6 ] edge [ source 6 target 5 ] edge [ source 6 target -7 ] ]",
    "graphml": """<?xml version="1.0"?><graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="d" for="node" attr.name="zone" attr.type="double"><default>2.50</default></key>
<graph edgedefault="undirected"><node id="007"/><node id="b"><data key="d">0</data></node><node id="é"/>
<edge source="007" target="b" directed="true"/><edge source="b" target="é"/></graph></graphml>""",
    "gexf": GEXF.format("http://gexf.net/1.3"),
    "json": '{"nodes": [{"id": "007", "zone": 2.50}, {"id": "b", "zone": 0}, {"id": "é", "zone": 2.50}],\n'
    '"links": [{"source": "007", "target": "b"}, {"source": "b", "target": "é"}]}',
    "net": '% note\n*Vertices 3\n1 "007" 0.1 0.2 box zone 2.50\n2 b 0 0 zone 0\n3 "é" zone 2.50\n'
    "*Arcs\n1 2 1\n*Edges\n2 3",
}
EXPECTED = {"007": "2.50", "b": "0", "é": "2.50"}, pairs("007-b b-é"), {"007": 1, "b": 1, "é": 1}


@pytest.mark.parametrize("suffix", SAMPLES)
def test_by_extension_by_content_and_compressed(suffix):
    data = SAMPLES[suffix].encode()
    for name, saved in (
        (f"a.{suffix}", data),
        (f"a.{suffix.upper()}.gz", gzip.compress(data)),
        ("a.bz2", bz2.compress(data)),
        ("a.xz", lzma.compress(data)),
        ("a.txt", data),
        ("a", SAMPLES[suffix].replace("\n", "\r").encode("utf-16")),
        ("b", SAMPLES[suffix].replace("\n", "\r\n").encode("cp1252")),
    ):
        assert content(read(put(name, saved))) == EXPECTED
    assert content(read(put("a.csv", data), format=suffix)) == EXPECTED


@pytest.mark.parametrize("host", ["www.gexf.net", "gexf.net"])
@pytest.mark.parametrize("version", ["1.1draft", "1.2draft", "1.2", "1.3"])
def test_gexf_versions(host, version):
    assert content(read(put("a.gexf", GEXF.format(f"http://{host}/{version}")))) == EXPECTED


def random_graph(seed):
    rng = random.Random(seed)
    graph = nx.gnp_random_graph(rng.randint(2, 9), 0.4, seed)
    names = {v: "".join(rng.choices("ab_0é<&/|:;,'[]#=", k=3)) + f" {v}" for v in graph}
    nx.set_node_attributes(graph, {v: rng.choice(["x y", "0", "ü&"]) for v in graph}, "group")
    return nx.relabel_nodes(graph, names)


def by_igraph(method):
    def save(graph, path):
        copy = igraph.Graph.from_networkx(graph, vertex_attr_hashable="name")
        with warnings.catch_warnings(action="ignore"):
            getattr(copy, method)(path)

    return save


@pytest.mark.parametrize(
    "save",
    [
        nx.write_gml,
        nx.write_graphml,
        nx.write_gexf,
        nx.write_pajek,
        lambda graph, path: put(path, json.dumps(nx.node_link_data(graph))),
        lambda graph, path: put(path, json.dumps(nx.cytoscape_data(graph))),
        by_igraph("write_graphml"),
        by_igraph("write_gml"),
    ],
)
def test_what_networkx_and_igraph_write(save):
    for graph in map(random_graph, range(25)):
        save(graph, "graph")
        instance = read("graph", color="group")
        assert instance.coloring == dict(graph.nodes(data="group"))
        assert edge_names(instance) == set(map(frozenset, graph.edges))


@pytest.mark.parametrize("suffix", SAMPLES)
def test_damaged_files_are_read_or_refused_but_never_crash(suffix):
    rng, text, refused = random.Random(suffix), SAMPLES[suffix], 0
    for _ in range(200):
        i = rng.randrange(len(text))
        damaged = text[:i] + rng.choice(["", *'[]"<{}*0 \n']) + rng.choice(["", text[i + rng.randrange(9) :]])
        try:
            read(put(f"a.{suffix}", damaged))
        except InputError as error:
            refused += 1
            assert str(error).startswith(f"a.{suffix}")
    assert refused > 50


@pytest.mark.parametrize(
    "links",
    ['{"source": 0, "target": 1}', '{"source": "a", "target": "b"}', '{"source": {"name": "a"}, "target": "b"}'],
)
def test_d3_links(links):
    text = f'{{"nodes": [{{"name": "a", "group": 1}}, {{"name": "b", "group": null}}], "links": [{links}]}}'
    assert content(read(put("a.json", text)))[:2] == ({"a": "1", "b": None}, pairs("a-b"))


def test_repeated_labels_stay_apart(caplog):
    instance = read(put("a.net", '*Vertices 4\n1 "x"\n2 "x"\n3 "y"\n*Edgeslist\n1 2 3\n3 4\n'))
    assert instance.vertices == ("x #1", "x #2", "y", "4")
    assert instance.edges.tolist() == [[0, 1], [0, 2], [2, 3]]
    assert "2 vertices with repeated names" in caplog.text


def test_gml_labels_that_are_classes():
    nodes = "".join(f'node [ id {v} label "{c}" ]' for v, c in enumerate("aabb"))
    assert read(put("a.gml", f"graph [ {nodes} ]")).coloring == {"0": "a", "1": "a", "2": "b", "3": "b"}


def test_id_names_the_vertices_by_an_attribute():
    assert read(put("a.gexf", SAMPLES["gexf"]), id="label").vertices == ("Bond", "b", "é")
    assert read(put("a.gml", SAMPLES["gml"]), id="id").vertices == ("5", "6", "-7")


def test_pajek_partitions():
    network, partition = "*Vertices 3\n*Matrix\n0 1 0\n0 0 2\n0 0 0\n", "*Vertices 3\n% note\n0\n9999998\n4\n"
    expected = {"1": "0", "2": None, "3": "4"}, pairs("1-2 2-3")
    assert content(read(put("a.net", network), put("other.clu", partition)))[:2] == expected
    put("a.clu", partition)
    assert content(read("a.net"))[:2] == expected
    project = put("a.paj", f"*Network n\n{network}*Partition p\n{partition}*Vector v\n*Vertices 3\n.5\n1\n2\n")
    assert content(read(project))[:2] == expected
    assert read(project, weight="v").weights.tolist() == [0.5, 1, 2]
    assert "2 values, the graph 3" in refusal("a.net", put("b.clu", "*Vertices 2\n1\n1\n"))


def test_pajek_matrix_of_two_modes():
    assert edge_names(read(put("a.net", "*Vertices 3 1\n*Matrix\n0 1\n"))) == pairs("1-3")


@pytest.mark.parametrize("name", ["a.sif", "a.txt"])
def test_sif(name):
    instance = read(put(name, "a pp b c\nc pd d\ne\n"))
    assert (instance.vertices, edge_names(instance)) == (tuple("abcde"), pairs("a-b a-c c-d"))
    assert read(put(name, "a b\tinteracts with\tc d\n")).vertices == ("a b", "c d")


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.gml", "graph [ node [ id 1 ] edge [ source 1 target 2 ] ]", "ends at '2', which is not a node"),
        ("a.gml", "graph [ node [ id 1 ] node [ id 1 ] ]", "two nodes have the id '1'"),
        ("a.gml", "graph [ node [ id 1 ]", "cut short"),
        ("a.gml", 'graph [\nnode [ id 1 label "a ] ]', "line 2, column 19: this quotation mark"),
        ("a.graphml", SAMPLES["graphml"][:-9], "damaged or cut short"),
        ("a.graphml", "<graphml><graph><hyperedge/></graph></graphml>", "hyperedges"),
        ("a.json", '{"nodes": [{"id": 1}, {"id": 2}], "links": [{"source": 0, "target": 1}]}', "ends at '0'"),
        ("a.json", '{"coloring": {}}', "this is a solution"),
        ("a.json", "7", "expected a JSON object"),
        ("a.net", "*Vertices 2\n*Edges\n1 3", "line 3: there is no vertex 3"),
        ("a.net", '*Vertices 3\n1 "a"\n2 "b', "ends after 2 of its 3 vertices"),
        ("a.sif", "a pp b\nc d", "line 2"),
        ("a.csv", "<!DOCTYPE html>\n<html lang=en>", "web page"),
        ("a.png", "\x89PNG\0\1\2 some bytes", "not a text file"),
    ],
)
def test_damage_is_named(name, text, message):
    assert message in refusal(put(name, text))


def test_paths_and_options():
    assert "absent.gml: cannot be read: no such file" in refusal("absent.gml")
    assert "this is a folder" in refusal(".")
    graph = put("a.gml", SAMPLES["gml"])
    assert "unknown format 'dot'" in refusal(graph, format="dot")
    assert "encoding 'klingon' is unknown" in refusal(graph, encoding="klingon")
    assert "--endpoints is for edge tables" in refusal(graph, endpoints="a,b")
    assert "the attributes are 'zone'" in refusal(graph, color="club")
