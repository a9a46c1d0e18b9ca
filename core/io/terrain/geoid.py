"""The geoid's height above the ellipsoid, from PROJ's grids."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from osgeo import gdal, osr

from ...base.arrays import Array
from ...base.errors import GirihError
from ..gdal_env import gdal_session
from ..geo.crs import crs_text, spatial_reference, wrapped

#: By name, the code of each global geoid's heights.
GEOIDS = {"EGM2008": 3855, "EGM96": 5773}
_STEP = 0.05


@dataclass(frozen=True)
class Geoid:
    """A table around one scene, so that the computers that work on the scene need no grid of their own."""

    name: str
    west: float
    south: float
    table: Array

    @classmethod
    def around(cls, bounds: tuple[float, float, float, float], preferred: str) -> Geoid:
        """`bounds` are west, east, south and north. Where the preferred geoid's grid is absent, the other serves."""
        west, east, south, north = bounds
        longitudes, latitudes = (
            np.arange(math.floor(low / _STEP), math.ceil(high / _STEP) + 1) * _STEP
            for low, high in ((west - 0.5, east + 0.5), (max(south - 0.5, -89.9), min(north + 0.5, 89.9)))
        )
        places = np.meshgrid(wrapped(longitudes, 0, 360), latitudes)
        with gdal_session():
            for name in sorted(GEOIDS, key=lambda name: name != preferred):
                if (table := _undulations(GEOIDS[name], *places)) is not None:
                    return cls(name, float(longitudes[0]), float(latitudes[0]), table)
            folder = next(iter(osr.GetPROJSearchPaths() or ()), "PROJ's data folder")
        raise GirihError(
            "The DEM's heights cannot be brought from the geoid to the ellipsoid, because PROJ has no geoid grid; "
            "without that step the image would lie up to 150 m off. Download us_nga_egm96_15.tif from "
            f"https://cdn.proj.org and put it into {folder}, or install the package proj-data. If the DEM's heights "
            "are above the ellipsoid already, set HEIGHTS to ellipsoid."
        )

    def heights(self, longitude: Array, latitude: Array) -> Array:
        from scipy import ndimage

        east = wrapped(longitude - self.west, self.table.shape[1] * _STEP / 2, 360)
        cells = [(latitude - self.south) / _STEP, east / _STEP]
        return np.asarray(ndimage.map_coordinates(self.table, cells, order=1, mode="nearest"))


def _undulations(code: int, longitude: Array, latitude: Array) -> Array | None:
    """None where the grid is missing. PROJ then reports no error, and leaves every height as it was."""
    points = np.column_stack([longitude.ravel(), latitude.ravel(), np.zeros(longitude.size)])
    gdal.PushErrorHandler("CPLQuietErrorHandler")
    try:
        systems = (spatial_reference(crs_text(name)) for name in (f"EPSG:4326+{code}", "EPSG:4979"))
        heights = np.array(osr.CoordinateTransformation(*systems).TransformPoints(points.tolist()))[:, 2]
    except RuntimeError:
        return None
    finally:
        gdal.PopErrorHandler()
    return heights.reshape(longitude.shape) if np.isfinite(heights).all() and heights.any() else None
