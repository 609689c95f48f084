"""Running tasks on the cores of this machine."""

import os
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress
from pathlib import Path

import psutil

from crsolve.experiments.tasks import Outcomes, Servers, Task

_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")
_USABLE_MEMORY = 0.9


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def usable_memory_mb() -> float:
    """What all runs together may use: most of the memory of the machine, or of the container."""
    limits = [psutil.virtual_memory().total]
    for path in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            limits.append(int(Path(path).read_text()))
    return _USABLE_MEMORY * min(limits) / 2**20


def run_locally(tasks: Sequence[Task], jobs: int, memory_mb: float | None) -> Outcomes:
    """Run ``jobs`` tasks at a time. Closing the generator stops the runs in progress."""
    memory_mb = memory_mb or usable_memory_mb() / min(jobs, len(tasks))
    servers, threads = Servers(), ThreadPoolExecutor(jobs)
    try:
        positions = {threads.submit(servers.run, task, memory_mb): i for i, task in enumerate(tasks)}
        for future in as_completed(positions):
            yield positions[future], future.result()
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        servers.close()
        threads.shutdown()
