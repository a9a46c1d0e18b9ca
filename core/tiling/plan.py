"""Cuts a scene into tiles that fit the memory."""

from __future__ import annotations

import math
from dataclasses import dataclass

from ..base.errors import GirihError
from ..base.windows import Window

#: What the interpreter, the libraries, the compiler and GDAL's cache take.
RESERVED_MB = 384
LARGEST_SIDE = 1_000_000
LARGEST_BAND_COUNT = 990
_BLOCK = 256
_SMALLEST_TILE = 32


@dataclass(frozen=True)
class Tile:
    number: int
    #: The pixels that this tile answers for.
    core: Window
    #: The core and its halo, as far as the scene goes.
    window: Window

    @property
    def inner(self) -> tuple[slice, slice]:
        """The index of the core in an array that covers the window."""
        return self.core.within(self.window)


@dataclass(frozen=True)
class Tiling:
    whole: Window
    tile_height: int
    tile_width: int
    halo: int
    #: How many tiles fit the memory at once.
    at_once: int

    @property
    def columns(self) -> int:
        return -(-self.whole.width // self.tile_width)

    @property
    def count(self) -> int:
        return -(-self.whole.height // self.tile_height) * self.columns

    @property
    def tiles(self) -> list[Tile]:
        return [self.tile(number) for number in range(self.count)]

    def tile(self, number: int) -> Tile:
        row, column = divmod(number, self.columns)
        core = Window(row * self.tile_height, column * self.tile_width, self.tile_height, self.tile_width)
        core = core.clipped(self.whole)
        return Tile(number, core, core.grown(self.halo).clipped(self.whole))

    def tiles_over(self, window: Window) -> list[Tile]:
        """The tiles whose cores meet a window, in raster order."""
        window = window.clipped(self.whole)
        rows = range(window.row // self.tile_height, (window.bottom - 1) // self.tile_height + 1)
        columns = range(window.column // self.tile_width, (window.right - 1) // self.tile_width + 1)
        return [self.tile(row * self.columns + column) for row in rows for column in columns]


def check_size(whole: Window) -> None:
    if max(whole.shape) > LARGEST_SIDE:
        raise GirihError(f"The image is over {LARGEST_SIDE} pixels on a side; work on a part of it with EXTENT.")


def plan_tiles(
    whole: Window, bytes_per_pixel: float, halo: int, memory_mb: int, tile_size: int, largest: int, multiple: int
) -> Tiling:
    """The thread count has no say here, so it has none in the result."""
    check_size(whole)
    if 0 < tile_size < _SMALLEST_TILE:
        raise GirihError(f"TILE_SIZE is {tile_size}; give {_SMALLEST_TILE} or more, or 0 to have it chosen.")
    budget = (memory_mb - RESERVED_MB) << 20

    def cost(side: int) -> float:
        return min(side + 2 * halo, whole.height) * min(side + 2 * halo, whole.width) * bytes_per_pixel

    if tile_size:
        side = height = width = _round_up(tile_size, multiple)
    else:
        # Tiles much smaller than their halo would do their work many times over.
        sides = [*range(_round_up(max(largest, 4 * halo), _BLOCK), 0, -_BLOCK), 128, 64]
        sides = [_round_up(side, multiple) for side in sides]
        roomy = [side for side in sides if side >= 2 * halo and 2 * cost(side) <= budget]
        fitting = [side for side in sides if side >= halo and cost(side) <= budget]
        alone = max(whole.shape) <= sides[0] and cost(sides[0]) <= budget
        side = sides[0] if alone else (roomy or fitting or [min(side for side in sides if side >= halo)])[0]
        height, width = (_even_side(length, side, multiple) for length in whole.shape)
    if cost(side) > budget:
        needed = RESERVED_MB + math.ceil(cost(side) / (1 << 20))
        remedy = (
            "raise MEMORY, or lower TILE_SIZE" if tile_size else "raise MEMORY, or use fewer BANDS or smaller sizes"
        )
        raise GirihError(f"One tile needs a MEMORY of {needed} MB, and {memory_mb} MB are allowed; {remedy}.")
    return Tiling(whole, height, width, halo, int(budget // cost(side)))


def _even_side(length: int, side: int, multiple: int) -> int:
    """A side that needs no more tiles, and leaves no sliver at the end."""
    even = -(-length // -(-length // side))
    return min(_round_up(_round_up(even, _BLOCK), multiple), side)


def _round_up(value: int, multiple: int) -> int:
    return -(-value // multiple) * multiple
