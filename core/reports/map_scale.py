"""The scale and the direction of north in a picture of a scene."""

from __future__ import annotations

import math

import numpy as np

from ..io.geo.geocentric import geocentric
from ..io.geo.grid import Grid
from .page import MapScale


def map_scale(grid: Grid, step: float = 1) -> MapScale:
    """At the middle of a grid, for a picture that shows every `step`th pixel."""
    if not grid.is_placed:
        return MapScale(step, "pixels", None)
    columns, rows = grid.width / 2 + np.array([0, 1, 0]), grid.height / 2 + np.array([0, 0, 1])
    if (points := geocentric(grid, columns, rows)) is None or not np.isfinite(points).all():
        x, y = grid.to_map(columns, rows)
        return MapScale(step * math.hypot(x[1] - x[0], y[1] - y[0]), "map units", None)
    sides = points[1:] - points[0]
    # The Earth's axis, seen on the ground, in steps to the right and down.
    right, down = np.linalg.lstsq(sides.T, np.array([0, 0, 1.0]), rcond=None)[0]
    return MapScale(step * float(np.linalg.norm(sides[0])), "m", math.degrees(math.atan2(right, -down)))
