"""Tiled, compressed GeoTIFFs, written window by window."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from osgeo import gdal

from ..base.arrays import Array, Mask
from ..base.windows import Window
from .grid import Grid
from .library import reason
from .staging import write_error

_GDAL_TYPES = {"uint8": gdal.GDT_Byte, "uint16": gdal.GDT_UInt16, "uint32": gdal.GDT_UInt32}
#: With a pixel value appended, the band's metadata item that names that class.
CLASS_KEY = "CLASS_"
_COLOURS = {"red": gdal.GCI_RedBand, "green": gdal.GCI_GreenBand, "blue": gdal.GCI_BlueBand}


@dataclass(frozen=True)
class RasterForm:
    """What an output raster holds. The default is one band of Float32."""

    band_names: Sequence[str] = ("",)
    dtype: str = "float32"
    nodata: float = math.nan
    #: Each value's (red, green, blue), from value 0.
    palette: Sequence[tuple[int, int, int]] = ()
    #: Which bands are "red", "green" and "blue".
    colours: Sequence[str] = ()
    metadata: Mapping[str, str] = field(default_factory=dict)
    #: Each value's class name, from value 0; "" where it has none.
    categories: Sequence[str] = ()
    #: For each band, or for none.
    band_metadata: Sequence[Mapping[str, str]] = ()

    def filled(self, values: Array, valid: Mask | None) -> Array:
        """(rows, columns, bands) in this form's type, with no data outside the mask."""
        values = values[..., None] if values.ndim == 2 else values
        if valid is None or valid.all():
            return np.ascontiguousarray(values, self.dtype)
        result = np.array(values, self.dtype, order="C")
        result[~valid] = self.nodata
        return result


FLOAT = RasterForm()
LABELS = RasterForm(("id",), "uint32", 0)
MASK = RasterForm(("mask",), "uint8", 255)


class RasterWriter:
    """Windows that are never written hold no data."""

    def __init__(self, path: Path, target: Path, grid: Grid, form: RasterForm, record: Mapping[str, str]) -> None:
        self.form, self._target = form, target
        options = ["TILED=YES", "COMPRESS=DEFLATE", "ZLEVEL=1", "BIGTIFF=IF_SAFER", "INTERLEAVE=BAND"]
        options += ["PHOTOMETRIC=MINISBLACK"] if not form.palette and not form.colours else []
        options += ["PREDICTOR=3"] if form.dtype == "float32" else []
        self._type = _GDAL_TYPES.get(form.dtype, gdal.GDT_Float32)
        with self._writing():
            driver = gdal.GetDriverByName("GTiff")
            self._dataset = driver.Create(str(path), grid.width, grid.height, len(form.band_names), self._type, options)
            grid.stamp(self._dataset)
            self._dataset.SetMetadata({**record, **form.metadata})
            self._describe_bands()

    def write(self, window: Window, values: Array, valid: Mask | None = None) -> None:
        values = self.form.filled(values, valid)
        with self._writing():
            for index in range(values.shape[2]):
                plane = values[..., index].tobytes()
                band = self._dataset.GetRasterBand(index + 1)
                band.WriteRaster(window.column, window.row, window.width, window.height, plane, buf_type=self._type)
                band.FlushCache()  # Otherwise a reading thread would do the writing, and lose its errors.

    def close(self) -> None:
        with self._writing():
            if self._dataset is not None:
                self._dataset.FlushCache()
            self._dataset = None

    def _describe_bands(self) -> None:
        for index, name in enumerate(self.form.band_names):
            band = self._dataset.GetRasterBand(index + 1)
            band.SetDescription(name)
            band.SetNoDataValue(self.form.nodata)
            if self.form.band_metadata:
                band.SetMetadata(dict(self.form.band_metadata[index]))
            if self.form.colours:
                band.SetColorInterpretation(_COLOURS.get(self.form.colours[index], gdal.GCI_Undefined))
        if self.form.palette:
            table = gdal.ColorTable()
            for value, colour in enumerate(self.form.palette):
                table.SetColorEntry(value, (*map(int, colour), 255))
            self._dataset.GetRasterBand(1).SetColorTable(table)
        if any(self.form.categories):
            band = self._dataset.GetRasterBand(1)
            band.SetCategoryNames(list(self.form.categories))
            # GDAL keeps those in a sidecar, which gets lost when the TIFF alone is copied. Metadata is in the TIFF.
            names = {f"{CLASS_KEY}{value}": name for value, name in enumerate(self.form.categories) if name}
            band.SetMetadata({**band.GetMetadata(), **names})

    @contextmanager
    def _writing(self) -> Iterator[None]:
        gdal.ErrorReset()
        try:
            yield
        except RuntimeError as error:
            raise write_error(self._target, reason(error)) from None
        if gdal.GetLastErrorType() >= gdal.CE_Failure:  # Closing raises nothing.
            raise write_error(self._target, gdal.GetLastErrorMsg())
