"""A cached kernel is compiled again when anything that it compiled in has changed."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import crsolve

NAMES = """
from crsolve.core.pieces import best_pieces
from crsolve.heuristics.annealing import anneal
print(best_pieces.py_func.__qualname__, anneal.py_func.__qualname__)
"""


def cache_names(folder):
    return subprocess.check_output([sys.executable, "-B", "-c", NAMES], cwd=folder, text=True).split()


@pytest.mark.parametrize(
    ("file", "old", "new", "changed"),
    [
        ("graph.py", "UNCOLORED = -1", "UNCOLORED = -2", [True, True]),
        ("core/jit.py", '"nogil": True', '"nogil": False', [True, True]),
        ("core/bits.py", "2.0**-52", "2.0**-53", [False, True]),
        ("heuristics/tuning.py", "own_color_share: float = ", "own_color_share: float = 0.5 * ", [False, True]),
        ("errors.py", "import", "import", [False, False]),
    ],
)
def test_the_name_of_the_cache_follows_the_sources(file, old, new, changed, tmp_path):
    shutil.copytree(Path(crsolve.__file__).parent, tmp_path / "crsolve", ignore=shutil.ignore_patterns("__pycache__"))
    before, path = cache_names(tmp_path), tmp_path / "crsolve" / file
    path.write_text(path.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")
    assert [a != b for a, b in zip(before, cache_names(tmp_path), strict=True)] == changed
