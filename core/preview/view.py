"""A window of a raster as the canvas shows it, and pictures of labels in it."""

from __future__ import annotations

import base64
import zlib
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..base.arrays import Array, Mask
from ..base.windows import Window
from ..tiling.plan import Tile
from . import inks
from .screen import inside


@dataclass(frozen=True)
class View:
    #: Its core is what the canvas shows a result for.
    tile: Tile
    #: For each pixel of the canvas: its place in the flattened window, and whether that is in the core.
    places: Array
    in_core: Mask
    #: The raster that is shown but not worked on, and a frame around the rest.
    ground: Array

    @classmethod
    def of(cls, rows: Array, columns: Array, core: Window, window: Window) -> View:
        in_core = inside(rows, columns, core)
        places = ((rows - window.row) * window.width + (columns - window.column)) * in_core
        unseen = (rows >= 0) & ~in_core
        ground = unseen * np.uint8(inks.UNSEEN)
        if unseen.any():
            frame = borders(unseen) & borders(in_core)
            ground[frame | borders(frame)] = inks.FRAME
        return cls(Tile(0, core, window), places, in_core, ground)

    @property
    def is_partial(self) -> bool:
        return bool(self.ground.any())

    @cached_property
    def seen(self) -> Window:
        """The box around what the canvas shows of the core."""
        rows, columns = np.divmod(self.places[self.in_core], self.tile.window.width)
        box = Window(int(rows.min()), int(columns.min()), int(np.ptp(rows)) + 1, int(np.ptp(columns)) + 1)
        return box.moved(*self.tile.window.origin)

    def shown(self, values: Array) -> Array:
        """An array over the window as the canvas shows it, with 0 outside the core."""
        return np.asarray(values.take(self.places) * self.in_core)

    def packed(self, picture: Array) -> str:
        """Inks over the canvas, with the frame, ready to be sent."""
        return packed(np.where(self.ground > 0, self.ground, picture).astype(np.uint8))


def borders(values: Array) -> Mask:
    """Lines of one pixel, drawn on the canvas so that they are as thin at every zoom."""
    found = np.zeros(values.shape, bool)
    found[1:] = values[1:] != values[:-1]
    found[:, 1:] |= values[:, 1:] != values[:, :-1]
    return found


def packed(values: Array) -> str:
    return base64.b64encode(zlib.compress(values.tobytes(), 1)).decode()
