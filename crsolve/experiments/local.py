"""Running tasks on the cores of this machine."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed

from crsolve.core.machine import memory_size
from crsolve.experiments.tasks import Outcomes, Servers, Task

_USABLE_MEMORY = 0.9


def usable_memory_mb() -> float:
    """What all runs together may use: most of the memory of the machine, or of the container."""
    return _USABLE_MEMORY * memory_size() / 2**20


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
