"""The grid that a radar scene is corrected to. It follows from the settings and not from the scene, so dates match."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...base.arrays import Array
from ...base.errors import GirihError
from ...methods.terrain.ellipsoid import earth_fixed, length
from ..gdal_env import gdal_session
from ..geo.crs import WGS84, crs_change, crs_text, spatial_reference, transformed, wrapped
from ..geo.grid import Grid
from ..geo.nonaffine import lattice
from .dem import ElevationModel

#: Ground that reaches further from its centre, in metres, is far more than any scene.
_LARGEST_RADIUS = 450e3
_LARGEST_SCALE_ERROR = 0.04


def map_grid(
    scene: Grid, dem: ElevationModel, extent: Sequence[Any] | None, resolution: float, log: Callable[[str], None]
) -> Grid:
    """Over `extent`, or else over the DEM. Pixel edges lie at multiples of the resolution."""
    grounds = [replace(dem.source.grid, crs=dem.crs, in_degrees=False), scene]
    if extent:
        grounds.insert(0, _rectangle(*extent))
    ground = next((ground for ground in grounds if _radius(ground) <= _LARGEST_RADIUS), scene)
    if ground is scene:
        log("The DEM is far larger than the scene, so the output covers the scene. To give dates one size, set EXTENT.")
    longitude, latitude = centre_of(ground)
    crs = dem.crs if _is_in_metres(dem.crs, longitude, latitude) else _zone(longitude, latitude)
    x, y = transformed(crs_change(ground.ground_crs, crs), *ground.to_map(*lattice(*ground.shape, 33)))
    west, south = (math.floor(values.min() / resolution + 1e-4) for values in (x, y))
    east, north = (math.ceil(values.max() / resolution - 1e-4) for values in (x, y))
    transform = (west * resolution, resolution, 0.0, north * resolution, 0.0, -resolution)
    grid = Grid.plain(max(north - south, 1), max(east - west, 1), transform, crs)
    if extent and ground is not grounds[0]:
        grid = grid.cropped(grid.within_extent(*grounds[0].bounds(), grounds[0].crs))
    name = spatial_reference(crs).GetName()
    log(f"The map grid has {grid.width} x {grid.height} pixels of {resolution:g} m, in {name}.")
    return grid


def places_of(grid: Grid, columns: Array, rows: Array) -> tuple[Array, Array]:
    """The longitudes and latitudes of positions in a grid."""
    with gdal_session():
        return transformed(crs_change(grid.ground_crs, WGS84), *grid.to_map(columns, rows))


def centre_of(grid: Grid) -> tuple[float, float]:
    longitude, latitude = places_of(grid, np.array([grid.width / 2]), np.array([grid.height / 2]))
    return float(longitude[0]), float(latitude[0])


def _rectangle(west: float, east: float, south: float, north: float, crs: str = "") -> Grid:
    if not crs and max(abs(south), abs(north), abs(west) / 4, abs(east) / 4) > 90:
        raise GirihError("EXTENT is not in degrees, as the product is; add its CRS, as in 1,2,3,4 [EPSG:32633].")
    try:
        wkt = crs_text(crs) if crs else WGS84
    except RuntimeError:
        raise GirihError("The CRS of EXTENT is unknown; give it by its code, as in 1,2,3,4 [EPSG:4326].") from None
    return Grid.plain(1, 1, (west, east - west, 0.0, north, 0.0, south - north), wkt)


def _radius(ground: Grid) -> float:
    points = earth_fixed(*places_of(ground, *lattice(*ground.shape, 5)))
    return float(length(points - points[len(points) // 2]).max())


def _is_in_metres(crs: str, longitude: float, latitude: float) -> bool:
    """Whether a map unit is a metre on the ground here, which it is not in degrees, in feet or in web Mercator."""
    places = longitude + np.array([0, 1e-3, 0]), latitude + np.array([0, 0, 1e-3])
    (x, y), points = transformed(crs_change(WGS84, crs), *places), earth_fixed(*places)
    scales = np.hypot(x[1:] - x[0], y[1:] - y[0]) / length(points[1:] - points[0])
    return bool((np.abs(scales - 1) < _LARGEST_SCALE_ERROR).all())


def _zone(longitude: float, latitude: float) -> str:
    """UTM, or beyond its reach the polar stereographic CRS that is usual there."""
    if not -80 <= latitude <= 84:
        return crs_text("EPSG:3413" if latitude > 0 else "EPSG:3031")
    zone = int(wrapped(np.array(longitude), 0, 360) + 180) // 6 % 60 + 1
    return crs_text(f"EPSG:{(32600 if latitude >= 0 else 32700) + zone}")
