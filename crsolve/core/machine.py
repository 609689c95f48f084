"""What this machine offers: cores, memory, and further Python processes."""

import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import IO

_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")
_GREETING = b"crsolve: the messages begin\n"


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def memory_size() -> float:
    """The bytes of memory that this process may have: the machine's, or its container's."""
    import psutil

    limits = [psutil.virtual_memory().total]
    for path in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            limits.append(int(Path(path).read_text()))
    return float(min(limits))


def python_command(*arguments: str) -> list[str]:
    """This interpreter, which with `python_environment` imports just what this process does."""
    return [sys.executable, "-P", *arguments]


def python_environment() -> dict[str, str]:
    return os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}


def claim_output(others: int) -> IO[bytes]:
    """In a child: its standard output, for messages alone. What it prints from now on goes to the file ``others``."""
    channel = os.dup(1)
    os.dup2(others, 1)
    os.write(channel, _GREETING)
    return os.fdopen(channel, "wb")


def skip_to_messages(output: IO[bytes]) -> None:
    """In the parent: drop what the child printed before `claim_output`, as Python's start-up and any import may."""
    for line in output:
        if line.endswith(_GREETING):
            return
