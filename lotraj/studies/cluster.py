"""Jobs on a Dask cluster. Missions go out and files come back over its connections, so no disk is shared."""

import logging
import queue
import time
import uuid
from contextlib import suppress
from typing import Any

from lotraj.errors import InputError, NoSolutionError
from lotraj.studies.jobs import Job, Outcome, failed, run

log = logging.getLogger("lotraj")

CONNECT_S = 10
RECOUNT_S = 2.0
JOBS_PER_WORKER = 2
"""One runs while the next is on its way."""


class ClusterWorkers:
    """The scheduler gives the jobs of a worker that dies to the others."""

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError('--scheduler needs Dask. Install it with `pip install "dask[distributed]"`.') from None
        if not address.strip():  # Dask would start a cluster of its own.
            raise InputError("--scheduler: the address is empty. Give the one that `dask scheduler` prints.")
        self._address = address
        # What goes wrong is reported here, once and without tracebacks.
        for name in ("distributed", "distributed.client", "tornado", "tornado.application", "asyncio"):
            logging.getLogger(name).setLevel(logging.CRITICAL + 1)
        try:
            self._client = Client(address, timeout=CONNECT_S, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise InputError(
                f"--scheduler: no Dask scheduler answers at {address} ({error}). "
                "Give the address that `dask scheduler` prints, such as tcp://127.0.0.1:8786."
            ) from None
        self._running: dict[Any, tuple[int, Job, Any]] = {}
        self._done: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._workers, self._counted = -1, -RECOUNT_S

    @property
    def capacity(self) -> int:
        """It follows the cluster as workers come and go."""
        self._count()
        return JOBS_PER_WORKER * max(self._workers, 1)

    def submit(self, tag: int, job: Job) -> None:
        try:
            future = self._client.submit(run, job, key=f"lotraj-{uuid.uuid4().hex}")
        except Exception as error:  # Dask has no class for a closed client.
            raise self._lost() from error
        self._running[future.key] = tag, job, future
        future.add_done_callback(self._done.put)

    def collect(self) -> tuple[int, Outcome]:
        while True:
            try:
                future = self._done.get(timeout=RECOUNT_S)
                break
            except queue.Empty:
                self._count()
        tag, job, _ = self._running.pop(future.key)
        try:
            return tag, future.result()
        except Exception as error:
            if future.cancelled() or self._client.status != "running":
                raise self._lost() from error
            message = f"the cluster could not run it: {error!r}. Check that each worker has lotraj, and enough memory."
            return tag, failed(job, NoSolutionError(message))

    def close(self) -> None:
        with suppress(Exception):
            self._client.close(timeout=2)

    def _count(self) -> None:
        if time.monotonic() < self._counted + RECOUNT_S:
            return
        try:
            workers = len(self._client.nthreads())
        except Exception as error:
            raise self._lost() from error
        if not workers and self._workers:
            log.warning("The scheduler has no workers. Waiting for one to join.")
        self._workers, self._counted = workers, time.monotonic()

    def _lost(self) -> NoSolutionError:
        return NoSolutionError(
            f"the scheduler at {self._address} was lost. What is solved is kept: run the batch again to resume it."
        )
