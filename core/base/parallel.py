"""Threads for kernels. Work is split so that the result never depends on their number."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

Item = TypeVar("Item")
Value = TypeVar("Value")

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

    def call_alone(item: Item) -> Value:
        with threads(1):
            return function(item)

    with ThreadPoolExecutor(workers) as pool:
        return list(pool.map(call_alone, items))


def over_rows(function: Callable[..., Value], height: int, *arguments: Any, rows: int = 128) -> list[Value]:
    """Call `function(*arguments, start, stop)` for each band of `rows` rows."""
    return parallel_map(lambda start: function(*arguments, start, min(start + rows, height)), range(0, height, rows))
