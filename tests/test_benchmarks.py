"""The table of optima, and the program that checks it, on generated instances in place of the Unicamp ones."""

import csv

import pytest

import crsolve
from benchmarks import verify
from tests.oracle import optimum

HEADER = "instance,optimum,published,published_proved,coloring\n"


def rows():
    with verify.TABLE.open(newline="") as file:
        return list(csv.DictReader(file))


def test_the_table_is_whole():
    table = rows()
    assert len({row["instance"] for row in table}) == 5000
    for row in table:
        improvement = int(row["optimum"]) - int(row["published"])
        assert improvement == 0 or (improvement > 0 and row["published_proved"] == "0")
        if improvement:
            assert (len(row["coloring"]), row["coloring"].count(".")) == (int(row["instance"][:3]), int(row["optimum"]))


@pytest.fixture
def folder(tmp_path, monkeypatch):
    edges = [(v, v + 1) for v in range(7)] + [(0, 4)]
    instance = crsolve.Instance.from_arrays(range(8), edges, [1, 2, 1, 3, 2, 1, 3, 2])
    crsolve.write(instance, tmp_path / "a.gcc")
    best = int(optimum(instance))
    monkeypatch.setattr(verify, "TABLE", tmp_path / "table.csv")
    verify.TABLE.write_text(f"{HEADER}a,{best},{best - 1},0,\nabsent,1,1,1,\n")
    assert verify.main([str(tmp_path), "--update"]) == 1
    return str(tmp_path)


def test_an_updated_table_is_confirmed(folder, capsys):
    assert verify.main([folder]) == 0
    assert "1 of the table's 2 confirmed, 0 wrong, 1 not in the folder" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"coloring": "........"}, "not convex"),
        ({"coloring": "z"}, "does not fit"),
        ({"optimum": "8"}, "the table has 8"),
    ],
)
def test_a_wrong_row_is_named(folder, change, message, capsys):
    verify.TABLE.write_text(HEADER + ",".join((rows()[0] | change).values()))
    assert verify.main([folder]) == 1
    assert message in capsys.readouterr().out
