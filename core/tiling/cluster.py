"""Runs tile tasks on the workers of a Dask cluster."""

from __future__ import annotations

import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from ..base.blas import one_blas_thread
from ..base.errors import GirihError
from ..base.parallel import threads
from ..base.version import VERSION
from .executor import POLL_SECONDS, Item, Value

_CONNECT_SECONDS = 5
_SECONDS_WITHOUT_WORKERS = 60


class ClusterExecutor:
    def __init__(self, address: str, scratch: Path, log: Callable[[str], None]) -> None:
        try:
            import distributed
        except Exception as error:  # A broken install can raise anything.
            raise GirihError(
                f"SCHEDULER needs Dask, which cannot be loaded ({error}); install python3-distributed, or unset it."
            ) from None
        self._dask, self._address = distributed, address
        try:
            self._client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TimeoutError) as error:
            raise GirihError(
                f"No Dask scheduler answers at {address} ({error}); start one there, or unset SCHEDULER."
            ) from None
        try:
            log(f"Running on {self._check_workers(scratch)} Dask workers.")
        except BaseException:
            self.close()
            raise

    def map(
        self, task: Callable[[Item], Value], items: Sequence[Item], at_once: int, poll: Callable[[], None]
    ) -> Iterator[Value]:
        """`at_once` is about this computer's memory; each worker thread holds one tile."""
        ahead = 2 * max(sum(self._client.nthreads().values()), 1)
        waiting: deque[Any] = deque()
        for index in range(len(items)):
            while len(waiting) < ahead and index + len(waiting) < len(items):
                item = items[index + len(waiting)]
                waiting.append(self._client.submit(_run_task, VERSION, task, item, pure=False))
            yield self._result(waiting.popleft(), poll)

    def close(self) -> None:
        self._client.close(timeout=1)

    def _result(self, future: Any, poll: Callable[[], None]) -> Any:
        last_seen = time.monotonic()
        try:
            while True:
                try:
                    return future.result(POLL_SECONDS)
                except self._dask.TimeoutError:
                    if future.done():  # Only the transfer is slow.
                        return future.result()
                poll()
                if self._client.nthreads():
                    last_seen = time.monotonic()
                elif time.monotonic() - last_seen > _SECONDS_WITHOUT_WORKERS:
                    raise GirihError(f"All workers of {self._address} have gone; start some and run the job again.")
        except self._dask.KilledWorker:
            raise GirihError("A tile killed every worker that tried it; lower MEMORY to what one thread has.") from None
        except (self._dask.CancelledError, self._dask.comm.CommClosedError):
            raise GirihError(f"The Dask scheduler at {self._address} was lost; restart it and run again.") from None

    def _check_workers(self, scratch: Path) -> int:
        # A nested function travels as code, so it runs on a worker that has no Girih too.
        def look(folder: str) -> tuple[str, bool]:
            import importlib
            import os

            try:
                version = importlib.import_module("girih.core").__version__
            except ImportError:
                version = ""
            return version, os.access(folder, os.W_OK)

        answers = self._client.run(look, str(scratch))
        if not answers:
            raise GirihError(f"The Dask scheduler at {self._address} has no workers; start some with `dask worker`.")
        for worker, (version, sees_scratch) in answers.items():
            _check_version(VERSION, version, f"The Dask worker {worker}")
            if not sees_scratch:
                raise GirihError(
                    f"The Dask worker {worker} cannot write to {scratch.parent}; put the outputs in a folder "
                    "that all workers have under the same name."
                )
        return len(answers)


def _check_version(wanted: str, found: str, who: str) -> None:
    if found != wanted:
        has = f"Girih {found}" if found else "no Girih"
        raise GirihError(f"{who} has {has}; install Girih {wanted} on every worker and restart them.")


def _run_task(version: str, task: Callable[[Item], Value], item: Item) -> Value:
    _check_version(version, VERSION, "A Dask worker that joined late")
    _limit_blas()
    with threads(1):
        return task(item)


@cache
def _limit_blas() -> None:
    """Once for a worker's life, since its threads would undo each other's limits."""
    one_blas_thread()
