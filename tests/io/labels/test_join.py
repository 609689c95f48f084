"""Which rows belong to which vertices, and which column is the color."""

import pytest

from crsolve import read, solve
from tests.files import leaf_colors, put, refusal, star, warnings_in

SHIFTED = "# index, name, team\n" + "".join(f"{v},{v + 1},{1 + v // 3}\n" for v in range(6))
PATH = "".join(f"{v} {v + 1}\n" for v in range(5))


@pytest.mark.parametrize("key", [None, 1, "index"])
def test_the_column_that_matches_best_wins(key, caplog):
    instance = read(put("e.txt", PATH), put("n.csv", SHIFTED), color="team", id=key)
    assert instance.coloring == dict(zip("012345", "111222", strict=True))
    assert ("'index' matches 6 vertices and was used, and 'name' 5" in warnings_in(caplog)) == (key is None)


def test_numbers_that_are_off_by_one(caplog):
    read(put("e.txt", PATH), put("n.csv", SHIFTED), color="team", id="name")
    assert "one seems to count from 0 and the other from 1" in warnings_in(caplog)


@pytest.mark.parametrize(
    ("leaf", "row"),
    [
        ("B_swan_Oslo_7_1999", "B/swan/Oslo/7/1999"),
        ("X9_cow__Rome_", "X9|cow (Rome)"),
        ("X9_cow_Rome", "X9|cow (Rome)"),
        ("'seq:1,a'", "seq_1_a"),
        ("S_o_Paulo_3", "São Paulo 3"),
        ("RS_GCF_000001.1", "GCF_000001.1"),
        ("GCA_000001.1", "GB_GCA_000001.1"),
        ("'otu7;size=120;'", "otu7"),
        ("otu7_size_120", "otu7;size=120"),
        ("_R_read5", "read5"),
        ("Синий_жук", "Синий жук"),
    ],
)
def test_names_that_a_program_has_changed(leaf, row, caplog):
    instance = read(put("t.nwk", f"({leaf},plain);"), put("n.tsv", f"id\tg\n{row}\tx\nplain\ty\n"))
    assert leaf_colors(instance) == ["x", "y"]
    assert "1 name matched only in another spelling" in caplog.text


@pytest.mark.parametrize(
    ("leaves", "rows"),
    [
        ("a_1", "a/1 a|1"),
        ("a/1,a|1", "a_1"),
        ("A+", "A-"),
        ("1", "-1"),
        ("a1", "a_1"),
        ("A_1", "a_1"),
        ("жук_1", "кот_1"),
    ],
)
def test_names_that_are_ambiguous_or_different_do_not_match(leaves, rows):
    table = "id\tg\nplain\ty\n" + "".join(f"{row}\tx\n" for row in rows.split())
    assert read(put("t.nwk", f"({leaves},plain);"), put("n.tsv", table)).colors == ("y",)


def test_a_table_that_matches_no_leaf_or_few(caplog, cli):
    tree = put("t.nwk", "((a,b)left,(c,d),e);")
    message = refusal(tree, put("n.csv", "id,g\nleft,x\nright,y\n"))
    assert "no row matches a leaf, only inner labels such as 'left'" in message and "--pattern" in message
    assert read(tree, "n.csv", id="id").coloring["left"] == "x"
    _, _, errors = cli("info", tree, "--colors", put("n.csv", "id,g\na,x\nq,y\nr,y\n"), "--quiet")
    assert errors == "Warning: n.csv has a row for only 1 of 5 leaves, and none for 'b'.\n"


def test_two_names_in_a_message_never_look_the_same():
    long = "sample" * 20
    message = refusal(put("t.nwk", f"({long}A,b);"), put("n.csv", f"id,g\n{long}B,x\n"))
    assert "sampleA'" in message and "sampleB'" in message
    assert r"like '\u0410B', the tree 'AB'" in refusal(put("t.nwk", "(AB,c);"), put("n.csv", "id,g\n\u0410B,x\n"))
    message = refusal(star(2), put("n.csv", "id,g,g\nt0,x,x\nt1,y,z\n"))
    assert "'g' (column 2, as in 'x'), 'g' (column 3, as in 'x')" in message


RAGGED = "id,habitat,town,year\rt0,wood,Ayr,1990\rt1,wood,Ayr,Scotland,1991\rt2,moor,Oban,\r"


def test_a_row_that_is_too_long(caplog):
    table = put("n.csv", RAGGED)
    assert leaf_colors(read(star(3), table, color="habitat")) == ["wood", "wood", "moor"]
    assert "1 row with more cells than the header, the first on line 3" in warnings_in(caplog)
    assert "line 3: this row has 5 cells and the header 4" in refusal("t.nwk", table, color="year")
    assert "line 3" in refusal("t.nwk", put("n.csv", RAGGED.replace("t1,wood", "t1,fen")), color="habitat")
    split = put("n.csv", "id,g,h\nb,x,1\nDoe, J,x,2\n")
    assert "line 3: this row has 4 cells" in refusal(put("t.nwk", "('Doe, J',b);"), split, color="g")


def test_what_r_writes():
    table = put("n.csv", '"","id","g","w"\n"1","t0","x",2.5\n"2","t1","y",NA\n"3","t2",NA,NA\n')
    instance = read(star(3), table, weight="w")
    assert (leaf_colors(instance), instance.weights[1:].tolist()) == (["x", "y", None], [2.5, 1, 1])
    table = put("n.tsv", "g\th\nt0\tx\tp\nt1\ty\t\nt2\tx\tq\n")
    assert leaf_colors(read("t.nwk", table, color="g")) == ["x", "y", "x"]
    table = put("n.csv", '"id","note","g"\n"t0","5\\", long","x"\n"t1","b","y"\n')
    assert leaf_colors(read("t.nwk", table, color="g")) == ["x", "y", None]


def test_a_constant_column_and_a_total_are_passed_over():
    table = put("n.csv", "id,study,g\nt0,S,x\nt1,S,y\nt2,S,x\nTotal,3,3\n")
    assert leaf_colors(read(star(3), table)) == ["x", "y", "x"]


def test_a_measurement_is_no_color(caplog):
    tree = put("b.nex", "#NEXUS\nbegin trees; tree t = (a:[&speed=0.031]1,b:[&speed=0.027]1,c[&speed=0.4]:1); end;")
    assert read(tree).colors == () and "no colors found" in caplog.text
    assert read(tree, color="speed").num_colors == 3
    assert read(put("b.nwk", "(a[&rate=1.0],b[&rate=1.0]);")).colors == ()
    message = refusal(star(3), put("n.csv", "id,mass\nt0,1.25\nt1,3.5\nt2,2\n"))
    assert "'mass' (as in '1.25') is a measurement; --color takes one" in message
    assert read("t.nwk", put("n.csv", "id,zone\nt0,1.5\nt1,1.5\nt2,2\n")).colors == ("1.5", "2")


def test_colors_that_say_nothing(caplog):
    table = put("n.csv", "id,code\n" + "".join(f"t{i},c{i}\n" for i in range(9)))
    assert "gives every vertex a color of its own" in refusal(star(9), table)
    assert read("t.nwk", table, color="code").num_colors == 9
    assert "every vertex has a color of its own from column 'code'" in warnings_in(caplog)
    assert "is empty or missing for every vertex" in refusal("t.nwk", put("n.csv", "id,g\nt0,NA\nt1,\n"))
    assert solve(read("t.nwk", "n.csv", color="g")).kept == 0
    assert "nothing is colored" in warnings_in(caplog)


@pytest.mark.parametrize(
    ("edges", "lines", "colors"),
    [
        ("3, 1\n1, 2\n2, 4", "2\n2\n1\n1\n", "2 2 1 1"),
        ("3 1\n1 2\n2 0", "red\nblue\nblue\nred\n", "red blue blue red"),
        ("1 2\n2 3\n3 4", "party\nred\nblue\nblue\nred\n", "red blue blue red"),
        ("1 2\n2 3\n3 4", "red\n\nblue\nred\n", "red None blue red"),
        ("1 2\n2 4", "7\n7\n8\n9\n", "7 7 9"),
        ("1 2\n2 3", "New York\nOslo\nNew York\n", "New York Oslo New York"),
        ("1 2\n2 3\n3 4\n4 5", "1 2 5\n3 4\n", "1 1 2 2 1"),
        ("a b\nb c\nc d", "red: a d\nblue: b c\n", "red blue blue red"),
        ("a b\nb c\nc d", "a,b,d\nc\n", "1 1 2 1"),
    ],
)
def test_a_label_or_a_community_on_each_line(edges, lines, colors):
    coloring = read(put("e.txt", edges), put("n.txt", lines)).coloring
    assert " ".join(str(coloring[v]) for v in sorted(coloring)) == colors


def test_lists_that_do_not_fit():
    assert "needs 3 lines for this graph, and there are 5" in refusal(put("e", "1 2\n2 3"), put("n", "x\nx\ny\ny\nx"))
    assert "needs numbered vertices" in refusal(star(3), put("n", "x\nx\ny"))
    overlapping = put("n", "0 1 2\n2 3 4 5\n")
    assert "line 2: vertex '2' has two colors" in refusal(put("e", PATH), overlapping)


STRIP = "DATASET_COLORSTRIP\n# made by hand\nSEPARATOR {}\nDATASET_LABEL,diet\nCOLOR,#000000\n"
LEGEND = "LEGEND_COLORS,#AA0000,#00aa00\nLEGEND_LABELS,meat,grass\n"


@pytest.mark.parametrize(("name", "separator"), [("TAB", "\t"), ("SPACE", " "), ("COMMA", ",")])
@pytest.mark.parametrize(
    "rows",
    [
        "DATA\na,#aa0000,meat\nb,#aa0000,meat\nc,#00aa00,grass\nd,#aa0000,meat\n",
        LEGEND + "DATA\nleft,#aa0000\nc,#00aa00\nc|d,#aa0000\n",
    ],
)
def test_itol_color_strips(name, separator, rows):
    strip = put("i.txt", (STRIP.format(name) + rows).replace(",", separator))
    instance = read(put("t.nwk", "((a,b)left,(c,d),e);"), strip)
    assert leaf_colors(instance) == ["meat", "meat", "grass", "meat", None]
    assert instance.coloring["left"] is None


def test_other_itol_files():
    ranges = "TREE_COLORS\nSEPARATOR SPACE\nDATA\nt0 range #ff0000 old world\nt0 label #000000 bold\nt1 range #00ff00\n"
    assert leaf_colors(read(star(2), put("i.txt", ranges))) == ["old world", "#00ff00"]
    assert "iTOL's DATASET_HEATMAP" in refusal("t.nwk", put("i.txt", "DATASET_HEATMAP\nSEPARATOR TAB\nDATA\nt0\t1\n"))
