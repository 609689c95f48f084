from contextlib import closing

import pytest

import crsolve
from crsolve.cli import main
from crsolve.experiments.tasks import Servers
from tests.oracle import small_instance


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    """Runs crsolve in an empty folder, and returns the exit status, the output and the notices."""
    monkeypatch.chdir(tmp_path)

    def run(line):
        with pytest.raises(SystemExit) as stop:
            main(line.split())
        return stop.value.code or 0, *capsys.readouterr()

    return run


@pytest.fixture
def folder(tmp_path):
    """Three small instances, named small_0 to small_2."""
    (path := tmp_path / "set").mkdir()
    for seed in range(3):
        crsolve.write(small_instance(seed), path / f"small_{seed}.gcc")
    return path


@pytest.fixture(scope="session")
def shared_servers():
    with closing(Servers()) as servers:
        yield servers


@pytest.fixture
def warm(shared_servers, monkeypatch):
    """Lets local batches share their servers, which take seconds to start."""

    class Borrowed:
        run = shared_servers.run

        def close(self):
            pass

    monkeypatch.setattr("crsolve.experiments.local.Servers", Borrowed)
