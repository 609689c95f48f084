"""Small files in the current folder, and the command line run on them."""

import logging
from importlib.resources import files
from pathlib import Path

import pytest

from crsolve import InputError, read
from crsolve.cli import main
from crsolve.io.labels.lineage import short_names

DATA = Path(str(files("crsolve") / "data"))
TREE = [str(DATA / "tree.nwk"), "--colors", str(DATA / "taxonomy.tsv"), "--rank", "genus"]


def put(name, content):
    Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
    return name


def star(n):
    """A tree with the leaves t0, t1, ..."""
    return put("t.nwk", "(" + ",".join(f"t{i}" for i in range(n)) + ");")


def leaf_colors(instance, short=False):
    names, colors = short_names(instance.colors) if short else {}, list(instance.coloring.values())
    return [names.get(colors[v], colors[v]) for v in instance.tree.leaves()]


def warnings_in(caplog):
    return "\n".join(record.getMessage() for record in caplog.records if record.levelno == logging.WARNING)


def edge_names(instance):
    return {frozenset((instance.vertices[u], instance.vertices[v])) for u, v in instance.edges.tolist()}


def pairs(text):
    """'a-b b-c' as a set of edges."""
    return {frozenset(pair.split("-")) for pair in text.split()}


def content(instance):
    return instance.coloring, edge_names(instance), dict(zip(instance.vertices, instance.weights, strict=True))


def refusal(*paths, **options):
    with pytest.raises(InputError) as caught:
        read(*paths, **options)
    return str(caught.value)


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch, caplog):
    monkeypatch.chdir(tmp_path)
    caplog.set_level(logging.INFO, "crsolve")


@pytest.fixture
def cli(capsys):
    """Run a command; gives its exit status, standard output and standard error."""

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return stop.value.code, *capsys.readouterr()

    return run
