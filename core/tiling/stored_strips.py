"""Scene-sized bit planes on disk: written by tile, and read back as full-width strips."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..base.arrays import Mask
from ..base.distances import Strips
from .plan import Tile, Tiling
from .store import Store

_STRIP_PIXELS = 1 << 22


def save_plane(store: Store, tile: Tile, plane: int, bits: Mask) -> None:
    """A tile that is not saved reads as false."""
    if bits.any():
        store.save(f"plane-{plane}-{tile.number}", np.packbits(bits, axis=1))


class StoredStrips(Strips):
    def __init__(self, store: Store, tiling: Tiling, plane: int, poll: Callable[[], None]) -> None:
        self._store, self._tiling, self._plane, self._poll = store, tiling, plane, poll
        # Distances keep one row for each strip, so a very wide scene must not have very many strips.
        rows = max(_STRIP_PIXELS // tiling.whole.width, round(tiling.whole.height**0.5 / 2))
        self._windows = tiling.whole.split(rows, tiling.whole.width)

    def __len__(self) -> int:
        return len(self._windows)

    def __getitem__(self, index: int) -> Mask:  # type: ignore[override]
        self._poll()
        window = self._windows[index]
        strip = np.zeros(window.shape, bool)
        for tile in self._tiling.tiles_over(window):
            if saved := self._store.load(f"plane-{self._plane}-{tile.number}", 1):
                part = tile.core.clipped(window)
                rows = saved[0][part.within(tile.core)[0]]
                strip[part.within(window)] = np.unpackbits(rows, axis=1, count=part.width)
        return strip
