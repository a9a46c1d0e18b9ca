"""Runs tile tasks on this computer's threads."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Protocol, TypeVar

from ..base.parallel import threads

Item = TypeVar("Item")
Value = TypeVar("Value")

POLL_SECONDS = 0.2


class Executor(Protocol):
    def map(
        self, task: Callable[[Item], Value], items: Sequence[Item], at_once: int, poll: Callable[[], None]
    ) -> Iterator[Value]:
        """Yield the results in order, holding few at a time. `poll` is called while waiting, and may raise."""

    def close(self) -> None: ...


class ThreadExecutor:
    def __init__(self, thread_count: int) -> None:
        self._thread_count = thread_count

    def map(
        self, task: Callable[[Item], Value], items: Sequence[Item], at_once: int, poll: Callable[[], None]
    ) -> Iterator[Value]:
        workers = min(self._thread_count, at_once, len(items))
        if workers <= 1:
            yield from map(task, items)
            return

        def call(index: int) -> Value:
            # The last tasks may be fewer than the workers, and then share all the threads.
            beside = min(workers, len(items) - index // workers * workers)
            with threads(self._thread_count // beside):
                return task(items[index])

        pool = ThreadPoolExecutor(workers)
        waiting: deque[Future[Value]] = deque()
        try:
            for index in range(len(items)):
                # A task is queued beyond the workers, so that one slow tile does not leave the others idle.
                while len(waiting) <= workers and index + len(waiting) < len(items):
                    waiting.append(pool.submit(call, index + len(waiting)))
                while not wait([waiting[0]], POLL_SECONDS).done:
                    poll()
                yield waiting.popleft().result()
        finally:
            pool.shutdown(cancel_futures=True)

    def close(self) -> None:
        return
