"""The squares of a scene that its speckle and edge statistics are fitted to."""

from __future__ import annotations

from itertools import islice

from ..arrays import Image, Mask
from ..windows import Window, spread_windows

Patch = tuple[Image, Mask]

PATCH_SIDE = 128


def patch_count(bands: int) -> int:
    """About a million pixels, or fewer where many bands would fill the memory."""
    return max(min(64, 640 // bands), 2)


def patches_of(image: Image, valid: Mask) -> list[Patch]:
    """The squares of an array that `Source.sample_blocks` takes of a file."""
    whole = Window(0, 0, *valid.shape)
    parts = (window.within(whole) for window in spread_windows(whole, PATCH_SIDE))
    patches = ((image[part].copy(), valid[part].copy()) for part in parts if valid[part].any())
    return list(islice(patches, patch_count(image.shape[2])))
