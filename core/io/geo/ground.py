"""Areas and lengths on the ground, whatever the CRS does to them."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from osgeo import osr

from ...base.arrays import Array
from ...base.segments.measures import areas_by_scales, measure_by_scales, measure_rings
from ...base.segments.outlines import Rings
from ...base.windows import Window
from ..gdal_env import gdal_session
from .crs import is_known, spatial_reference, transformed
from .grid import Grid

#: A projection's own metres count as true if they are this near all over the file. UTM's are, a little beyond its zone.
_FAITHFUL = 0.002
#: The scale is taken at points this many metres apart, and is linear between them to a few parts in a million.
_SPACING = 20_000
#: Within this angle, a side that is straight in degrees counts as straight on the ground.
_NARROW = math.radians(3)
_FEWEST_CELLS, _MOST_CELLS = 8, 256
_WGS84 = (6378137.0, 0.00669437999014132)


@dataclass(frozen=True)
class Ground:
    """Measures in metres, or in the map's own units where the grid has no CRS. It can go to other computers."""

    grid: Grid
    #: As `Grid.metres` gives them.
    metres: tuple[float, float, float]
    #: (rows, columns, 4) on a lattice over the file: the dot products uu, uv and vv of a pixel's sides, and its area.
    #: None where the map's own units serve.
    scales: Array | None

    @classmethod
    def of(cls, grid: Grid, log: Callable[[str], None] | None = None) -> Ground:
        unit, radius, _ = metres = grid.metres()
        with gdal_session():
            crs = spatial_reference(grid.ground_crs)
            distorts = _span(grid) * unit > _NARROW if radius else crs is not None and crs.IsProjected()
            scales = _distorted_scales(grid, crs, unit * (radius or 1)) if distorts else None
        if scales is not None and log is not None and not radius:
            log(f"{crs.GetName()} does not keep lengths here, so areas and lengths are measured on the ellipsoid.")
        return cls(grid, metres, scales)

    def pixel_areas(self, window: Window) -> Array:
        """The area of each pixel of a window of the grid. The array may be a read-only view."""
        rows = np.arange(window.row, window.bottom)[:, None] + 0.5
        columns = np.arange(window.column, window.right)[None, :] + 0.5
        unit, radius, flatness = self.metres
        if self.scales is not None and not radius:
            row, column = self.grid.window.origin
            return areas_by_scales(self.scales, *self._cells_per_pixel, rows.ravel() + row, columns.ravel() + column)
        if self.grid.curves is None and not (radius and self.grid.transform[4]):
            columns = columns[:, :1]
        columns, rows = np.broadcast_arrays(columns, rows)
        (x_u, y_u), (x_v, y_v) = _map_steps(self.grid, columns, rows)
        areas = np.abs(x_u * y_v - x_v * y_u) * unit**2
        if radius:
            latitude = self.grid.to_map(columns, rows)[1] * unit
            areas *= radius**2 * (1 - flatness) * np.abs(np.cos(latitude)) / (1 - flatness * np.sin(latitude) ** 2) ** 2
        return np.broadcast_to(areas, window.shape)

    def shapes(self, rings: Rings) -> dict[str, Array]:
        """Each polygon's area, perimeter, compact and elongation."""
        if self.scales is not None:
            columns, rows = (rings.vertices + np.array(self.grid.window.origin[::-1], float)).T.copy()
            starts = rings.ring_starts, rings.polygon_starts
            area, perimeter, x, y = measure_by_scales(self.scales, *self._cells_per_pixel, columns, rows, *starts)
            return shape_fields(area, perimeter, measure_rings(x, y, *starts, 1.0, 0.0, 0.0)[2])
        unit, radius, flatness = map(float, self.metres)
        if self.grid.curves is not None:
            rings = rings.densified()
        x, y = self.grid.to_map(rings.vertices[:, 0], rings.vertices[:, 1])
        return shape_fields(*measure_rings(x, y, rings.ring_starts, rings.polygon_starts, unit, radius, flatness))

    @property
    def _cells_per_pixel(self) -> tuple[float, float]:
        (height, width), (rows, columns) = self.grid.file_shape, np.shape(self.scales)[:2]  # type: ignore[arg-type]
        return (rows - 1) / height, (columns - 1) / width


def shape_fields(area: Array, perimeter: Array, elongation: Array) -> dict[str, Array]:
    with np.errstate(invalid="ignore", divide="ignore"):
        compact = 4 * math.pi * area / perimeter**2
    return {"area": area, "perimeter": perimeter, "compact": compact, "elongation": elongation}


def _span(grid: Grid) -> float:
    """The longer side of the whole file's box, in map units."""
    (height, width), (top, left) = grid.file_shape, grid.window.origin
    x, y = grid.to_map(np.array([0, width, 0, width]) - left, np.array([0, 0, height, height]) - top)
    return float(max(np.ptp(x), np.ptp(y)))


def _map_steps(grid: Grid, columns: Array, rows: Array) -> tuple[Array, Array]:
    """The map's (x, y) vectors of one pixel to the right, and of one down."""
    if grid.curves is None:
        _, x_u, x_v, _, y_u, y_v = grid.transform
        return np.multiply.outer((x_u, y_u), np.ones(rows.shape)), np.multiply.outer((x_v, y_v), np.ones(rows.shape))
    across = np.subtract(grid.to_map(columns + 0.5, rows), grid.to_map(columns - 0.5, rows))
    return across, np.subtract(grid.to_map(columns, rows + 0.5), grid.to_map(columns, rows - 0.5))


def _distorted_scales(grid: Grid, crs: osr.SpatialReference, unit: float) -> Array | None:
    """The whole file decides, so that a part of it measures as it does in the whole."""
    (height, width), (top, left) = grid.file_shape, grid.window.origin
    middle = np.array([width / 2 - left]), np.array([height / 2 - top])
    pixel_width, pixel_height = (float(np.hypot(*step)[0]) * unit for step in _map_steps(grid, *middle))
    columns, rows = np.meshgrid(
        *(
            np.linspace(0, pixels, min(max(math.ceil(pixels * size / _SPACING), _FEWEST_CELLS), _MOST_CELLS) + 1)
            - start
            for pixels, size, start in ((width, pixel_width, left), (height, pixel_height, top))
        )
    )
    # Ten metres are far above a projection's rounding, and far below its bending.
    u, v = 10 / pixel_width, 10 / pixel_height
    try:
        here, right, below = in_space(crs, *grid.to_map(columns + [[[0]], [[u]], [[0]]], rows + [[[0]], [[0]], [[v]]]))
    except RuntimeError:  # PROJ knows no way back from this projection.
        return None
    across, down = (right - here) / u, (below - here) / v
    uu, uv, vv = (across * across).sum(axis=2), (across * down).sum(axis=2), (down * down).sum(axis=2)
    scales = np.dstack([uu, uv, vv, np.linalg.norm(np.cross(across, down), axis=2)])
    # A step across the cut in an interrupted projection lands far away.
    known = np.isfinite(scales).all(axis=2) & (uu * u**2 < 1e6) & (vv * v**2 < 1e6) & (uu + vv > 0)
    if not known.any():
        return None
    map_across, map_down = (step * unit for step in _map_steps(grid, columns[known], rows[known]))
    directions = (
        (across[known] * a + down[known] * b, map_across * a + map_down * b)
        for a, b in ((u, 0), (0, v), (u, v), (u, -v))
    )
    if crs.IsProjected() and all(
        np.allclose(np.hypot(*own), np.linalg.norm(true, axis=1), _FAITHFUL, 0) for true, own in directions
    ):
        return None
    if not known.all():  # The corners of a world map lie off the world.
        from scipy.ndimage import distance_transform_edt

        scales = scales[tuple(distance_transform_edt(~known, return_distances=False, return_indices=True))]
    return np.ascontiguousarray(scales)


def in_space(crs: osr.SpatialReference, x: Array, y: Array) -> Array:
    """Points of the map as (..., 3) metres from the ellipsoid's centre; NaN for those that are nowhere."""
    degrees = crs.CloneGeogCS()
    degrees.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    radius, flatness = degrees.GetSemiMajor(), 1 - (degrees.GetSemiMinor() / degrees.GetSemiMajor()) ** 2
    # A projection that takes the Earth for a sphere is fed with WGS 84's latitudes.
    if crs.IsProjected() and not flatness and abs(radius / _WGS84[0] - 1) < 0.005:
        radius, flatness = _WGS84
    angles = transformed(
        osr.CoordinateTransformation(crs, degrees) if crs.IsProjected() else None, x.ravel(), y.ravel()
    )
    longitude, latitude = np.array(angles) * degrees.GetAngularUnits()
    normal = radius / np.sqrt(1 - flatness * np.sin(latitude) ** 2)
    outward, up = normal * np.cos(latitude), normal * (1 - flatness) * np.sin(latitude)
    return np.column_stack([outward * np.cos(longitude), outward * np.sin(longitude), up]).reshape(*x.shape, 3)


def pixel_metres(grid: Grid) -> float:
    """The side of the middle pixel on the ground, or 0 if that is unknown."""
    return pixel_side(grid) if grid.is_placed and is_known(grid.crs) else 0


def pixel_side(grid: Grid) -> float:
    """The same, where the unit of a local CRS is trusted too, and so are degrees that no CRS declares."""
    middle = Window(grid.height // 2, grid.width // 2, 1, 1)
    size = math.sqrt(Ground.of(grid).pixel_areas(middle)[0, 0]) if grid.ground_crs else 0
    return size if math.isfinite(size) else 0
