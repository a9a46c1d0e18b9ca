"""Threads for kernels. Work is split so that the result never depends on their number."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from typing import Any, TypeVar

Item = TypeVar("Item")
Value = TypeVar("Value")

_MOST_THREADS = 4096
_limit: ContextVar[int] = ContextVar("girih_threads", default=0)


@contextmanager
def threads(count: int) -> Iterator[None]:
    """Use at most `count` threads inside a `with` block; 0 means one for each core."""
    token = _limit.set(count)
    try:
        yield
    finally:
        _limit.reset(token)


def thread_count() -> int:
    """The number of threads that the caller may use."""
    if _limit.get() > 0:
        return _limit.get()
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def parallel_map(function: Callable[[Item], Value], items: Iterable[Item]) -> list[Value]:
    """Apply `function` to the items on the allowed threads, and return the results in order."""
    items = list(items)
    workers = min(thread_count(), len(items))
    if workers <= 1:
        return [function(item) for item in items]
    results: dict[int, Value] = {}
    waiting = deque(enumerate(items))

    def work() -> None:
        with threads(1):
            try:
                while task := _next(waiting):
                    results[task[0]] = function(task[1])
            except BaseException:
                waiting.clear()
                raise

    _beside([work] * (workers - 1), work)
    return [results[index] for index in range(len(items))]


def side_by_side(one: Callable[[], Item], other: Callable[[], Value]) -> tuple[Item, Value]:
    """Both results. Each call may use all the threads, so neither waits for the other's serial steps."""
    count = thread_count()
    if count == 1:
        return one(), other()

    def call_other() -> Value:
        with threads(count):
            return other()

    own, (others,) = _beside([call_other], one)
    return own, others


def over_rows(function: Callable[..., Value], height: int, *arguments: Any, rows: int = 128) -> list[Value]:
    """Call `function(*arguments, start, stop)` for each band of `rows` rows."""
    return parallel_map(lambda start: function(*arguments, start, min(start + rows, height)), range(0, height, rows))


def _next(waiting: deque[Item]) -> Item | None:
    try:
        return waiting.popleft()
    except IndexError:
        return None


def _beside(others: list[Callable[[], Value]], own: Callable[[], Item]) -> tuple[Item, list[Value]]:
    """Make one call here and the rest on threads of the pool. None is left running, even after an error."""
    futures = [_pool(os.getpid()).submit(other) for other in others]
    try:
        result = own()
    finally:
        wait(futures)
    return result, [future.result() for future in futures]


@cache
def _pool(process: int) -> ThreadPoolExecutor:
    """It grows as needed and stays, since a new thread may share its maker's core for longer than a pass takes."""
    return ThreadPoolExecutor(_MOST_THREADS, f"girih-{process}")
