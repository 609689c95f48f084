"""Folders of instances: making them, and finding what they hold."""

import logging
import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

import crsolve
from crsolve.errors import InputError
from crsolve.instance import Instance
from crsolve.io.formats import refpkg
from crsolve.io.results.solution import is_published
from crsolve.io.source import Source
from crsolve.messages import counted, reason


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except FileExistsError:
        raise InputError(f"cannot make the folder {path}: a file has that name") from None
    except OSError as error:
        raise InputError(f"cannot make the folder {path}: {reason(error)}") from None


def read_instances(paths: Iterable[Path], ignore: Iterable[Path] = ()) -> dict[Path, Instance]:
    """The files that are named, and the ``.gcc`` instances in and below the folders. Each file counts once."""
    seen = {os.path.realpath(path) for path in ignore}
    instances: dict[Path, Instance] = {}
    skipped = 0
    for path in paths:
        searched = path.is_dir() and not (path / refpkg.MANIFEST).exists()
        files = sorted(_files_below(path), key=_natural_order) if searched else [path]
        chosen = [file for file in files if not searched or _is_instance(file)]
        if not chosen:
            raise InputError(f"{path}: this folder holds no .gcc instance; name files of other formats one by one")
        skipped += len(files) - len(chosen)
        for file in chosen:
            if (real := os.path.realpath(file)) not in seen:
                seen.add(real)
                instances[file] = crsolve.read(file)
    if not instances:
        raise InputError("no instance is named, only the results or the reference")
    others = f"; skipped {counted(skipped, 'other file')}" if skipped else ""
    logging.getLogger("crsolve").info(f"Read {counted(len(instances), 'instance')}{others}.")
    return instances


def _files_below(folder: Path) -> Iterator[Path]:
    """Hidden files and folders are left out. Links to folders are followed, each folder once."""
    visited = set()

    def refuse(error: OSError) -> None:
        raise InputError(f"{error.filename}: cannot be read: {reason(error)}")

    for parent, folders, files in os.walk(folder, onerror=refuse, followlinks=True):
        if (real := os.path.realpath(parent)) in visited:
            folders.clear()
            continue
        visited.add(real)
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        yield from (Path(parent, name) for name in files if not name.startswith("."))


def _is_instance(file: Path) -> bool:
    """The published solutions of the Unicamp benchmark have the same extension as its instances."""
    return bool(re.search(r"\.gcc(\.(gz|bz2|xz))?$", file.name.lower())) and not is_published(Source(file))


def _natural_order(path: Path) -> list[str]:
    """Puts n60 before n100."""
    return [re.sub(r"\d+", lambda digits: digits[0].zfill(20), part) for part in path.parts]
