"""Coordinate systems, and the transformation of points between them."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import Any

import numpy as np
from osgeo import gdal, osr

from ...base.arrays import Array

WGS84 = (
    'GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]],PRIMEM["Greenwich",0],'
    'UNIT["degree",0.0174532925199433],AUTHORITY["EPSG","4326"]]'
)
#: Projections whose x is the longitude times a constant.
_CYLINDRICAL = ("mercator", "popular", "equirectangular", "equidistant_cyl", "cylindrical_equal", "miller")


def spatial_reference(wkt: str) -> Any:
    """A CRS whose axes are east then north, or None for an empty text."""
    if not wkt:
        return None
    crs = osr.SpatialReference(wkt)
    crs.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return crs


def crs_change(source_wkt: str, target_wkt: str) -> Any:
    """The transformation between two CRSs, or None where they are the same or either is unknown."""
    source, target = spatial_reference(source_wkt), spatial_reference(target_wkt)
    if _is_unknown(source) or _is_unknown(target) or source.IsSame(target):
        return None
    return osr.CoordinateTransformation(source, target)


def crs_text(definition: str) -> str:
    """The WKT of a CRS that is given as WKT or by a code such as EPSG:4326."""
    crs = osr.SpatialReference()
    if definition.upper().startswith(("EPSG:", "OGC:", "+PROJ")):
        crs.SetFromUserInput(definition)
    else:
        crs.ImportFromWkt(definition)
    return str(crs.ExportToWkt())


def is_known(wkt: str) -> bool:
    """Whether a CRS ties its coordinates to the Earth."""
    return not _is_unknown(spatial_reference(wkt))


def transformed(change: Any, x: Array, y: Array) -> tuple[Array, Array]:
    """Coordinates after a `crs_change`; NaN where it does not reach."""
    if change is None or not np.size(x):
        return x, y
    points = np.column_stack([np.ravel(x), np.ravel(y)]).astype(float)
    gdal.PushErrorHandler("CPLQuietErrorHandler")
    try:
        for start in range(0, len(points), 1 << 16):
            _transform(change, points[start : start + (1 << 16)])
    finally:
        gdal.PopErrorHandler()
    points[~np.isfinite(points).all(axis=1)] = np.nan
    return points[:, 0].reshape(np.shape(x)), points[:, 1].reshape(np.shape(x))


def _transform(change: Any, points: Array) -> None:
    try:
        points[:] = np.array(change.TransformPoints(points.tolist()))[:, :2]
    except RuntimeError:  # Some releases raise for all if one point fails.
        if len(points) == 1:
            points[:] = np.nan
        else:
            _transform(change, points[: len(points) // 2])
            _transform(change, points[len(points) // 2 :])


@lru_cache(maxsize=32)
def turn_of(wkt: str) -> float:
    """What x gains once round the Earth, such as 360; 0 for a CRS whose x does not repeat."""
    crs = spatial_reference(wkt)
    if _is_unknown(crs):
        return 0.0
    if crs.IsGeographic():
        return round(2 * math.pi / crs.GetAngularUnits(), 6)
    if not (crs.GetAttrValue("PROJECTION") or "").lower().startswith(_CYLINDRICAL):
        return 0.0
    east = transformed(crs_change(crs.CloneGeogCS().ExportToWkt(), wkt), np.array([0.0, 1.0, 2.0]), np.zeros(3))[0]
    return float(np.nan_to_num(360 * np.abs(np.diff(east)).min()))


def wrapped(x: Array, middle: Any, turn: float) -> Array:
    """The same meridians, within half a turn of `middle`."""
    return x - turn * np.round((x - middle) / turn * (1 - 1e-9)) if turn else x


def _is_unknown(crs: Any) -> bool:
    # A GeoPackage layer with no CRS reads as "Undefined geographic SRS".
    return crs is None or bool(crs.IsLocal()) or (crs.GetName() or "").lower().startswith("undefined")
