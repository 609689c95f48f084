"""Writing files safely: whole or not at all, and with users' text kept as text."""

import os
import re
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from crsolve.errors import InputError
from crsolve.io.source import FilePath
from crsolve.messages import reason

_FORMULA = re.compile(r"'*(?:\s*[=+\-@＝＋－＠]|[\t\r\n])")
_NUMBER = re.compile(r"-(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?")


def require_writable(path: FilePath) -> None:
    """Raise `InputError` unless a file can be saved there. Call it before the work whose outcome it will hold."""
    target = Path(os.path.realpath(path))
    with _reporting(path):
        if target.is_dir():
            raise InputError(f"cannot write {path}: it is a folder")
        if not target.parent.is_dir():
            raise InputError(f"cannot write {path}: the folder {Path(path).parent} does not exist")
        if target.exists() and not os.access(target, os.W_OK):
            raise InputError(f"cannot write {path}: permission denied")
        if not _is_stream(path):
            _create_beside(target).unlink()


@contextmanager
def atomic(path: FilePath) -> Iterator[Path]:
    """A temporary path with the same extension, which replaces ``path`` if the block ends without an error."""
    require_writable(path)
    with _reporting(path):
        if _is_stream(path):
            yield Path(path)
            return
        target = Path(os.path.realpath(path))
        temporary = _create_beside(target)
        try:
            yield temporary
            if target.exists():
                shutil.copymode(target, temporary)
            temporary.replace(target)
        finally:
            temporary.unlink(missing_ok=True)


def write_text(path: FilePath, text: str) -> None:
    """Save text as UTF-8, atomically, with its line ends as they are."""
    with atomic(path) as temporary:
        temporary.write_bytes(text.encode("utf-8", "backslashreplace"))


def spreadsheet_safe(text: str) -> str:
    """The text, behind an apostrophe if a spreadsheet would take it for a formula. A negative number is no formula."""
    return "'" + text if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text


def from_spreadsheet_safe(text: str) -> str:
    """The inverse of `spreadsheet_safe`."""
    return text[1:] if text.startswith("'") and spreadsheet_safe(text[1:]) == text else text


def _is_stream(path: FilePath) -> bool:
    """Whether this is a pipe or a device, which must be written to and not replaced."""
    return os.path.exists(path) and not os.path.isfile(path)


def _create_beside(target: Path) -> Path:
    temporary = target.with_name(f".crsolve-{secrets.token_hex(6)}{target.suffix}")
    temporary.touch(exist_ok=False)
    return temporary


@contextmanager
def _reporting(path: FilePath) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot write {path}: {reason(error)}") from None
