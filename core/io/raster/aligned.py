"""A source read on another raster's grid, whatever its own extent, pixel size and CRS."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...base.arrays import Array, Image, Mask
from ...base.errors import GirihError
from ...base.kernels import inline_kernel, kernel
from ...base.upsampling import enlarge
from ...base.windows import Window
from ..gdal_env import gdal_session
from ..geo.crs import crs_change, transformed
from ..geo.grid import Grid
from .source import Source

Resampling = Literal["nearest", "bilinear", "cubic"]

_STEP = 64  # Positions are exact on a lattice of this step, and linear between.
_CHUNK = 1024


@dataclass(frozen=True)
class Aligned(Source):
    name: str
    grid: Grid
    source: Source
    resampling: Resampling
    #: (rows, columns) to add, where the two grids' pixels are the same.
    shift: tuple[int, int] | None = None
    #: Source pixels to one pixel of `grid`, along a side.
    ratio: float = 1.0
    #: Whether rows lie along the source's rows, so that each axis can be resampled by itself.
    is_parallel: bool = False

    @property
    def band_numbers(self) -> tuple[int, ...]:
        return self.source.band_numbers

    def read_exact(self, window: Window) -> tuple[Array, Mask]:
        if self.shift is not None:
            return self._read_padded(window.moved(*self.shift))
        side = max(int(_CHUNK / max(self.ratio, 1)), 16)
        resample = self._enlarge if self.is_parallel and self.resampling == "cubic" else self._resample
        if max(window.shape) <= side:
            return resample(window)
        parts = [(part, *resample(part)) for part in window.split(side, side)]
        dtype = np.result_type(*{part_values.dtype for _, part_values, _ in parts})
        values, valid = np.empty((*window.shape, self.band_count), dtype), np.empty(window.shape, bool)
        for part, part_values, part_valid in parts:
            values[part.within(window)], valid[part.within(window)] = part_values, part_valid
        return values, valid

    def _read_padded(self, window: Window) -> tuple[Array, Mask]:
        inside = window.clipped(self.source.grid.whole)
        if inside == window:
            return self.source.read_exact(window)
        if not inside.pixels:
            return np.zeros((*window.shape, self.band_count), np.uint8), np.zeros(window.shape, bool)
        part, part_valid = self.source.read_exact(inside)
        values, valid = np.zeros((*window.shape, self.band_count), part.dtype), np.zeros(window.shape, bool)
        values[inside.within(window)], valid[inside.within(window)] = part, part_valid
        return values, valid

    def _enlarge(self, window: Window) -> tuple[Array, Mask]:
        columns = self._positions(Window(0, window.column, 1, window.width))[0][0]
        rows = self._positions(Window(window.row, 0, window.height, 1))[1][:, 0]
        grid = self.source.grid
        if not (needed := grid.covering(columns, rows)).pixels:
            return np.zeros((*window.shape, self.band_count), np.uint8), np.zeros(window.shape, bool)
        needed = needed.grown(3).clipped(grid.whole)
        return enlarge(*self.source.read(needed), rows - needed.row, columns - needed.column)

    def _resample(self, window: Window) -> tuple[Array, Mask]:
        columns, rows = self._positions(window)
        height, width = self.source.grid.shape
        inside = (columns >= 0) & (columns < width) & (rows >= 0) & (rows < height)
        is_east = inside & (columns >= width / 2)
        if (inside & ~is_east).any() and is_east.any() and not (inside & (np.abs(columns / width - 0.5) < 0.25)).any():
            # From both ends of a map of the world. All that lies between need not be read.
            west, east = (self._at(columns, rows, side) for side in (inside & ~is_east, is_east))
            return np.where(is_east[..., None], east[0], west[0]), west[1] | east[1]
        return self._at(columns, rows, inside)

    def _at(self, columns: Array, rows: Array, inside: Mask) -> tuple[Array, Mask]:
        if not inside.any():
            return np.zeros((*inside.shape, self.band_count), np.uint8), inside
        needed = self.source.grid.covering(columns[inside], rows[inside]).grown(3).clipped(self.source.grid.whole)
        values, valid = self.source.read_exact(needed)
        columns, rows = np.where(inside, columns - needed.column, 0), np.where(inside, rows - needed.row, 0)
        nearest = rows.astype(np.intp), columns.astype(np.intp)
        inside = inside & valid[nearest]
        if self.resampling == "nearest":
            return values[nearest] * inside[..., None], inside
        image = np.ascontiguousarray(values, np.float32)
        return interpolate(image, valid, columns, rows, inside, self.resampling == "cubic"), inside

    def _positions(self, window: Window) -> tuple[Array, Array]:
        """Where each pixel's centre lies in the source."""
        down, across = np.arange(window.row, window.bottom), np.arange(window.column, window.right)
        knots = [np.arange(axis[0] // _STEP, axis[-1] // _STEP + 2) * _STEP + 0.5 for axis in (across, down)]
        lattice = positions_in(self.grid, self.source.grid, *np.meshgrid(*knots))
        row, row_share = down // _STEP - down[0] // _STEP, (down % _STEP / _STEP)[:, None]
        column, column_share = across // _STEP - across[0] // _STEP, across % _STEP / _STEP
        tall = [plane[row] + row_share * (plane[row + 1] - plane[row]) for plane in lattice]
        columns, rows = (plane[:, column] + column_share * np.diff(plane)[:, column] for plane in tall)
        for cell_row, cell_column in np.argwhere(_broken_cells(lattice[0], lattice[1], self.source.grid)).tolist():
            cell = np.ix_(row == cell_row, column == cell_column)
            centres = np.meshgrid(across[column == cell_column] + 0.5, down[row == cell_row] + 0.5)
            columns[cell], rows[cell] = positions_in(self.grid, self.source.grid, *centres)
        return columns, rows


def align(source: Source, grid: Grid, resampling: Resampling, log: Callable[[str], None]) -> Aligned:
    """Bring a source onto a grid. Refuses one that does not overlap it."""
    if not (source.grid.is_placed and grid.is_placed):
        _check_pictures_match(source, grid, resampling)
    across, down = np.meshgrid(np.linspace(0, grid.width, 33), np.linspace(0, grid.height, 33))
    columns, rows = positions_in(grid, source.grid, across, down)
    known = np.isfinite(columns) & np.isfinite(rows)
    if not known.any() or not _overlaps(source.grid, grid, columns[known], rows[known]):
        raise GirihError(f"{source.name} does not overlap the image; check that both show one place, and their CRSs.")
    shift = round(rows[known][0] - down[known][0]), round(columns[known][0] - across[known][0])
    if np.abs(rows - down - shift[0]).max() < 0.01 and np.abs(columns - across - shift[1]).max() < 0.01:
        return Aligned(source.name, grid, source, resampling, shift)
    ratio = math.sqrt(np.ptp(columns[known]) * np.ptp(rows[known]) / grid.whole.pixels)
    is_parallel = bool(np.ptp(columns, axis=0).max() < 1e-4 and np.ptp(rows, axis=1).max() < 1e-4)
    if _broken_cells(columns, rows, source.grid).any():
        steps = np.hypot(np.diff(columns), np.diff(rows))
        ratio, is_parallel = float(np.median(steps[np.isfinite(steps)].tolist() or 0)) * 32 / grid.width, False
    log(f"{source.name} is on another grid, and is aligned by {resampling} resampling.")
    return Aligned(source.name, grid, source, resampling, None, ratio, is_parallel)


def _overlaps(source: Grid, grid: Grid, columns: Array, rows: Array) -> bool:
    """Given where a lattice on `grid` lies in the source. It may step over a source that is small."""
    if source.covering(columns, rows).pixels:
        return True
    columns, rows = positions_in(source, grid, np.array([source.width / 2]), np.array([source.height / 2]))
    return bool(0 <= columns[0] < grid.width and 0 <= rows[0] < grid.height)


def _check_pictures_match(source: Source, grid: Grid, resampling: Resampling) -> None:
    (height, width), (own_height, own_width) = grid.file_shape, source.grid.file_shape
    same_picture = abs(own_height * width / (own_width * height) - 1) < 0.02 and resampling != "nearest"
    if (own_height, own_width) != (height, width) and not same_picture:
        raise GirihError(
            f"{source.name} has {own_width} x {own_height} pixels and the image {width} x {height}, and one has no "
            "georeferencing to align them by; georeference both, or give rasters of one size."
        )


def positions_in(grid: Grid, source: Grid, columns: Array, rows: Array) -> tuple[Array, Array]:
    """Pixel positions of `grid` as (columns, rows) of `source`; NaN where its CRS does not reach."""
    if not (source.is_placed and grid.is_placed):
        return (
            (columns + grid.window.column) * (source.file_shape[1] / grid.file_shape[1]) - source.window.column,
            (rows + grid.window.row) * (source.file_shape[0] / grid.file_shape[0]) - source.window.row,
        )
    x, y = grid.to_map(columns, rows)
    with gdal_session():
        x, y = transformed(crs_change(grid.ground_crs, source.ground_crs), x, y)
        return source.to_pixels(source.nearby(x), y)


def _broken_cells(columns: Array, rows: Array, source: Grid) -> Mask:
    """The cells of a lattice of positions that the source's range ends in, or its longitudes start again in."""
    corners = np.array([columns[:-1, :-1], columns[:-1, 1:], columns[1:, :-1], columns[1:, 1:]])
    unknown = np.isnan(corners)
    broken = unknown.any(axis=0) & ~unknown.all(axis=0)
    if source.turn and source.is_placed:
        x = source.to_map(columns, rows)[0]
        broken |= np.ptp([x[:-1, :-1], x[:-1, 1:], x[1:, :-1], x[1:, 1:]], axis=0) > source.turn / 8
    return broken


@inline_kernel
def _weight(distance: float, cubic: bool) -> float:
    if not cubic:
        return max(1 - distance, 0.0)
    if distance < 1:
        return (1.5 * distance - 2.5) * distance * distance + 1
    return ((2.5 - 0.5 * distance) * distance - 4) * distance + 2


@kernel
def interpolate(image: Image, valid: Mask, columns: Array, rows: Array, inside: Mask, cubic: bool) -> Image:
    """Keys's cubic or the bilinear mean. A tap with no data takes the nearest pixel's value.

    As in `enlarge`, a result is negative only if a tap is.
    """
    height, width, bands = image.shape
    result = np.zeros((inside.shape[0], inside.shape[1], bands), np.float32)
    first, last = (-1, 3) if cubic else (0, 2)
    is_signed = np.empty(bands, np.bool_)
    for y in range(inside.shape[0]):
        for x in range(inside.shape[1]):
            if not inside[y, x]:
                continue
            u, v = columns[y, x] - 0.5, rows[y, x] - 0.5
            left, top = int(u + 1) - 1, int(v + 1) - 1
            is_signed[:] = False
            for tap_row in range(top + first, top + last):
                row_weight = _weight(abs(tap_row - v), cubic)
                for tap_column in range(left + first, left + last):
                    weight = np.float32(row_weight * _weight(abs(tap_column - u), cubic))
                    row, column = min(max(tap_row, 0), height - 1), min(max(tap_column, 0), width - 1)
                    if not valid[row, column]:
                        row, column = int(rows[y, x]), int(columns[y, x])
                    for band in range(bands):
                        result[y, x, band] += weight * image[row, column, band]
                        is_signed[band] |= image[row, column, band] < 0
            for band in range(bands):
                if not is_signed[band]:
                    result[y, x, band] = max(result[y, x, band], 0)
    return result
