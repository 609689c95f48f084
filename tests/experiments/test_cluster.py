import os
import shutil
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from pathlib import Path

import psutil
import pytest

from crsolve.experiments.batch import Batch
from crsolve.experiments.folders import read_instances
from crsolve.experiments.store import ResultsFile, read_results
from crsolve.experiments.tasks import kill_tree
from tests.experiments.faults import faulty, wait_until
from tests.oracle import optimum, small_instance

distributed = pytest.importorskip("distributed")
dask = pytest.importorskip("dask")

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def cluster(tmp_path):
    """The address of a scheduler, and its two workers: three processes, in a folder without instances."""
    (home := tmp_path / "cluster").mkdir()
    environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[2]), "DASK_TEMPORARY_DIRECTORY": str(home)}
    # Dask then gives up at once on every task of a lost worker, whether it had started or not.
    environment["DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES"] = "0"
    with ExitStack() as stack:

        def start(role, *options):
            arguments = [sys.executable, "-m", f"distributed.cli.dask_{role}", *LOOPBACK, "--scheduler-file", "at.json"]
            process = psutil.Popen([*arguments, *options], cwd=home, env=environment, stderr=subprocess.DEVNULL)
            stack.enter_context(process)
            stack.callback(kill_tree, process)
            return process

        start("scheduler", "--port", "0")
        workers = [start("worker", "--nthreads", "1", "--no-nanny") for _ in range(2)]
        with distributed.Client(scheduler_file=str(home / "at.json"), timeout=120) as client:
            client.wait_for_workers(2, timeout=120)
            address = client.scheduler.address
        yield address, workers


def test_a_batch_survives_the_loss_of_a_worker(cluster, folder, tmp_path):
    address, (lost, survivor) = cluster
    batch = Batch(read_instances([folder]), [faulty("none"), faulty("gate", 200, folder=tmp_path), faulty("exit")])
    shutil.rmtree(folder)

    def has_a_run(worker):
        return any((tmp_path / f"{child.pid}.pid").exists() for child in worker.children(recursive=True))

    def lose_a_worker():
        try:
            wait_until(lambda: has_a_run(lost) and has_a_run(survivor))
            kill_tree(lost)
        finally:
            (tmp_path / "open").touch()

    with ThreadPoolExecutor(1) as thread, closing(ResultsFile(tmp_path / "out.csv")) as table:
        loss = thread.submit(lose_a_worker)
        list(batch.run(table, scheduler=address))
        loss.result()
    rows = read_results(tmp_path / "out.csv")
    assert sorted(row.key for row in rows) == sorted(row.key for row in batch.plan) and len(rows) == 9
    for row in rows:
        if row.method.endswith("exit"):
            assert row.status == "crash"
        else:
            assert row.status == "optimal" and row.kept == pytest.approx(optimum(small_instance(int(row.instance[-1]))))
    assert len(list(tmp_path.glob("*.pid"))) == 4, "the lost run is started twice, and the other two once"
    assert survivor.poll() is None and not survivor.children()


def test_a_scheduler_that_does_not_answer(command, folder):
    with socket.socket() as deaf, dask.config.set({"distributed.comm.timeouts.connect": "200ms"}):
        deaf.bind(("127.0.0.1", 0))
        status, _, err = command(f"bench set -o out.csv --scheduler tcp://127.0.0.1:{deaf.getsockname()[1]}")
    assert status == 2 and "cannot reach a Dask scheduler" in err


def test_without_dask_the_message_says_what_to_install(command, folder, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    status, _, err = command("bench set -o out.csv --scheduler unused")
    assert status == 2 and ".[cluster]" in err
