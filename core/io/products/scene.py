"""A product as a `Scene`: its bands in physical units on one grid, with its own fill and clouds as no data."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar

import numpy as np

from ...base.arrays import Array, Mask
from ...base.errors import GirihError
from ...base.time_series import split_date
from ...base.windows import Window
from ..geo.grid import Grid
from ..raster.scene import RasterBand, Scene
from ..raster.source import NoDataError
from .calibration import GainTable
from .clouds import Clouds
from .images import ImageFile

#: The metadata items in which a raster says what it holds.
PRODUCT_ITEM = "PRODUCT"
RADIOMETRY_ITEM = "RADIOMETRY"
DATE_ITEM = "ACQUISITION_DATE"
_PIXELS_A_READ = 1 << 19


@dataclass(frozen=True)
class ProductBand:
    """One band's file, and what its numbers mean."""

    name: str
    image: ImageFile
    grid: Grid
    scale: float = 1.0
    offset: float = 0.0
    #: The numbers that are no measurement.
    fill: tuple[float, ...] = (0,)
    #: The centre in nanometres, or 0.
    wavelength: float = 0.0
    #: Where the numbers are radar amplitudes: what turns their squares into sigma-nought.
    gain: GainTable | None = None

    def read(self, window: Window) -> Array:
        """Float32, with NaN for fill."""
        numbers = self.image.read(window)[0]
        if self.gain is not None:
            values = np.square(numbers, dtype=np.float32) * self.gain.read(window)
        else:
            values = (numbers * np.float64(self.scale) + self.offset).astype(np.float32)
        for number in self.fill:
            values[numbers == number] = np.nan
        return values


@dataclass(frozen=True)
class ProductScene(Scene):
    declares_fill: ClassVar[bool] = True

    #: By band number.
    layers: Mapping[int, ProductBand] = field(default_factory=dict)
    clouds: Clouds | None = None
    #: The files that it reads.
    files: tuple[str, ...] = ()

    @classmethod
    def of(
        cls, name: str, layers: Mapping[int, ProductBand], title: str, radiometry: str, files: Sequence[str], count: int
    ) -> ProductScene:
        """On the grid of the finest layer. `count` is that of all bands, chosen or not."""
        finest = _finest(layers)
        for layer in layers.values():
            check_same_ground(layer.grid, layer.image, finest)
        bands = tuple(_band(number, layer) for number, layer in layers.items())
        metadata = {PRODUCT_ITEM: title, RADIOMETRY_ITEM: radiometry}
        read = (*files, *(layer.image.location for layer in layers.values()))
        return cls(name, finest.grid, name, bands, metadata, file_bands=count, layers=layers, files=read)

    def with_clouds(self, clouds: Clouds) -> ProductScene:
        if clouds.image is not None:
            check_same_ground(clouds.grid, clouds.image, _finest(self.layers))
        return replace(self, clouds=clouds, files=(*self.files, *([clouds.image.location] if clouds.image else [])))

    def with_date(self, text: str) -> ProductScene:
        """With the day that a header's date or time names, if it names one."""
        day = split_date(text)[1]
        return replace(self, metadata={**self.metadata, DATE_ITEM: day.isoformat()}) if day else self

    @property
    def masks_clouds(self) -> bool:
        return self.clouds is not None and not self.clouds.only_defects

    def at_resolution(self, metres: float) -> ProductScene:
        """With square pixels of this side, from the same corner."""
        x, across, _, y, _, down = self.grid.transform
        if math.isclose(abs(across), metres) and math.isclose(abs(down), metres):
            return self
        spans = abs(down) * self.grid.height, abs(across) * self.grid.width
        height, width = (max(round(span / metres), 1) for span in spans)
        transform = (x, math.copysign(metres, across), 0.0, y, 0.0, math.copysign(metres, down))
        return replace(self, grid=Grid.plain(height, width, transform, self.grid.crs))

    def data_share(self) -> tuple[float, bool]:
        """Of a large product, by the band that is quickest to decode."""
        coarsest = min(self.bands, key=lambda band: self.layers[band.number].grid.width)
        is_large = self.data_window.pixels > _PIXELS_A_READ
        share, is_exact = Scene.data_share(replace(self, bands=(coarsest,)) if is_large else self)
        return share, is_exact and not is_large

    def no_data_error(self) -> NoDataError:
        if not self.masks_clouds:
            return NoDataError(f"{self.name} has only fill where it is read; check EXTENT and AREA.")
        return NoDataError(
            f"{self.name} has only fill and clouds where it is read; check EXTENT and AREA, or run importscene with "
            "MASK_CLOUDS off."
        )

    def read_stored(self, window: Window) -> tuple[Array, Mask]:
        window, fine = window.moved(*self.grid.window.origin), _finest(self.layers).grid
        if self.grid.file_transform == fine.file_transform:
            return self._read_fine(window, fine)
        steps = _steps(self.grid, fine)
        values, valid = np.empty((*window.shape, len(self.bands)), np.float32), np.empty(window.shape, bool)
        side = max(int(math.sqrt(_PIXELS_A_READ / (steps[0] * steps[1]))), 1)
        for part in window.split(side, side):
            values[part.within(window)], valid[part.within(window)] = self._read_means(part, fine, steps)
        return values, valid

    def _read_fine(self, window: Window, fine: Grid) -> tuple[Array, Mask]:
        """Coarser bands repeat their pixels, so that every value is one that the product holds."""
        values, valid = np.empty((len(self.bands), *window.shape), np.float32), np.ones(window.shape, bool)
        for plane, band in zip(values, self.bands):
            plane[:] = _repeated(self.layers[band.number], window, fine)
            valid &= ~np.isnan(plane)
        if self.clouds is not None:
            valid &= ~_repeated(self.clouds, window, fine)
        return np.ascontiguousarray(np.moveaxis(values, 0, 2)), valid

    def _read_means(self, window: Window, fine: Grid, steps: tuple[float, float]) -> tuple[Array, Mask]:
        """Means by area of the valid ground in each pixel, where that is at least half of it."""
        top, down = _overlaps(window.row, window.height, steps[0], fine.height)
        left, across = _overlaps(window.column, window.width, steps[1], fine.width)
        values, valid = self._read_fine(Window(top, left, down.shape[1], across.shape[1]), fine)
        values[~valid] = 0
        share, *sums = ((across @ (down @ plane).T).T for plane in (valid.astype("f4"), *np.moveaxis(values, 2, 0)))
        return np.stack(sums, axis=2) / np.maximum(share, 0.1)[..., None], share >= 0.499


def check_same_ground(grid: Grid, image: ImageFile, finest: ProductBand) -> None:
    """Bands may differ in their pixel size, and in nothing else."""
    if grid.file_transform is None or finest.grid.file_transform is None:
        is_same = grid.shape == finest.grid.shape
    else:
        corners = finest.grid.to_map(np.array([0, finest.grid.width]), np.array([0, finest.grid.height]))
        (left, right), (top, bottom) = grid.to_pixels(*corners)
        is_same = max(abs(left), abs(top)) < 0.1 and max(abs(right - grid.width), abs(bottom - grid.height)) < 1
    if not is_same:
        raise GirihError(
            f"{image.path} does not cover the same ground as {finest.image.path.name}; download the product again."
        )


def _finest(layers: Mapping[int, ProductBand]) -> ProductBand:
    return max(layers.values(), key=lambda layer: layer.grid.width)


def _band(number: int, layer: ProductBand) -> RasterBand:
    colours = {"blue": (470, 510), "green": (540, 580), "red": (640, 680)}
    colour = next((name for name, (low, high) in colours.items() if low <= layer.wavelength <= high), "undefined")
    metadata = {"wavelength": f"{layer.wavelength:g}", "wavelength_units": "nm"} if layer.wavelength else {}
    return RasterBand(number, layer.name, colour, metadata, "f4", None, 1.0, 0.0, False)


def _steps(grid: Grid, other: Grid) -> tuple[float, float]:
    """How many rows and columns of `other` one pixel of `grid` spans."""
    return grid.transform[5] / other.transform[5], grid.transform[1] / other.transform[1]


def _repeated(source: ProductBand | Clouds, window: Window, fine: Grid) -> Array:
    if source.grid.shape == fine.shape:
        return source.read(window)
    rows, columns = (
        np.minimum((np.arange(start, start + count) + 0.5) * step, size - 1).astype(np.intp)
        for start, count, step, size in zip(window.origin, window.shape, _steps(fine, source.grid), source.grid.shape)
    )
    top, left = int(rows[0]), int(columns[0])
    coarse = source.read(Window(top, left, int(rows[-1]) - top + 1, int(columns[-1]) - left + 1))
    return coarse.take(columns - left, axis=1).take(rows - top, axis=0)


def _overlaps(start: int, count: int, step: float, size: int) -> tuple[int, Any]:
    """Along one axis: the first fine pixel that is needed, and the share of each in each of `count` pixels."""
    from scipy import sparse

    edges = np.minimum(np.arange(start, start + count + 1) * step, size)
    first = int(edges[0])
    fine = np.arange(first, math.ceil(edges[-1]))
    lengths = np.clip(np.minimum(edges[1:, None], fine + 1) - np.maximum(edges[:-1, None], fine), 0, None)
    return first, sparse.csr_matrix(lengths / np.diff(edges)[:, None])
