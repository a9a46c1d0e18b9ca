"""The squares of a scene that its speckle and edge statistics are fitted to."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice

import numpy as np

from .arrays import Array, Image, Mask
from .windows import Window, spread_windows

#: An image or a part of one, with its mask.
Patch = tuple[Image, Mask]

PATCH_SIDE = 128

_BLOCK = 8
_MOST_BLOCKS = 4096


def patch_count(bands: int) -> int:
    """About a million pixels, or fewer where many bands would fill the memory."""
    return max(min(64, 640 // bands), 2)


def patches_of(image: Image, valid: Mask) -> list[Patch]:
    """The squares of an array that `Source.sample_blocks` takes of a file."""
    whole = Window(0, 0, *valid.shape)
    parts = (window.within(whole) for window in spread_windows(whole, PATCH_SIDE))
    patches = ((image[part].copy(), valid[part].copy()) for part in parts if valid[part].any())
    return list(islice(patches, patch_count(image.shape[2])))


def whole_blocks(patches: Sequence[Patch]) -> Array:
    """Evenly spread squares that hold no gap, as (blocks, rows, columns, bands)."""
    found = []
    for image, valid in patches:
        rows, columns = valid.shape[0] // _BLOCK, valid.shape[1] // _BLOCK
        shape, part = (rows, _BLOCK, columns, _BLOCK), np.s_[: rows * _BLOCK, : columns * _BLOCK]
        row, column = np.nonzero(valid[part].reshape(shape).all(axis=(1, 3)))
        step = 1 + len(row) * len(patches) // _MOST_BLOCKS
        found.append(image[part].reshape(*shape, image.shape[2])[row[::step], :, column[::step]])
    return np.concatenate(found)
