"""The part of a scene that is worked on: an area of interest, less what a mask marks."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

from ...base.arrays import Array
from ...base.windows import Window
from .source import Source


class Area(Protocol):
    @property
    def window(self) -> Window:
        """No pixel of the area lies outside it."""

    def burn(self, window: Window) -> Array:
        """Above 0 inside the area."""


@dataclass(frozen=True)
class UnmaskedArea:
    #: On the scene's grid. Where it has no data, nothing is masked.
    mask: Source
    within: Area | None

    @property
    def window(self) -> Window:
        return self.mask.grid.whole if self.within is None else self.within.window

    def burn(self, window: Window) -> Array:
        is_clear = ~self.mask.read_exact(window)[0].any(axis=2)
        return is_clear if self.within is None else is_clear & (self.within.burn(window) > 0)
