"""What the live panel keeps between its requests. An ordinary run keeps nothing."""

from __future__ import annotations

from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

Value = TypeVar("Value")

_active: ContextVar[Cache | None] = ContextVar("girih_cache", default=None)


class Cache:
    """A least-recently-used cache: the latest few results of each kind, for one image."""

    def __init__(self) -> None:
        self._kinds: dict[Hashable, OrderedDict[Hashable, Any]] = {}

    def get_or_compute(self, key: tuple[Hashable, ...], compute: Callable[[], Value], most: int = 2) -> Value:
        kept = self._kinds.setdefault(key[0], OrderedDict())
        if key not in kept:
            kept[key] = compute()
        kept.move_to_end(key)
        while len(kept) > most:
            kept.popitem(last=False)
        value: Value = kept[key]
        return value

    def forget(self, key: tuple[Hashable, ...]) -> None:
        self._kinds[key[0]].pop(key, None)

    @contextmanager
    def in_use(self) -> Iterator[None]:
        token = _active.set(self)
        try:
            yield
        finally:
            _active.reset(token)


def cached(key: tuple[Hashable, ...], compute: Callable[[], Value], most: int = 2) -> Value:
    """The result, which the caller must not change. The key is its kind, then all that it depends on but the image."""
    cache = _active.get()
    return compute() if cache is None else cache.get_or_compute(key, compute, most)
