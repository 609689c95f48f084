"""Folders of instances: making them, and finding what they hold."""

from pathlib import Path

from crsolve.errors import InputError


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except FileExistsError:
        raise InputError(f"cannot make the folder {path}: a file has that name") from None
    except OSError as error:
        raise InputError(f"cannot make the folder {path}: {(error.strerror or str(error)).lower()}") from None
