"""Margins of zeros that a file does not declare as no data."""

from __future__ import annotations

import numpy as np

from ..arrays import Image, Mask
from ..kernels import kernel
from ..segments.pieces import connected_pieces

#: Resampling and compression darken the pixels this near to a margin.
FRINGE = 2


def without_margin(image: Image, valid: Mask) -> tuple[Mask, Mask]:
    """(the pixels with data, those of them that are clear of a margin's fringe).

    Black that reaches the window's edge or no data is margin. Black inside the picture is shadow clipped to 0.
    """
    blank = _is_black(image)
    if not (blank & valid).any():
        return valid, valid
    pieces, count = connected_pieces(blank)
    is_margin = np.zeros(count + 1, bool)
    for outside in (pieces[0], pieces[-1], pieces[:, 0], pieces[:, -1], pieces[~valid]):
        is_margin[outside] = True
    is_margin[0] = False
    near = is_margin[pieces] & valid
    data = valid & ~near
    for _ in range(FRINGE):
        for plane in (near, near.T):
            plane[1:] |= plane[:-1].copy()
            plane[:-1] |= plane[1:].copy()
    return data, data & ~near


@kernel
def _is_black(image: Image) -> Mask:
    black = np.empty((image.shape[0], image.shape[1]), np.bool_)
    for y in range(image.shape[0]):
        for x in range(image.shape[1]):
            band = 0
            while band < image.shape[2] and image[y, x, band] == 0:
                band += 1
            black[y, x] = band == image.shape[2]
    return black
