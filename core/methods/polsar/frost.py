"""The Frost speckle filter on a caller's array."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from ...base.arrays import Image, MaskLike
from ...base.radar.frost import frost_window
from ...specs.frost import DAMPING, WINDOW
from .stacks import as_stack


def frost(
    image: ArrayLike,
    mask: MaskLike = None,
    *,
    window: int = WINDOW.default,
    damping: float = DAMPING.default,
    radiometry: str = "detect",
) -> Image:
    """Filter speckle. Returns (rows, columns, bands) in the input's scale, with NaN for no data.

    `image` takes the forms that `polsar_segments` does. Complex input comes back as a stack of real bands.
    """
    stack, valid, coding = as_stack(image, mask, radiometry)
    filtered = coding.encode(frost_window(stack, valid, coding.layout, WINDOW.check(window), DAMPING.check(damping)))
    filtered[~valid] = np.nan
    return filtered
