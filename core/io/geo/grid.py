"""Where a raster's pixels lie on the map."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from osgeo import gdal

from ...base.arrays import Array
from ...base.errors import GirihError
from ...base.windows import Window
from ..gdal_env import gdal_session, reason
from .crs import WGS84, crs_text, is_known, spatial_reference, turn_of, wrapped
from .georeferencing import ControlPoints, Placement, by_points, find_placement, points_on, rpc_of
from .nonaffine import Curves, lattice
from .reprojection import GeometryPart, Reprojection

#: How QGIS draws a picture with no georeferencing.
_PICTURE = (0.0, 1.0, 0.0, 0.0, 0.0, -1.0)
_UNSET = (0.0, 1.0, 0.0, 0.0, 0.0, 1.0)
#: The metadata item, and its domain, by which an output with no CRS says that its axes are in degrees.
_AXES, _DOMAIN = "AXES", "GIRIH"
#: A pixel of less is hardly in metres or feet.
_FINEST_LENGTH = 0.002


@dataclass(frozen=True)
class Grid:
    """A rectangle of a file's pixels. Rows and columns count from the rectangle's own corner."""

    #: The rectangle, in the file's pixels.
    window: Window
    file_shape: tuple[int, int]
    #: The whole file's GDAL geotransform, if it has one.
    file_transform: tuple[float, ...] | None = None
    crs: str = ""
    #: Ground control points as (column, row, x, y, z), and rational polynomial coefficients.
    control_points: ControlPoints = ()
    rpc: dict[str, str] = field(default_factory=dict)
    #: File pixels to the map and back, where only control points, RPCs or geolocation arrays place the file.
    curves: Curves | None = None
    #: GDAL's metadata on the geolocation arrays.
    geolocation: dict[str, str] = field(default_factory=dict)
    #: Whether no CRS is declared, and the axes are longitude and latitude all the same.
    in_degrees: bool = False

    @classmethod
    def plain(cls, height: int, width: int, transform: tuple[float, ...] | None = None, crs: str = "") -> Grid:
        return cls(Window(0, 0, height, width), (height, width), transform, crs)

    @classmethod
    def of(cls, dataset: Any) -> Grid:
        transform = tuple(dataset.GetGeoTransform())
        grid = cls.plain(dataset.RasterYSize, dataset.RasterXSize, None, dataset.GetProjection() or "")
        grid = replace(grid, rpc=rpc_of(dataset))
        if transform != _UNSET and transform[1] * transform[5] != transform[2] * transform[4]:
            grid = replace(grid, file_transform=transform)
        else:
            with gdal_session():
                grid = grid._placed(find_placement(dataset))
        return replace(grid, in_degrees=grid.is_placed and not is_known(grid.crs) and _has_degrees(grid, dataset))

    @classmethod
    def placed_by_points(cls, height: int, width: int, points: Sequence[Sequence[float]], crs: str) -> Grid:
        """From control points as (column, row, x, y, z)."""
        with gdal_session():
            return cls.plain(height, width)._placed(by_points(height, width, points, crs))

    def _placed(self, by: Placement | None) -> Grid:
        if by is None:
            return self
        return replace(self, crs=by.crs, control_points=by.control_points, curves=by.curves, geolocation=by.geolocation)

    @property
    def height(self) -> int:
        return self.window.height

    @property
    def width(self) -> int:
        return self.window.width

    @property
    def shape(self) -> tuple[int, int]:
        return self.window.shape

    @property
    def whole(self) -> Window:
        return Window(0, 0, *self.shape)

    @property
    def is_placed(self) -> bool:
        return self.file_transform is not None or self.curves is not None

    @property
    def ground_crs(self) -> str:
        """The CRS to measure and to reproject with. Outputs declare `crs`, so that none is invented."""
        return WGS84 if self.in_degrees else self.crs if self.is_placed else ""

    @property
    def turn(self) -> float:
        """What x gains once round the Earth; 0 where it does not repeat."""
        return turn_of(self.ground_crs)

    @property
    def caution(self) -> str:
        """What to tell the user about the place, to follow the file's name; "" where there is nothing."""
        if self.in_degrees:
            return " declares no CRS, and its axes are taken as degrees on WGS 84; assign a CRS if they are not."
        if self.geolocation:
            where = "Polygons lie in their place. Raster outputs refer to those arrays, so keep this file"
            return f" is placed by geolocation arrays. {where}, and warp them with gdalwarp -geoloc for a map."
        if self.curves is None:
            return ""
        means = "control points" if self.control_points else "RPCs at one height"
        text = f" is placed by {means} and is not terrain-corrected, so on hills the results lie off their true place."
        if self.curves.rest is not None and (apart := self._apart_from_drawing(self.curves)) >= 1:
            text += f" Polygons follow the points; QGIS draws rasters by a smoother fit, up to {apart:.0f} pixels away."
        return f"{text} For a map, orthorectify or terrain-correct the image first."

    @staticmethod
    def _apart_from_drawing(curves: Curves) -> float:
        shifts = np.zeros((2, 1)) if curves.rest is None else curves.rest.values.reshape(2, -1)
        return float(np.hypot(*np.linalg.pinv(curves.trend.slopes) @ shifts).max())

    @property
    def transform(self) -> tuple[float, ...]:
        """This rectangle's geotransform. It means nothing where `curves` is set."""
        _, a, b, _, c, d = self.file_transform or _PICTURE
        x, y = replace(self, curves=None).to_map(np.zeros(1), np.zeros(1))
        return float(x[0]), a, b, float(y[0]), c, d

    def cropped(self, window: Window) -> Grid:
        return replace(self, window=window.moved(*self.window.origin))

    def coarsened(self, rows: int, columns: int) -> Grid:
        """The grid whose pixels are blocks of this size. A part block at the bottom or right is dropped."""
        grid = replace(
            Grid.plain(self.height // rows, self.width // columns, None, self.crs), in_degrees=self.in_degrees
        )
        if self.curves is None:
            x, a, b, y, c, d = self.transform
            transform = (x, a * columns, b * rows, y, c * columns, d * rows)
            return replace(grid, file_transform=transform if self.is_placed else None)
        top, left = self.window.origin
        across, down = lattice(*self.shape, 33 if self.geolocation else 9)
        points = self.control_points or points_on(self.curves, across + left, down + top)
        scaled = [((u - left) / columns, (v - top) / rows, *place) for u, v, *place in points]
        return replace(Grid.placed_by_points(*grid.shape, scaled, self.crs), in_degrees=self.in_degrees)

    def to_map(self, columns: Array, rows: Array) -> tuple[Array, Array]:
        """Map coordinates of pixel positions; whole numbers are pixel corners. Longitudes may pass 180."""
        u, v = np.add(columns, float(self.window.column)), np.add(rows, float(self.window.row))
        if self.curves is not None:
            return self.curves.to_map(u, v)
        x, a, b, y, c, d = self.file_transform or _PICTURE
        return (x + a * u + b * v, y + c * u + d * v) if b or c else (x + a * u, y + d * v)

    def to_pixels(self, x: Array, y: Array) -> tuple[Array, Array]:
        """The (columns, rows) of map coordinates."""
        if self.curves is not None:
            u, v = self.curves.to_pixels(x, y)
        else:
            x0, a, b, y0, c, d = self.file_transform or _PICTURE
            east, north, determinant = np.subtract(x, x0), np.subtract(y, y0), a * d - b * c
            u, v = (d * east - b * north) / determinant, (a * north - c * east) / determinant
        return u - self.window.column, v - self.window.row

    def nearby(self, x: Array) -> Array:
        """The same meridians in this grid's own range: -179 is 181 for an image across the antimeridian."""
        if not self.turn:
            return x
        west, east = self.bounds()[:2]
        return np.where((x >= west) & (x <= east), x, wrapped(x, (west + east) / 2, self.turn))

    def bounds(self) -> tuple[float, float, float, float]:
        """West, east, south and north."""
        x, y = self.to_map(*lattice(*self.shape, 2 if self.curves is None else 33))
        return float(x.min()), float(x.max()), float(y.min()), float(y.max())

    def within_extent(self, west: float, east: float, south: float, north: float, crs: str = "") -> Window:
        """The pixels that cover a rectangle, which is in the grid's own CRS unless one is given. There may be none."""
        across = np.linspace(west, east, 5)  # With a side of over half a turn, it could mean the short way round.
        ring = np.column_stack([np.r_[across, across[::-1], west], np.repeat([south, north, south], [5, 5, 1])])
        try:
            with gdal_session():
                parts = Reprojection(crs and crs_text(crs), self).to_pixels([[GeometryPart(2, [ring])]])[0]
        except RuntimeError as error:
            raise GirihError(f"The CRS of EXTENT cannot be used ({reason(error)}); give it in the image's.") from None
        windows = [self.covering(*part.paths[0].T) for part in parts]
        corners = np.array([(w.column, w.right, w.row, w.bottom) for w in windows if w.pixels])
        return self.covering(corners[:, :2], corners[:, 2:]) if len(corners) else Window(0, 0, 0, 0)

    def covering(self, columns: Array, rows: Array) -> Window:
        """The pixels of this grid in the bounding box of some pixel positions."""
        top, left = math.floor(rows.min() + 1e-4), math.floor(columns.min() + 1e-4)
        bottom, right = math.ceil(rows.max() - 1e-4), math.ceil(columns.max() - 1e-4)
        return Window(top, left, max(bottom - top, 1), max(right - left, 1)).clipped(self.whole)

    def metres(self) -> tuple[float, float, float]:
        """(metres or radians in a map unit, the ellipsoid's radius or 0 where projected, its eccentricity squared)."""
        crs = spatial_reference(self.ground_crs)
        if crs is None:
            return 1.0, 0.0, 0.0
        if crs.IsGeographic():
            return crs.GetAngularUnits(), crs.GetSemiMajor(), 1 - (crs.GetSemiMinor() / crs.GetSemiMajor()) ** 2
        return crs.GetLinearUnits() or 1.0, 0.0, 0.0

    def stamp(self, dataset: Any) -> None:
        """Give a new dataset of this grid's size its georeferencing."""
        row, column = self.window.origin
        if self.control_points:
            points = [gdal.GCP(x, y, z, u - column, v - row) for u, v, x, y, z in self.control_points]
            dataset.SetGCPs(points, self.crs)
        elif self.curves is None:
            if self.is_placed or row or column:
                dataset.SetGeoTransform(self.transform)
            if self.crs:
                dataset.SetProjection(self.crs)
        if self.geolocation:
            shifts = {"LINE_OFFSET": row, "PIXEL_OFFSET": column}
            moved = {name: repr(float(self.geolocation.get(name, 0)) - shift) for name, shift in shifts.items()}
            dataset.SetMetadata({**self.geolocation, **moved}, "GEOLOCATION")
        if self.in_degrees:
            dataset.SetMetadataItem(_AXES, "degrees", _DOMAIN)
        if "LINE_OFF" in self.rpc and "SAMP_OFF" in self.rpc:
            shifts = {"LINE_OFF": row, "SAMP_OFF": column}
            moved = {name: repr(float(self.rpc[name].split()[0]) - shift) for name, shift in shifts.items()}
            dataset.SetMetadata({**self.rpc, **moved}, "RPC")


def _has_degrees(grid: Grid, dataset: Any) -> bool:
    """Whether the file says so, or has pixels that no one would cut from metres or feet."""
    west, east, south, north = grid.bounds()
    step = (east - west) / grid.width
    if west < -360 - step or east > 360 + step or south < -90 - step or north > 90 + step:
        return False
    units = {key.lower(): value.lower() for key, value in (dataset.GetMetadata() or {}).items() if "#" in key}
    if axis := units.get("x#units"):
        return axis.startswith("degree")
    if any(re.fullmatch(r"degrees?_?e(ast)?", unit) for unit in units.values()):
        return True
    if units.keys() & {"lon#units", "longitude#units"} or dataset.GetMetadataItem(_AXES, _DOMAIN):
        return True
    seconds = step * 3600
    is_in_seconds = step < 0.1 and abs(seconds - round(seconds)) < 1e-3 and abs(step - round(step, 5)) > 1e-7
    is_the_world = abs(east - west - 360) < 1e-3 and south < 0 < north
    # Scans and micrographs have small pixels too, but start at the origin.
    at_origin = min(abs(west), abs(east)) < step and min(abs(south), abs(north)) < step
    return is_the_world or (not at_origin and (step < _FINEST_LENGTH or is_in_seconds))
