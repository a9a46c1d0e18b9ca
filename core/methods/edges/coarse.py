"""Edge strength at a coarser scale, for a quarter of the work."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Array, Image, Origin
from .detector import edge_strength
from .forest.storage import shipped_forest


def coarse_edges(colours: Image, origin: Origin) -> Array:
    """The edges of the image at half its size, which pass over more texture, on the window's own pixels."""
    (top, left), (height, width) = (start % 2 for start in origin), colours.shape[:2]
    if (margins := ((top, (top + height) % 2), (left, (left + width) % 2), (0, 0))) != ((0, 0),) * 3:
        colours = np.pad(colours, margins, "edge")
    rows = colours[::2] + colours[1::2]
    half = (rows[:, ::2] + rows[:, 1::2]) / np.float32(4)
    edges = edge_strength(shipped_forest(), half, (origin[0] // 2, origin[1] // 2))
    return np.ascontiguousarray(edges.repeat(2, 1).repeat(2, 0)[top : top + height, left : left + width])
