from contextlib import closing

import pytest

from crsolve import Instance
from crsolve.experiments.tasks import Servers, Task
from tests.experiments.faults import faulty

PATH = Instance([(0, 1), (1, 2), (2, 3), (3, 4)], dict(enumerate("ababa")))


@pytest.mark.parametrize(
    ("fault", "status", "message"),
    [
        ("signal", "crash", "signal 15 (Terminated). last words"),
        ("exit", "crash", "exit status 3"),
        ("exception", "crash", "ZeroDivisionError: two\nlines (faults.py, line"),
        ("refusal", "refused", "too large"),
        ("hog", "memory", "limit of 450 MB"),
        ("rejection", "wrong", "not convex"),
        ("broken", "wrong", "color 'a' is not connected"),
        ("boast", "wrong", "keeps 3, not 4"),
        ("unbounded", "wrong", "the bound is inf"),
        ("server", "crash", "the process that watched the run ended"),
    ],
)
def test_a_fault_is_one_marked_row_and_the_next_run_is_sound(shared_servers, fault, status, message):
    cells = shared_servers.run(Task(PATH, faulty(fault)), 450)
    assert cells["status"] == status and message in cells["message"]
    cells = shared_servers.run(Task(PATH, faulty("none")), 450)
    assert (cells["status"], cells["kept"], cells["bound"], cells["gap"]) == ("optimal", 3, 3, 0)
    assert 10 < cells["peak_mb"] < 450 and "scip=" in cells["versions"]


def test_an_overrun_is_stopped(shared_servers):
    cells = shared_servers.run(Task(PATH, faulty("hang", time_limit=0.2, lp=True)), 450)
    assert cells["status"] == "overrun" and 0.2 <= cells["seconds"] < 59


def test_only_a_solve_gets_grace():
    assert Task(PATH, faulty("none", 100)).deadline == pytest.approx(115)
    assert Task(PATH, faulty("none", 100, lp=True)).deadline == 100
    assert Task(PATH, faulty("none", None)).deadline == float("inf")


def test_what_a_server_prints_as_it_starts_does_no_harm(tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text("print('hello', flush=True)")
    monkeypatch.syspath_prepend(tmp_path)
    with closing(Servers()) as servers:
        assert servers.run(Task(PATH, faulty("none")), 2000)["status"] == "optimal"
