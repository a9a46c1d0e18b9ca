"""Rings on a grid as WKB polygons on the map, with their sizes and shapes."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Array
from ...base.kernels import inline_kernel, kernel
from ...base.segments.outlines import Rings
from ..geo.ground import Ground, shape_fields
from .features import WKB_MULTIPOLYGON

#: On a grid that bends, a smoothed side is cut into pieces of this many pixels, and a pixel edge is a side of its own.
_SMOOTHED_STEP = 8


def to_polygons(rings: Rings, ground: Ground, smoothed: bool) -> tuple[Array, Array, dict[str, Array]]:
    """(WKB, where each polygon's bytes start, shape fields)."""
    grid, shapes = ground.grid, ground.shapes(rings.without_junctions())
    rings = rings if grid.curves is None else rings.densified(_SMOOTHED_STEP if smoothed else 1)
    x, y = grid.to_map(rings.vertices[:, 0], rings.vertices[:, 1])
    (x0, x1, x2), (y0, y1, y2) = grid.to_map(np.array([0, 1, 0]), np.array([0, 0, 1]))
    north_up = bool((x1 - x0) * (y2 - y0) < (x2 - x0) * (y1 - y0))
    return (*_pack(x, y, rings.ring_starts, rings.polygon_starts, north_up), shapes)


def as_multipolygons(wkb: Array, offsets: Array, firsts: Array, counts: Array) -> tuple[Array, Array]:
    """Each takes `counts` polygons, from `firsts` on."""
    headers = np.zeros(len(firsts), [("little_endian", "u1"), ("kind", "<u4"), ("count", "<u4")])
    headers["little_endian"], headers["kind"], headers["count"] = 1, WKB_MULTIPOLYGON, counts
    wrapped = np.insert(wkb, np.repeat(offsets[firsts], headers.itemsize), headers.view(np.uint8))
    return wrapped, np.r_[offsets[firsts] + headers.itemsize * np.arange(len(firsts)), len(wrapped)]


def shapes_of_wholes(pieces: dict[str, Array], firsts: Array) -> dict[str, Array]:
    """Areas and perimeters add up. Elongation is the pieces' mean, weighted by area."""
    area, perimeter = np.add.reduceat(pieces["area"], firsts), np.add.reduceat(pieces["perimeter"], firsts)
    with np.errstate(invalid="ignore"):  # A user's polygon may have no area.
        return shape_fields(area, perimeter, np.add.reduceat(pieces["elongation"] * pieces["area"], firsts) / area)


@inline_kernel
def _put(wkb: Array, at: int, word: int, size: int) -> int:
    for byte in range(size):
        wkb[np.uint64(at + byte)] = (word >> (8 * byte)) & 0xFF
    return at + size


@kernel
def _pack(x: Array, y: Array, ring_starts: Array, polygon_starts: Array, north_up: bool) -> tuple[Array, Array]:
    """Little-endian WKB with outer rings anticlockwise and holes clockwise."""
    polygons = len(polygon_starts) - 1
    wkb = np.empty(9 * polygons + 4 * (len(ring_starts) - 1) + 16 * len(x), np.uint8)
    offsets, at = np.zeros(polygons + 1, np.int64), 0
    x_bits, y_bits = x.view(np.int64), y.view(np.int64)
    for polygon in range(polygons):
        at = _put(wkb, at, 1 | 3 << 8, 5)
        at = _put(wkb, at, polygon_starts[polygon + 1] - polygon_starts[polygon], 4)
        for ring in range(polygon_starts[polygon], polygon_starts[polygon + 1]):
            start, end = ring_starts[ring], ring_starts[ring + 1]
            backwards = north_up == (ring == polygon_starts[polygon])
            at = _put(wkb, at, end - start, 4)
            for step in range(end - start):
                vertex = end - 1 - step if backwards else start + step
                at = _put(wkb, at, x_bits[vertex], 8)
                at = _put(wkb, at, y_bits[vertex], 8)
        offsets[polygon + 1] = at
    return wkb, offsets
