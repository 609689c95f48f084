import pytest

from crsolve import Instance, read, write
from tests.files import edge_names, pairs, put, refusal
from tests.oracle import small_instance

PATH = "path\n3\n2\n2\n0 1\n1 2\n0 1\n1 2\n2 1\n"


def test_comments_uncolored_vertices_and_weights():
    instance = read(put("a.gcc", "# made up\npath\n3\n2\n7\n1 0\n\n1 2\n2 7 0.5\n0 7\n1 0 3\n"))
    assert instance.name == "a"
    assert instance.coloring == {"0": "7", "1": None, "2": "7"}
    assert instance.weights.tolist() == [1, 3, 0.5]
    assert edge_names(instance) == pairs("0-1 1-2")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "a.gcc: the file is empty"),
        ("path\n3\n", "numbers of vertices, edges and colors"),
        (PATH[:-4], "ends after 2 of its 3 vertices"),
        (PATH[:15], "ends after 1 of its 2 edges"),
        (PATH.replace("1 2\n0", "1 3\n0"), "a.gcc, line 6: there is no vertex 3"),
        (PATH[:-1] + " -1", "line 9: the weight '-1'"),
        (PATH[:-1] + " nan", "line 9: the weight 'nan'"),
        (PATH[:-1] + " inf", "line 9: the weight 'inf'"),
        (PATH[:-2] + "3", "vertex 2 has color 3, but the header gives 2"),
        (PATH[:-4] + "1 1", "vertex 1 is listed twice"),
        (PATH + "3 1\n", "follows the last of the 3 vertices"),
        (PATH.replace("0 1\n1 2\n0", "0 x\n1 2\n0"), "line 5: expected a vertex"),
        ("big\n1000000000\n0\n1\n", "line 2: 1,000,000,000 vertices are more than the limit"),
    ],
)
def test_damage_is_named(text, message):
    assert message in refusal(put("a.gcc", text))


@pytest.mark.parametrize("suffix", ["gcc", "graphml"])
def test_round_trip(suffix):
    for instance in [*map(small_instance, range(40)), Instance([], {0: None}, name="#\n")]:
        write(instance, f"a.{suffix}")
        back = read(f"a.{suffix}", weight="weight")
        assert back.edges.tolist() == instance.edges.tolist()
        assert back.labels.tolist() == instance.labels.tolist()
        assert back.weights.tolist() == instance.weights.tolist()


def test_the_empty_instance():
    write(Instance([], {}), "a.gcc")
    assert read("a.gcc").num_vertices == 0


def test_numbered_colors_keep_their_names():
    write(Instance([(0, 1)], {0: 5, 1: 2}), "a.gcc")
    assert read("a.gcc").coloring == {"0": "5", "1": "2"}
