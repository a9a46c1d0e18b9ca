"""Places as points in space, so that straight distances between them are in metres whatever the CRS."""

from __future__ import annotations

import contextlib

import numpy as np

from ...base.arrays import Array
from .crs import WGS84, crs_change, is_known, transformed
from .grid import Grid

_SEMI_MAJOR_AXIS, _ECCENTRICITY_SQUARED = 6378137.0, 0.00669437999014132


def geocentric(grid: Grid, columns: Array, rows: Array) -> Array | None:
    """(points, 3) on the ellipsoid, with z towards the North Pole. None where the grid has no place on the Earth."""
    if is_known(grid.ground_crs):
        with contextlib.suppress(RuntimeError):  # WGS 84 leads nowhere on another planet.
            change = crs_change(grid.ground_crs, WGS84)
            longitude, latitude = np.radians(transformed(change, *grid.to_map(columns, rows)))
            radius = _SEMI_MAJOR_AXIS / np.sqrt(1 - _ECCENTRICITY_SQUARED * np.sin(latitude) ** 2)
            across, up = radius * np.cos(latitude), radius * (1 - _ECCENTRICITY_SQUARED) * np.sin(latitude)
            return np.column_stack([across * np.cos(longitude), across * np.sin(longitude), up])
    return None
