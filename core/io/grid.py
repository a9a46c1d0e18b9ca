"""Where a raster's pixels lie on the map."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from osgeo import gdal

from ..base.arrays import Array
from ..base.windows import Window
from .library import spatial_reference

#: How QGIS draws a picture with no georeferencing.
_PICTURE = (0.0, 1.0, 0.0, 0.0, 0.0, -1.0)
_UNSET = (0.0, 1.0, 0.0, 0.0, 0.0, 1.0)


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
    control_points: tuple[tuple[float, ...], ...] = ()
    rpc: dict[str, str] = field(default_factory=dict)
    #: File pixels to the map and back, where only control points or RPCs place the file.
    curves: tuple[_Cubic, _Cubic] | None = None

    @classmethod
    def plain(cls, height: int, width: int, transform: tuple[float, ...] | None = None, crs: str = "") -> Grid:
        return cls(Window(0, 0, height, width), (height, width), transform, crs)

    @classmethod
    def of(cls, dataset: Any) -> Grid:
        transform = tuple(dataset.GetGeoTransform())
        grid = cls.plain(dataset.RasterYSize, dataset.RasterXSize, None, dataset.GetProjection() or "")
        grid = replace(grid, rpc=dataset.GetMetadata("RPC") or {})
        if transform != _UNSET and transform[1] * transform[5] != transform[2] * transform[4]:
            return replace(grid, file_transform=transform)
        points = tuple((p.GCPPixel, p.GCPLine, p.GCPX, p.GCPY, p.GCPZ) for p in dataset.GetGCPs())
        curves = _fit_curves(dataset) if len(points) >= 3 or grid.rpc else None
        if curves is None:
            return grid
        crs = dataset.GetGCPProjection() if points else _WGS84
        return replace(grid, crs=crs or "", control_points=points, curves=curves)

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
    def transform(self) -> tuple[float, ...]:
        """This rectangle's geotransform. It means nothing where `curves` is set."""
        _, a, b, _, c, d = self.file_transform or _PICTURE
        x, y = replace(self, curves=None).to_map(np.zeros(1), np.zeros(1))
        return float(x[0]), a, b, float(y[0]), c, d

    def cropped(self, window: Window) -> Grid:
        return replace(self, window=window.moved(*self.window.origin))

    def coarsened(self, rows: int, columns: int) -> Grid:
        """The grid whose pixels are blocks of this size. A part block at the bottom or right is dropped."""
        grid = Grid.plain(self.height // rows, self.width // columns, None, self.crs)
        if self.curves is None:
            x, a, b, y, c, d = self.transform
            transform = (x, a * columns, b * rows, y, c * columns, d * rows)
            return replace(grid, file_transform=transform if self.is_placed else None)
        u, v = _lattice(*grid.shape)
        x_map, y_map = self.to_map(u * columns, v * rows)
        points = tuple(zip(u.tolist(), v.tolist(), x_map.tolist(), y_map.tolist(), [0.0] * len(u)))
        curves = _Cubic.fit(u, v, x_map, y_map), _Cubic.fit(x_map, y_map, u, v)
        return replace(grid, control_points=points, curves=curves)

    def to_map(self, columns: Array, rows: Array) -> tuple[Array, Array]:
        """Map coordinates of pixel positions; whole numbers are pixel corners."""
        u, v = np.add(columns, float(self.window.column)), np.add(rows, float(self.window.row))
        if self.curves is not None:
            return self.curves[0](u, v)
        x, a, b, y, c, d = self.file_transform or _PICTURE
        return (x + a * u + b * v, y + c * u + d * v) if b or c else (x + a * u, y + d * v)

    def to_pixels(self, x: Array, y: Array) -> tuple[Array, Array]:
        """The (columns, rows) of map coordinates."""
        if self.curves is not None:
            u, v = self.curves[1](x, y)
        else:
            x0, a, b, y0, c, d = self.file_transform or _PICTURE
            east, north, determinant = np.subtract(x, x0), np.subtract(y, y0), a * d - b * c
            u, v = (d * east - b * north) / determinant, (a * north - c * east) / determinant
        return u - self.window.column, v - self.window.row

    def covering(self, columns: Array, rows: Array) -> Window:
        """The pixels of this grid in the bounding box of some pixel positions."""
        top, left = math.floor(rows.min() + 1e-4), math.floor(columns.min() + 1e-4)
        bottom, right = math.ceil(rows.max() - 1e-4), math.ceil(columns.max() - 1e-4)
        return Window(top, left, max(bottom - top, 1), max(right - left, 1)).clipped(self.whole)

    def metres(self) -> tuple[float, float, float]:
        """(metres or radians in a map unit, the ellipsoid's radius or 0 where projected, its eccentricity squared)."""
        crs = spatial_reference(self.crs) if self.is_placed else None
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
        if "LINE_OFF" in self.rpc and "SAMP_OFF" in self.rpc:
            shifts = {"LINE_OFF": row, "SAMP_OFF": column}
            moved = {name: repr(float(self.rpc[name].split()[0]) - shift) for name, shift in shifts.items()}
            dataset.SetMetadata({**self.rpc, **moved}, "RPC")


_WGS84 = (
    'GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]],PRIMEM["Greenwich",0],'
    'UNIT["degree",0.0174532925199433],AUTHORITY["EPSG","4326"]]'
)


@dataclass(frozen=True)
class _Cubic:
    """A cubic polynomial from one plane to another: GDAL's model for control points, in a form fit for arrays."""

    centre: tuple[float, float]
    scale: tuple[float, float]
    weights: tuple[tuple[float, float], ...]

    @classmethod
    def fit(cls, u: Array, v: Array, x: Array, y: Array) -> _Cubic:
        frame = cls((float(u.mean()), float(v.mean())), (float(u.std()) or 1.0, float(v.std()) or 1.0), ())
        weights = np.linalg.lstsq(np.column_stack(frame._terms(u, v)), np.column_stack([x, y]), rcond=None)[0]
        return replace(frame, weights=tuple((float(a), float(b)) for a, b in weights))

    def __call__(self, u: Array, v: Array) -> tuple[Array, Array]:
        x, y = np.zeros(np.shape(u)), np.zeros(np.shape(u))
        for term, (x_weight, y_weight) in zip(self._terms(u, v), self.weights):
            x += x_weight * term
            y += y_weight * term
        return x, y

    def _terms(self, u: Array, v: Array) -> list[Array]:
        u, v = (u - self.centre[0]) / self.scale[0], (v - self.centre[1]) / self.scale[1]
        return [u**i * v**j for i in range(4) for j in range(4 - i)]


def _lattice(height: int, width: int) -> tuple[Array, Array]:
    u, v = np.meshgrid(np.linspace(0, width, 9), np.linspace(0, height, 9))
    return u.ravel(), v.ravel()


def _fit_curves(dataset: Any) -> tuple[_Cubic, _Cubic] | None:
    u, v = _lattice(dataset.RasterYSize, dataset.RasterXSize)
    try:
        points, done = gdal.Transformer(dataset, None, []).TransformPoints(0, list(zip(u.tolist(), v.tolist())))
    except RuntimeError:  # Points on one line place nothing.
        return None
    x, y = np.array(points)[:, :2].T
    return (_Cubic.fit(u, v, x, y), _Cubic.fit(x, y, u, v)) if all(done) else None
