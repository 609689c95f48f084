import csv
import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

import crsolve
from crsolve.experiments.batch import family_of
from crsolve.experiments.store import read_results
from tests.experiments.faults import faulty, wait_until
from tests.oracle import optimum, small_instance

pytestmark = pytest.mark.usefixtures("warm")

BENCH = "bench set -o out.csv --jobs 1 --methods"


def records(path="out.csv"):
    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_a_batch_and_its_report(command, folder):
    Path("set/reference.csv").write_text(f"instance,optimum\nsmall_1,{optimum(small_instance(1))}\nsmall_2.gcc,\nx,1\n")
    Path("set/published.gcc").write_text("published.gcc 0.25 0.0 1\n2\n1\n0 1\n1 0\n")
    Path("set/._small_0.gcc").write_bytes(b"\0\5\26\7")
    Path("set/z").mkdir()
    Path("set/z/small_0.gcc").write_bytes(Path("set/small_0.gcc").read_bytes())
    status, out, err = command(f"{BENCH} R,C:no-expanding,C,R:lp --seed 7 --reference set/reference.csv")
    assert status == 0
    assert "Skipped 1 file with another's name and content." in err
    assert "skipped 2 other files" in err and "No reference value for 2 instances" in err
    assert [line.split()[:3] for line in out.splitlines()[1:5]] == [
        [method, "3/3", "0"]
        for method in ("representatives", "vertex-cut:no-expanding", "vertex-cut", "representatives:lp")
    ]
    rows = records()
    assert len(rows) == 12
    for row in rows:
        best = optimum(small_instance(int(row["instance"][-1])))
        if row["method"].endswith(":lp"):
            assert (row["status"], row["kept"]) == ("relaxed", "") and float(row["bound"]) >= best - 1e-6
        else:
            assert row["status"] == "optimal" and float(row["kept"]) == pytest.approx(best)
            assert json.loads(row["options"])["seed"] == 7
        assert (row["family"], row["time_limit"], row["format_version"]) == ("small", "1800", "1")
        assert f"crsolve={crsolve.__version__}" in row["versions"]
    assert command("report out.csv -o report")[0] == 0
    assert "| representatives | 1800 s | 3 | 0 | 0.00% |" in Path("report/report.md").read_text(encoding="utf-8")


def test_only_what_is_missing_is_run(command, folder):
    command(f"{BENCH} R")
    first = Path("out.csv").read_bytes()
    folder.rename("moved")
    assert "already holds 3 of the 3" in command("bench moved -o out.csv --methods representatives")[2]
    assert Path("out.csv").read_bytes() == first
    Path("moved").rename(folder)
    for count, change in (
        (6, "R --seed 1"),
        (9, "R --time-limit 5.5"),
        (12, "R:total"),
        (12, "R:seed=1,R:time-limit=5.5"),
    ):
        assert command(f"{BENCH} {change}")[0] == 0
        assert len(records()) == count
    crsolve.write(small_instance(5), folder / "small_0.gcc")
    assert command(f"{BENCH} R")[0] == 0
    assert len(records()) == 13 and Path("out.csv").read_bytes().startswith(first)


def test_namesakes_are_not_confused(command):
    for name, seed in ("a", 0), ("b", 1):
        Path(name).mkdir()
        crsolve.write(small_instance(seed), f"{name}/x.gcc")
    best = [optimum(small_instance(seed)) for seed in (0, 1)]
    assert best[0] != best[1]
    line = "bench a b a/x.gcc -o out.csv --jobs 1 --methods R --reference known.csv"
    Path("known.csv").write_text(f"instance,optimum\nx,{best[0]}\n")
    status, _, err = command(line)
    assert status == 2 and "line 2: 'x' could be any of a/x.gcc, b/x.gcc" in err
    Path("known.csv").write_text(f"instance,optimum\na/x,{best[0]}\nb\\x.gcc,{best[1]}\n")
    assert command(line)[0] == 0
    assert {row["path"]: float(row["kept"]) for row in records()} == {"a/x.gcc": best[0], "b/x.gcc": best[1]}


def test_a_wrong_value_gives_status_1_also_on_resuming(command, folder):
    Path("known.csv").write_text(f"instance,optimum\nsmall_0,{optimum(small_instance(0)) + 1}\n")
    for _ in range(2):
        status, _, err = command(f"{BENCH} R --reference known.csv")
        assert status == 1 and "Wrong value: set/small_0.gcc: representatives has the bound" in err


def test_failures_are_kept_until_retried(command, folder, monkeypatch):
    variants = [faulty("exit")]
    monkeypatch.setattr("crsolve.experiments.variants.parse_variants", lambda *_: variants)
    status, out, err = command(f"{BENCH} any")
    assert (
        status == 0
        and "3 of the runs failed" in err
        and out.splitlines()[1].split()[1:5] == ["0/3", "3", "30.00", "90.00"]
    )
    assert "3/3 runs" not in command(f"{BENCH} any")[2]
    assert "3/3 runs" in command(f"{BENCH} any --retry")[2]
    assert [row["status"] for row in records()] == ["crash"] * 3
    variants[:] = [faulty("boast")]
    assert command(f"{BENCH} any")[0] == 1


@pytest.mark.parametrize(("stop", "expected"), [(signal.SIGINT, 130), (signal.SIGKILL, -signal.SIGKILL)])
def test_a_stopped_batch_keeps_its_rows_and_leaves_no_process(command, folder, tmp_path, monkeypatch, stop, expected):
    program = (
        "import signal, crsolve.cli, crsolve.experiments.variants as v; from tests.experiments.faults import faulty;"
        "signal.signal(signal.SIGINT, signal.default_int_handler);"
        "v.parse_variants = lambda *_: [faulty('none'), faulty('gate', 200, folder='.')]; crsolve.cli.main()"
    )
    environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[2])}
    arguments = [sys.executable, "-c", program, *f"{BENCH} any".split()]
    with psutil.Popen(arguments, env=environment, stderr=subprocess.PIPE, text=True, start_new_session=True) as bench:
        try:
            wait_until(lambda: list(tmp_path.glob("*.pid")) and records())
            assert "another crsolve bench is writing" in command(f"{BENCH} R")[2]
            children = bench.children(recursive=True)
            # Ctrl-C reaches the whole group, and a kill only the one process.
            (os.killpg if stop == signal.SIGINT else os.kill)(bench.pid, stop)
            assert "Traceback" not in bench.stderr.read()
            assert bench.wait() == expected
            wait_until(lambda: not any(map(is_alive, children)), 30)
        finally:
            Path("open").touch()
    assert len(children) >= 2 and len(records()) == 1
    variants = [faulty("none"), faulty("gate", 200, folder=tmp_path)]
    monkeypatch.setattr("crsolve.experiments.variants.parse_variants", lambda *_: variants)
    assert command(f"{BENCH} any")[0] == 0
    assert [row.status for row in read_results(Path("out.csv"))] == ["optimal"] * 6


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("bench nowhere -o out.csv", "nowhere: cannot be read"),
        ("bench empty -o out.csv", "holds no .gcc instance"),
        ("bench set cut.gcc -o out.csv", "cut.gcc: the file is cut short"),
        ("bench set -o set/small_0.gcc", "must end in .csv"),
        ("bench set -o nowhere/out.csv", "does not exist"),
        ("bench set -o mine.csv", "mine.csv: this is not a table from crsolve bench"),
        ("bench set -o out.csv --reference mine.csv", "it has 'other', and the batch has 'small_0'"),
        ("bench set -o out.csv --time-limit nan", "the time limit must be"),
        ("bench set -o out.csv --jobs 2 --scheduler unused", "--jobs does not apply"),
    ],
)
def test_bad_input_stops_the_batch_before_it_starts(command, folder, line, message):
    Path("empty").mkdir()
    Path("cut.gcc").write_text("cut\n3\n2\n1\n0 1\n")
    Path("mine.csv").write_text(mine := "instance,optimum\nother,3\n")
    status, _, err = command(line)
    assert status == 2 and message in err
    assert Path("mine.csv").read_text() == mine and not Path("out.csv").exists()


@pytest.mark.parametrize(
    ("name", "family"),
    [
        ("060_010_003", "unicamp"),
        ("scale-free_n60_k4_d2_s0_1", "scale-free"),
        ("my_set_12_3", "my_set"),
        ("cora", "nets"),
    ],
)
def test_families(name, family):
    assert family_of(Path("nets", name + ".gcc"), name) == family
