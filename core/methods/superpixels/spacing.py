"""The grid step that `SIZE` or `SEGMENTS` asks for."""

from __future__ import annotations

import math

from ...specs.common import SEGMENTS, SIZE


def grid_step(size: int, segments: int, valid_pixels: int) -> float:
    """S, the side of a typical superpixel: `size`, or sqrt(N / K) when a number of segments is asked for."""
    size, segments = SIZE.check(size), SEGMENTS.check(segments)
    return max(math.sqrt(valid_pixels / segments), 1.0) if segments else float(size)
