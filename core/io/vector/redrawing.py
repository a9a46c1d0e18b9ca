"""Gives features new polygons."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from osgeo import ogr

from ...base.arrays import Array
from ..geo.reprojection import GeometryPart
from .features import Features
from .geometry_parts import wkb_of
from .writer import LayerForm


def geometries_of(features: Features) -> list[bytes]:
    return [features.wkb[start:end].tobytes() for start, end in zip(features.offsets, features.offsets[1:])]


def features_of(geometries: Sequence[bytes], fields: Mapping[str, Array]) -> Features:
    offsets = np.cumsum([0, *map(len, geometries)], dtype=np.int64)
    return Features(np.frombuffer(b"".join(geometries), np.uint8), offsets, fields)


def squared_form(form: LayerForm, polygons: Sequence[Sequence[GeometryPart]]) -> LayerForm:
    """With the Boolean field `squared`, and with room for several parts where a repair has made some."""
    kind = form.geometry
    if ogr.GT_IsSubClassOf(kind, ogr.wkbCurvePolygon) and any(len(parts) > 1 for parts in polygons):
        kind = ogr.GT_GetCollection(kind)
    types = {**(form.copied_fields or {}), "squared": (ogr.OFTInteger, ogr.OFSTBoolean)}
    return replace(form, geometry=kind, copied_fields=types)


def redrawn(wkb: bytes, parts: Sequence[GeometryPart]) -> bytes:
    """The WKB of polygons that replace a geometry. Each vertex takes the Z and M of the nearest one that it had."""
    old = ogr.CreateGeometryFromWkb(wkb)
    if not old.Is3D() and not old.IsMeasured():
        return wkb_of(parts)
    from scipy.spatial import cKDTree

    new, known = ogr.CreateGeometryFromWkb(wkb_of(parts)), []
    for ring in _paths(linear := old.GetLinearGeometry()):
        known += [ring.GetPointZM(at) for at in range(ring.GetPointCount())]
    tree = cKDTree(np.array(known)[:, :2])
    for ring in _paths(new):
        for at, point in enumerate(ring.GetPoints()):
            ring.SetPointZM(at, *point[:2], *known[tree.query(point[:2])[1]][2:])
    new.Set3D(linear.Is3D())
    new.SetMeasured(linear.IsMeasured())
    return bytes(new.ExportToIsoWkb(ogr.wkbNDR))


def _paths(geometry: ogr.Geometry) -> list[ogr.Geometry]:
    return [path for part in geometry for path in _paths(part)] if geometry.GetGeometryCount() else [geometry]
