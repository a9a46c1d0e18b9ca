"""Runs tile tasks on the workers of a Dask cluster."""

from __future__ import annotations

import hashlib
import pickle  # nosec B403
import secrets
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from ..base.blas import one_blas_thread
from ..base.errors import GirihError
from ..base.parallel import threads
from ..base.version import VERSION
from .executor import POLL_SECONDS, Item, Value

_CONNECT_SECONDS = 5
_SECONDS_BETWEEN_COUNTS, _SECONDS_WITHOUT_WORKERS = 3, 60
#: Each call costs the job and the scheduler some milliseconds, so quick items go together, within these limits.
_BATCH_SECONDS, _BATCH_BYTES, _BATCH_ITEMS = 2.0, 4 << 20, 64
#: Calls that wait for each worker thread, so that one slow tile leaves none idle.
_CALLS_AHEAD = 3


class _Shipped(NamedTuple):
    """A task in the shared folder: it may hold models and pixels, which should not pass the scheduler for each tile."""

    path: str
    #: Others may be able to write in that folder, and a task is code.
    digest: str


class ClusterExecutor:
    def __init__(self, address: str, folders: Sequence[Path], log: Callable[[str], None]) -> None:
        """`folders` are the scratch folders that tasks write in."""
        try:
            import distributed
        except Exception as error:  # A broken install can raise anything.
            raise GirihError(
                f"SCHEDULER needs Dask, which cannot be loaded ({error}); install python3-distributed, or unset it."
            ) from None
        self._dask, self._address, self._scratch, self._slots = distributed, address, folders[0], 1
        try:
            self._client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TimeoutError) as error:
            raise GirihError(
                f"No Dask scheduler answers at {address} ({error}); start one there, or unset SCHEDULER."
            ) from None
        try:
            log(f"Running on {self._check_workers(folders)} Dask workers.")
        except BaseException:
            self.close()
            raise

    def map(
        self, task: Callable[[Item], Value], items: Sequence[Item], at_once: int, poll: Callable[[], None]
    ) -> Iterator[Value]:
        """`at_once` is about this computer's memory; each worker thread holds one tile."""
        shipped, size, sent = self._ship(task), 1, 0
        waiting: deque[tuple[Any, int, int]] = deque()

        def submit(start: int, stop: int) -> tuple[Any, int, int]:
            return self._client.submit(_run_batch, VERSION, shipped, items[start:stop], pure=False), start, stop

        with self._watching():
            self._count_slots()
        while waiting or sent < len(items):
            with self._watching():
                while len(waiting) < (ahead := _CALLS_AHEAD * self._slots) and sent < len(items):
                    waiting.append(submit(sent, sent + min(size, max((len(items) - sent) // ahead, 1))))
                    sent = waiting[-1][2]
                future, start, stop = waiting.popleft()
                results, fullness = self._result(future, poll)
                waiting.extendleft(reversed([submit(at, at + 1) for at in range(start + len(results), stop)]))
            size = max(min(int(len(results) / max(2 * fullness, 1e-6)), 2 * size, _BATCH_ITEMS), 1)
            yield from map(pickle.loads, results)  # nosec B301

    def close(self) -> None:
        self._client.close(timeout=1)

    def _ship(self, task: Callable[[Item], Value]) -> _Shipped:
        content, path = pickle.dumps(task, pickle.HIGHEST_PROTOCOL), self._scratch / f"task-{secrets.token_hex(4)}"
        path.write_bytes(content)
        return _Shipped(str(path), hashlib.sha256(content).hexdigest())

    def _count_slots(self) -> int:
        slots = int(sum(self._client.nthreads().values()))
        self._slots = max(slots, 1)
        return slots

    def _result(self, future: Any, poll: Callable[[], None]) -> Any:
        last_seen = last_asked = time.monotonic()
        while True:
            try:
                return future.result(POLL_SECONDS)
            except self._dask.TimeoutError:
                if future.done():  # Only the transfer is slow.
                    return future.result()
            poll()
            if time.monotonic() - last_asked < _SECONDS_BETWEEN_COUNTS:
                continue
            last_asked = time.monotonic()
            if self._count_slots():
                last_seen = time.monotonic()
            elif time.monotonic() - last_seen > _SECONDS_WITHOUT_WORKERS:
                raise GirihError(f"All workers of {self._address} have gone; start some and run the job again.")

    @contextmanager
    def _watching(self) -> Iterator[None]:
        try:
            yield
        except self._dask.KilledWorker:
            raise GirihError("A tile killed every worker that tried it; lower MEMORY to what one thread has.") from None
        except BaseException as error:
            # By its version and by the moment, Dask tells of a lost scheduler in many ways.
            is_lost = isinstance(error, (self._dask.CancelledError, self._dask.comm.CommClosedError))
            if is_lost or (isinstance(error, Exception) and self._client.status != "running"):
                raise GirihError(f"The Dask scheduler at {self._address} was lost; restart it and run again.") from None
            raise

    def _check_workers(self, folders: Sequence[Path]) -> int:
        # A nested function travels as code, so it runs on a worker that has no Girih too.
        def look(names: list[str]) -> tuple[str, list[str]]:
            import importlib
            import os

            try:
                version = importlib.import_module("girih.core").__version__
            except ImportError:
                version = ""
            return version, [name for name in names if not os.access(name, os.W_OK)]

        answers = self._client.run(look, list(map(str, folders)))
        if not answers:
            raise GirihError(f"The Dask scheduler at {self._address} has no workers; start some with `dask worker`.")
        for worker, (version, barred) in answers.items():
            _check_version(VERSION, version, f"The Dask worker {worker}")
            if barred:
                raise GirihError(
                    f"The Dask worker {worker} cannot write to {Path(barred[0]).parent}; put the outputs in a folder "
                    "that all workers have under the same name."
                )
        return len(answers)


def _check_version(wanted: str, found: str, who: str) -> None:
    if found != wanted:
        has = f"Girih {found}" if found else "no Girih"
        raise GirihError(f"{who} has {has}; install Girih {wanted} on every worker and restart them.")


def _run_batch(version: str, shipped: _Shipped, items: Sequence[Any]) -> tuple[list[bytes], float]:
    """The pickled results of as many of the items as a batch's limits allow, and the share of those that they used."""
    _check_version(version, VERSION, "A Dask worker that joined late")
    _limit_blas()
    task, start = _fetch(shipped), time.perf_counter()
    results: list[bytes] = []
    fullness = 0.0
    with threads(1):
        while len(results) < len(items) and fullness < 1:
            results.append(pickle.dumps(task(items[len(results)]), pickle.HIGHEST_PROTOCOL))
            fullness = max((time.perf_counter() - start) / _BATCH_SECONDS, sum(map(len, results)) / _BATCH_BYTES)
    return results, fullness


@lru_cache(maxsize=1)
def _fetch(shipped: _Shipped) -> Any:
    try:
        content = Path(shipped.path).read_bytes()
    except OSError as error:
        raise GirihError(
            f"A Dask worker cannot read {shipped.path} ({error.strerror}); put the outputs in a folder that all "
            "workers have under the same name."
        ) from None
    if hashlib.sha256(content).hexdigest() != shipped.digest:
        raise GirihError(f"{shipped.path} was changed while the job ran; write to a folder that others leave alone.")
    return pickle.loads(content)  # nosec B301


@cache
def _limit_blas() -> None:
    """Once for a worker's life, since its threads would undo each other's limits."""
    one_blas_thread()
