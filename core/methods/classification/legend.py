"""A map's classes: their values, their numbers in a raster, and their colours."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import chain, count

from ...base.class_colours import Colour, class_colours, free_colour
from ...base.classes import ClassKey, class_order, folded

MOST_CLASSES = 255
#: The class of what is unlike every sample.
UNKNOWN = "unknown"
_LARGEST_NUMBER = 65535


@dataclass(frozen=True)
class Legend:
    #: The values of the samples' field, in order.
    keys: tuple[ClassKey, ...]
    #: How many keys at the end were added to a finished map. They change no other class's number or colour.
    added: int = 0

    @classmethod
    def of(cls, keys: Iterable[ClassKey]) -> Legend:
        return cls(tuple(sorted(set(keys), key=class_order)))

    @property
    def names(self) -> list[str]:
        return [str(key) for key in self.keys]

    @property
    def numbers(self) -> list[int]:
        """Whole numbers that a raster can hold stay as they are. Any other classes count from 1."""
        first, added = self._split()
        own = [int(key) for key in first if _fits_raster(key)]
        numbers = own if len(own) == len(first) else list(range(1, len(first) + 1))
        for key in added:
            free = (number for number in chain([max(numbers) + 1], count(1)) if _fits_raster(number))
            is_free = _fits_raster(key) and key not in numbers
            numbers.append(int(key) if is_free else next(number for number in free if number not in numbers))
        return numbers

    @property
    def colours(self) -> list[Colour]:
        first, added = self._split()
        colours = class_colours(first)
        for key in added:
            colours.append(free_colour(key, colours))
        return colours

    def place_of(self, key: ClassKey) -> int | None:
        """The place of the class that a key spells, whatever its case."""
        if key in self.keys:
            return self.keys.index(key)
        return next((place for place, own in enumerate(self.keys) if folded(own) == folded(key)), None)

    def extended(self, keys: Iterable[ClassKey]) -> Legend:
        """With those of the keys that it lacks."""
        legend = self
        for key in keys:
            if legend.place_of(key) is None:
                legend = Legend((*legend.keys, key), legend.added + 1)
        return legend

    def _split(self) -> tuple[tuple[ClassKey, ...], tuple[ClassKey, ...]]:
        end = len(self.keys) - self.added
        return self.keys[:end], self.keys[end:]


def _fits_raster(key: ClassKey) -> bool:
    return isinstance(key, int) and 1 <= key <= _LARGEST_NUMBER
