import dataclasses
import math
from pathlib import Path

import pytest
from matplotlib.figure import Figure

from crsolve.experiments import figures
from crsolve.experiments.report import write_report
from crsolve.experiments.statistics import by_method, on_common_instances, open_gaps, performance_ratios
from crsolve.experiments.store import read_results

TABLE = Path(__file__).with_name("results_v1.csv")


@pytest.fixture
def rows():
    return read_results(TABLE)


@pytest.fixture
def text_of(tmp_path, monkeypatch):
    """The Markdown of a report, without the time that its figures take."""
    monkeypatch.setattr("crsolve.experiments.report.save_comparison", lambda *_: None)
    return lambda rows: write_report(rows, tmp_path).read_text(encoding="utf-8")


def test_the_report_of_a_known_table(command):
    Path("in.csv").write_bytes(TABLE.read_bytes())
    assert command("report in.csv in.csv -o new/report")[0] == 0
    lines = Path("new/report/report.md").read_text(encoding="utf-8").splitlines()
    for expected in [
        "19 runs on 4 instances.",
        "| subgraph | 10 s | 3 | 0 | 0.00% | 66.7% | 3.00 |",
        "| vertex-cut | 10 s | 3 | 1 | 1.67% | 33.3% | 3.35 |",
        "| flow | 10 s | 3 | 2 (1 failed) | 5.00% | 0.0% | 9.29 |",
        "| vertex-cut | 10 s | 1 | 0 | 0.00% | 100.0% | 0.00 |",
        "| random | 2 | 45.50 | 50.05 |",
        "|  |  | 100.00% | 110.00% |",
        "LP(flow) ≥ LP(subgraph) on 2 of 2.",
        "| random | with | 10 s | 2 | 0 | 0.00% | 100.0% | 1.74 |",
        "| random | without | 10 s | 2 | 1 | 1.00% | 0.0% | 6.42 |",
        "- random/c.gcc, flow: memory: stopped above the memory limit of 100 MB",
    ]:
        assert expected in lines
    for stem in "family-random", "family-scale-free", "lemma-vertex-cut":
        assert Path(f"new/report/{stem}.png").read_bytes().startswith(b"\x89PNG")
        assert Path(f"new/report/{stem}.pdf").read_bytes().startswith(b"%PDF")
    assert r"subgraph & 10 s & 3 & 0 & 0.00\% & 66.7\% & 3.00 \\" in Path("new/report/family-random.tex").read_text()
    assert r"110.00\%" in Path("new/report/lp-bounds.tex").read_text()


def test_ratios_and_gaps(rows):
    methods = by_method(row for row in rows if row.family == "random" and ":" not in row.method)
    ratios = performance_ratios(on_common_instances(methods))
    assert ratios == {"subgraph": [1, 2, 1], "vertex-cut": [2, 1, math.inf], "flow": [8, math.inf, math.inf]}
    assert open_gaps(on_common_instances(methods)) == {"subgraph": [0, 0], "vertex-cut": [0, 0.05], "flow": [0.1]}
    del methods["subgraph"]
    assert performance_ratios(on_common_instances(methods))["vertex-cut"] == [1, 1, math.inf]


def test_a_profile_steps_at_its_ratios():
    axes = Figure().subplots()
    figures._draw_profile(axes, {"a": [4, 1, math.inf, 2]}, {"a": ("red", "-")})
    factors, shares = axes.lines[0].get_data()
    assert list(factors[:3]) == [1, 2, 4] and list(shares) == [0.25, 0.5, 0.75, 0.75]


def test_limits_and_seeds_are_kept_apart(rows, text_of):
    again = [dataclasses.replace(row, seed=1, time_limit=None) for row in rows if row.method == "subgraph"]
    text = text_of(rows + again[:1])
    assert "| subgraph (10 s, seed 0) | 10 s | 3 |" in text and "| subgraph (no limit, seed 1) | no limit | 1 |" in text
    assert "cover the 1 instance that all methods ran" in text


def test_a_method_that_ran_only_for_the_lemma_does_not_shrink_its_family(rows, text_of):
    text = text_of(row for row in rows if (row.instance, row.method) != ("c", "vertex-cut"))
    assert "| subgraph | 10 s | 3 | 0 | 0.00% | 100.0% |" in text and "| vertex-cut | 10 s | 2 |" not in text
    assert "| random | with | 10 s | 2 |" in text


def test_partial_tables(rows, text_of):
    assert "Family:" not in text_of([row for row in rows if row.lp])
    assert "| flow | 10 s | 1 | 1 (1 failed) | – | 0.0% | 10.00 |" in text_of([row for row in rows if row.failed])
    assert "| subgraph | 10 s | 1 | 0 | 0.00% | – | 1.00 |" in text_of([rows[0], rows[4]])
    assert "Every solve has no-expanding" in text_of([row for row in rows if "no-expanding" in row.method])
    assert "subgraph has the bound 40, but vertex-cut keeps 41" in text_of(
        [rows[0], dataclasses.replace(rows[3], kept=41, bound=41)]
    )


def test_users_text_stays_text(rows, tmp_path):
    name = r"_$\frac$ <b>|50% #1 [x](y)"
    odd = [dataclasses.replace(rows[5], method=name, family=family, instance=family) for family in ("../a b", "../A B")]
    text = write_report(odd, tmp_path / "report").read_text(encoding="utf-8")
    assert r"| \_\$\\frac\$ \<b\>\|50% \#1 \[x\](y) |" in text
    latex = r"\_\$\textbackslash{}frac\$ \textless{}b\textgreater{}\textbar{}50\% \#1 {[}x](y) &"
    assert latex in (tmp_path / "report/family-a-b.tex").read_text()
    assert (tmp_path / "report/family-a-b-2.png").exists() and len(list(tmp_path.iterdir())) == 1


@pytest.mark.parametrize(
    ("size", "output", "message"), [(1, "out", "no runs to report"), (2, "in.csv", "a file has that name")]
)
def test_bad_input(command, size, output, message):
    Path("in.csv").write_bytes(b"".join(TABLE.read_bytes().splitlines(keepends=True)[:size]))
    status, _, err = command(f"report in.csv -o {output}")
    assert status == 2 and message in err
