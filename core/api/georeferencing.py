"""Where a caller's array lies, and how large its pixels are, through rioxarray and pyproj."""

from __future__ import annotations

from dataclasses import dataclass
from importlib import import_module
from types import ModuleType
from typing import Any

import numpy as np

from ..base.arrays import Array
from ..base.errors import GirihError
from .rasters import InputArray

#: Ground areas are measured at this many places along each side, and interpolated between them.
_NODES = 33
#: A projection's own areas serve where they are this near the truth, as they do in the jobs.
_AREA_TOLERANCE = 0.004


def geo_library(module: str) -> ModuleType:
    try:
        return import_module(module)
    except ImportError as error:
        raise GirihError(f'{module} cannot be loaded ({error}); in the checkout, run pip install ".[geo]".') from None


@dataclass(frozen=True)
class Georeferencing:
    #: (a, b, c, d, e, f), as in rasterio: x = a column + b row + c, and y = d column + e row + f.
    transform: tuple[float, ...] = (1, 0, 0, 0, 1, 0)
    #: Anything that pyproj takes.
    crs: Any = None

    @classmethod
    def of(cls, array: InputArray) -> Georeferencing:
        """An array with no coordinates counts columns as x and rows as y."""
        template = array.template
        if template is None or not (template.coords or template.attrs):
            return cls()
        geo_library("rioxarray")
        rio = template.copy(deep=False).rio.set_spatial_dims(*template.dims[::-1]).rio
        # The stored transform goes stale when an array is thinned or coarsened, but only it can hold a rotation.
        is_regular = min(array.shape) > 1 and set(template.dims) <= set(template.coords)
        return cls(tuple(rio.transform(recalc=is_regular))[:6], rio.crs and rio.crs.to_wkt())

    def to_map(self, columns: Array, rows: Array) -> tuple[Array, Array]:
        a, b, c, d, e, f = self.transform
        return a * columns + b * rows + c, d * columns + e * rows + f

    @property
    def determinant(self) -> float:
        a, b, _, d, e, _ = self.transform
        return a * e - b * d

    def pixel_areas(self, shape: tuple[int, ...]) -> Array:
        """(rows, columns): in square metres on the ground, or with no CRS in the array's own units."""
        crs = geo_library("pyproj").CRS(self.crs) if self.crs else None
        if crs is None or crs.geodetic_crs is None:
            return np.broadcast_to(abs(self.determinant), shape)
        rows, columns = np.meshgrid(*(np.linspace(0, side - 1, _NODES) for side in shape), indexing="ij")
        corners = self.to_map(columns.reshape(-1, 1) + (0, 1, 1, 0), rows.reshape(-1, 1) + (0, 0, 1, 1))
        to_degrees = geo_library("pyproj").Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
        ellipsoid = geo_library("pyproj").Geod(ellps="WGS84")
        areas = np.abs([ellipsoid.polygon_area_perimeter(*ring)[0] for ring in zip(*to_degrees.transform(*corners))])
        planar = abs(self.determinant) * crs.axis_info[0].unit_conversion_factor ** 2
        if crs.is_projected and not (np.abs(areas / planar - 1) > _AREA_TOLERANCE).any():
            return np.broadcast_to(planar, shape)
        from scipy import ndimage

        areas = np.where(np.isfinite(areas), areas, np.nanmedian(areas)).reshape(_NODES, _NODES)
        return np.asarray(ndimage.zoom(areas, np.divide(shape, _NODES), order=1, mode="nearest"))
