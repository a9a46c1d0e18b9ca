"""Small flat maps in metres, in which a right angle is one on the ground."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...base.arrays import Array
from .crs import is_known, spatial_reference
from .ground import in_space

#: A projection that keeps angles this well, as Web Mercator does, is only scaled, so that they stay exact on the map.
_CONFORMAL = 0.01
_STEP_METRES = 10


class LocalFrame(NamedTuple):
    """Metres are (x_scale * x + shear * y, y_scale * y), with x and y counted from the origin."""

    origin: Array
    x_scale: float
    shear: float
    y_scale: float

    def to_metres(self, points: Array) -> Array:
        x, y = (points - self.origin).T
        return np.array([self.x_scale * x + self.shear * y, self.y_scale * y]).T

    def to_map(self, metres: Array) -> Array:
        y = metres[:, 1] / self.y_scale
        points: Array = np.array([(metres[:, 0] - self.shear * y) / self.x_scale, y]).T + self.origin
        return points


def local_frames(wkt: str, origins: Array) -> list[LocalFrame]:
    """One around each (x, y). Where the CRS is unknown, the map's own units serve. Needs `gdal_session`."""
    factors = np.tile([1.0, 0.0, 1.0], (len(origins), 1))
    if is_known(wkt) and len(origins):
        crs = spatial_reference(wkt)
        unit = crs.GetAngularUnits() * crs.GetSemiMajor() if crs.IsGeographic() else crs.GetLinearUnits()
        step, (x, y) = _STEP_METRES / unit, origins.T
        try:
            here, east, north = in_space(crs, np.array([x, x + step, x]), np.array([y, y, y + step]))
        except RuntimeError:  # PROJ knows no way back from this projection.
            here = east = north = np.full((len(x), 3), np.nan)
        east, north = (east - here) / step, (north - here) / step
        with np.errstate(invalid="ignore", divide="ignore"):
            x_scale = np.linalg.norm(east, axis=1)
            shear, y_scale = (
                np.array([(east * north).sum(axis=1), np.linalg.norm(np.cross(east, north), axis=1)]) / x_scale
            )
            is_conformal = (np.hypot(x_scale - y_scale, shear) < _CONFORMAL * x_scale) & bool(crs.IsProjected())
            factors = np.where(is_conformal[:, None], np.outer(x_scale, (1, 0, 1)), np.c_[x_scale, shear, y_scale])
            factors[~(y_scale > 0)] = unit, 0, unit
    return [LocalFrame(origin, *row) for origin, row in zip(origins, factors.tolist())]
