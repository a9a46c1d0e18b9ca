"""OGR geometries as arrays of vertices, and those as WKB."""

from __future__ import annotations

import struct
from collections.abc import Sequence
from typing import Any

import numpy as np
from osgeo import ogr

from ...base.arrays import Array
from ..geo.reprojection import GeometryPart

_MULTI, _COLLECTION = 4, 7


def parts_of(geometry: Any) -> list[GeometryPart]:
    """Flat, with curves as short straight sides. Parts that are empty or not finite are left out."""
    if geometry is None or geometry.IsEmpty():
        return []
    geometry = geometry.GetLinearGeometry()
    geometry.FlattenTo2D()
    if geometry.GetGeometryType() > _COLLECTION:  # Triangles, and surfaces made of them.
        geometry = ogr.ForceTo(geometry, ogr.wkbMultiPolygon)
    return parts_in(bytes(geometry.ExportToWkb(ogr.wkbNDR)))


def parts_in(wkb: bytes) -> list[GeometryPart]:
    """Of flat, linear, little-endian WKB."""
    parts, at = [], 0
    while at < len(wkb):
        kind, count = struct.unpack_from("<II", wkb, at + 1)
        paths: list[Array] = []
        at += 5 if kind in (ogr.wkbPoint, ogr.wkbLineString) else 9
        for _ in range(0 if kind >= _MULTI else count if kind == ogr.wkbPolygon else 1):
            length = 1
            if kind != ogr.wkbPoint:
                length, at = struct.unpack_from("<I", wkb, at)[0], at + 4
            paths += [np.frombuffer(wkb, "<f8", 2 * length, at).reshape(length, 2)] * bool(length)
            at += 16 * length
        if paths and all(np.isfinite(path).all() for path in paths):
            parts.append(GeometryPart(kind - 1, paths))
    return parts


def wkb_of(parts: Sequence[GeometryPart]) -> bytes:
    pieces = []
    for dimension, paths in parts:
        pieces.append(struct.pack("<BI", 1, dimension + 1) + struct.pack("<I", len(paths)) * (dimension == 2))
        pieces += [struct.pack("<I", len(path)) * bool(dimension) + path.astype("<f8").tobytes() for path in paths]
    if len(parts) > 1:
        is_mixed = len({part.dimension for part in parts}) > 1
        pieces.insert(0, struct.pack("<BII", 1, _COLLECTION if is_mixed else _MULTI + parts[0].dimension, len(parts)))
    return b"".join(pieces)
