"""A caller's radar array, checked and in linear power."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from ...base.arrays import Image, Mask, MaskLike, as_image, sample_pixels
from ...base.errors import GirihError
from ...base.pixels.radiometry import Coding
from ...base.radar.matrices import Layout, to_stack
from ...base.radar.stacks import channel_stack
from ...specs.frost import RADIOMETRY


def as_stack(image: ArrayLike, mask: MaskLike, radiometry: str) -> tuple[Image, Mask, Coding]:
    """Check a caller's radar array, and return it in linear power with its mask and its coding."""
    radiometry = RADIOMETRY.check(radiometry)
    data = np.asanyarray(image)
    if data.ndim == 4:
        if data.shape[2:] not in ((2, 2), (3, 3)):
            raise GirihError(
                f"The image has shape {data.shape}; pass matrices as (rows, columns, 3, 3) or (..., 2, 2)."
            )
        return (*as_image(to_stack(np.ma.filled(data, np.nan)), mask), Coding(Layout(data.shape[2], True)))
    if data.dtype.kind == "c" and data.ndim in (2, 3):
        stack, layout = channel_stack(list(np.moveaxis(np.atleast_3d(np.ma.filled(data, np.nan)), 2, 0)))
        return (*as_image(stack, mask), Coding(layout))
    values, valid = as_image(data, mask)
    coding = Coding.fit(sample_pixels(values, valid, 1 << 14), radiometry)
    stack = coding.decode(values)
    stack[~valid] = 0
    return stack, valid, coding
