"""The scale and the direction of north in a picture of a scene."""

from __future__ import annotations

import math

import numpy as np

from ..io.geo.crs import WGS84, crs_change, is_known, transformed
from ..io.geo.grid import Grid
from .page import MapScale

_SEMI_MAJOR_AXIS, _ECCENTRICITY_SQUARED = 6378137.0, 0.00669438


def map_scale(grid: Grid, step: float = 1) -> MapScale:
    """At the middle of a grid, for a picture that shows every `step`th pixel."""
    if not grid.is_placed:
        return MapScale(step, "pixels", None)
    x, y = grid.to_map(grid.width / 2 + np.array([0, 1, 0]), grid.height / 2 + np.array([0, 0, 1]))
    in_map_units = MapScale(step * math.hypot(x[1] - x[0], y[1] - y[0]), "map units", None)
    if not is_known(grid.ground_crs):
        return in_map_units
    try:
        longitude, latitude = np.radians(transformed(crs_change(grid.ground_crs, WGS84), x, y))
    except RuntimeError:  # Another planet.
        return in_map_units
    flattened = 1 - _ECCENTRICITY_SQUARED * math.sin(latitude[0]) ** 2
    radius = _SEMI_MAJOR_AXIS / math.sqrt(flattened)
    # The metres east and north of a step to the right, and of a step down.
    east = ((longitude[1:] - longitude[0] + math.pi) % math.tau - math.pi) * radius * math.cos(latitude[0])
    north = (latitude[1:] - latitude[0]) * radius * (1 - _ECCENTRICITY_SQUARED) / flattened
    turn = east[0] * north[1] - east[1] * north[0]
    if not abs(turn) > 0:
        return in_map_units
    right, down = -east[1] / turn, east[0] / turn
    return MapScale(step * math.hypot(east[0], north[0]), "m", math.degrees(math.atan2(right, -down)))
