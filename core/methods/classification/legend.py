"""A map's classes: their values, their numbers in a raster, and their colours."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass

from ...base.class_colours import Colour, class_colours
from ...base.classes import ClassKey

MOST_CLASSES = 255
_LARGEST_NUMBER = 65535


@dataclass(frozen=True)
class Legend:
    #: The values of the samples' field, in order.
    keys: tuple[ClassKey, ...]

    @classmethod
    def of(cls, keys: Iterable[ClassKey]) -> Legend:
        """Numbers sort by value, and before text."""
        return cls(tuple(sorted(set(keys), key=lambda key: (_value(key), str(key)))))

    @property
    def names(self) -> list[str]:
        return [str(key) for key in self.keys]

    @property
    def numbers(self) -> list[int]:
        """Whole numbers that a raster can hold stay as they are. Any other classes count from 1."""
        own = [key for key in self.keys if isinstance(key, int) and 1 <= key <= _LARGEST_NUMBER]
        return own if len(own) == len(self.keys) else list(range(1, len(self.keys) + 1))

    @property
    def colours(self) -> list[Colour]:
        return class_colours(self.keys)


def _value(key: ClassKey) -> float:
    try:
        return float(key) if math.isfinite(float(key)) else math.inf
    except ValueError:
        return math.inf
