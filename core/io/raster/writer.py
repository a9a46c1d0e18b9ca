"""Tiled, compressed GeoTIFFs, written window by window."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Protocol

import numpy as np
from osgeo import gdal

from ...base.arrays import Array, Mask
from ...base.parallel import thread_count
from ...base.windows import Window
from ..files.staging import write_error
from ..gdal_env import reason
from ..geo.grid import Grid

_GDAL_TYPES = {"uint8": gdal.GDT_Byte, "uint16": gdal.GDT_UInt16, "uint32": gdal.GDT_UInt32}
_GDAL_TYPES |= {"int16": gdal.GDT_Int16, "int32": gdal.GDT_Int32, "float64": gdal.GDT_Float64}
#: With a pixel value appended, the band's metadata item that names that class.
CLASS_KEY = "CLASS_"
_COLOURS = {
    "red": gdal.GCI_RedBand,
    "green": gdal.GCI_GreenBand,
    "blue": gdal.GCI_BlueBand,
    "alpha": gdal.GCI_AlphaBand,
}
#: A larger file leaves out its empty blocks. Only programs built on GDAL read that, but it spares filling them.
_DENSE_PIXELS = 16384**2


@dataclass(frozen=True)
class RasterForm:
    """What an output raster holds. The default is one band of Float32."""

    band_names: Sequence[str] = ("",)
    dtype: str = "float32"
    #: None declares none.
    nodata: float | None = math.nan
    #: Each value's (red, green, blue), from value 0.
    palette: Sequence[tuple[int, int, int]] = ()
    #: Which bands are "red", "green" and "blue".
    colours: Sequence[str] = ()
    metadata: Mapping[str, str] = field(default_factory=dict)
    #: Each value's class name, from value 0; "" where it has none.
    categories: Sequence[str] = ()
    #: For each band, or for none.
    band_metadata: Sequence[Mapping[str, str]] = ()
    #: Each band's scale and offset, or none.
    units: Sequence[tuple[float, float]] = ()

    def filled(self, values: Array, valid: Mask | None) -> Array:
        """(rows, columns, bands) in this form's type, with no data outside the mask."""
        values = values[..., None] if values.ndim == 2 else values
        if valid is None or valid.all():
            return np.ascontiguousarray(values, self.dtype)
        result = np.array(values, self.dtype, order="C")
        result[~valid] = self.nodata or 0
        return result


FLOAT = RasterForm()
LABELS = RasterForm(("id",), "uint32", 0)
MASK = RasterForm(("mask",), "uint8", 255)


class RasterSink(Protocol):
    """A raster output as a task sees it. It can go to another computer."""

    def put(self, window: Window, values: Array, valid: Mask | None = None) -> Array | None:
        """What the task must hand to the output's `take`."""


@dataclass(frozen=True)
class _Relay:
    form: RasterForm

    def put(self, window: Window, values: Array, valid: Mask | None = None) -> Array:
        return self.form.filled(values, valid)


class RasterWriter:
    """Windows that are never written hold no data."""

    def __init__(self, path: Path, target: Path, grid: Grid, form: RasterForm, record: Mapping[str, str]) -> None:
        self.form, self._target = form, target
        self.sink: RasterSink = _Relay(form)
        options = ["TILED=YES", "COMPRESS=DEFLATE", "ZLEVEL=1", "BIGTIFF=IF_SAFER", "INTERLEAVE=BAND"]
        options += ["PHOTOMETRIC=MINISBLACK"] if not form.palette and not form.colours else []
        options += ["PREDICTOR=3"] if form.dtype == "float32" else []
        options += [f"NUM_THREADS={thread_count()}"] if thread_count() > 1 else []
        options += ["SPARSE_OK=YES"] if grid.whole.pixels > _DENSE_PIXELS else []
        with writing(target):
            self._dataset = create_raster("GTiff", str(path), grid, form, record, options)

    def take(self, window: Window, values: Array | None) -> None:
        if values is not None:
            self.write(window, values)

    def write(self, window: Window, values: Array, valid: Mask | None = None) -> None:
        values = self.form.filled(values, valid)
        with writing(self._target):
            for index in range(values.shape[2]):
                band = self._dataset.GetRasterBand(index + 1)
                plane = np.ascontiguousarray(values[..., index])  # `tobytes` is slow to skip the other bands.
                band.WriteRaster(window.column, window.row, window.width, window.height, plane.tobytes())
                band.FlushCache()  # Otherwise a reading thread would do the writing, and lose its errors.

    def close(self) -> None:
        with writing(self._target):
            if self._dataset is not None:
                self._dataset.FlushCache()
            self._dataset = None


def create_raster(
    driver: str, name: str, grid: Grid, form: RasterForm, record: Mapping[str, str], options: Sequence[str] = ()
) -> Any:
    """A new dataset with its place, its metadata and its bands described."""
    shape, kind = (grid.width, grid.height, len(form.band_names)), _GDAL_TYPES.get(form.dtype, gdal.GDT_Float32)
    dataset = gdal.GetDriverByName(driver).Create(name, *shape, kind, list(options))
    grid.stamp(dataset)
    dataset.SetMetadata({**record, **form.metadata})
    for index, band_name in enumerate(form.band_names):
        band = dataset.GetRasterBand(index + 1)
        band.SetDescription(band_name)
        if form.nodata is not None:
            band.SetNoDataValue(form.nodata)
        if form.units and form.units[index] != (1, 0):
            band.SetScale(form.units[index][0])
            band.SetOffset(form.units[index][1])
        if form.band_metadata:
            band.SetMetadata(dict(form.band_metadata[index]))
        if form.colours:
            band.SetColorInterpretation(_COLOURS.get(form.colours[index], gdal.GCI_Undefined))
    band = dataset.GetRasterBand(1)
    if form.palette:
        table = gdal.ColorTable()
        for value, colour in enumerate(form.palette):
            table.SetColorEntry(value, (*map(int, colour), 255))
        band.SetColorTable(table)
    if any(form.categories):
        band.SetCategoryNames(list(form.categories))
        # GDAL keeps those in a sidecar, which gets lost when the TIFF alone is copied. Metadata is in the TIFF.
        names = {f"{CLASS_KEY}{value}": name for value, name in enumerate(form.categories) if name}
        band.SetMetadata({**band.GetMetadata(), **names})
    return dataset


@contextmanager
def writing(target: Path) -> Iterator[None]:
    gdal.ErrorReset()
    try:
        yield
    except RuntimeError as error:
        raise write_error(target, reason(error)) from None
    if gdal.GetLastErrorType() >= gdal.CE_Failure:  # Closing raises nothing.
        raise write_error(target, gdal.GetLastErrorMsg())
