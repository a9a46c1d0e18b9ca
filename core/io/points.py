"""The points of a layer that lies on a grid."""

from __future__ import annotations

from osgeo import ogr

from .shapes import Shapes


def point_positions(shapes: Shapes, index: int) -> list[tuple[float, float]]:
    """The (row, column) of a feature's point, or of each point of a multipoint."""
    points = ogr.ForceToMultiPoint(ogr.CreateGeometryFromWkb(shapes.geometries[index]))
    return [(point.GetY(), point.GetX()) for point in points if not point.IsEmpty()]
