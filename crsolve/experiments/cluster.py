"""Running tasks on a Dask cluster.

A worker hands each task to a server process of its own, as a local batch does, so a run that crashes does not take
the worker with it. Dask gives the tasks of a lost worker to the others. It blames the loss on all of them, also
on those that were only waiting there, so each run counts its own starts on the scheduler.
"""

import logging
import uuid
from collections.abc import Iterable, Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from itertools import count, islice
from typing import Any

from crsolve.errors import InputError
from crsolve.experiments.local import usable_memory_mb
from crsolve.experiments.tasks import Cells, Outcomes, Servers, Task

# The scheduler keeps the instances of the tasks that it knows, so it is told of this many at a time.
_WINDOW = 2000
# A run that Dask gives up on counts as a crash only if it has started this often.
_SUSPECT_STARTS = 2

# On a worker: the servers of each batch.
_servers: dict[str, Servers] = {}


def run_on_cluster(tasks: Sequence[Task], address: str, memory_mb: float | None) -> Outcomes:
    """Run the tasks on the workers of a scheduler. Closing the generator stops the runs in progress."""
    client, batch = _connect(address), uuid.uuid4().hex
    from distributed import as_completed

    waiting, serial = iter(range(len(tasks))), count()
    positions: dict[Any, int] = {}
    ended = as_completed(loop=client.loop)

    def submit(which: Iterable[int]) -> None:
        for i in which:
            key = f"crsolve-{batch}-{next(serial)}"
            future = client.submit(_work, batch, i, tasks[i], memory_mb, key=key, priority=-i)
            positions[future] = i
            ended.add(future)

    try:
        if not client.nthreads():
            logging.getLogger("crsolve").info(f"The scheduler at {address} has no workers yet; waiting for one.")
        submit(islice(waiting, _WINDOW))
        for future in ended:
            i, cells = positions.pop(future), _cells(future, address)
            if cells is None and client.get_metadata([batch, str(i)], 0) < _SUSPECT_STARTS:
                submit([i])
                continue
            yield i, cells or {"status": "crash", "message": "several workers were lost while they had this run"}
            submit(islice(waiting, 1))
    finally:
        with suppress(Exception):
            client.cancel(list(positions))
            client.run(_close, batch, on_error="ignore")
            client.set_metadata(batch, {})
        client.close()


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--scheduler needs Dask: in the crsolve folder, run pip install ".[cluster]"') from None
    try:
        return Client(address, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address!r}: {error}") from None


def _cells(future: Any, address: str) -> Cells | None:
    """None if Dask blames lost workers on the task."""
    from distributed import KilledWorker

    try:
        return future.result()
    except KilledWorker:
        return None
    except CancelledError:
        raise InputError(f"lost the scheduler at {address}; the same command resumes the batch") from None
    except Exception as error:
        raise InputError(
            f"the cluster at {address} cannot do the runs; do its scheduler and workers have this version of crsolve? "
            f"{type(error).__name__}: {error}"
        ) from None


def _work(batch: str, position: int, task: Task, memory_mb: float | None) -> Cells:
    from distributed import get_client, get_worker

    worker, client, key = get_worker(), get_client(), [batch, str(position)]
    client.set_metadata(key, client.get_metadata(key, 0) + 1)
    allowed = worker.memory_manager.memory_limit
    share = (allowed / 2**20 if allowed else usable_memory_mb()) / worker.state.nthreads
    return _servers.setdefault(batch, Servers()).run(task, memory_mb or share)


def _close(batch: str) -> None:
    """Stop the batch's servers. The closed set stays, so that a task that arrives late starts none."""
    _servers.setdefault(batch, Servers()).close()
