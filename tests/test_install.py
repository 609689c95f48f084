"""The package works away from its checkout. Its dependencies come from this environment."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


def run(*command, cwd, **environment):
    done = subprocess.run(command, cwd=cwd, env=os.environ | environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_package_is_whole(source, tmp_path):
    project, site = tmp_path / "project", tmp_path / "site"
    shutil.copytree(ROOT / "crsolve", project / "crsolve", ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("setup.cfg", "pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, project)
    pip = (sys.executable, "-m", "pip")
    offline = ("--no-deps", "--no-index", "--no-build-isolation")
    if source == "wheel":
        run(*pip, "wheel", *offline, ".", cwd=project)
        (requirement,) = map(str, project.glob("*.whl"))
    else:
        for step in ("init", "add .", "-c user.name=test -c user.email=test@example.invalid commit -m test"):
            run("git", *step.split(), cwd=project)
        requirement = f"git+{project.as_uri()}"
    run(*pip, "install", *offline, "--no-compile", "--target", str(site), requirement, cwd=tmp_path)

    def files(folder):
        return {path.relative_to(folder) for path in (folder / "crsolve").rglob("*") if path.is_file()}

    assert files(site) == files(project)
    command = (sys.executable, "bin/crsolve", "info", "crsolve/data/example.gcc", "--json")
    assert json.loads(run(*command, cwd=site, PYTHONPATH=str(site)))["vertices"] == 60
