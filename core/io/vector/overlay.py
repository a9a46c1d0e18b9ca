"""Validity and overlay of polygons, by GEOS. Needs `gdal_session`."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from osgeo import gdal, ogr

from ...base.arrays import Array
from ..geo.reprojection import GeometryPart
from .geometry_parts import parts_of, wkb_of


class Region:
    """One or more polygons, each as its outer ring and then its holes."""

    def __init__(self, polygons: Sequence[Sequence[Array]]) -> None:
        self.polygons = [list(rings) for rings in polygons]

    @cached_property
    def vertices(self) -> Array:
        return np.concatenate([np.empty((0, 2)), *(ring for rings in self.polygons for ring in rings)])

    @cached_property
    def is_valid(self) -> bool:
        if not self.polygons or any(len(ring) < 4 for rings in self.polygons for ring in rings):
            return False
        gdal.PushErrorHandler("CPLQuietErrorHandler")  # GEOS prints the reason.
        try:
            return bool(self._geometry.IsValid())
        finally:
            gdal.PopErrorHandler()

    @property
    def area(self) -> float:
        return float(self._geometry.GetArea()) if self.polygons else 0.0

    def repaired(self) -> Region:
        """The ground that invalid rings enclose, which may be none."""
        region = Region([[ring for ring in rings if len(ring) >= 4] for rings in self.polygons if len(rings[0]) >= 4])
        return Region._of(region._geometry.MakeValid()) if region.polygons else region

    def intersection(self, other: Region) -> Region:
        if not self._geometry.Intersects(other._geometry):
            return Region([])
        return Region._of(self._geometry.Intersection(other._geometry))

    def difference(self, other: Region) -> Region:
        return Region._of(self._geometry.Difference(other._geometry))

    @classmethod
    def _of(cls, geometry: ogr.Geometry) -> Region:
        return cls([part.paths for part in parts_of(geometry) if part.dimension == 2])

    @cached_property
    def _geometry(self) -> ogr.Geometry:
        return ogr.CreateGeometryFromWkb(wkb_of([GeometryPart(2, rings) for rings in self.polygons]))
